"""Runs cmocka programs and Python unittest files side by side, and adds up their results."""

import argparse
import os
import re
import signal
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import dataclass

SHOWN_OUTPUT_CHARACTERS = 20_000


@dataclass
class Counts:
    passed: int
    failed: int
    skipped: int


@dataclass
class Outcome:
    path: str
    counts: Counts
    output: str
    seconds: float


def count_cmocka(output: str) -> Counts:
    started = len(re.findall(r"\[ RUN      \] ", output))
    passed = len(re.findall(r"\[       OK \] ", output))
    skipped = sum(int(number) for number in re.findall(r"\[  SKIPPED \] (?:.*: )?(\d+) test", output))
    return Counts(passed, max(started - passed - skipped, 0), skipped)


def count_unittest(output: str) -> Counts:
    summary = re.search(r"^Ran (\d+) tests? in .*\n\n(?:OK|FAILED)(.*)$", output, re.MULTILINE)
    if not summary:
        return Counts(0, 0, 0)
    details = {name: int(number) for name, number in re.findall(r"(\w[\w ]*)=(\d+)", summary[2])}
    failed = details.get("failures", 0) + details.get("errors", 0)
    skipped = details.get("skipped", 0)
    return Counts(max(int(summary[1]) - failed - skipped, 0), failed, skipped)


def end_process_group(leader: int) -> None:
    try:
        os.killpg(leader, signal.SIGKILL)
    except ProcessLookupError:
        pass


class Runner:
    """Each file runs in a process group of its own, so that nothing it started outlives it."""

    def __init__(self, timeout: float) -> None:
        self.timeout = timeout
        self.running: set[int] = set()
        # Without make's variables, a test that runs make gets the defaults that a user gets.
        hidden = ("MAKEFLAGS", "MFLAGS", "MAKELEVEL", "FLAVOUR", "CMOCKA_MESSAGE_OUTPUT")
        self.environment = {name: value for name, value in os.environ.items() if name not in hidden}

    def execute(self, command: list[str]) -> tuple[int, str]:
        with tempfile.TemporaryFile() as log:
            process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=log, stderr=log,
                                       env=self.environment, start_new_session=True)
            self.running.add(process.pid)
            ending = ""
            try:
                process.wait(self.timeout)
            except subprocess.TimeoutExpired:
                ending = f"\nstopped after {self.timeout:.0f} seconds"
            end_process_group(process.pid)
            status = process.wait()
            self.running.discard(process.pid)
            log.seek(0)
            return status, log.read().decode(errors="replace") + ending

    def run(self, path: str) -> Outcome:
        started = time.monotonic()
        if path.endswith(".py"):
            folder, name = os.path.split(path)
            discover = [sys.executable, "-B", "-m", "unittest", "discover"]
            status, output = self.execute([*discover, "-s", folder, "-p", name])
            counts = count_unittest(output)
        else:
            status, output = self.execute([path])
            counts = count_cmocka(output)

        ran_nothing = counts.passed + counts.skipped == 0
        if counts.failed == 0 and (status != 0 or ran_nothing):
            counts.failed = 1
            output += f"\nexit status {status} after {counts.passed} tests"
        return Outcome(path, counts, output, time.monotonic() - started)

    def stop(self) -> None:
        for leader in list(self.running):
            end_process_group(leader)


def report(outcome: Outcome) -> None:
    counts = outcome.counts
    if counts.failed:
        print(outcome.output[-SHOWN_OUTPUT_CHARACTERS:])
    verdict = "FAIL" if counts.failed else "ok"
    skipped = f", {counts.skipped} skipped" if counts.skipped else ""
    tests = counts.passed + counts.failed
    print(f"{verdict:4} {outcome.path} ({tests} tests{skipped}, {outcome.seconds:.1f} s)", flush=True)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="+", metavar="TEST")
    parser.add_argument("--jobs", type=int, default=2, help="files to run at a time")
    parser.add_argument("--timeout", type=float, default=600, metavar="SECONDS", help="for one file")
    arguments = parser.parse_args()

    runner = Runner(arguments.timeout)
    pool = ThreadPoolExecutor(arguments.jobs)
    passed = failed = 0
    try:
        for future in as_completed([pool.submit(runner.run, path) for path in arguments.paths]):
            outcome = future.result()
            report(outcome)
            passed += outcome.counts.passed
            failed += outcome.counts.failed
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        runner.stop()

    print(f"{passed} passed, {failed} failed")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
