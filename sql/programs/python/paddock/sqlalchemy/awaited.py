"""The dialect of `create_async_engine`. SQLAlchemy calls these as it would a blocking driver, from a greenlet, and
each call awaits the thread of a `paddock.aio` connection."""

import asyncio
import collections
from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeVar

from sqlalchemy import pool
from sqlalchemy.engine import URL, AdaptedConnection
from sqlalchemy.util import await_only

import paddock
import paddock.aio

from .dialect import PaddockDialect, PaddockExecutionContext

Result = TypeVar("Result")


class AwaitedConnection(AdaptedConnection):
    """As much of paddock.Connection as the dialect uses."""

    _connection: Any

    def __init__(self, connection: paddock.aio.Connection) -> None:
        self._connection = connection

    def call(self, function: Callable[..., Result], *arguments: object) -> Result:
        """`function` gets the blocking connection first."""
        result: Result = await_only(self._connection.run(function, *arguments))
        return result

    @property
    def in_transaction(self) -> bool:
        return bool(self._connection.in_transaction)

    @property
    def autocommit(self) -> bool:
        return self.call(getattr, "autocommit") is True

    @autocommit.setter
    def autocommit(self, is_on: bool) -> None:
        self.call(setattr, "autocommit", is_on)

    def _split(self, text: str) -> list[str]:
        return self.call(lambda connection: list(connection._split(text)))

    def cursor(self) -> "AwaitedCursor":
        return AwaitedCursor(self)

    def execute(self, sql: str, parameters: Sequence[object] | None = None) -> "AwaitedCursor":
        return self.cursor().execute(sql, parameters)

    def commit(self) -> None:
        await_only(self._connection.commit())

    def rollback(self) -> None:
        if self.in_transaction:
            await_only(self._connection.rollback())

    def close(self) -> None:
        await_only(self._connection.close())


class AwaitedCursor:
    """Reads a whole result in one visit to the thread, so that fetching and closing need no greenlet."""

    def __init__(self, connection: AwaitedConnection) -> None:
        self.connection = connection
        self.description: object = None
        self.rowcount = -1
        self._rows: collections.deque[Any] = collections.deque()

    def _run(self, connection: paddock.Connection, sql: str, parameters: Sequence[object] | None) -> None:
        cursor = connection.execute(sql, parameters)
        self.description = cursor.description
        self._rows = collections.deque(cursor.fetchall())
        self.rowcount = cursor.rowcount

    def execute(self, sql: str, parameters: Sequence[object] | None = None) -> "AwaitedCursor":
        self.connection.call(self._run, sql, parameters)
        return self

    def executemany(self, sql: str, rows: Iterable[Sequence[object]]) -> None:
        cursor = await_only(self.connection.driver_connection.cursor().executemany(sql, rows))
        self.description = None
        self.rowcount = cursor.rowcount
        await_only(cursor.close())

    def fetchone(self) -> Any:
        return self._rows.popleft() if self._rows else None

    def fetchmany(self, size: int = 1) -> list[Any]:
        return [self._rows.popleft() for _ in range(min(size, len(self._rows)))]

    def fetchall(self) -> list[Any]:
        return self.fetchmany(len(self._rows))

    def close(self) -> None:
        self._rows.clear()

    async def _async_soft_close(self) -> None:
        """SQLAlchemy's chance to release what needs awaiting, before it hands out the rows."""


class StreamingCursor:
    def __init__(self, connection: AwaitedConnection) -> None:
        self.connection = connection
        self._cursor: paddock.aio.Cursor = connection.driver_connection.cursor()

    @property
    def description(self) -> object:
        return self._cursor.description

    @property
    def rowcount(self) -> int:
        return self._cursor.rowcount

    def execute(self, sql: str, parameters: Sequence[object] | None = None) -> None:
        await_only(self._cursor.execute(sql, parameters))

    def executemany(self, sql: str, rows: Iterable[Sequence[object]]) -> None:
        await_only(self._cursor.executemany(sql, rows))

    def fetchone(self) -> Any:
        return await_only(self._cursor.fetchone())

    def fetchmany(self, size: int | None = None) -> list[Any]:
        return await_only(self._cursor.fetchmany(size))

    def fetchall(self) -> list[Any]:
        return await_only(self._cursor.fetchall())

    def close(self) -> None:
        await_only(self._cursor.close())

    async def _async_soft_close(self) -> None:
        """As AwaitedCursor's. A stream stays open until it has been read."""


class AwaitedExecutionContext(PaddockExecutionContext):
    def create_server_side_cursor(self) -> Any:
        return StreamingCursor(self._dbapi_connection.dbapi_connection)


class AwaitedDialect(PaddockDialect):
    is_async = True
    supports_statement_cache = True
    execution_ctx_cls = AwaitedExecutionContext

    @classmethod
    def get_pool_class(cls, url: URL) -> type[pool.Pool]:
        return pool.AsyncAdaptedQueuePool

    def connect(self, path: str, **options: Any) -> Any:
        # On a thread, since the first opener loads the database.
        await_only(asyncio.to_thread(self._keep_loaded, path, options))
        connection = AwaitedConnection(await_only(paddock.aio.connect(path, **options)))
        connection.call(self._adapt)
        return connection

    def get_driver_connection(self, connection: AwaitedConnection) -> Any:
        return connection.driver_connection
