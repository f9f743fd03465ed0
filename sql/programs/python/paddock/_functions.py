"""Connection.create_function() and create_aggregate(). functions.c calls the methods of Functions."""

import contextlib
import datetime
import inspect
import json
import operator
import threading
import types
import typing
import uuid
import warnings
import weakref
from collections.abc import Callable
from decimal import Decimal
from typing import Any, NamedTuple

from . import _nested as sql
from ._paddock import Connection, DatabaseError, error_for, register_function

_Group = tuple[dict[int, Any], int]  # the unfinished groups, and the key of this one

_RESULT_TYPES: dict[object, int] = {
    bool: sql.BOOLEAN, int: sql.BIGINT, float: sql.DOUBLE, Decimal: sql.NUMERIC, str: sql.TEXT, bytes: sql.BYTEA,
    datetime.date: sql.DATE, datetime.time: sql.TIME, datetime.datetime: sql.TIMESTAMP,
    datetime.timedelta: sql.INTERVAL, uuid.UUID: sql.UUID, dict: sql.JSONB,
}
_CLASS_OF_TYPE: dict[int, Any] = {type_id: kind for kind, type_id in _RESULT_TYPES.items()} | {
    sql.DERBY_TIME: datetime.time, sql.DERBY_TIMESTAMP: datetime.datetime, sql.TIMESTAMPTZ: datetime.datetime,
}


class _Signature(NamedTuple):
    """What the library knows of a name, for the whole process."""

    is_aggregate: bool
    is_deterministic: bool
    result_type: int


class _Registration(NamedTuple):
    key: str  # the library points at this very object
    signature: _Signature
    users: "weakref.WeakSet[Functions]"


_registrations: dict[str, _Registration] = {}
_registering = threading.Lock()


def _annotated_class(function: object) -> object:
    """The class that it is annotated to return, with or without None."""
    try:
        hint = typing.get_type_hints(function).get("return")
    except (NameError, TypeError):
        return None
    if typing.get_origin(hint) in (typing.Union, types.UnionType):
        classes = set(typing.get_args(hint)) - {type(None)}
        hint = classes.pop() if len(classes) == 1 else None
    return typing.get_origin(hint) or hint


def _result_type(returns: type | None, function: object) -> int:
    if returns is None:
        return _RESULT_TYPES.get(function if inspect.isclass(function) else _annotated_class(function), sql.UNTYPED)
    if returns not in _RESULT_TYPES:
        raise TypeError(f"returns must be a class with an SQL type, such as int or str, not {returns!r}")
    return _RESULT_TYPES[returns]


def _fits(value: Any, type_id: int) -> bool:
    """Whether the type holds the value with nothing lost."""
    if type_id in (sql.DOUBLE, sql.NUMERIC):
        return isinstance(value, (int, float, Decimal))
    if type_id == sql.BIGINT:
        return isinstance(value, int) or (isinstance(value, (float, Decimal)) and value % 1 == 0)
    if type_id == sql.BOOLEAN:
        return isinstance(value, int) and value in (0, 1)
    if type_id == sql.BYTEA:
        return isinstance(value, (bytes, bytearray, memoryview))
    if isinstance(value, datetime.datetime):
        naive_types = (sql.TIMESTAMP, sql.DERBY_TIMESTAMP)
        return type_id in naive_types if value.utcoffset() is None else type_id == sql.TIMESTAMPTZ
    return isinstance(value, list if type_id > sql.ARRAY else _CLASS_OF_TYPE[type_id])


def _to_sql(value: Any, type_id: int) -> object:
    """The result as None, a bool, an int, a float or bytes, or else as its text."""
    if value is None or (type(value) in (str, int, float, bool) and _RESULT_TYPES[type(value)] == type_id):
        return value
    if type_id in (sql.JSON, sql.JSONB):
        return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False, allow_nan=False)
    if hasattr(value, "__index__"):
        value = operator.index(value)
    if not _fits(value, type_id):
        wanted = "list" if type_id > sql.ARRAY else _CLASS_OF_TYPE[type_id].__name__
        raise TypeError(f"it returned {type(value).__name__} where the statement expects {wanted}; say what it "
                        f"returns with an annotation, or create it with returns={type(value).__name__}")
    if type_id in (sql.BOOLEAN, sql.BIGINT, sql.DOUBLE, sql.BYTEA):
        return _CLASS_OF_TYPE[type_id](value)
    if isinstance(value, list):
        return sql.encode(value, type_id)[1]
    if isinstance(value, datetime.timedelta):
        return sql.spell_interval(value)
    return value if isinstance(value, str) else str(value)


