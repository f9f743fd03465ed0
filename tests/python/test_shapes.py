"""The benchmark of application shapes runs, at a size that measures nothing, and gets SQLite's rows."""

import os
import subprocess
import sys
import unittest

from base import PACKAGE_FOLDER, ROOT


class Shapes(unittest.TestCase):
    def test_every_shape_gives_the_rows_that_sqlite_gives(self):
        command = [sys.executable, "-B", ROOT / "bench/application/compare.py", "--rows=4000", "--seconds=0.01"]
        done = subprocess.run(command, env=os.environ | {"PYTHONPATH": str(PACKAGE_FOLDER)}, text=True,
                              capture_output=True, timeout=400)
        self.assertEqual(done.returncode, 0, done.stdout + done.stderr)
        self.assertIn("keyset_page", done.stdout)


if __name__ == "__main__":
    unittest.main()
