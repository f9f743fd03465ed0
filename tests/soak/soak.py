"""Runs a queue and a cache beside long readers, DDL and kills. Fails if the data goes wrong, or unless
throughput, memory and disk stay flat."""

import argparse
import contextlib
import multiprocessing
import os
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import report
import workload

MEGABYTE = 2 ** 20
WRITERS = 2 * workload.WRITERS_OF_EACH
LOOKS_PER_SECOND = 20
PROCESSES = multiprocessing.get_context("fork")


class Crew:
    """The writers, then the schema changer, and then the readers, who are not killed."""

    def __init__(self, path, seconds):
        self.path = path
        self.jobs = [(workload.write, worker) for worker in range(WRITERS)]
        self.jobs += [(workload.change_schema, min(1, seconds / 100)),
                      (workload.read_slowly, seconds / 24), (workload.read_slowly, seconds * 0.6)]
        self.scores = PROCESSES.RawArray(workload.Score, len(self.jobs))
        self.processes = [self.start(number) for number in range(len(self.jobs))]
        self.kills = 0

    def start(self, number):
        function, argument = self.jobs[number]
        process = PROCESSES.Process(target=function, args=(self.path, self.scores[number], argument), daemon=True)
        process.start()
        return process

    def expect_all_alive(self):
        workload.expect([process.exitcode for process in self.processes], [None] * len(self.jobs), "exit codes")

    def replace_one(self):
        self.expect_all_alive()
        number = random.randrange(WRITERS + 1)
        self.processes[number].kill()
        self.processes[number].join()
        self.processes[number] = self.start(number)
        self.kills += 1

    def stop(self):
        for process in self.processes:
            process.kill()
            process.join()

    def totals(self):
        writers = self.scores[:WRITERS]
        return time.monotonic(), sum(score.rounds for score in writers), sum(score.cpu_seconds for score in writers)


def megabytes_in(paths):
    blocks = 0
    for path in paths:
        with contextlib.suppress(FileNotFoundError):
            blocks += path.stat().st_blocks
    return blocks * 512 / MEGABYTE


def watch(crew, region, seconds, sample_count):
    start = time.monotonic()
    for number in range(1, sample_count + 1):
        before = crew.totals()
        memory = disk = 0
        while not memory or time.monotonic() < start + seconds * number / sample_count:
            time.sleep(1 / LOOKS_PER_SECOND)
            memory = max(memory, megabytes_in([region]))
            disk = max(disk, megabytes_in(Path(crew.path).iterdir()))
            if random.randrange(LOOKS_PER_SECOND) == 0:
                crew.replace_one()
        crew.expect_all_alive()
        elapsed, rounds, cpu_seconds = (now - then for now, then in zip(crew.totals(), before))
        rates = rounds / elapsed, rounds / max(cpu_seconds, 0.001)
        sample = report.Sample(time.monotonic() - start, *rates, memory, disk)
        print("{:7.0f} {:10,.0f} {:10,.0f} {:10.1f} {:10.1f}".format(*sample), flush=True)
        yield sample


def soak(path, seconds, program):
    with contextlib.closing(workload.connect(path)) as db:
        workload.create(db)
        [(region,)] = db.execute("SELECT region FROM syscs_diag.status").fetchall()
        print(f"{'seconds':>7} {'a second':>10} {'a CPU s':>10} {'memory MB':>10} {'disk MB':>10}", flush=True)
        crew = Crew(path, seconds)
        try:
            samples = list(watch(crew, Path(region), seconds, max(4, min(120, int(seconds / 2)))))
        finally:
            crew.stop()
        workload.audit(db, crew.scores)
        subprocess.run([program, "check", path], check=True)

        # Closing would write a new checkpoint, and it is the ones made under load that should be read back.
        subprocess.run(["cp", "-r", path, path + "-copy"], check=True)
    with contextlib.closing(workload.connect(path + "-copy", read_only=True)) as copy:
        workload.audit(copy, crew.scores)
    rounds = [score.rounds for score in crew.scores]
    workload.expect(min(rounds) > 0, True, f"every process having worked, with {rounds}")
    print(f"The data is right after {sum(rounds[:WRITERS]):,} transactions, {rounds[WRITERS]} schema changes, "
          f"{sum(rounds[WRITERS + 1:])} long reads and {crew.kills} kills.")
    return samples


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=float, default=20)
    parser.add_argument("--paddock", default="paddock", help="the program, for `paddock check`")
    parser.add_argument("--chart", type=Path, help="an SVG file to write")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as directory:
        samples = soak(os.path.join(directory, "db"), options.minutes * 60, options.paddock)
    if options.chart:
        options.chart.write_text(report.chart(samples))
    verdicts = list(report.judge(samples))
    for line, is_flat in verdicts:
        print("flat    " if is_flat else "NOT FLAT", line)
    return 0 if all(is_flat for _, is_flat in verdicts) else 1


if __name__ == "__main__":
    sys.exit(main())
