"""A Paddock database and PostgreSQL databases to replicate it to. What they should hold is what a dump loads."""

import copy
import itertools
import subprocess
import sys
import time
import unittest
from pathlib import Path

HERE = Path(__file__).resolve().parent
sys.path += [str(HERE.parent / "postgres"), str(HERE.parent / "shell")]

from cluster import Cluster, find_postgres  # noqa: E402
from program import PADDOCK, TIMEOUT, ProgramTest  # noqa: E402

SUPERUSER = "paddock"
OWNER = "owner"  # of its database, and nothing more


class Target:
    numbers = itertools.count()

    def __init__(self, cluster, role=SUPERUSER):
        self.cluster, self.role = cluster, role
        self.name = f"target{next(self.numbers)}"
        cluster.run("createdb", "-h", cluster.folder, "-U", SUPERUSER, "--owner", role, self.name)

    @property
    def conninfo(self):
        return f"host={self.cluster.folder} port=5432 user={self.role} dbname={self.name}"

    def seen_on(self, standby):
        seen = copy.copy(self)
        seen.cluster = standby
        return seen

    def sql(self, script):
        return self.cluster.run("psql", "-XqAt", "-v", "ON_ERROR_STOP=1", self.conninfo, stdin=script).splitlines()

    def contents(self):
        return sorted(self.sql((HERE / "contents.sql").read_text()))

    def wait_for(self, query, follower=None):
        """Until the query, whose table need not exist yet, is true. Fails at once if the follower ends."""
        deadline = time.monotonic() + TIMEOUT
        while self.sql(f"\\set ON_ERROR_STOP 0\n{query};") != ["t"]:
            if follower and follower.process.poll() is not None:
                raise AssertionError(f"it ended with {follower.wait()}:\n{''.join(follower.lines[-20:])}")
            if time.monotonic() > deadline:
                raise AssertionError(f"never true: {query}")


class Process:
    """A paddock command in the background. `lines` has what has been read of its output."""

    def __init__(self, test, *arguments):
        self.lines = []
        self.process = subprocess.Popen([PADDOCK, *arguments], cwd=test.directory, text=True, stdin=subprocess.DEVNULL,
                                        stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        test.addCleanup(self.kill)

    def read_until(self, text):
        for line in self.process.stdout:
            self.lines.append(line)
            if text in line:
                return
        raise AssertionError(f"it ended without saying '{text}':\n{''.join(self.lines[-20:])}")

    def wait(self):
        if not self.process.stdout.closed:
            self.lines += self.process.stdout
            self.process.stdout.close()
        return self.process.wait(TIMEOUT)

    def kill(self):
        self.process.kill()
        return self.wait()

    def stop(self):
        self.process.terminate()
        return self.wait()


@unittest.skipUnless(find_postgres(), "PostgreSQL is not installed")
class ReplicationTest(ProgramTest):
    @classmethod
    def setUpClass(cls):
        cls.cluster = Cluster(cls.addClassCleanup)
        cls.cluster.run("createuser", "-h", cls.cluster.folder, "-U", SUPERUSER, OWNER)

    def create(self, dialect, script=""):
        self.sql(script, "-o", f"dialect={dialect}", "--stop-on-error")

    def change(self, script):
        self.sql(script, "--stop-on-error")

    def replicate(self, target, *options, status=0, database="db"):
        """Gives what it said."""
        return self.paddock("replicate", database, "--to", target.conninfo, "--once", *options, status=status)[1]

    def follow(self, target, *options):
        return Process(self, "replicate", "db", "--to", target.conninfo, *options)

    def expected_contents(self):
        reference = Target(self.cluster)
        reference.sql(self.paddock("dump", "db", "--postgres")[0])
        return reference.contents()

    def assert_holds(self, target, expected):
        self.assert_lines(target.contents(), expected)

    def assert_lines(self, found, expected):
        """unittest's own comparison takes minutes over long lists."""
        if found != expected:
            lacking, extra = sorted(set(expected) - set(found)), sorted(set(found) - set(expected))
            self.fail("\n".join([f"the copy has {len(found)} lines of {len(expected)}",
                                 *(f"- {line}" for line in lacking[:10]), *(f"+ {line}" for line in extra[:10])]))
