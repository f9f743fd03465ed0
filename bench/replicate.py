"""How fast `paddock replicate` copies, works off a backlog, and keeps up. Its peer is PostgreSQL's own logical
replication, with the same transactions into the same server, which syncs its commits."""

import argparse
import contextlib
import importlib
import random
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import paddock

sys.path.append(str(Path(__file__).resolve().parents[1] / "tests" / "postgres"))

UPDATES, INSERTS, DELETES = 5, 3, 2  # in each transaction
CHANGES = UPDATES + INSERTS + DELETES
PATIENCE = 120  # seconds

SCHEMA = """
CREATE TABLE account (id bigint PRIMARY KEY, branch int NOT NULL, balance bigint NOT NULL, note text NOT NULL);
CREATE INDEX ON account (branch);
CREATE TABLE beat (id int PRIMARY KEY, at float8);
INSERT INTO beat VALUES (1, 0);
"""
FILL = "INSERT INTO account SELECT n, n % 1000, 0, md5(n::text) FROM generate_series({}, {}) n"
STATEMENTS = [
    f"UPDATE account SET balance = balance + 1 WHERE id IN ({', '.join(['{}'] * UPDATES)})",
    FILL,
    "DELETE FROM account WHERE id BETWEEN {} AND {}",
]
DIGEST = "SELECT md5(string_agg(concat_ws(',', id, branch, balance, note), ';' ORDER BY id)) FROM account"

Transaction = list[list[int]]  # the parameters of each statement


