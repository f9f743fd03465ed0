"""What a change feed shows. sql/paddock/feed.h explains each member."""

from collections.abc import Iterator
from typing import Any, Literal, NamedTuple

from ._paddock import Feed


class FeedInfo(NamedTuple):
    """A feed. Its backlog is `end - confirmed` bytes."""

    name: str
    id: int
    backlog_limit: int
    confirmed: int
    end: int
    has_reader: bool
    is_overrun: bool


class FeedColumn(NamedTuple):
    """`added_value` is the text of what ADD COLUMN gave the rows that were there."""

    id: int
    name: str
    type: str
    size: int
    scale: int
    is_nullable: bool
    added_value: str | None


class FeedTable(NamedTuple):
    """A table as it was defined when a change was made. `key` names the columns of its primary key."""

    id: int
    schema: str
    name: str
    columns: tuple[FeedColumn, ...]
    key: tuple[str, ...]


class FeedObject(NamedTuple):
    """What DDL has changed. It has no old name if it was created, and no name if it was dropped."""

    kind: str
    id: int
    old_schema: str | None
    old_name: str | None
    schema: str | None
    name: str | None
    old_table: FeedTable | None
    table: FeedTable | None


class FeedDDL(NamedTuple):
    text: str
    search_path: tuple[str, ...]
    objects: tuple[FeedObject, ...]


class FeedSequence(NamedTuple):
    """Where a sequence or an identity column stands, as setval() takes it."""

    schema: str
    name: str | None
    column: str | None
    value: int
    is_drawn: bool


class Change(NamedTuple):
    """`position` is that of its transaction's end, and `commit_time` is as time.time() gives it."""

    kind: Literal["begin", "commit", "insert", "update", "delete", "truncate", "ddl", "sequence"]
    position: int
    commit_time: float
    is_from_ddl: bool
    table: FeedTable | None
    old_row: dict[str, Any] | None
    row: dict[str, Any] | None
    ddl: FeedDDL | None
    sequence: FeedSequence | None


def changes(feed: Feed, timeout: float | None) -> Iterator[Change]:
    while change := feed.next(timeout):
        yield change
