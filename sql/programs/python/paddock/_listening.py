"""What a connection can wait for: notifications, and invalidations in the dependency graph."""

import enum
from collections.abc import Iterator
from typing import NamedTuple

from ._paddock import Connection


class Notification(NamedTuple):
    """What NOTIFY sent. If `is_gap`, it stands for notifications that were lost, and the rest is empty."""

    channel: str
    payload: str
    pid: int
    is_gap: bool


class Invalidation(NamedTuple):
    """An event of the dependency graph. `missed` counts those just before it that were lost."""

    sequence: int
    missed: int
    batch: int
    mode: str
    reason: str
    provider: str
    dependent_kind: str
    dependent_id: int
    dependent: str
    pid: int


class Edge(enum.IntFlag):
    """What a watch relies on: the numbers of pdk_edge_type."""

    EXISTENCE = 1
    COLUMN = 2
    COLUMN_LIST = 4
    INDEXES = 8
    WRITES = 16
    NAME = 32
    ALL = 63


def notifications(connection: Connection, timeout: float | None = None) -> Iterator[Notification]:
    while notification := connection.wait_for_notification(timeout):
        yield notification


def _invalidations_after(connection: Connection, after: int, timeout: float | None) -> Iterator[Invalidation]:
    while event := connection.wait_for_invalidation(after, timeout):
        after = event.sequence
        yield event


def invalidations(connection: Connection, after: int | None = None,
                  timeout: float | None = None) -> Iterator[Invalidation]:
    # Not a generator itself, so that "from now" means this call and not the first next().
    return _invalidations_after(connection, connection.last_invalidation if after is None else after, timeout)
