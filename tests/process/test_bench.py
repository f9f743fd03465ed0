"""The benchmark and the demo run, at a size that measures nothing, and get the right answers."""

import json
import os
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path
from xml.etree import ElementTree

BUILD = Path(os.environ.get("PADDOCK_BUILD", "build"))
SLOW_AT_ANY_SIZE = "10000"


def run(program, *arguments):
    return subprocess.run([BUILD / program, *arguments], text=True, capture_output=True, timeout=400)


class Bench(unittest.TestCase):
    def bench(self, *arguments):
        done = run("paddock-bench", "--rows=2000", "--duration=0.05", "--runs=1", *arguments)
        self.assertEqual(done.returncode, 0, done.stderr)
        return done.stdout

    def test_every_workload_gives_right_answers_on_paddock(self):
        names = [line.split()[0] for line in self.bench("--list").splitlines()]
        names = [name for name in names if SLOW_AT_ANY_SIZE not in name]
        for engine in ("paddock", "paddock-postgres"):
            report = json.loads(self.bench(f"--engine={engine}", f"--workload={','.join(names)}", "--json"))
            self.assertEqual([result["workload"] for result in report["results"] if not result["failed"]], names)

    def test_each_peer_is_measured_or_said_to_be_skipped(self):
        report = json.loads(self.bench("--workload=update,insert", "--processes=1", "--json"))
        measured = {result["engine"] for result in report["results"] if result["per_second"] > 0}
        self.assertEqual(sorted([*measured, *report["skipped"]]),
                         ["lmdb", "paddock", "postgres", "sqlite", "sqlite-memory"])

        rates = {result["engine"]: result["per_second"] for result in report["results"][:len(measured)]}
        self.assertAlmostEqual(report["targets"][0]["measured"], rates["paddock"] / rates["sqlite"], places=4)

    def test_charts_are_drawn_and_no_database_is_left(self):
        with tempfile.TemporaryDirectory() as folder:
            table = self.bench("-e", "paddock,sqlite", "-w", "column-churn", "--svg", folder, "--directory", folder)
            self.assertRegex(table, r"paddock .* DDL/s")
            self.assertEqual(sorted(os.listdir(folder)), ["column-churn.svg", "throughput.svg"])
            self.assertEqual(len(ElementTree.parse(Path(folder, "column-churn.svg")).findall("{*}polyline")), 2)
            self.assertTrue(ElementTree.parse(Path(folder, "throughput.svg")).findall("{*}text"))

    def test_ddl_rates_and_modes_are_swept_and_recompilations_counted(self):
        report = json.loads(self.bench("-e", "paddock,sqlite", "-w", "view-churn", "--ddl-rate=100,max",
                                       "--invalidation=both", "--json"))
        self.assertEqual([(result["ddl_rate"], result["engine"], result["invalidation"])
                          for result in report["results"]],
                         [(rate, engine, mode) for rate in (100, "max") for engine, mode in
                          (("paddock", "ordered"), ("sqlite", "ordered"), ("paddock", "immediate"))])
        for result in report["results"]:
            self.assertGreater(result["recompilations"], 0)
            if result["engine"] == "paddock":
                self.assertLessEqual(result["recompilations"], result["ddl_count"])

    def test_the_peers_pass_the_checks_of_churn_and_tpcc(self):
        tables = self.bench("-w", "tpcc,view-churn,index-churn,trigger-churn,column-churn", "--markdown")
        self.assertRegex(tables, r"\| TPC-C-like transaction \| 2 \| [\d.k]+ \| [\d.k]+ \([\d.k]+×\)")
        self.assertRegex(tables, r"\| An index built and dropped \| flat out \| \S+% at \S+/s \(\S+\) \|")

    def test_a_table_of_the_manual_is_rewritten_from_its_command(self):
        command = "    build/paddock-bench -e paddock -w read -r 100 \\\n        -d 0.05 -n 1 --markdown\n\n"
        with tempfile.TemporaryDirectory() as folder:
            page = Path(folder, "page.md")
            page.write_text(f"{command}| old |\n| --- |\n\nAfter\n")
            subprocess.run([sys.executable, "bench/update_figures.py", BUILD / "paddock-bench", page],
                           check=True, capture_output=True, timeout=400)
            self.assertRegex(page.read_text().removeprefix(command),
                             r"^\| Workload .*\n.*\n\| Point read \| 2 \| \S+ \|\n\nAfter\n$")

    def test_a_bad_flag_is_named(self):
        for flag in ("--rows=0", "--workload=nap", "--durability=some", "--ddl-rate=fast", "--invalidation=all"):
            done = run("paddock-bench", flag)
            self.assertNotEqual(done.returncode, 0)
            self.assertIn(flag.split("=")[1], done.stderr)

    def test_the_demo_keeps_its_total(self):
        done = run("paddock-demo")
        self.assertEqual(done.returncode, 0, done.stderr)
        self.assertIn("SIGKILL", done.stdout)
        self.assertRegex(done.stdout, r"after reopening: .* total 10000000 is right")


if __name__ == "__main__":
    unittest.main()
