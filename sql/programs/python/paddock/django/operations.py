"""The pieces of SQL that differ from PostgreSQL's."""

from typing import Any

from .. import Error
from . import columns, postgresql
from .statement import Parameters, with_literals


class DatabaseOperations(postgresql.Operations):
    def lookup_cast(self, lookup_type: str, internal_type: str | None = None) -> str:
        is_address = internal_type in columns.ADDRESS_FIELDS
        return super().lookup_cast(lookup_type, "CharField" if is_address else internal_type)

    def last_executed_query(self, cursor: Any, sql: str, params: Parameters | None) -> str | None:
        try:
            # An execute wrapper may have changed the statement on its way to the cursor.
            return with_literals(*getattr(cursor, "last_statement", None) or (sql, params))
        except (Error, TypeError, ValueError):  # the statement has failed for the same reason, and says so
            return None

    def tablespace_sql(self, tablespace: str, inline: bool = False) -> str:
        return ""

    def explain_query_prefix(self, format: str | None = None, **options: object) -> str:
        options = {name.lower(): value for name, value in options.items()}
        runs = options.pop("analyze", False)
        super().explain_query_prefix(format, **options)  # refuses what PostgreSQL would; the rest changes nothing
        return "EXPLAIN ANALYZE" if runs else "EXPLAIN"
