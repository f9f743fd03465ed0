"""Running the paddock program, which the environment variable PADDOCK names, in a scratch directory."""

import json
import os
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

PADDOCK = os.environ["PADDOCK"]
TIMEOUT = 120
NOBODY = 65534


class ProgramTest(unittest.TestCase):
    maxDiff = None

    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.directory = Path(scratch.name)

    def paddock(self, *arguments, stdin=b"", status=0):
        """Gives the standard output and the standard error, with their line endings untouched."""
        done = subprocess.run([PADDOCK, *arguments], input=stdin, capture_output=True, cwd=self.directory,
                              timeout=TIMEOUT)
        self.assertEqual(done.returncode, status, done.stderr.decode(errors="replace"))
        return done.stdout.decode(), done.stderr.decode()

    def paddock_without_privileges(self, *arguments):
        """File permissions do not bind root, who therefore runs a copy of the program as another user."""
        program = shutil.copy(PADDOCK, self.directory)
        self.directory.chmod(0o777)
        done = subprocess.run([program, *arguments], cwd=self.directory, text=True, capture_output=True,
                              user=NOBODY if os.geteuid() == 0 else None, timeout=TIMEOUT)
        return done.stdout, done.stderr

    def sql(self, script, *options, database="db", status=0):
        return self.paddock("sql", database, "-o", "durability=process", *options, stdin=script.encode(),
                            status=status)

    def rows(self, query, database="db"):
        """Numbers with a fraction stay text, so that their scale counts too."""
        output, _ = self.sql(query, "--format", "json", database=database)
        return json.loads(output, parse_float=str, object_pairs_hook=lambda pairs: [value for _, value in pairs])

    def write(self, name, content):
        (self.directory / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return name
