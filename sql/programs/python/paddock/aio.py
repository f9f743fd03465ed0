"""Paddock for asyncio. Each connection makes its calls on a thread of its own, one at a time and in order."""

import asyncio
import collections
import functools
import os
from collections.abc import AsyncIterator, Callable, Coroutine, Generator, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, Generic, TypeVar

import paddock

from ._paddock import error_for

__all__ = ["Connection", "Cursor", "connect"]

_Result = TypeVar("_Result")
_Closable = TypeVar("_Closable", "Connection", "Cursor")
_Parameters = Sequence[object] | Mapping[str, object]

_BATCH_SIZE = 256  # rows that are fetched in one visit to the thread
_CANCEL_INTERVAL = 0.01  # seconds


class _Opening(Generic[_Closable]):
    """Await it for the object, or use it in `async with`, which closes the object at the end."""

    def __init__(self, opening: Coroutine[Any, Any, _Closable]) -> None:
        self._opening: Coroutine[Any, Any, _Closable] = opening

    def __await__(self) -> Generator[Any, None, _Closable]:
        return self._opening.__await__()

    # With these three it is a coroutine, as asyncio.create_task() demands.
    def send(self, value: None) -> Any:
        return self._opening.send(value)

    def throw(self, *exception: Any) -> Any:
        return self._opening.throw(*exception)

    def close(self) -> None:
        self._opening.close()

    async def __aenter__(self) -> _Closable:
        self._opened: _Closable = await self._opening
        return self._opened

    async def __aexit__(self, *exception: object) -> None:
        await self._opened.close()


async def _outlast(call: "asyncio.Future[Any]", hurry: Callable[[], None]) -> None:
    """For a task that has been cancelled: waits for its call to end, whatever else cancels the task."""
    while not call.done():
        hurry()  # again and again, since a statement that has not started yet misses it
        try:
            await asyncio.wait([call], timeout=_CANCEL_INTERVAL)
        except asyncio.CancelledError:
            pass
    call.exception()  # or asyncio would log that nobody looked at it


