"""Python values as SQL text, for the places where a parameter cannot stand."""

import datetime
import math
import uuid
from collections.abc import Callable
from decimal import Decimal

from .._nested import spell_interval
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


def _quoted(text: str) -> str:
    if "\0" in text:
        raise error_for("22021", "text cannot hold a NUL character")
    return "'" + text.replace("'", "''") + "'"


def _signed(digits: str) -> str:
    # After a minus, a second one would start a comment.
    return " " + digits if digits.startswith("-") else digits


def _typed_text(value: object) -> tuple[str, str]:
    if isinstance(value, datetime.datetime):
        return value.isoformat(" "), "timestamp" if value.utcoffset() is None else "timestamptz"
    if isinstance(value, datetime.date):
        return value.isoformat(), "date"
    if isinstance(value, datetime.time):
        return value.isoformat(), "time" if value.tzinfo is None else "timetz"
    if isinstance(value, datetime.timedelta):
        return spell_interval(value), "interval"
    if isinstance(value, (bytes, bytearray, memoryview)):
        return "\\x" + value.hex(), "bytea"
    if isinstance(value, float):
        return float.__repr__(value), "float8"
    if isinstance(value, Decimal):
        return str(value), "numeric"
    if isinstance(value, uuid.UUID):
        return str(value), "uuid"
    if isinstance(value, Json):
        return str(value), "jsonb"
    raise error_for("07006", f"a parameter is of type {type(value).__name__}, which has no SQL type")


def literal(value: object) -> str:
    # The base classes spell the values, since str() of an enum's member may be its name.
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
    text, type_name = _typed_text(value)
    return f"{_quoted(text)}::{type_name}"
