"""`paddock stress`: what it finds, and what it leaves behind."""

import json
import os
import signal
import unittest
from pathlib import Path

from program import TIMEOUT
from workload import MOVE, WorkloadTest, wait_until


class StressTest(WorkloadTest):
    def stress(self, *arguments, status=0):
        return self.paddock("stress", "db", *self.options, "--kills", "40", *arguments, status=status)

    def test_a_transfer_passes_only_as_a_transaction(self):
        output, _ = self.stress("-f", "move.sql", "--check", "check.sql", "--seed", "7")
        self.assertRegex(output, r"^seed 7\nok: [1-9]\d* transactions, under 4\d kills, [1-9]\d* stops? and 1 restart")

        self.write("careless.sql", MOVE.replace("begin;", "").replace("commit;", ""))
        output, errors = self.stress("-f", "careless.sql", "--check", "check.sql", "--seed", "7", status=1)
        self.assertRegex(output, r"(?s)CRATES.* 9\d\d ")
        self.assertRegex(errors, r"check.sql, line 2: .*\nFAILED .* --seed 7\n")
        self.assertEqual(self.rows("select min(crates), max(crates) from shelves"), [[50, 50]])

    def test_ddl_that_is_killed_half_way_gets_back_in_step(self):
        self.write("index.sql", "create index i on shelves (crates);\n\\sleep 5 ms\ndrop index i;")
        output, _ = self.stress("-f", "move.sql", "--ddl", "index.sql", "--ddl-rate", "0", "--check", "check.sql",
                                "-c", "1")
        self.assertRegex(output, r"[1-9]\d* runs of the DDL")

    def test_a_check_that_is_wrong_from_the_start_says_so(self):
        self.write("all.sql", "select * from shelves, stock;")
        _, errors = self.stress("-f", "move.sql", "--check", "all.sql", status=1)
        self.assertRegex(errors, "found more than 20\nFAILED before any worker started")
        self.write("write.sql", "\ndelete from shelves;")
        self.assertIn("write.sql, line 2", self.stress("-f", "move.sql", "--check", "write.sql", status=1)[1])

    def test_a_workers_error_fails_the_run_unless_allowed(self):
        self.write("clash.sql", "insert into shelves values (1, 0);")
        self.assertIn("23505: clash.sql, line 1", self.stress("-f", "clash.sql", status=1)[1])
        self.assertIn("allowed errors", self.stress("-f", "clash.sql", "-f", "move.sql", "--allow", "23505")[0])

    def test_the_built_in_workload_keeps_clear_of_the_users_tables(self):
        self.sql("create table accounts (name varchar(9)); insert into accounts values 'mine'")
        self.assertIn("operations", self.stress("--in-place")[0])
        self.assertEqual(self.rows("select * from accounts"), [["mine"]])
        self.assertEqual(self.rows("select 1 from sys.sysschemas where schemaname = 'PADDOCK_STRESS'"), [])

    def modes_used(self, *arguments):
        """Events last while the database is open. The shell keeps it so."""
        shell = self.start("sql", "--format", "json")
        wait_until(self.leftovers)
        self.stress("--in-place", *arguments)
        query = "select distinct mode from syscs_diag.invalidations where reason = 'DROP_VIEW';"
        return {row["MODE"] for row in json.loads(shell.communicate(query, TIMEOUT)[0])}

    def test_a_named_invalidation_mode_is_kept(self):
        self.write("redefine.sql", "begin; drop view stock; create view stock as select * from shelves; commit;")
        scripts = ("-f", "look.sql", "--ddl", "redefine.sql", "--ddl-rate", "0")
        self.assertEqual(self.modes_used(*scripts, "--invalidation", "immediate"), {"IMMEDIATE"})
        self.assertEqual(self.modes_used("-o", "invalidation=immediate", "-c", "1"), {"IMMEDIATE"})
        self.assertEqual(self.modes_used("--invalidation", "ordered", "-c", "1"), {"ORDERED"})

    def test_nothing_outlives_the_command(self):
        for signal_number in (signal.SIGINT, signal.SIGKILL):
            for arguments in (["stress"], ["stress", "-f", "move.sql", "--in-place"], ["bench", "-f", "move.sql"]):
                with self.subTest(signal=signal_number, arguments=arguments):
                    process = self.start(*arguments, "-c", "3", "-T", "1000")
                    children = Path(f"/proc/{process.pid}/task/{process.pid}/children")
                    wait_until(lambda: len(children.read_text().split()) > 3)
                    os.killpg(process.pid, signal_number)
                    # The pipes end when every process that inherited them has.
                    process.communicate(timeout=TIMEOUT)
                    self.assertEqual(process.returncode, 130 if signal_number == signal.SIGINT else -signal_number)
                    self.assertEqual(self.leftovers(), [])


if __name__ == "__main__":
    unittest.main()