class Connection:
    """Made by connect(). Tasks may share it, and then share its transaction."""

    def __init__(self, connection: paddock.Connection, thread: ThreadPoolExecutor) -> None:
        self._connection = connection
        self._thread = thread
        self._turn = asyncio.Lock()  # held for each use of _connection
        self._is_cancelling = False
        self._in_transaction = False
        self._descriptor: int | None = None
        self._listening = asyncio.Lock()  # the loop takes one reader for a descriptor
        self._has_rung = asyncio.Event()

    def _cancel_statement(self) -> None:
        self._is_cancelling = True
        if not self._connection.closed:
            self._connection.cancel()

    def _call_on_thread(self, function: Callable[[], _Result]) -> _Result:
        try:
            return function()
        finally:
            self._in_transaction = not self._connection.closed and self._connection.in_transaction

    async def _call(self, function: Callable[[], _Result]) -> _Result:
        async with self._turn:
            return await self._call_in_turn(function)

    async def _call_in_turn(self, function: Callable[[], _Result]) -> _Result:
        if self.closed:
            raise error_for("08003", "the connection is closed")
        self._is_cancelling = False
        call = asyncio.get_running_loop().run_in_executor(self._thread, lambda: self._call_on_thread(function))
        try:
            await asyncio.wait([call])
        except asyncio.CancelledError:
            await _outlast(call, self._cancel_statement)
            raise
        return call.result()

    async def run(self, function: Callable[..., _Result], /, *arguments: Any, **keywords: Any) -> _Result:
        """Calls `function` on the thread, with the blocking paddock.Connection as its first argument."""
        return await self._call(functools.partial(function, self._connection, *arguments, **keywords))

    @property
    def closed(self) -> bool:
        return self._connection.closed

    @property
    def in_transaction(self) -> bool:
        return self._in_transaction

    @property
    def row_factory(self) -> Callable[[paddock.Cursor, tuple[Any, ...]], Any] | None:
        return self._connection.row_factory

    @row_factory.setter
    def row_factory(self, factory: Callable[[paddock.Cursor, tuple[Any, ...]], Any] | None) -> None:
        self._connection.row_factory = factory

    def cursor(self) -> "Cursor":
        return Cursor(self, self._connection.cursor())

    def execute(self, sql: str, parameters: _Parameters | None = None, /) -> "_Opening[Cursor]":
        return _Opening(self.cursor().execute(sql, parameters))

    def executemany(self, sql: str, rows: Iterable[_Parameters], /) -> "_Opening[Cursor]":
        return _Opening(self.cursor().executemany(sql, rows))

    def executescript(self, sql: str, /) -> "_Opening[Cursor]":
        return _Opening(self.cursor().executescript(sql))

    async def commit(self) -> None:
        await self._call(self._connection.commit)

    async def rollback(self) -> None:
        await self._call(self._connection.rollback)

    async def create_function(self, *arguments: Any, **keywords: Any) -> None:
        await self._call(functools.partial(self._connection.create_function, *arguments, **keywords))

    async def create_aggregate(self, *arguments: Any, **keywords: Any) -> None:
        await self._call(functools.partial(self._connection.create_aggregate, *arguments, **keywords))

    async def backup(self, target: str | bytes | os.PathLike[str]) -> None:
        await self._call(functools.partial(self._connection.backup, target))

    async def _close(self) -> None:
        async with self._turn:
            if self.closed:
                return
            self._stop_reading()
            await self._call_in_turn(self._connection.close)
            self._thread.shutdown(wait=False)

    async def close(self) -> None:
        """Rolls back and closes, even if the task is cancelled meanwhile."""
        await asyncio.shield(self._close())

    async def __aenter__(self) -> "Connection":
        try:
            await self._call(self._connection.__enter__)
        except asyncio.CancelledError:
            await asyncio.shield(self.rollback())  # it may have begun, and no __aexit__ follows
            raise
        return self

    async def __aexit__(self, *exception: object) -> None:
        if exception[0] is None:
            await self.commit()
        elif not self.closed:
            await asyncio.shield(self.rollback())

    def _stop_reading(self) -> None:
        if self._descriptor is not None:
            asyncio.get_running_loop().remove_reader(self._descriptor)
            self._descriptor = None
        self._has_rung.set()

    async def _next_notification(self, deadline: float | None) -> paddock.Notification | None:
        loop = asyncio.get_running_loop()
        while True:
            async with self._turn:
                # Neither call waits, so they are spared the trip to the thread.
                descriptor = self._connection.fileno()
                notification = self._connection.wait_for_notification(0)
            if notification or (deadline is not None and loop.time() >= deadline):
                return notification

            self._has_rung.clear()
            self._descriptor = descriptor
            loop.add_reader(descriptor, self._has_rung.set)
            timer = None if deadline is None else loop.call_at(deadline, self._has_rung.set)
            try:
                await self._has_rung.wait()
            finally:
                self._stop_reading()
                if timer:
                    timer.cancel()

    async def wait_for_notification(self, timeout: float | None = None) -> paddock.Notification | None:
        """The next notification, or None after `timeout` seconds. Other tasks can use the connection meanwhile."""
        deadline = None if timeout is None else asyncio.get_running_loop().time() + timeout
        if self._listening.locked():
            raise error_for("25000", "another task is waiting for this connection's notifications")
        async with self._listening:
            await asyncio.sleep(0)  # or a flood of notifications would keep every other task from running
            return await self._next_notification(deadline)

    async def discard_notifications(self) -> None:
        await self.run(paddock.Connection.discard_notifications)

    async def notifications(self, timeout: float | None = None) -> AsyncIterator[paddock.Notification]:
        while notification := await self.wait_for_notification(timeout):
            yield notification


