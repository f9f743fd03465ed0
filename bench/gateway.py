"""pgbench, prepared and durable, through `paddock serve` and on a PostgreSQL's socket."""

import argparse
import glob
import os
import re
import shutil
import statistics
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

# pgbench's script, and the number of clients.
CASES = [("tpcb-like", 1), ("tpcb-like", 8), ("select-only", 1), ("select-only", 8)]
TIMEOUT = 300
BOOKS = """SELECT count(*), sum(delta) = (SELECT sum(abalance) FROM pgbench_accounts)
                        AND sum(delta) = (SELECT sum(tbalance) FROM pgbench_tellers)
                        AND sum(delta) = (SELECT sum(bbalance) FROM pgbench_branches) FROM pgbench_history"""


def postgres_program(name: str) -> str:
    found = sorted(glob.glob(f"/usr/lib/postgresql/*/bin/{name}"), reverse=True) + [shutil.which(name) or ""]
    if not found[0]:
        raise SystemExit(f"this benchmark needs PostgreSQL's {name}")
    return found[0]


def run(program: str, *arguments: str, user: str | None = None) -> str:
    done = subprocess.run([postgres_program(program), *arguments], capture_output=True, text=True, timeout=TIMEOUT,
                          user=user, cwd="/", env={"PATH": os.defpath})
    if done.returncode != 0:
        raise SystemExit(f"{program} failed: {done.stderr}")
    return done.stdout


@dataclass
class Server:
    directory: Path
    transfers: int = 0

    def client(self, program: str, *arguments: str) -> str:
        return run(program, "--host", str(self.directory), "--username", "bench", *arguments, "postgres")

    def ask(self, sql: str) -> str:
        return self.client("psql", "-XAt", "--command", sql).strip()

    def measure(self, script: str, clients: int, seconds: int) -> float:
        threads = min(clients, len(os.sched_getaffinity(0)))
        output = self.client("pgbench", "--no-vacuum", "--protocol", "prepared", "--builtin", script,
                             "--client", str(clients), "--jobs", str(threads), "--time", str(seconds))
        found = re.search(r"actually processed: (\d+).*tps = ([\d.]+)", output, re.DOTALL)
        if not found:
            raise SystemExit(f"pgbench printed no result: {output}")
        self.transfers += int(found[1]) if script == "tpcb-like" else 0
        return float(found[2])

    def check(self) -> None:
        if self.ask("SHOW synchronous_commit") != "on" or self.ask(BOOKS) != f"{self.transfers}|t":
            raise SystemExit(f"{self.directory.name} was not durable, or does not hold the {self.transfers} transfers")


@contextmanager
def paddock(program: str, directory: Path) -> Iterator[Server]:
    """In a session of its own, like PostgreSQL, since the scheduler may share the processors out by session."""
    with subprocess.Popen([program, "serve", directory, "--socket", directory], stdout=subprocess.PIPE,
                          start_new_session=True) as process:
        try:
            if not any(line.startswith(b"serving") for line in process.stdout or []):
                raise SystemExit("paddock serve did not start")
            yield Server(directory)
        finally:
            process.terminate()


@contextmanager
def postgres(directory: Path) -> Iterator[Server]:
    """With all its data in memory, and no checkpoint during the run."""
    user = "nobody" if os.geteuid() == 0 else None
    directory.mkdir()
    if user:
        shutil.chown(directory, user)
    data = str(directory / "data")
    run("initdb", "--pgdata", data, "--username", "bench", "--auth", "trust", "--locale", "C", "--no-sync", user=user)
    run("pg_ctl", "--pgdata", data, "--log", str(directory / "log"), "--wait", "start", "--options",
        f"-k '{directory}' -c listen_addresses= -c shared_buffers=512MB -c max_wal_size=4GB", user=user)
    try:
        yield Server(directory)
    finally:
        run("pg_ctl", "--pgdata", data, "--mode", "immediate", "stop", user=user)


def compare(ours: Server, theirs: Server, arguments: argparse.Namespace) -> None:
    for server in (ours, theirs):
        server.client("pgbench", "--initialize", "--quiet", "--scale", str(arguments.scale))
    theirs.ask("CHECKPOINT")
    print(f"Transactions a second at scale {arguments.scale}: medians of {arguments.rounds} turns of "
          f"{arguments.seconds} s each")
    print(f"{'script':<12} {'clients':>7} {'Paddock':>9} {'PostgreSQL':>10} {'ratio':>6}")
    for script, clients in CASES:
        turns = [[server.measure(script, clients, arguments.seconds) for server in (ours, theirs)]
                 for _ in range(arguments.rounds)]
        our_rate, their_rate = (statistics.median(rates) for rates in zip(*turns))
        print(f"{script:<12} {clients:>7} {our_rate:>9,.0f} {their_rate:>10,.0f} {our_rate / their_rate:>5.2f}x",
              flush=True)
    ours.check()
    theirs.check()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", help="the paddock program")
    parser.add_argument("--scale", type=int, default=10, help="100,000 accounts for each")
    parser.add_argument("--seconds", type=int, default=1, help="of one turn")
    parser.add_argument("--rounds", type=int, default=5, help="turns for each server and case")
    parser.add_argument("--directory", default="/var/tmp", help="on the disk that is to be synced")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory(dir=arguments.directory) as scratch:
        os.chmod(scratch, 0o755)
        with paddock(arguments.program, Path(scratch, "paddock")) as ours, postgres(Path(scratch, "peer")) as theirs:
            compare(ours, theirs, arguments)


if __name__ == "__main__":
    main()
