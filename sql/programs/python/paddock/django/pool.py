"""Connections that outlive Django's close(), so that the database stays loaded and its statements compiled.

An idle connection is as a new one: no transaction, setting, lock, listener or temp table is left of its last user.
The lists of idle connections take no lock, which a fork could inherit while held: append() and pop() are atomic.
"""

import atexit
import os
from dataclasses import dataclass
from typing import Any

from .. import Connection, Error, connect
from .._paddock import error_for

_MOST_IDLE = 8  # for each database, in each process


@dataclass(frozen=True)
class Target:
    """What to open, and how."""

    directory: str
    options: tuple[tuple[str, Any], ...]


def _identity_of(directory: str) -> tuple[int, int] | None:
    """Differs once the database has been deleted or replaced, since a connection holds the old file open."""
    try:
        status = os.stat(directory + "/lock")
    except OSError:
        return None
    return status.st_dev, status.st_ino


class _Opened:
    def __init__(self, target: Target) -> None:
        self.handle = connect(target.directory, autocommit=True, **dict(target.options))
        self.process = os.getpid()
        self.identity = _identity_of(target.directory)


_idle: dict[Target, list[_Opened]] = {}


def _take(target: Target) -> _Opened:
    while True:
        try:
            opened = _idle[target].pop()
        except LookupError:
            return _Opened(target)
        if opened.process == os.getpid() and opened.identity == _identity_of(target.directory):
            return opened
        opened.handle.close()


def _reset(handle: Connection) -> bool:
    try:
        handle.rollback()
        handle.autocommit = True
        handle.row_factory = None
        handle.executescript("DISCARD ALL")
    except Error:
        return False
    return True


def _give_back(target: Target, opened: _Opened) -> None:
    idle = _idle.setdefault(target, [])
    if len(idle) < _MOST_IDLE and _reset(opened.handle):
        idle.append(opened)
    else:
        opened.handle.close()


@atexit.register
def close_idle(directory: str | None = None) -> None:
    """Closes this process's idle connections to one database, or to all."""
    for target in list(_idle):
        if directory in (None, target.directory):
            for opened in _idle.pop(target, ()):
                opened.handle.close()


class Lease:
    """Django's `connection.connection`. It acts as a paddock.Connection, which it loses at close()."""

    def __init__(self, target: Target) -> None:
        self._opened: _Opened | None = None
        self._target = target
        self._opened = _take(target)
        self.handle.decode_json = False  # a JSONField has its own decoder

    def expect_open(self) -> _Opened:
        if self._opened is None:
            raise error_for("08003", "the connection is closed")
        return self._opened

    @property
    def handle(self) -> Connection:
        return self.expect_open().handle

    @property
    def closed(self) -> bool:
        return self._opened is None

    @property
    def is_inherited(self) -> bool:
        return self._opened is not None and self._opened.process != os.getpid()

    @property
    def autocommit(self) -> bool:
        return self.handle.autocommit

    @autocommit.setter
    def autocommit(self, is_on: bool) -> None:
        self.handle.autocommit = is_on

    def __getattr__(self, name: str) -> Any:
        return getattr(self.handle, name)

    def close(self) -> None:
        opened, self._opened = self._opened, None
        if opened:
            _give_back(self._target, opened)
