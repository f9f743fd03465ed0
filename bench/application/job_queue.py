"""A job queue: producers add jobs, one to a transaction, while workers take each and record its answer."""

import argparse
import functools
import importlib
import sqlite3
import time
from collections.abc import Callable
from contextlib import closing
from typing import Any

import paddock
from contest import FORK, PATIENCE, POSTGRES_USER, Database, compare, expect, in_processes, parse_arguments

LONGEST_WAIT = 0.05  # seconds; no notification tells of the end
SQLITE_POLL = 0.001

Share = tuple[int, float, float]  # the jobs of one process, and the times at which it began and finished


class PaddockQueue:
    KEY = "bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY"
    ADD = "WITH added AS (INSERT INTO job (task, argument) VALUES ($1, $2)) SELECT pg_notify('job', '')"
    CLAIM = ("DELETE FROM job WHERE id = (SELECT id FROM job ORDER BY id LIMIT 1 FOR UPDATE SKIP LOCKED) "
             "RETURNING task, argument")
    RECORD = "INSERT INTO answer VALUES ($1, $2)"
    BEGIN = "BEGIN"

    def __init__(self, database: Database) -> None:
        self.connection = self.connect(database)
        self.cursor = self.connection.cursor()

    def connect(self, database: Database) -> Any:
        return paddock.connect(database.path, autocommit=True, dialect="postgres", durability=database.durability)

    def listen(self) -> None:
        self.cursor.execute("LISTEN job")

    def wait(self) -> None:
        """Leaves no notification behind, since one look for work answers them all."""
        self.connection.wait_for_notification(LONGEST_WAIT)
        self.connection.discard_notifications()

    def add(self, argument: int) -> None:
        self.cursor.execute(self.ADD, ("square", argument))

    def do_one(self) -> bool:
        """The job is locked while it is done, and comes back if the worker dies."""
        self.cursor.execute(self.BEGIN)
        jobs = self.cursor.execute(self.CLAIM).fetchall()
        for _, argument in jobs:
            self.cursor.execute(self.RECORD, (argument, argument * argument))
        self.connection.commit()
        return bool(jobs)

    def close(self) -> None:
        self.connection.close()


class PostgresQueue(PaddockQueue):
    def connect(self, database: Database) -> Any:
        psycopg = importlib.import_module("psycopg")
        return psycopg.connect(host=database.path, user=POSTGRES_USER, dbname=database.name, autocommit=True,
                               options=database.postgres_options, cursor_factory=psycopg.RawCursor,
                               prepare_threshold=0)

    def wait(self) -> None:
        if list(self.connection.notifies(timeout=LONGEST_WAIT, stop_after=1)):
            list(self.connection.notifies(timeout=0))


class SqliteQueue(PaddockQueue):
    """SQLite has one writer at a time, and no notifications."""

    KEY = "INTEGER PRIMARY KEY"
    ADD = "INSERT INTO job (task, argument) VALUES (?, ?)"
    CLAIM = "DELETE FROM job WHERE id = (SELECT id FROM job ORDER BY id LIMIT 1) RETURNING task, argument"
    RECORD = "INSERT INTO answer VALUES (?, ?)"
    BEGIN = "BEGIN IMMEDIATE"

    def connect(self, database: Database) -> Any:
        connection = sqlite3.connect(database.path, isolation_level=None, timeout=PATIENCE)
        connection.executescript(database.sqlite_pragmas)
        return connection

    def listen(self) -> None:
        pass

    def wait(self) -> None:
        time.sleep(SQLITE_POLL)


QUEUES = {"paddock": PaddockQueue, "sqlite": SqliteQueue, "postgres": PostgresQueue}


class Run:
    """What the processes of one run do, and share."""

    def __init__(self, arguments: argparse.Namespace, producers: int, database: Database) -> None:
        self.producers = producers
        self.seconds = arguments.seconds
        self.database = database
        self.start = FORK.Barrier(producers + arguments.workers, timeout=PATIENCE)
        self.is_producing = FORK.RawArray("b", [True] * producers)

    def open_queue(self) -> closing[PaddockQueue]:
        return closing(QUEUES[self.database.engine](self.database))

    def produce(self, number: int) -> Share:
        with self.open_queue() as queue:
            self.start.wait()
            began = time.monotonic()
            count = 0
            while time.monotonic() < began + self.seconds:
                queue.add(count * self.producers + number)
                count += 1
            self.is_producing[number] = False
            return count, began, time.monotonic()

    def work(self) -> Share:
        with self.open_queue() as queue:
            queue.listen()
            self.start.wait()
            began = finished = time.monotonic()
            count = 0
            while True:
                more_may_come = any(self.is_producing)
                while queue.do_one():
                    count += 1
                    finished = time.monotonic()
                if not more_may_come:
                    return count, began, finished
                queue.wait()


def check(queue: PaddockQueue, added: list[int], done: int) -> None:
    arguments = sorted(serial * len(added) + number for number, count in enumerate(added) for serial in range(count))
    answers = queue.cursor.execute("SELECT argument, square FROM answer ORDER BY argument").fetchall()
    expect("jobs done", done, len(arguments))
    expect("jobs left", queue.cursor.execute("SELECT count(*) FROM job").fetchall(), [(0,)])
    expect("each job has its one answer", answers == [(argument, argument**2) for argument in arguments], True)


def measure(arguments: argparse.Namespace, producers: int, database: Database) -> float:
    run = Run(arguments, producers, database)
    with run.open_queue() as queue:
        queue.cursor.execute(f"CREATE TABLE job (id {queue.KEY}, task text NOT NULL, argument bigint NOT NULL)")
        queue.cursor.execute("CREATE TABLE answer (argument bigint NOT NULL, square bigint NOT NULL)")

    adding: list[Callable[[], Share]] = [functools.partial(run.produce, number) for number in range(producers)]
    counts, beginnings, ends = zip(*in_processes([*adding, *[run.work] * arguments.workers]))
    done = sum(counts[producers:])
    with run.open_queue() as queue:
        check(queue, list(counts[:producers]), done)
    return float(done / (max(ends) - min(beginnings)))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--producers", type=int, nargs="+", default=[2, 8], help="a table for each number")
    arguments = parse_arguments(parser, workers=8)
    if min(arguments.producers) <= 0:
        parser.error("--producers must be above 0")
    for producers in arguments.producers:
        print(f"{producers} producers, {arguments.workers} workers")
        if compare(arguments, "jobs", functools.partial(measure, arguments, producers)) != 0:
            return 1
    return 0


if __name__ == "__main__":
    raise SystemExit(main())
