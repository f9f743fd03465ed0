"""What the benchmarks of a job queue and of Django share: a database for each engine, worker processes and the report.

Durability is matched: with "process" a commit survives the program's death, and with "full" a loss of power.
"""

import argparse
import glob
import multiprocessing
import os
import shutil
import signal
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from multiprocessing.connection import wait
from pathlib import Path
from typing import TypeVar

ENGINES = ("paddock", "sqlite", "postgres")
DURABILITIES = ("process", "full")
POSTGRES_USER = "bench"
PATIENCE = 60  # seconds
FORK = multiprocessing.get_context("fork")

Result = TypeVar("Result")


class WorkIsMissing(Exception):
    """The database does not hold what the workers say that they did."""


@dataclass(frozen=True)
class Database:
    engine: str
    durability: str
    path: str  # for PostgreSQL, the directory of its socket
    name: str  # of the database there

    @property
    def sqlite_pragmas(self) -> str:
        synchronous = "FULL" if self.durability == "full" else "NORMAL"
        return (f"PRAGMA journal_mode = WAL; PRAGMA synchronous = {synchronous}; PRAGMA mmap_size = 1073741824;"
                "PRAGMA cache_size = -65536; PRAGMA temp_store = MEMORY")

    @property
    def postgres_options(self) -> str:
        return f"-c synchronous_commit={'on' if self.durability == 'full' else 'off'}"


def expect(what: str, found: object, wanted: object) -> None:
    if found != wanted:
        raise WorkIsMissing(f"{what}: {found}, and should be {wanted}")


# ---- PostgreSQL ----

def find_postgres() -> Path | None:
    found = [shutil.which("initdb"), *sorted(glob.glob("/usr/lib/postgresql/*/bin/initdb"), reverse=True)]
    return next((Path(path).resolve().parent for path in found if path), None)


def run_postgres_program(folder: str, program: str, *arguments: str) -> None:
    programs = find_postgres()
    assert programs, "the arguments have been checked"
    subprocess.run([programs / program, *arguments], cwd=folder, user=os.stat(folder).st_uid, env={"PATH": os.defpath},
                   stdout=subprocess.DEVNULL, check=True, timeout=PATIENCE)


def scratch_folder() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory(dir=os.environ.get("TMPDIR", "/var/tmp"))


@contextmanager
def postgres_server() -> Iterator[str]:
    """It listens only on a socket in the directory that is yielded."""
    with scratch_folder() as folder:
        if os.geteuid() == 0:
            shutil.chown(folder, "nobody")
        run_postgres_program(folder, "initdb", "-D", "data", "-U", POSTGRES_USER, "-A", "trust", "-E", "UTF8",
                             "--locale", "C", "--no-sync")
        run_postgres_program(folder, "pg_ctl", "-D", "data", "-l", "log", "-w", "start",
                             "-o", f"-k {folder} -c listen_addresses= -c shared_buffers=512MB -c jit=off")
        try:
            yield folder
        finally:
            run_postgres_program(folder, "pg_ctl", "-D", "data", "-m", "immediate", "stop")


@contextmanager
def new_database(engine: str, durability: str, server: str) -> Iterator[Database]:
    if engine != "postgres":
        with scratch_folder() as folder:
            yield Database(engine, durability, f"{folder}/bench", "")
        return
    address = ("-h", server, "-U", POSTGRES_USER, "bench")
    run_postgres_program(server, "createdb", *address)
    yield Database(engine, durability, server, "bench")
    run_postgres_program(server, "dropdb", "--force", *address)  # so that its vacuum slows no other engine


# ---- Running ----

def in_processes(tasks: Sequence[Callable[[], Result]]) -> list[Result]:
    """Runs each task in a fork of its own, and gives what they return. If one fails, the others are killed."""
    receivers = []
    processes = []
    for task in tasks:
        receiver, sender = FORK.Pipe(duplex=False)
        processes.append(FORK.Process(target=lambda: sender.send(task())))
        processes[-1].start()
        sender.close()
        receivers.append(receiver)
    try:
        results: dict[object, Result] = {}
        while waiting := [receiver for receiver in receivers if receiver not in results]:
            wait(waiting)
            results |= {receiver: receiver.recv() for receiver in waiting if receiver.poll()}
        return [results[receiver] for receiver in receivers]
    except EOFError:
        raise WorkIsMissing("a process has failed") from None
    finally:
        for process in processes:
            process.kill()
            process.join()


def parse_arguments(parser: argparse.ArgumentParser, workers: int) -> argparse.Namespace:
    """Adds the flags that both benchmarks have."""
    parser.add_argument("--workers", type=int, default=workers)
    parser.add_argument("--seconds", type=float, default=1, help="for each run")
    parser.add_argument("--runs", type=int, default=3, help="of each engine, in turns; the median counts")
    parser.add_argument("--engines", nargs="+", choices=ENGINES, default=ENGINES)
    parser.add_argument("--durability", nargs="+", choices=DURABILITIES, default=DURABILITIES)
    arguments = parser.parse_args()
    if min(arguments.workers, arguments.seconds, arguments.runs) <= 0:
        parser.error("--workers, --seconds and --runs must be above 0")
    if "postgres" in arguments.engines and not find_postgres():
        parser.error("PostgreSQL is not installed; `make packages` installs it, or say --engines paddock sqlite")
    return arguments


def report(durability: str, rates: dict[str, list[float]]) -> None:
    for engine, runs in rates.items():
        median = statistics.median(runs)
        is_peer = engine != "paddock" and "paddock" in rates
        ratio = f"{statistics.median(rates['paddock']) / median:.2f}×" if is_peer else ""
        print(f"{durability:12}{engine:10}{median:12,.0f}{min(runs):10,.0f}{max(runs):10,.0f}{ratio:>12}".rstrip(),
              flush=True)


def compare(arguments: argparse.Namespace, unit: str, measure: Callable[[Database], float]) -> int:
    """`measure` gives the rate of one run, on an empty database."""
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that the server is stopped
    with ExitStack() as stack:
        server = stack.enter_context(postgres_server()) if "postgres" in arguments.engines else ""
        print(f"{'durability':12}{'engine':10}{unit + '/s':>12}{'least':>10}{'most':>10}{'Paddock is':>12}")
        for durability in arguments.durability:
            rates: dict[str, list[float]] = {engine: [] for engine in arguments.engines}
            for engine in list(rates) * arguments.runs:
                try:
                    with new_database(engine, durability, server) as database:
                        rates[engine].append(measure(database))
                except WorkIsMissing as error:
                    print(f"FAILED: {engine}: {error}", file=sys.stderr)
                    return 1
            report(durability, rates)
    return 0
