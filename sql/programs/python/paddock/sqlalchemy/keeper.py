"""Keeps a database in memory while a pool has no connection to it."""

import os
from typing import Any

import paddock


class Keeper:
    """An idle connection. Without one, NullPool or a recycled connection would load the database for each request."""

    def __init__(self) -> None:
        self._connection: paddock.Connection | None = None
        self._pid = 0  # a connection that came through a fork holds nothing

    def hold(self, path: str, options: dict[str, Any]) -> None:
        if self._connection is None or self._pid != os.getpid():
            self._connection = paddock.connect(path, **options)
            self._pid = os.getpid()

    def release(self) -> None:
        connection, self._connection = self._connection, None
        if connection is not None:
            connection.close()
