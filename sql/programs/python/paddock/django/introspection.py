"""What inspectdb and migrations learn of the schema. Most of PostgreSQL's queries run unchanged."""

import re
from typing import Any

from django.db.backends.postgresql import introspection

_COLUMNS = """
    SELECT a.attname, a.atttypid, format_type(a.atttypid, a.atttypmod), NOT a.attnotnull,
           pg_get_expr(d.adbin, d.adrelid), a.attidentity <> '', col_description(a.attrelid, a.attnum)
    FROM pg_attribute a LEFT JOIN pg_attrdef d ON d.adrelid = a.attrelid AND d.adnum = a.attnum
    WHERE a.attrelid = %s::regclass
    ORDER BY a.attnum
"""
_SIZES = re.compile(r"(character|character varying|numeric)\((\d+)(?:,(\d+))?\)")


def _field_info(name: str, type_id: int, type_name: str, is_nullable: bool, default: str | None, is_identity: bool,
                comment: str | None) -> Any:
    length = precision = scale = None
    if sizes := _SIZES.fullmatch(type_name):
        if sizes[1] == "numeric":
            precision, scale = int(sizes[2]), int(sizes[3] or 0)
        else:
            length = int(sizes[2])
    return introspection.FieldInfo(
        name=name, type_code=type_id, display_size=length, internal_size=length, precision=precision, scale=scale,
        null_ok=is_nullable, default=default, collation=None, is_autofield=is_identity, comment=comment)


class DatabaseIntrospection(introspection.DatabaseIntrospection):
    def get_table_description(self, cursor: Any, table_name: str) -> list[Any]:
        cursor.execute(_COLUMNS, [self.connection.ops.quote_name(table_name)])
        return [_field_info(*column) for column in cursor.fetchall()]
