"""Migrations. Their statements are those that PostgreSQL would get."""

from typing import Any

from . import postgresql


class DatabaseSchemaEditor(postgresql.SchemaEditor):
    def _column_generated_sql(self, field: Any) -> tuple[str, Any]:
        """A model from SQLite may ask for a virtual column. A stored one has the same values."""
        sql, parameters = super()._column_generated_sql(field)
        return sql if field.db_persist else sql.removesuffix("VIRTUAL") + "STORED", parameters