class Functions:
    """What each name means on one connection, by its number of arguments."""

    def __init__(self) -> None:
        self._callables: dict[tuple[str, int], Callable[..., Any]] = {}

    def define(self, name: str, count: int, target: Callable[..., Any] | None, signature: _Signature) -> None:
        if not name.isidentifier():
            raise error_for("42602", f"{name!r} is not an SQL identifier")
        key = name.upper()
        if target is None:
            self._callables.pop((key, count), None)
            if key in _registrations and not self._counts(key):
                _registrations[key].users.discard(self)
            return
        if not callable(target):
            raise TypeError(f"a {type(target).__name__} cannot be called")
        with _registering:
            self._register(key, count, signature)
        self._callables[key, count] = target

    def _counts(self, key: str) -> set[int]:
        return {count for name, count in self._callables if name == key}

    def _register(self, key: str, count: int, signature: _Signature) -> None:
        known = _registrations.get(key)
        if known is None or known.signature != signature:
            if known and (set(known.users) - {self} or self._counts(key) - {count}):
                raise error_for("42723", f"{key} is in use in this process with another result type, kind or "
                                         "deterministic flag; make them agree, or choose another name")
            known = _Registration(known.key if known else key, signature, weakref.WeakSet())
            register_function(known.key, *signature)
            _registrations[key] = known
        known.users.add(self)

    def _find(self, key: str, count: int) -> Callable[..., Any]:
        for wanted in (count, -1):
            if (key, wanted) in self._callables:
                return self._callables[key, wanted]
        raise TypeError(f"this connection has no such function with {count} argument{'s' * (count != 1)}")

    def call(self, key: str, group: None, arguments: tuple[Any, ...], result_type: int) -> object:
        return _to_sql(self._find(key, len(arguments))(*arguments), result_type)

    def step(self, key: str, group: _Group, arguments: tuple[Any, ...], result_type: int) -> None:
        groups, number = group
        if number not in groups:
            groups[number] = self._find(key, 1)()
        groups[number].step(*arguments)

    def finish(self, key: str, group: _Group, arguments: tuple[()], result_type: int) -> object:
        groups, number = group
        return _to_sql(groups.pop(number).finalize(), result_type) if number in groups else None


class _Probe(Functions):
    """Notes that a statement reached it, and calls nothing."""

    is_reached = False

    def call(self, key: str, group: _Group | None, arguments: tuple[Any, ...], result_type: int) -> None:
        self.is_reached = True

    step = finish = call


def _warn_if_built_in(connection: Connection, name: str) -> None:
    """Only a statement can tell. It may fail, which is why a transaction is spared it."""
    if connection.in_transaction:
        return
    functions, probe = connection._functions, _Probe()
    connection._functions = probe
    try:
        with contextlib.suppress(DatabaseError), connection.cursor() as cursor:
            cursor.execute(f"SELECT {name}(CAST(NULL AS INT)) FROM (VALUES (1)) AS t (n)")
    finally:
        connection._functions = functions
        connection.commit()
    if not probe.is_reached:
        warnings.warn(f"{name} is built into SQL, which will not call this function; choose another name",
                      RuntimeWarning, stacklevel=3)


def _functions_of(connection: Connection) -> Functions:
    if connection.closed:
        raise error_for("08003", "the connection is closed")
    if connection._functions is None:
        connection._functions = Functions()
    return connection._functions


def create_function(connection: Connection, name: str, narg: int, func: Callable[..., Any] | None, *,
                    deterministic: bool = False, returns: type | None = None) -> None:
    if narg < -1:
        raise ValueError("narg must be the number of arguments, or -1 for any number")
    signature = _Signature(False, bool(deterministic), _result_type(returns, func))
    _functions_of(connection).define(name, narg, func, signature)
    if func is not None:
        _warn_if_built_in(connection, name)


def create_aggregate(connection: Connection, name: str, n_arg: int, aggregate_class: Callable[[], Any] | None, *,
                     returns: type | None = None) -> None:
    if n_arg not in (1, -1):
        raise error_for("0A000", "an aggregate has one argument")
    signature = _Signature(True, False, _result_type(returns, getattr(aggregate_class, "finalize", None)))
    _functions_of(connection).define(name, 1, aggregate_class, signature)
    if aggregate_class is not None:
        _warn_if_built_in(connection, name)
