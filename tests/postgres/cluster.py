"""A PostgreSQL of the test's own, which listens only on a socket in its temporary directory."""

import glob
import os
import shutil
import subprocess
import tempfile
from pathlib import Path

TIMEOUT = 120


def find_postgres():
    found = [shutil.which("initdb"), *sorted(glob.glob("/usr/lib/postgresql/*/bin/initdb"), reverse=True)]
    return next((Path(path).resolve().parent for path in found if path), None)


class Cluster:
    """`add_cleanup` is a test's addCleanup or addClassCleanup."""

    def __init__(self, add_cleanup, locale="C", settings=""):
        self.settings = settings
        self.folder = tempfile.mkdtemp(prefix="pg")
        add_cleanup(shutil.rmtree, self.folder)
        self.owner = "nobody" if os.geteuid() == 0 else None
        if self.owner:
            shutil.chown(self.folder, self.owner)
        self.run("initdb", "-D", "data", "-U", "paddock", "-A", "trust", "-E", "UTF8", "--locale", locale, "--no-sync")
        add_cleanup(self.crash)
        self.start()

    def start(self):
        self.run("pg_ctl", "-D", "data", "-l", "log", "-w", "start",
                 "-o", f"-k {self.folder} -c listen_addresses= -c fsync=off -c jit=off {self.settings}")

    def crash(self):
        """Ends its processes on the spot, with no checkpoint, so that the next start has to recover."""
        if Path(self.folder, "data", "postmaster.pid").exists():
            self.run("pg_ctl", "-D", "data", "-m", "immediate", "stop")

    def run(self, program, *arguments, stdin=""):
        done = subprocess.run([find_postgres() / program, *arguments], input=stdin.encode(), capture_output=True,
                              cwd=self.folder, user=self.owner, env={"PATH": os.defpath}, timeout=TIMEOUT)
        if done.returncode != 0:
            raise AssertionError(f"{program} failed: {done.stderr.decode()}")
        return done.stdout.decode()
