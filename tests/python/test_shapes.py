"""The benchmarks of application shapes and of a queue pass their checks, at a size that measures nothing."""

import os
import subprocess
import sys
import unittest

from base import PACKAGE_FOLDER, ROOT


class Shapes(unittest.TestCase):
    def run_benchmark(self, script, *arguments):
        command = [sys.executable, "-B", ROOT / "bench/application" / script, *arguments]
        done = subprocess.run(command, env=os.environ | {"PYTHONPATH": str(PACKAGE_FOLDER)}, text=True,
                              capture_output=True, timeout=400)
        self.assertEqual(done.returncode, 0, done.stdout + done.stderr)
        return done.stdout

    def test_every_shape_gives_the_rows_that_sqlite_gives(self):
        self.assertIn("keyset_page", self.run_benchmark("compare.py", "--rows=4000", "--seconds=0.01"))

    def test_every_job_of_the_queue_gets_its_answer(self):
        report = self.run_benchmark("job_queue.py", "--seconds=0.1", "--runs=1", "--producers=3",
                                    "--engines", "paddock", "sqlite")
        self.assertRegex(report, r"full +sqlite .*×")


if __name__ == "__main__":
    unittest.main()
