"""Application shapes: CPU time for Paddock over SQLite in memory, with the same rows from both."""

import argparse
import fnmatch
import gc
import os
import sqlite3
import statistics
import tempfile
import time
from contextlib import closing

import paddock
from shapes import SHAPES, Draw, Shape, marks
from shop import INDEXES, TABLES, Row, Shop

Connection = paddock.Connection | sqlite3.Connection

WARM_UP_CALLS = 5
FEWEST_CALLS = 10
MOST_CALLS = 2000


def load(connection: Connection, rows: dict[str, list[Row]]) -> None:
    for table, columns in TABLES.items():
        connection.execute(f"CREATE TABLE {table} ({columns})")
        connection.executemany(f"INSERT INTO {table} VALUES ({marks(len(rows[table][0]))})", rows[table])
    for index in INDEXES:
        connection.execute(f"CREATE {index}")
    connection.commit()


def open_sqlite(rows: dict[str, list[Row]]) -> sqlite3.Connection:
    connection = sqlite3.connect(":memory:")
    load(connection, rows)
    connection.executescript("ANALYZE; PRAGMA case_sensitive_like = ON; PRAGMA temp_store = MEMORY")
    return connection


def run_calls(connection: Connection, shop: Shop, shape: Shape, count: int) -> tuple[float, list[list[str]]]:
    """CPU seconds for a call, and the rows of each as text, which is how SQLite gives a timestamp."""
    draw = Draw(shop)
    calls = [shape.draw(draw) for _ in range(count)]
    started = time.process_time()
    results = [connection.execute(shape.sql, values).fetchall() for values in calls]
    seconds = (time.process_time() - started) / count
    texts = [[" | ".join(map(str, row)) for row in rows] for rows in results]
    return seconds, texts if shape.is_ordered else [sorted(rows) for rows in texts]


def compare(ours: Connection, theirs: Connection, shop: Shop, shape: Shape, budget: float) -> tuple[float, float, str]:
    """Both engines get the same calls, as many as the slower can answer within the budget."""
    slower = max(run_calls(connection, shop, shape, WARM_UP_CALLS)[0] for connection in (ours, theirs))
    count = max(FEWEST_CALLS, min(MOST_CALLS, int(budget / max(slower, 1e-6))))
    our_seconds, our_rows = run_calls(ours, shop, shape, count)
    their_seconds, their_rows = run_calls(theirs, shop, shape, count)
    if our_rows != their_rows:
        return our_seconds, their_seconds, "FAILED: the rows differ"
    return our_seconds, their_seconds, "" if any(our_rows) else "FAILED: no rows"


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=200_000, help="purchases; the other tables are in proportion")
    parser.add_argument("--seconds", type=float, default=0.2, help="for each shape and engine")
    parser.add_argument("--explain", action="store_true", help="print Paddock's plans")
    parser.add_argument("patterns", nargs="*", default=["*"], help="the shapes to run")
    arguments = parser.parse_args()
    arguments.names = [name for name in SHAPES if any(fnmatch.fnmatch(name, glob) for glob in arguments.patterns)]
    if not arguments.names:
        parser.error(f"no such shape; there are {', '.join(SHAPES)}")
    if arguments.rows < 2000:
        parser.error("--rows must be at least 2000")
    return arguments


def main() -> int:
    arguments = parse_arguments()
    shop = Shop(arguments.rows)
    rows = shop.rows()
    gc.disable()
    ratios = {}
    failures = 0
    with (tempfile.TemporaryDirectory(dir=os.environ.get("TMPDIR", "/var/tmp")) as folder,
          closing(paddock.connect(folder, durability="process")) as ours, closing(open_sqlite(rows)) as theirs):
        load(ours, rows)
        print(f"{'shape':26}{'paddock µs':>12}{'sqlite µs':>12}{'ratio':>8}")
        for name in arguments.names:
            shape = SHAPES[name]
            our_seconds, their_seconds, failure = compare(ours, theirs, shop, shape, arguments.seconds)
            ratios[name] = our_seconds / their_seconds
            failures += bool(failure)
            figures = f"{our_seconds * 1e6:12.1f}{their_seconds * 1e6:12.1f}{ratios[name]:8.2f}"
            print(f"{name:26}{figures} {failure}".rstrip(), flush=True)
            if arguments.explain:
                for line, in ours.execute("EXPLAIN " + shape.sql, shape.draw(Draw(shop))).fetchall():
                    print("   ", line)

    worst = max(ratios, key=lambda name: ratios[name])
    print(f"geometric mean {statistics.geometric_mean(ratios.values()):.2f}, worst {ratios[worst]:.2f} ({worst})")
    return 1 if failures else 0


if __name__ == "__main__":
    raise SystemExit(main())
