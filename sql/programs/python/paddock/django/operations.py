"""The pieces of SQL that differ from PostgreSQL's."""

from .. import Error
from . import columns, postgresql
from .statement import Parameters, with_literals


class DatabaseOperations(postgresql.Operations):
    def lookup_cast(self, lookup_type: str, internal_type: str | None = None) -> str:
        is_address = internal_type in columns.ADDRESS_FIELDS
        return super().lookup_cast(lookup_type, "CharField" if is_address else internal_type)

    def last_executed_query(self, cursor: object, sql: str, params: Parameters | None) -> str | None:
        try:
            return with_literals(sql, params)
        except (Error, TypeError, ValueError):  # the statement has failed for the same reason, and says so
            return None

    def explain_query_prefix(self, format: str | None = None, **options: object) -> str:
        options = {name.lower(): value for name, value in options.items()}
        runs = options.pop("analyze", False)
        super().explain_query_prefix(format, **options)  # refuses what PostgreSQL would; the rest changes nothing
        return "EXPLAIN ANALYZE" if runs else "EXPLAIN"
