"""A short run of paddock-stress at each durability, and the long one under `make test-full`."""

import os
import re
import subprocess
import unittest

STRESS = os.path.join(os.environ["PADDOCK_BUILD"], "paddock-stress")
IS_FULL = "PADDOCK_FULL_TESTS" in os.environ


class StressTest(unittest.TestCase):
    def survive(self, kills, *arguments):
        done = subprocess.run([STRESS, "--kills", str(kills), "--seconds", "1500", *arguments],
                              capture_output=True, text=True)
        self.assertEqual(done.returncode, 0, done.stdout + done.stderr)
        self.assertGreaterEqual(int(re.search(r"under (\d+) kills", done.stdout)[1]), kills)
        return done.stdout

    def test_random_kills_under_mixed_ddl_and_dml(self):
        self.survive(10000 if IS_FULL else 450)

    def test_daemons_and_closed_streams_lose_no_commit(self):
        report = self.survive(2000 if IS_FULL else 300, "--threads", "1", "--processes", "2")
        self.assertRegex(report, r" [1-9]\d* by daemons, [1-9]\d* without standard streams")

    def test_random_kills_with_group_commit(self):
        self.survive(1000 if IS_FULL else 100, "--options", "durability=full", "--processes", "3")

    def test_random_kills_in_the_postgres_dialect(self):
        self.survive(2000 if IS_FULL else 100, "--options", "dialect=postgres")

    def test_failure_names_the_seed(self):
        done = subprocess.run([STRESS, "--seed", "42", "--options", "no_such_option=1"],
                              capture_output=True, text=True)
        self.assertEqual(done.returncode, 1)
        self.assertIn("--seed 42", done.stderr)
