"""Python values in SQL, as literals or as parameters. Both have the type that psycopg's literal would have."""

import datetime
import functools
import math
import uuid
from collections.abc import Callable
from decimal import Decimal
from typing import Any

from .._paddock import error_for


class Json:
    """A JSONField's value. It is encoded only when a statement needs it, as Django expects of a driver."""

    def __init__(self, value: object, dumps: Callable[[object], str]) -> None:
        self.value = value
        self._dumps = dumps

    def __str__(self) -> str:
        return self._dumps(self.value)

    def __repr__(self) -> str:
        return f"Json({self.value!r})"


_TYPES: tuple[tuple[type | tuple[type, ...], str], ...] = (
    (float, "float8"), (Decimal, "numeric"), (Json, "jsonb"), (uuid.UUID, "uuid"), (datetime.date, "date"),
    (datetime.timedelta, "interval"), ((bytes, bytearray, memoryview), "bytea"),
)


def type_of(value: object) -> str:
    """Empty for text and NULL, which take the type of their place, and for lists, which the module types itself."""
    if isinstance(value, str) or value is None:
        return ""
    if isinstance(value, bool):
        return "boolean"
    if isinstance(value, int):
        return "integer" if -2**31 <= value < 2**31 else "bigint" if -2**63 <= value < 2**63 else "numeric"
    if isinstance(value, datetime.datetime):
        return "timestamp" if value.tzinfo is None else "timestamptz"
    if isinstance(value, datetime.time):
        return "time" if value.tzinfo is None else "timetz"
    for kind, name in _TYPES:
        if isinstance(value, kind):
            return name
    return ""


def _text_of(value: Any) -> str:
    if isinstance(value, datetime.timedelta):
        # As Python and psycopg keep it: only the days can be negative.
        return f"{value.days} days {value.seconds}.{value.microseconds:06} seconds"
    if isinstance(value, (bytes, bytearray, memoryview)):
        return "\\x" + value.hex()
    return value.isoformat() if isinstance(value, (datetime.date, datetime.time)) else str(value)


@functools.lru_cache
def binds_as_it_is(kind: type) -> bool:
    return not issubclass(kind, (tuple, list, Json, datetime.timedelta))


def bindable(value: object) -> object:
    if isinstance(value, list):
        return [str(element) if isinstance(element, Json) else element for element in value]
    return _text_of(value) if isinstance(value, (Json, datetime.timedelta)) else value


def _quoted(text: str) -> str:
    if "\0" in text:
        raise error_for("22021", "text cannot hold a zero byte")
    return "'" + text.replace("'", "''") + "'"


def _signed(digits: str) -> str:
    # After a minus, a second one would start a comment.
    return " " + digits if digits.startswith("-") else digits


def literal(value: object) -> str:
    # The base classes spell the numbers, since str() of an enum's member may be its name.
    if value is None:
        return "NULL"
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, str):
        return _quoted(value)
    if isinstance(value, int):
        return _signed(int.__repr__(value))
    if isinstance(value, float) and math.isfinite(value):
        return _signed(float.__repr__(value))
    if isinstance(value, Decimal) and value.is_finite():
        return _signed(Decimal.__str__(value))
    if isinstance(value, tuple):
        return "(" + ", ".join(map(literal, value)) + ")"
    if isinstance(value, list):
        return "ARRAY[" + ", ".join(map(literal, value)) + "]" if value else "'{}'"
    if type_name := type_of(value):
        return f"{_quoted(_text_of(value))}::{type_name}"
    raise error_for("07006", f"a parameter is of type {type(value).__name__}, which has no SQL type")
