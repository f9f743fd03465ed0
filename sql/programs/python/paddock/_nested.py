"""Lists and dicts to the text of arrays and JSON, and arrays back to lists. nested.c calls these."""

import datetime
import json
import re
import uuid
from collections.abc import Callable
from decimal import Decimal
from typing import Any

# The numbers of pdk_type_id. UNTYPED text takes the type of its place.
UNTYPED = 0
BOOLEAN, SMALLINT, INTEGER, BIGINT, REAL, DOUBLE, DATE = 1, 2, 3, 4, 6, 7, 16
TEXT, BYTEA, NUMERIC, TIME, TIMESTAMP, TIMESTAMPTZ, INTERVAL, UUID = range(21, 29)
JSON, JSONB = 32, 33
DECIMAL, DERBY_TIME, DERBY_TIMESTAMP = 5, 17, 18
ARRAY = 128

_NUMBER_TYPES = (INTEGER, BIGINT, NUMERIC, DOUBLE)  # each holds those before it
_TYPE_OF_CLASS: tuple[tuple[type | tuple[type, ...], int], ...] = (
    (str, TEXT), (float, DOUBLE), (Decimal, NUMERIC), ((bytes, bytearray, memoryview), BYTEA),
    (datetime.date, DATE), (datetime.time, TIME), (datetime.timedelta, INTERVAL), (uuid.UUID, UUID),
    ((dict, list), JSONB),
)


def _dump_json(value: object) -> str:
    return json.dumps(value, ensure_ascii=False, allow_nan=False)


def _type_of(element: object) -> int:
    if isinstance(element, bool):
        return BOOLEAN
    if isinstance(element, int):
        return INTEGER if -2**31 <= element < 2**31 else BIGINT if -2**63 <= element < 2**63 else NUMERIC
    if isinstance(element, datetime.datetime):
        return TIMESTAMP if element.utcoffset() is None else TIMESTAMPTZ
    for kind, type_id in _TYPE_OF_CLASS:
        if isinstance(element, kind):
            return type_id
    raise TypeError(f"a list holds a {type(element).__name__}, which has no SQL type")


def spell_interval(interval: datetime.timedelta) -> str:
    whole = abs(interval)
    sign = "-" if interval.days < 0 else ""
    return f"{sign}{whole.days} days {sign}{whole.seconds}.{whole.microseconds:06} seconds"


def _spell_element(element: Any, is_json: bool) -> str:
    if element is None:
        return "NULL"
    if isinstance(element, dict) or (is_json and not isinstance(element, str)):
        text = _dump_json(element)
    elif isinstance(element, list):
        return "{}"  # for the array's parser to refuse as a second dimension
    elif isinstance(element, str):
        text = element
    elif isinstance(element, int):
        return str(int(element))
    elif isinstance(element, (bytes, bytearray, memoryview)):
        text = "\\x" + element.hex()
    elif isinstance(element, datetime.timedelta):
        text = spell_interval(element)
    else:
        text = str(element)
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'


def _common_type(elements: list[Any]) -> int:
    types = {_type_of(element) for element in elements if element is not None}
    if types and types.issubset(_NUMBER_TYPES):
        return max(types, key=_NUMBER_TYPES.index)
    return types.pop() if len(types) == 1 else TEXT


def encode(value: list[Any] | dict[Any, Any], place: int) -> tuple[int, str]:
    """The type and text to bind for a parameter whose own type is `place`."""
    if place in (JSON, JSONB):
        return UNTYPED, _dump_json(value)
    if isinstance(value, dict):
        return JSONB, _dump_json(value)

    holds_json = place - ARRAY in (JSON, JSONB)
    element_type = TEXT if holds_json else _common_type(value)
    text = "{" + ",".join([_spell_element(element, holds_json) for element in value]) + "}"
    # As a single string does, strings stand for whatever the place wants.
    return UNTYPED if element_type == TEXT and place > ARRAY else ARRAY + element_type, text


_ELEMENT = re.compile(r'"([^"\\]*(?:\\.[^"\\]*)*)"|([^,]+)', re.DOTALL)
_ESCAPE = re.compile(r"\\(.)", re.DOTALL)
_FRACTION = re.compile(r"(?<=\.)\d+")
_INTERVAL_PART = re.compile(r"([-+]?\d+) (year|mon|day)|([-+]?)(\d+):(\d+):(\d+)\.?(\d*)")
_DAYS_IN = {"year": 365, "mon": 30, "day": 1}


def _full_fraction(text: str) -> str:
    return _FRACTION.sub(lambda digits: digits[0][:6].ljust(6, "0"), text)


def _read_timestamptz(text: str) -> datetime.datetime:
    with_minutes = text + ":00" if text[-3] in "+-" else text
    return datetime.datetime.fromisoformat(_full_fraction(with_minutes)).astimezone(datetime.timezone.utc)


def _read_interval(text: str) -> datetime.timedelta:
    total = datetime.timedelta()
    for count, unit, sign, hours, minutes, seconds, fraction in _INTERVAL_PART.findall(text):
        if unit:
            total += datetime.timedelta(days=int(count) * _DAYS_IN[unit])
        else:
            clock = datetime.timedelta(hours=int(hours), minutes=int(minutes), seconds=int(seconds),
                                       microseconds=int(fraction.ljust(6, "0")))
            total += -clock if sign == "-" else clock
    return total


_READERS: dict[int, Callable[[str], object]] = {
    BOOLEAN: lambda text: text == "t",
    SMALLINT: int,
    INTEGER: int,
    BIGINT: int,
    REAL: float,
    DOUBLE: float,
    NUMERIC: Decimal,
    BYTEA: lambda text: bytes.fromhex(text.removeprefix("\\x")),
    DATE: datetime.date.fromisoformat,
    TIME: lambda text: datetime.time.fromisoformat(_full_fraction(text)),
    TIMESTAMP: lambda text: datetime.datetime.fromisoformat(_full_fraction(text)),
    TIMESTAMPTZ: _read_timestamptz,
    INTERVAL: _read_interval,
    UUID: uuid.UUID,
}
_READERS |= {DECIMAL: Decimal, DERBY_TIME: _READERS[TIME], DERBY_TIMESTAMP: _READERS[TIMESTAMP]}


def decode(text: str, type_id: int, decodes_json: bool) -> object:
    """A value of JSON, or of an array."""
    if type_id < ARRAY:
        return json.loads(text)
    element_type = type_id - ARRAY
    read = json.loads if decodes_json and element_type in (JSON, JSONB) else _READERS.get(element_type, str)
    return [None if bare == "NULL" else read(bare or _ESCAPE.sub(r"\1", quoted))
            for quoted, bare in _ELEMENT.findall(text, 1, len(text) - 1)]


def read_text(text: str, type_id: int, decodes_json: bool) -> object:
    """The argument of a function, or a value in a change feed, from its text."""
    if type_id > ARRAY or (decodes_json and type_id in (JSON, JSONB)):
        return decode(text, type_id, decodes_json)
    return _READERS.get(type_id, str)(text)
