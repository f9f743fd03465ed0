"""The type objects and constructors that DB-API 2.0 asks for."""

import datetime


class TypeGroup:
    """Equals the type code, in Cursor.description, of each SQL type in the group."""

    def __init__(self, *names: str) -> None:
        self._names = names

    def __eq__(self, other: object) -> bool:
        return other is self or other in self._names

    def __hash__(self) -> int:
        return hash(self._names)


STRING = TypeGroup("CHAR", "VARCHAR", "LONG VARCHAR", "CLOB")
BINARY = TypeGroup("CHAR FOR BIT DATA", "VARCHAR FOR BIT DATA", "LONG VARCHAR FOR BIT DATA", "BLOB")
NUMBER = TypeGroup("BOOLEAN", "SMALLINT", "INTEGER", "BIGINT", "DECIMAL", "REAL", "DOUBLE")
DATETIME = TypeGroup("DATE", "TIME", "TIMESTAMP", "time without time zone", "timestamp without time zone",
                     "timestamp with time zone", "interval")
ROWID = TypeGroup()

Binary = bytes
Date = datetime.date
Time = datetime.time
Timestamp = datetime.datetime


def DateFromTicks(ticks: float) -> datetime.date:
    return TimestampFromTicks(ticks).date()


def TimeFromTicks(ticks: float) -> datetime.time:
    return TimestampFromTicks(ticks).time()


def TimestampFromTicks(ticks: float) -> datetime.datetime:
    return datetime.datetime.fromtimestamp(ticks)
