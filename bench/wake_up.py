"""The time from the start of a commit that notifies until a listener in another process holds the notification."""

import argparse
import asyncio
import functools
import importlib
import multiprocessing
import os
import select
import statistics
import tempfile
import time
from collections.abc import Callable
from contextlib import closing
from multiprocessing.connection import Connection as Pipe
from pathlib import Path
from typing import Any

import paddock
import paddock.aio

PATIENCE = 30  # seconds
PAUSE = 0.001  # before each commit, so that the listener has fallen asleep

Report = Callable[[str], None]
Listener = Callable[[str, int, Report], None]


def open_paddock(path: str) -> paddock.Connection:
    return paddock.connect(path, durability="process", dialect="postgres")


def open_postgres(address: str) -> Any:
    return importlib.import_module("psycopg2").connect(address, options="-c synchronous_commit=off")


def subscribe(connection: Any, report: Report) -> None:
    connection.cursor().execute("LISTEN wake")
    connection.commit()
    report("ready")


def payload_of(notification: paddock.Notification | None) -> str:
    return notification.payload if notification else "nothing"


def listen_blocking(path: str, rounds: int, report: Report) -> None:
    with closing(open_paddock(path)) as db:
        subscribe(db, report)
        for _ in range(rounds):
            report(payload_of(db.wait_for_notification(PATIENCE)))


def listen_by_descriptor(path: str, rounds: int, report: Report) -> None:
    with closing(open_paddock(path)) as db:
        descriptor = db.fileno()
        subscribe(db, report)
        for _ in range(rounds):
            while not (notification := db.wait_for_notification(0)):
                select.select([descriptor], [], [], PATIENCE)
            report(notification.payload)


def listen_with_asyncio(path: str, rounds: int, report: Report) -> None:
    async def listen() -> None:
        async with paddock.aio.connect(path, durability="process") as db:
            await db.run(subscribe, report)
            for _ in range(rounds):
                report(payload_of(await db.wait_for_notification(PATIENCE)))

    asyncio.run(listen())


def listen_to_postgres(address: str, rounds: int, report: Report) -> None:
    with closing(open_postgres(address)) as db:
        subscribe(db, report)
        for _ in range(rounds):
            while not db.notifies:
                select.select([db], [], [], PATIENCE)
                db.poll()
            report(db.notifies.pop(0).payload)


def send_report(pipe: Pipe, payload: str) -> None:
    now = time.monotonic_ns()  # one clock for all processes
    pipe.send((payload, now))


def time_of_report(pipe: Pipe, expected: str) -> int:
    payload, heard_at = pipe.recv() if pipe.poll(PATIENCE) else ("nothing", 0)
    if payload != expected:
        raise SystemExit(f"the listener heard {payload}, not {expected}")
    return int(heard_at)


def measure(sender: Any, place: str, listener: Listener, rounds: int) -> list[float]:
    """In microseconds."""
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    process = context.Process(target=listener, args=(place, rounds, functools.partial(send_report, theirs)),
                              daemon=True)
    process.start()
    time_of_report(ours, "ready")

    delays = []
    for number in range(rounds):
        sender.cursor().execute(f"NOTIFY wake, '{number}'")
        time.sleep(PAUSE)
        started = time.monotonic_ns()
        sender.commit()
        delays.append((time_of_report(ours, str(number)) - started) / 1000)
    process.join()
    return delays


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=3000)
    parser.add_argument("--postgres", metavar="DSN", help="also measure this server, through psycopg2")
    arguments = parser.parse_args()

    results = {}
    with tempfile.TemporaryDirectory(dir=os.environ.get("TMPDIR", "/var/tmp")) as folder:
        path = str(Path(folder, "paddock"))
        with closing(open_paddock(path)) as sender:
            for name, listener in (("blocking wait", listen_blocking), ("descriptor", listen_by_descriptor),
                                   ("paddock.aio", listen_with_asyncio)):
                results[name] = measure(sender, path, listener, arguments.rounds)
    if arguments.postgres is not None:
        with closing(open_postgres(arguments.postgres)) as server:
            results["PostgreSQL"] = measure(server, arguments.postgres, listen_to_postgres, arguments.rounds)

    print(f"{'microseconds':14} {'median':>8} {'99th':>8}")
    for name, delays in results.items():
        print(f"{name:14} {statistics.median(delays):8.0f} {statistics.quantiles(delays, n=100)[98]:8.0f}")


if __name__ == "__main__":
    main()