def transactions(rows: int) -> Iterator[Transaction]:
    """Updates go round half of the rows in a random order, and deletes take the oldest of the others. So no change
    cancels another that is near it."""
    updated = list(range(rows // 2))
    random.Random(1).shuffle(updated)
    turn, oldest, newest = 0, rows // 2, rows
    while True:
        ids = [updated[(turn + offset) % len(updated)] for offset in range(UPDATES)]
        yield [ids, [newest, newest + INSERTS - 1], [oldest, oldest + DELETES - 1]]
        turn, oldest, newest = turn + UPDATES, oldest + DELETES, newest + INSERTS


class Server:
    def __init__(self, stack: contextlib.ExitStack) -> None:
        settings = "-c fsync=on -c wal_level=logical -c wal_retrieve_retry_interval=10 -c shared_buffers=512MB"
        self.cluster: Any = importlib.import_module("cluster").Cluster(stack.callback, settings=settings)

    def conninfo(self, database: str) -> str:
        return f"host={self.cluster.folder} port=5432 user=paddock dbname={database}"

    def ask(self, database: str, sql: str) -> str:
        output: str = self.cluster.run("psql", "-XqAt", "-v", "ON_ERROR_STOP=1", self.conninfo(database), stdin=sql)
        return output.strip()

    def await_beat(self, database: str, beat: float) -> None:
        self.ask(database, f"SET statement_timeout = '{PATIENCE}s'; DO $$ BEGIN WHILE (SELECT at FROM beat) < {beat}"
                           " LOOP PERFORM pg_sleep(0.005); END LOOP; END $$")


class Source:
    def __init__(self, path: str, rows: int) -> None:
        self.db = paddock.connect(path, dialect="postgres", durability="process")
        for statement in [*SCHEMA.strip().splitlines(), FILL.format(0, rows - 1)]:
            self.db.execute(statement)
        self.db.commit()
        self.transactions = transactions(rows)
        self.statements = [statement.replace("{}", "CAST(? AS bigint)") for statement in STATEMENTS]

    def write(self, count: int) -> None:
        for _ in range(count):
            changed = sum(self.db.execute(statement, parameters).rowcount
                          for statement, parameters in zip(self.statements, next(self.transactions)))
            if changed != CHANGES:
                sys.exit(f"a transaction changed {changed} rows")
            self.db.commit()

    def beat(self) -> float:
        now = time.time()
        self.db.execute("UPDATE beat SET at = ?", [now])
        self.db.commit()
        return now

    def check(self, server: Server) -> None:
        if self.db.execute(DIGEST).fetchall()[0][0] != server.ask("copy", DIGEST):
            sys.exit("the copy differs from its source")
        self.db.commit()


def time_command(command: list[str]) -> float:
    started = time.monotonic()
    done = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE)
    if done.returncode != 0:
        sys.exit(done.stderr)
    return time.monotonic() - started


def time_peer(server: Server, rows: int, count: int) -> float:
    for database in ("publisher", "subscriber"):
        server.ask("postgres", f"CREATE DATABASE {database}")
        server.ask(database, SCHEMA + FILL.format(0, rows - 1))
    script = ["CREATE PUBLICATION everything FOR ALL TABLES", "SET synchronous_commit = off",
              "SELECT pg_create_logical_replication_slot('peer', 'pgoutput')"]
    for _, transaction in zip(range(count), transactions(rows)):
        script.append("\\; ".join(statement.format(*values) for statement, values in zip(STATEMENTS, transaction)))
    server.ask("publisher", ";\n".join([*script, "UPDATE beat SET at = 1", "CHECKPOINT"]))

    started = time.monotonic()
    server.ask("subscriber", f"CREATE SUBSCRIPTION peer CONNECTION '{server.conninfo('publisher')}'"
                             " PUBLICATION everything WITH (create_slot = false, copy_data = false)")
    server.await_beat("subscriber", 1)
    seconds = time.monotonic() - started
    if server.ask("publisher", DIGEST) != server.ask("subscriber", DIGEST):
        sys.exit("the peer's copy differs from its source")
    server.ask("subscriber", "DROP SUBSCRIPTION peer")
    return seconds


def keep_up(source: Source, server: Server, rate: int, seconds: int) -> str:
    """The lag is the age of the newest beat in the copy. A beat is written every 10 ms."""
    lags: list[float] = []
    is_over = threading.Event()

    def watch() -> None:
        while not is_over.wait(0.5):
            lags.append(float(server.ask("copy", "SELECT extract(epoch FROM clock_timestamp()) - at FROM beat")))

    server.await_beat("copy", source.beat())
    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    started = time.monotonic()
    per_beat = rate // CHANGES // 100
    for beat in range(100 * seconds):
        time.sleep(max(0.0, started + beat / 100 - time.monotonic()))
        source.write(per_beat)
        last_beat = source.beat()
    written = 100 * seconds * per_beat * CHANGES / (time.monotonic() - started)
    is_over.set()
    server.await_beat("copy", last_beat)
    at_end = time.time() - last_beat
    watcher.join()
    lags.sort()
    return (f"{written:9,.0f} changes/s written for {seconds} s; lag: median {lags[len(lags) // 2]:.2f} s,"
            f" most {lags[-1]:.2f} s, at the end {at_end:.2f} s")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", help="the paddock command")
    parser.add_argument("--rows", type=int, default=400_000)
    parser.add_argument("--backlog", type=int, default=200_000, metavar="CHANGES")
    parser.add_argument("--rate", type=int, default=50_000, metavar="CHANGES", help="written in a second")
    parser.add_argument("--seconds", type=int, default=10)
    arguments = parser.parse_args()
    count = arguments.backlog // CHANGES

    with contextlib.ExitStack() as stack:
        path = f"{stack.enter_context(tempfile.TemporaryDirectory())}/db"
        server = Server(stack)
        server.ask("postgres", "CREATE DATABASE copy")
        source = Source(path, arguments.rows)
        stack.callback(source.db.close)
        command = [arguments.program, "replicate", path, "--to", server.conninfo("copy")]
        print(f"{arguments.rows:,} rows; a transaction updates {UPDATES}, inserts {INSERTS}, deletes {DELETES}")
        print(f"first copy  {arguments.rows / time_command([*command, '--once']):9,.0f} rows/s")

        source.write(count)
        server.ask("copy", "CHECKPOINT")
        ours = time_command([*command, "--once"])
        source.check(server)
        peers = time_peer(server, arguments.rows, count)
        print(f"backlog     {count * CHANGES / ours:9,.0f} changes/s; {peers / ours:.1f}x PostgreSQL's logical"
              f" replication, at {count * CHANGES / peers:,.0f}")

        follower = stack.enter_context(subprocess.Popen(command, stderr=subprocess.DEVNULL))
        stack.callback(follower.terminate)
        print(f"keeping up  {keep_up(source, server, arguments.rate, arguments.seconds)}")
        source.check(server)
        print("the copy equals its source")


if __name__ == "__main__":
    main()
