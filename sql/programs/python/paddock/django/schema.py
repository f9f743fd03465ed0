"""Migrations. Their statements are those that PostgreSQL would get."""

from typing import Any

from . import postgresql

# What CryptoExtension() sends. The functions that Django calls in it are built in.
_CREATE_PGCRYPTO = 'CREATE EXTENSION IF NOT EXISTS "pgcrypto"'


class DatabaseSchemaEditor(postgresql.SchemaEditor):
    def execute(self, sql: object, params: Any = ()) -> None:
        if sql != _CREATE_PGCRYPTO:
            super().execute(sql, params)

    def _column_generated_sql(self, field: Any) -> tuple[str, Any]:
        """A model from SQLite may ask for a virtual column. A stored one has the same values."""
        sql, parameters = super()._column_generated_sql(field)
        return sql if field.db_persist else sql.removesuffix("VIRTUAL") + "STORED", parameters
