"""A small shop for the tests of `paddock bench` and `paddock stress`."""

import json
import os
import subprocess
import tempfile
import time
from pathlib import Path
from unittest import mock

from program import PADDOCK, TIMEOUT, ProgramTest

SCHEMA = """
create table shelves (id int primary key, crates int not null);
insert into shelves select value, 50 from table(series(1, 20)) s;
create view stock as select id, crates from shelves;
create table notes (n bigint, note varchar(100));
"""
MOVE = r"""
\set source random(1, 20)
\set target random_zipfian(1, 20, 1.2)
begin;
update shelves set crates = crates - 1 where id = :source;
update shelves set crates = crates + 1 where id = :target;
commit;
"""
LOOK = "\\set id random(1, 20)\nselect crates from stock where id = :id;\n"
REDEFINE = "create or replace view stock as select id, crates from shelves;"
CHECK = "-- No crate is lost.\nselect sum(crates) as crates from shelves having sum(crates) <> 1000;"


def wait_until(condition):
    deadline = time.monotonic() + TIMEOUT
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.005)


class WorkloadTest(ProgramTest):
    def setUp(self):
        super().setUp()
        shm = tempfile.TemporaryDirectory(dir="/dev/shm")
        self.addCleanup(shm.cleanup)
        self.shm = Path(shm.name)
        self.options = ("-o", "durability=process", "-o", f"shm_dir={self.shm}")
        environment = mock.patch.dict(os.environ, TMPDIR="")
        environment.start()
        self.addCleanup(environment.stop)

        self.sql(SCHEMA)
        for name, script in {"move": MOVE, "look": LOOK, "redefine": REDEFINE, "check": CHECK}.items():
            self.write(f"{name}.sql", script)

    def tearDown(self):
        self.assertEqual(self.leftovers(), [])

    def leftovers(self):
        return [*self.directory.glob("paddock-run-*"), *self.shm.iterdir()]

    def bench(self, *arguments, seconds=0.2, status=0):
        output, self.errors = self.paddock("bench", "db", *self.options, "--json", "-T", str(seconds), *arguments,
                                           status=status)
        return json.loads(output) if output else None

    def start(self, command, *arguments):
        process = subprocess.Popen([PADDOCK, command, "db", *self.options, *arguments], cwd=self.directory, text=True,
                                   stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.PIPE,
                                   start_new_session=True)
        self.addCleanup(process.__exit__, None, None, None)
        self.addCleanup(process.kill)
        return process
