"""The cursors that Django gets. As psycopg's do, they hold their whole result once execute() returns.

A Paddock result that was still open would end at the next rollback to a savepoint, and stand in the way of DDL.
"""

import datetime
import itertools
import pickle
import tempfile
from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from typing import IO, Any

from .. import _paddock
from .pool import Lease
from .statement import Parameters, template_of

Row = tuple[Any, ...]
Localizer = Callable[[datetime.datetime], datetime.datetime]

_ROWS_IN_MEMORY = 2000


def _localized(value: Any, localize: Localizer) -> Any:
    if isinstance(value, list):
        return [_localized(element, localize) for element in value]
    return localize(value) if isinstance(value, datetime.datetime) and value.tzinfo else value


class Cursor:
    arraysize = 1
    lastrowid = None

    def __init__(self, connection: Lease, localize: Localizer | None, index_constants: Container[object]) -> None:
        """`localize` is applied to each timestamptz, which Paddock reads in UTC."""
        self.connection = connection
        self.closed = False
        self.rowcount = -1
        self.last_statement: tuple[str, Parameters | None] | None = None
        self._cursor = connection.handle.cursor()
        self._localize = localize
        self._index_constants = index_constants
        self._rows: Iterator[Row] = iter(())

    @property
    def description(self) -> Sequence[Any] | None:
        return None if self.closed else self._own_cursor().description

    def _own_cursor(self) -> _paddock.Cursor:
        self._expect_open()
        self.connection.expect_open()
        return self._cursor

    def _expect_open(self) -> None:
        if self.closed:
            raise _paddock.error_for("08003", "the cursor is closed")

    def _read(self, rows: list[Row]) -> list[Row]:
        localize = self._localize
        if localize is None:
            return rows
        return [tuple([_localized(value, localize) for value in row]) for row in rows]

    def _take_result(self) -> None:
        rows = self._read(self._cursor.fetchall())
        self._rows = iter(rows)
        self._count(len(rows))

    def _count(self, rows_read: int) -> None:
        self.rowcount = rows_read or self._cursor.rowcount
        if self.rowcount < 0 and self._cursor.description is not None:
            self.rowcount = 0

    def execute(self, sql: str, parameters: Parameters | None = None) -> "Cursor":
        self.last_statement = sql, parameters
        cursor = self._own_cursor()
        self._rows = iter(())
        self.rowcount = -1
        values: Sequence[Any] = ()
        if parameters is not None:
            sql, values = template_of(sql).bind(parameters, self._index_constants)
        if ";" in sql:
            *earlier, sql = self.connection.handle._split(sql) or [""]
            for statement in earlier:
                cursor.execute(statement).fetchall()
        cursor.execute(sql, values)
        self._take_result()
        return self

    def executemany(self, sql: str, rows: Iterable[Parameters]) -> "Cursor":
        self.rowcount = sum(max(self.execute(sql, parameters).rowcount, 0) for parameters in rows)
        return self

    def callproc(self, name: str, parameters: Sequence[Any] = ()) -> Sequence[Any]:
        quoted = name.replace('"', '""').replace("%", "%%")
        self.execute(f'SELECT * FROM "{quoted}"({", ".join(["%s"] * len(parameters))})', parameters)
        return parameters

    def fetchone(self) -> Row | None:
        return next(iter(self), None)

    def fetchmany(self, size: int | None = None) -> list[Row]:
        return list(itertools.islice(self, self.arraysize if size is None else size))

    def fetchall(self) -> list[Row]:
        return list(self)

    def __iter__(self) -> Iterator[Row]:
        self._expect_open()
        return self._rows

    def close(self) -> None:
        self.closed = True
        self._rows = iter(())
        self._cursor.close()

    def setinputsizes(self, sizes: object) -> None:
        """Does nothing, as DB-API allows."""

    def setoutputsize(self, size: object, column: object = None) -> None:
        """Does nothing, as DB-API allows."""

    def __enter__(self) -> "Cursor":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()


class SpoolingCursor(Cursor):
    """For QuerySet.iterator(): all but the first rows wait in a temporary file, as in a held cursor of PostgreSQL."""

    _spool: IO[bytes] | None = None

    def _take_result(self) -> None:
        self._drop_spool()
        first = self._cursor.fetchmany(_ROWS_IN_MEMORY)
        count = len(first)
        batches = 0
        while rows := self._cursor.fetchmany(_ROWS_IN_MEMORY):
            self._spool = self._spool or tempfile.TemporaryFile()
            pickle.dump(rows, self._spool)
            count += len(rows)
            batches += 1
        self._rows = itertools.chain(self._read(first), self._spooled_rows(batches))
        self._count(count)

    def _spooled_rows(self, batches: int) -> Iterator[Row]:
        if self._spool:
            self._spool.seek(0)
            for _ in range(batches):
                yield from self._read(pickle.load(self._spool))

    def _drop_spool(self) -> None:
        if self._spool:
            self._spool.close()
            self._spool = None

    def close(self) -> None:
        self._drop_spool()
        super().close()
