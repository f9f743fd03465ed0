"""Space beside SQLite: the memory that rows take and give back, and what large values cost in time."""

import argparse
import os
import random
import sqlite3
import statistics
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import paddock

Connection = paddock.Connection | sqlite3.Connection
Row = tuple[int | str | None, ...]
MEGABYTE = 1 << 20
OPTIONAL_COLUMNS = 40


def scattered_values(key: int) -> Row:
    present = random.Random(key).sample(range(OPTIONAL_COLUMNS), 3)
    return (key, *(key + column if column in present else None for column in range(OPTIONAL_COLUMNS)))


# Title: the columns after the key, the row for a key, and the part of --rows to use.
TABLES: dict[str, tuple[str, Callable[[int], Row], int]] = {
    "Two integers": ("v INT", lambda key: (key, key % 1000), 1),
    "Three of 40 BIGINT columns set": (", ".join(f"c{i} BIGINT" for i in range(OPTIONAL_COLUMNS)), scattered_values, 2),
    "Three integers and 32 characters": ("a BIGINT, b INT, v VARCHAR(64)",
                                         lambda key: (key, key * 7919, key % 1000, f"{key:032}"), 1),
    "1,000 characters": ("v VARCHAR(1000)", lambda key: (key, f"{key:01000}"), 8),
}


@contextmanager
def both_engines(columns: str) -> Iterator[tuple[paddock.Connection, sqlite3.Connection]]:
    with (tempfile.TemporaryDirectory(dir=os.environ.get("TMPDIR", "/var/tmp")) as folder,
          closing(paddock.connect(Path(folder, "paddock"), durability="process")) as ours,
          closing(sqlite3.connect(":memory:")) as theirs):
        engines: tuple[Connection, Connection] = ours, theirs
        for connection in engines:
            connection.execute(f"CREATE TABLE t (id INTEGER PRIMARY KEY, {columns})")
            connection.commit()
        yield ours, theirs


def only_value(connection: Connection, sql: str) -> int:
    return int(connection.execute(sql).fetchall()[0][0])


def expect(connection: Connection, sql: str, value: int) -> None:
    if only_value(connection, sql) != value:
        raise SystemExit(f"wrong answer: {sql} should give {value}")


def insert(connection: Connection, rows: list[Row]) -> None:
    connection.executemany(f"INSERT INTO t VALUES ({', '.join('?' * len(rows[0]))})", rows)
    connection.commit()


def region_bytes(connection: paddock.Connection) -> tuple[int, int]:
    """What is in use, and what the system counts."""
    (used, path), = connection.execute("SELECT used_bytes, region FROM syscs_diag.status").fetchall()
    return int(used), os.stat(path).st_blocks * 512


def page_bytes(connection: sqlite3.Connection) -> int:
    return only_value(connection, "PRAGMA page_count") * only_value(connection, "PRAGMA page_size")


def measure_size(title: str, columns: str, rows: list[Row], afterwards: str | None = None) -> None:
    with both_engines(columns) as (ours, theirs):
        empty = region_bytes(ours)
        engines: tuple[Connection, Connection] = ours, theirs
        for connection in engines:
            insert(connection, rows)
            expect(connection, "SELECT COUNT(*) FROM t", len(rows))
            if afterwards:
                connection.execute(afterwards)
                connection.commit()
        expect(ours, "SELECT COUNT(*) FROM t", only_value(theirs, "SELECT COUNT(*) FROM t"))
        pages = page_bytes(theirs)
        used, held = ((full - bare) / pages for full, bare in zip(region_bytes(ours), empty))
        print(f"| {title} | {pages / MEGABYTE:.1f} MB | {used:.2f}× | {held:.2f}× |", flush=True)


def time_large_values(connection: Connection, rows: list[Row], length: int) -> tuple[float, float]:
    """CPU seconds for inserting a row, and for changing a short text beside its value."""
    started = time.process_time()
    insert(connection, rows)
    inserted = time.process_time()
    for row in rows:
        connection.execute("UPDATE t SET state = 'reviewed' WHERE id = ?", row[:1])
        connection.commit()
    updated = time.process_time()
    expect(connection, f"SELECT COUNT(*) FROM t WHERE state = 'reviewed' AND LENGTH(body) = {length}", len(rows))
    return (inserted - started) / len(rows), (updated - inserted) / len(rows)


def measure_large_values(length: int, count: int, runs: int) -> None:
    rows: list[Row] = [(key, "new", f"{key:0{length}}") for key in range(count)]
    samples = []
    for _ in range(runs):
        with both_engines("state VARCHAR(10), body CLOB") as (ours, theirs):
            samples.append((time_large_values(ours, rows, length), time_large_values(theirs, rows, length)))
    for step, title in enumerate(("Inserting", "Updating a column beside")):
        our_time, their_time = (statistics.median(sample[engine][step] for sample in samples) for engine in (0, 1))
        print(f"| {title} {length // 1000} KB | {our_time * 1e6:.1f} µs | {their_time * 1e6:.1f} µs "
              f"| {our_time / their_time:.2f}× |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=1_000_000)
    parser.add_argument("--runs", type=int, default=5)
    arguments = parser.parse_args()

    print("| Table | SQLite | Paddock, in use | With free memory |\n| --- | --- | --- | --- |")
    for title, (columns, make_row, divisor) in TABLES.items():
        rows = [make_row(key) for key in range(max(1, arguments.rows // divisor))]
        measure_size(title, columns, rows)
        if title == "Two integers":
            measure_size("The same, each row updated", columns, rows, "UPDATE t SET v = v + 1")
    measure_size("The same, nine rows in ten deleted", columns, rows, "DELETE FROM t WHERE id % 10 > 0")

    print("\n| Large values | Paddock | SQLite | Ratio |\n| --- | --- | --- | --- |")
    for length in (4000, 100_000):
        measure_large_values(length, max(1, arguments.rows * 40 // length), arguments.runs)


if __name__ == "__main__":
    main()
