"""Point reads from Python: the paddock module beside sqlite3 on a WAL file, in alternating runs."""

import argparse
import os
import random
import sqlite3
import statistics
import tempfile
import time
from contextlib import closing
from pathlib import Path

import paddock

Connection = paddock.Connection | sqlite3.Connection


def value_of(key: int) -> int:
    return key * 7919 % 1_000_003


def open_sqlite(path: Path) -> sqlite3.Connection:
    connection = sqlite3.connect(path)
    for pragma in ("journal_mode = WAL", "synchronous = NORMAL", "mmap_size = 17179869184", "cache_size = -1048576"):
        connection.execute(f"PRAGMA {pragma}")
    return connection


def load(connection: Connection, rows: int) -> None:
    connection.execute("CREATE TABLE t (id INTEGER PRIMARY KEY, v BIGINT, grp INT, payload VARCHAR(64))")
    connection.executemany("INSERT INTO t VALUES (?, ?, ?, ?)",
                           ((key, value_of(key), key % 1000, f"{key:032}") for key in range(rows)))
    connection.commit()


def reads_per_second(connection: Connection, keys: list[int]) -> float:
    total = 0
    started = time.perf_counter()
    for key in keys:
        total += connection.execute("SELECT v FROM t WHERE id = ?", (key,)).fetchone()[0]
    elapsed = time.perf_counter() - started

    if total != sum(map(value_of, keys)):
        raise SystemExit("wrong answer")
    return len(keys) / elapsed


def compare(connections: dict[str, Connection], rows: int, reads: int, runs: int) -> dict[str, float]:
    rates: dict[str, list[float]] = {name: [] for name in connections}
    for run in range(runs):
        keys = random.Random(run).choices(range(rows), k=reads)
        for name, connection in connections.items():
            rates[name].append(reads_per_second(connection, keys))
    return {name: statistics.median(measured) for name, measured in rates.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=1_000_000)
    parser.add_argument("--reads", type=int, default=200_000, help="in each run")
    parser.add_argument("--runs", type=int, default=5)
    arguments = parser.parse_args()

    with (tempfile.TemporaryDirectory(dir=os.environ.get("TMPDIR", "/var/tmp")) as folder,
          closing(paddock.connect(Path(folder, "paddock"), durability="process")) as ours,
          closing(open_sqlite(Path(folder, "sqlite"))) as theirs):
        load(ours, arguments.rows)
        load(theirs, arguments.rows)
        theirs.execute("PRAGMA wal_checkpoint(TRUNCATE)")
        rates = compare({"paddock": ours, "sqlite3": theirs}, arguments.rows, arguments.reads, arguments.runs)

    for name, rate in rates.items():
        print(f"{name:8} {rate:10,.0f} reads a second")
    print(f"ratio    {rates['paddock'] / rates['sqlite3']:10.2f}")


if __name__ == "__main__":
    main()