class Cursor:
    """As paddock.Cursor, with the calls that reach the database awaited."""

    def __init__(self, connection: Connection, cursor: paddock.Cursor) -> None:
        self.connection = connection
        self.arraysize = 1
        self.description: tuple[tuple[Any, ...], ...] | None = None
        self._cursor = cursor
        self._rows: collections.deque[Any] = collections.deque()  # fetched, but not yet handed out
        self._error: Exception | None = None  # what comes after those rows
        self._is_at_end = False

    @property
    def rowcount(self) -> int:
        return self._cursor.rowcount

    @property
    def lastrowid(self) -> int | None:
        return self._cursor.lastrowid

    def _forget_result(self) -> None:
        self._rows.clear()
        self._error = None
        self._is_at_end = False
        self.description = None

    async def _start(self, method: Callable[..., paddock.Cursor], *arguments: object) -> "Cursor":
        def start() -> None:
            self._forget_result()
            self.description = method(*arguments).description

        await self.connection._call(start)
        return self

    def _until_cancelled(self, rows: Iterable[_Parameters]) -> Iterator[_Parameters]:
        for row in rows:
            if self.connection._is_cancelling:
                raise error_for("XCL52", "the statement was cancelled")
            yield row

    async def execute(self, sql: str, parameters: _Parameters | None = None, /) -> "Cursor":
        return await self._start(self._cursor.execute, sql, parameters)

    async def executemany(self, sql: str, rows: Iterable[_Parameters], /) -> "Cursor":
        return await self._start(self._cursor.executemany, sql, self._until_cancelled(rows))

    async def executescript(self, sql: str, /) -> "Cursor":
        return await self._start(self._cursor.executescript, sql)

    def _read_rows(self, count: int) -> None:
        """Keeps the rows and the error here, where a task that is cancelled cannot lose them."""
        try:
            for _ in range(count):
                self._rows.append(next(self._cursor))
                if self.connection._is_cancelling:
                    break
        except StopIteration:
            self._is_at_end = True
        except Exception as error:
            self._error = error

    async def _fetch(self, count: float, read_ahead: int = 0) -> list[Any]:
        while len(self._rows) < count and not self._is_at_end:
            if self._error:
                raise self._error
            wanted = int(min(max(count - len(self._rows), read_ahead), _BATCH_SIZE))
            await self.connection._call(functools.partial(self._read_rows, wanted))
        return [self._rows.popleft() for _ in range(int(min(count, len(self._rows))))]

    async def fetchone(self) -> Any:
        rows = await self._fetch(1)
        return rows[0] if rows else None

    async def fetchmany(self, size: int | None = None) -> list[Any]:
        if size is not None and size < 0:
            raise ValueError("size must not be negative")
        return await self._fetch(self.arraysize if size is None else size)

    async def fetchall(self) -> list[Any]:
        return await self._fetch(float("inf"))

    async def close(self) -> None:
        if not self.connection.closed:
            await self.connection._call(self._cursor.close)
        self._forget_result()

    def __aiter__(self) -> "Cursor":
        return self

    async def __anext__(self) -> Any:
        rows = await self._fetch(1, read_ahead=_BATCH_SIZE)
        if not rows:
            raise StopAsyncIteration
        return rows[0]

    async def __aenter__(self) -> "Cursor":
        return self

    async def __aexit__(self, *exception: object) -> None:
        await self.close()


async def _open(opener: Callable[[], paddock.Connection]) -> Connection:
    thread = ThreadPoolExecutor(max_workers=1, thread_name_prefix="paddock")
    try:
        # If the task is cancelled, the thread drops the connection, which closes it.
        return Connection(await asyncio.get_running_loop().run_in_executor(thread, opener), thread)
    except BaseException:
        thread.shutdown(wait=False)
        raise


def connect(path: str | bytes | os.PathLike[str], **options: Any) -> _Opening[Connection]:
    """Takes what paddock.connect() does."""
    return _Opening(_open(functools.partial(paddock.connect, path, **options)))
