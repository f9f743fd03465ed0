"""A gateway of the test's own, run by the program that the environment variable PADDOCK names."""

import os
import subprocess
import tempfile
import time
import unittest
from pathlib import Path

from client import TIMEOUT, Client, startup

PADDOCK = os.environ["PADDOCK"]


def clean_environment(**variables):
    return {**{name: text for name, text in os.environ.items() if not name.startswith("PG")}, **variables}


def wait_until(condition):
    deadline = time.monotonic() + TIMEOUT
    while not condition():
        assert time.monotonic() < deadline, "it never came true"
        time.sleep(0.002)


class Gateway:
    """`add_cleanup` is a test's addCleanup or addClassCleanup. With a password it also has a TCP port."""

    def __init__(self, add_cleanup, *options, password=None):
        scratch = tempfile.TemporaryDirectory()
        add_cleanup(scratch.cleanup)
        self.directory = Path(scratch.name)
        self.folder = self.directory / "databases"
        self.socket = str(self.directory / ".s.PGSQL.5432")
        self.command = [PADDOCK, "serve", str(self.folder), "--socket", str(self.directory), "-o", "durability=process",
                        *(["--port", "0"] if password else []), *options]
        self.environment = clean_environment(PADDOCK_PASSWORD=password or "")
        self.start()
        add_cleanup(self.stop)

    def start(self):
        with open(self.directory / "log", "ab") as log:
            self.process = subprocess.Popen(self.command, stdout=subprocess.PIPE, stderr=log, text=True,
                                            env=self.environment)
        self.addresses = []
        with self.process.stdout as lines:
            while (line := lines.readline()).startswith("listening on "):
                self.addresses.append(line.split()[-1])
        assert line.startswith("serving "), self.log()
        self.port = next((int(name.split(":")[-1]) for name in self.addresses if not name.startswith("/")), None)

    def log(self):
        return (self.directory / "log").read_text()

    def stop(self):
        """A backend that crashed, or that a sanitizer stopped, shows only in the log."""
        self.process.terminate()
        assert self.process.wait(TIMEOUT) == 0, self.log()
        unexpected = [line for line in self.log().splitlines() if not line.endswith(("Killed", "to log in"))]
        assert not unexpected, self.log()


class GatewayTest(unittest.TestCase):
    maxDiff = None

    def setUp(self):
        self.gateway = Gateway(self.addCleanup)

    def open(self, address=None):
        client = Client(address or self.gateway.socket)
        self.addCleanup(client.close)
        return client

    def connect(self, database="postgres", **settings):
        client = self.open()
        self.assertEqual(client.failure(startup(user="ada", database=database, **settings)), [], client.error)
        return client

    def embedded(self, sql, *options, database="postgres"):
        done = subprocess.run([PADDOCK, "sql", self.gateway.folder / database, "--format", "csv", *options], input=sql,
                              text=True, capture_output=True, timeout=TIMEOUT)
        self.assertEqual(done.returncode, 0, done.stderr)
        return done.stdout

    def tool(self, *command, stdin="", status=0, **variables):
        """Runs one of PostgreSQL's programs, and gives its standard output and standard error."""
        variables = {"PGHOST": str(self.gateway.directory), "PGUSER": "ada", "PGDATABASE": "postgres",
                     "LC_ALL": "C.UTF-8", **variables}
        done = subprocess.run(command, input=stdin, encoding="utf-8", capture_output=True, timeout=TIMEOUT,
                              cwd=self.gateway.directory, env=clean_environment(**variables))
        self.assertEqual(done.returncode, status, done.stderr)
        return done.stdout, done.stderr
