"""Paddock, an embedded SQL database that many processes open at once: the DB-API 2.0 interface."""

import os
import warnings

from ._changes import Change, FeedColumn, FeedDDL, FeedInfo, FeedObject, FeedSequence, FeedTable
from ._listening import Edge, Invalidation, Notification
from ._paddock import (
    Connection, Cursor, DatabaseError, DataError, Error, Feed, IntegrityError, InterfaceError, InternalError,
    NotSupportedError, OperationalError, ProgrammingError, Warning, Watch, library_version,
)
from ._row import Row
from ._types import (
    BINARY, DATETIME, NUMBER, ROWID, STRING, Binary, Date, DateFromTicks, Time, TimeFromTicks, Timestamp,
    TimestampFromTicks,
)

__all__ = [
    "BINARY", "DATETIME", "NUMBER", "ROWID", "STRING", "Binary", "Change", "Connection", "Cursor", "DataError",
    "DatabaseError", "Date", "DateFromTicks", "Edge", "Error", "Feed", "FeedColumn", "FeedDDL", "FeedInfo",
    "FeedObject", "FeedSequence", "FeedTable", "IntegrityError", "InterfaceError", "InternalError", "Invalidation",
    "NotSupportedError", "Notification", "OperationalError", "ProgrammingError", "Row", "Time", "TimeFromTicks",
    "Timestamp", "TimestampFromTicks", "Warning", "Watch", "apilevel", "connect", "paramstyle", "threadsafety",
]

__version__ = library_version
apilevel = "2.0"
paramstyle = "qmark"
threadsafety = 1  # a connection can pass between threads, but serves one at a time

_Option = str | int | os.PathLike[str]


def _spell_option(name: str, value: _Option) -> bytes:
    if isinstance(value, int):
        value = str(value).lower()
    if not isinstance(value, (str, os.PathLike)):
        raise TypeError(f"option {name} must be a str, int, bool or path, not {type(value).__name__}")
    option = os.fsencode(name) + b"=" + os.fsencode(value)
    if b";" in option:
        raise ValueError(f"option {name} must not hold a semicolon")
    return option


def connect(path: str | bytes | os.PathLike[str], *, autocommit: bool = False, cached_statements: int = 128,
            **options: _Option) -> Connection:
    """Opens or creates the database in the directory `path`.

    The other keywords are the options of pdk_open(), such as durability="process" or lock_timeout=5000.
    """
    if path == ":memory:":
        warnings.warn('":memory:" is an ordinary directory to Paddock, and keeps its data; use a temporary directory',
                      RuntimeWarning, stacklevel=2)
    spelled = b";".join(_spell_option(name, value) for name, value in options.items())
    connection = Connection(os.fsencode(path), spelled, cached_statements)
    connection.autocommit = autocommit
    return connection
