"""The types whose values the driver gives otherwise than SQLAlchemy assumes."""

from collections.abc import Callable
from decimal import Decimal
from typing import Any

from sqlalchemy import types
from sqlalchemy.dialects import postgresql
from sqlalchemy.dialects.postgresql import pg_catalog

Processor = Callable[[Any], Any]


def _number_processor(number_type: Any) -> Processor:
    """Goes by the value, since the type of a column such as `price * $1` can follow the parameter's."""
    if not number_type.asdecimal:
        return lambda value: None if value is None else float(value)
    scale = number_type._effective_decimal_return_scale
    return lambda value: Decimal(f"{value:.{scale}f}") if isinstance(value, float) else value


class Numeric(types.Numeric):
    def result_processor(self, dialect: Any, column_type: str) -> Processor:
        return _number_processor(self)


class Float(types.Float):
    def result_processor(self, dialect: Any, column_type: str) -> Processor:
        return _number_processor(self)


def _driver_decodes(dialect: Any, column_type: str | None) -> bool:
    """The driver leaves JSON as text for a json_deserializer, and in a column of another type."""
    return dialect._json_deserializer is None and str(column_type).startswith("json")


class JSON(postgresql.JSON):
    render_bind_cast = True

    def result_processor(self, dialect: Any, column_type: str | None) -> Processor | None:
        return None if _driver_decodes(dialect, column_type) else super().result_processor(dialect, column_type)


class JSONB(postgresql.JSONB):
    render_bind_cast = True

    def result_processor(self, dialect: Any, column_type: str | None) -> Processor | None:
        return None if _driver_decodes(dialect, column_type) else super().result_processor(dialect, column_type)


class Array(postgresql.ARRAY):
    render_bind_cast = True  # a list of strings, or an empty one, does not tell its type


class Int2Vector(pg_catalog.INT2VECTOR):
    """Of pg_index, which gives it as text such as "1 2"."""

    def result_processor(self, dialect: Any, column_type: str) -> Processor:
        return lambda text: None if text is None else [int(number) for number in text.split()]


ADAPTED_TYPES = {
    pg_catalog.INT2VECTOR: Int2Vector,
    types.Numeric: Numeric,
    types.Float: Float,
    types.JSON: JSON,
    postgresql.JSONB: JSONB,
    types.ARRAY: Array,
}
