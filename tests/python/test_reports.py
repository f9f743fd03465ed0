"""The benchmark of TPC-H-like reports runs, at a size that measures nothing, and gets its peers' rows."""

import os
import subprocess
import sys
import unittest

from base import PACKAGE_FOLDER, ROOT


class Reports(unittest.TestCase):
    def test_every_report_gives_the_rows_that_the_peers_give(self):
        command = [sys.executable, "-B", ROOT / "bench/analytics/run_reports.py", "--scale=0.01"]
        done = subprocess.run(command, env=os.environ | {"PYTHONPATH": str(PACKAGE_FOLDER)}, text=True,
                              capture_output=True, timeout=400)
        self.assertEqual(done.returncode, 0, done.stdout + done.stderr)
        self.assertIn("idle_wealth", done.stdout)


if __name__ == "__main__":
    unittest.main()
