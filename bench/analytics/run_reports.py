"""TPC-H-like reports: CPU time for Paddock, SQLite in memory and, if it is installed, DuckDB on one thread."""

import argparse
import csv
import decimal
import fnmatch
import gc
import importlib
import math
import os
import re
import sqlite3
import statistics
import tempfile
import time
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any

import paddock
from reports import REPORTS
from wholesale import INDEXES, TABLES, Row, Wholesaler

Connection = Any  # of any of the three engines; DuckDB may be absent, and its types with it
Result = list[tuple[Any, ...]]

SMALLEST_SCALE = 0.01
RUNS = 3


def load(connection: Connection, rows: dict[str, list[Row]]) -> None:
    for table, columns in TABLES.items():
        connection.execute(f"CREATE TABLE {table} ({columns})")
        connection.executemany(f"INSERT INTO {table} VALUES ({', '.join('?' * len(rows[table][0]))})", rows[table])
    for name, columns in INDEXES.items():
        connection.execute(f"CREATE INDEX {name} ON {columns}")
    connection.commit()


def open_paddock(folder: Path, rows: dict[str, list[Row]]) -> Connection:
    connection = paddock.connect(folder / "paddock", durability="process")
    load(connection, rows)
    return connection


def open_sqlite(rows: dict[str, list[Row]]) -> Connection:
    connection = sqlite3.connect(":memory:")
    load(connection, rows)
    connection.executescript("ANALYZE; PRAGMA case_sensitive_like = ON; PRAGMA temp_store = MEMORY")
    return connection


def open_duckdb(folder: Path, rows: dict[str, list[Row]]) -> Connection | None:
    """It gets no secondary indexes, which it would not use for joins."""
    try:
        duckdb = importlib.import_module("duckdb")
    except ImportError:
        print("DuckDB is left out; `pip install duckdb` adds it.")
        return None
    connection = duckdb.connect(config={"threads": 1})
    for table, columns in TABLES.items():
        path = folder / f"{table}.csv"
        with path.open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(rows[table])
        connection.execute(f"CREATE TABLE {table} ({columns})")
        connection.execute(f"INSERT INTO {table} FROM read_csv(?, header = false, all_varchar = true)", [str(path)])
    return connection


def measure(connection: Connection, sql: str) -> tuple[float, Result]:
    """The least CPU seconds of a few runs, and the rows."""
    if isinstance(connection, sqlite3.Connection):
        sql = re.sub(r"YEAR\(([\w.]+)\)", r"CAST(SUBSTR(\1, 1, 4) AS INT)", sql)
    seconds = []
    for _ in range(RUNS):
        started = time.process_time()
        rows = connection.execute(sql).fetchall()
        seconds.append(time.process_time() - started)
    return min(seconds), rows


def values_agree(ours: object, theirs: object) -> bool:
    """SQLite sums money in floating point, and Paddock cuts an average at four places."""
    if isinstance(ours, decimal.Decimal) and isinstance(theirs, (int, float, decimal.Decimal)):
        return math.isclose(ours, theirs, rel_tol=1e-10, abs_tol=1e-4)
    return str(ours) == str(theirs)


def find_failure(results: dict[str, Result]) -> str:
    ours = results["paddock"]
    for engine, rows in results.items():
        if len(rows) != len(ours) or not all(all(map(values_agree, *pair)) for pair in zip(ours, rows)):
            return f"FAILED: the rows differ from {engine}'s"
    return "" if ours and None not in ours[0] else "FAILED: no rows"


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scale", type=float, default=0.1, help="1 is six million order lines")
    parser.add_argument("--explain", action="store_true", help="print Paddock's plans, with rows and times")
    parser.add_argument("patterns", nargs="*", default=["*"], help="the reports to run")
    arguments = parser.parse_args()
    arguments.names = [name for name in REPORTS if any(fnmatch.fnmatch(name, glob) for glob in arguments.patterns)]
    if not arguments.names:
        parser.error(f"no such report; there are {', '.join(REPORTS)}")
    if not SMALLEST_SCALE <= arguments.scale < math.inf:
        parser.error(f"--scale must be at least {SMALLEST_SCALE}")
    return arguments


def compare(engines: dict[str, Connection], names: list[str], explains: bool) -> int:
    """Returns the number of failures."""
    ratios: dict[str, dict[str, float]] = {peer: {} for peer in engines if peer != "paddock"}
    failures = 0
    headings = [f"{engine} ms" for engine in engines] + [f"over {peer}" for peer in ratios]
    print(f"{'report':22}" + "".join(f"{heading:>13}" for heading in headings))
    for name in names:
        runs = {engine: measure(connection, REPORTS[name]) for engine, connection in engines.items()}
        failure = find_failure({engine: rows for engine, (_, rows) in runs.items()})
        failures += bool(failure)
        line = f"{name:22}" + "".join(f"{seconds * 1000:13.2f}" for seconds, _ in runs.values())
        for peer in ratios:
            ratios[peer][name] = runs["paddock"][0] / runs[peer][0]
            line += f"{ratios[peer][name]:13.3f}"
        print(f"{line} {failure}".rstrip(), flush=True)
        if explains:
            for step, in engines["paddock"].execute("EXPLAIN ANALYZE " + REPORTS[name]).fetchall():
                print("   ", step)

    for peer, by_report in ratios.items():
        worst = max(by_report, key=by_report.__getitem__)
        mean = statistics.geometric_mean(by_report.values())
        print(f"over {peer}: geometric mean {mean:.3f}, worst {by_report[worst]:.2f} ({worst})")
    return failures


def main() -> int:
    arguments = parse_arguments()
    gc.disable()
    rows = Wholesaler(arguments.scale).rows()
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(dir=os.environ.get("TMPDIR", "/var/tmp"))))
        engines = {"paddock": stack.enter_context(closing(open_paddock(folder, rows))),
                   "sqlite": stack.enter_context(closing(open_sqlite(rows)))}
        duckdb = open_duckdb(folder, rows)
        if duckdb is not None:
            engines["duckdb"] = stack.enter_context(closing(duckdb))
        failures = compare(engines, arguments.names, arguments.explain)
    return 1 if failures else 0


if __name__ == "__main__":
    raise SystemExit(main())
