"""`paddock bench`: what it counts, how it reports, and what it leaves behind."""

import json
import os
import signal
import unittest
from html.parser import HTMLParser

from workload import WorkloadTest


class Page(HTMLParser):
    def __init__(self, source):
        super().__init__()
        self.tags, self.attributes, self.text = set(), set(), ""
        self.feed(source)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.attributes.update(attributes)

    def handle_data(self, data):
        self.text += data


class BenchTest(WorkloadTest):
    def test_counts_are_those_of_the_database_and_follow_the_weights(self):
        for name in "abc":
            self.write(f"{name}.sql", f"insert into notes values (:client_id, '{name}');")
        report = self.bench("-f", "a.sql@3", "-f", "b.sql", "-f", "c.sql@0", "-c", "2", "--in-place", seconds=0.5)
        [[a], [b]] = self.rows("select count(*) from notes group by note order by note")
        self.assertEqual([script["count"] for script in report["runs"][0]["scripts"]], [a, b, 0])
        self.assertEqual((report["transactions"], report["errors"], report["recompilations"]), (a + b, 0, 0))
        self.assertAlmostEqual(a / (a + b), 0.75, delta=3 / (a + b) ** 0.5)
        self.assertEqual(self.rows("select distinct n from notes order by n"), [[0], [1]])

    def test_the_original_is_left_alone(self):
        self.write("empty.sql", "delete from shelves;")
        self.assertGreater(self.bench("-f", "empty.sql")["transactions"], 0)
        self.assertEqual(self.rows("select count(*) from shelves"), [[20]])

    def test_ddl_recompiles_in_both_modes_only_what_depends_on_it(self):
        report = self.bench("-f", "look.sql", "-f", "move.sql", "--ddl", "redefine.sql", "--ddl-rate", "100",
                            "--invalidation", "both", seconds=0.5)
        self.assertEqual([run["invalidation"] for run in report["runs"]], ["ordered", "immediate"])
        self.assertEqual(report["recompilations"], sum(run["recompilations"] for run in report["runs"]))
        for run in report["runs"]:
            # A statement that meets a change before the broadcast reaches it recompiles with no invalidation.
            self.assertTrue(0 < run["recompilations"] <= run["ddl_runs"] <= 50, run)
            self.assertTrue(0 < run["invalidations"] <= run["ddl_runs"], run)
            self.assertGreater(run["recompilation_us"], 0)
            self.assertEqual([row["file"] for row in run["statements"] if row["recompilations"]], ["look.sql"])
            self.assertTrue(any(sample["ddl"] for sample in run["timeline"]))

        self.bench("-f", "move.sql", "--ddl", "redefine.sql", "--ddl-rate", "0")
        self.assertIn("no statement was recompiled", self.errors)

    def test_a_retry_repeats_only_its_own_transaction(self):
        self.write("count.sql", r"""
            insert into notes values (1, 'before');
            begin isolation level snapshot;
            \set n :n + 1
            select crates from shelves where id = 1 \gset
            \sleep 1 ms
            update shelves set crates = :crates + 1 where id = 1;
            insert into notes values (:n, 'inside');
            commit;""")
        report = self.bench("-f", "count.sql", "-c", "2", "-D", "n=0", "--in-place", seconds=0.5)
        self.assertGreater(report["retries"], 0)
        [[before], [inside]] = self.rows("select count(*) from notes group by note order by note")
        self.assertEqual(self.rows("select crates from shelves where id = 1"), [[50 + inside]])
        self.assertIn(before - inside, (0, 1, 2))
        [[highest, different]] = self.rows("select max(n), count(distinct n) from notes where note = 'inside'")
        self.assertEqual(highest, different)

    def test_errors_are_counted_and_fail_the_run_unless_allowed(self):
        self.write("clash.sql", "\\set id random(1, 2000000)\n\ninsert into shelves values (mod(:id, 40), 0);")
        report = self.bench("-f", "clash.sql", status=1)
        self.assertGreater(report["errors"], 0)
        self.assertIn("ERROR 23505: clash.sql, line 3: ", self.errors)
        report = self.bench("-f", "clash.sql", "--allow", "23")
        self.assertEqual(report["errors"], 0)
        self.assertGreater(report["runs"][0]["allowed_errors"], 0)

    def test_under_a_rate_latency_counts_from_the_schedule(self):
        self.write("slow.sql", "values 1;\n\\sleep 20 ms")
        [run] = self.bench("-f", "slow.sql", "--rate", "1000", seconds=0.6)["runs"]
        self.assertGreater(run["missed"], 200)
        self.assertGreater(run["statements"][0]["max_us"], 10000 * (run["transactions"] - 1))
        self.assertLess(self.bench("-f", "look.sql", "--rate", "200", "--seed", "1", seconds=0.5)["transactions"], 150)

    def test_sql_in_the_page_stays_text(self):
        sql = "values '</code></table><script>alert(\"1\")</script><img src=x onerror=''y''> &amp; <!--'"
        self.write("<b>.sql", sql + ";\nvalues cast('<i>' || trim(char(cast(:scale as int))) as int);")
        self.bench("-f", "<b>.sql", "-f", "look.sql", "--ddl", "redefine.sql", "--ddl-rate", "50", "--html", "r.html",
                   seconds=0.5, status=1)
        page = Page((self.directory / "r.html").read_text())
        for text in (sql, "<b>.sql", "22018"):
            self.assertIn(text, page.text)
        self.assertEqual(page.tags & {"script", "img", "b", "i", "link"}, set())
        self.assertLessEqual({("class", "ddl"), ("class", "main"), ("class", "tail")}, page.attributes)

    def test_wrong_command_lines(self):
        for arguments in ([], ["-f", "look.sql@x"], ["-f", "look.sql@0"], ["-f", "look.sql", "-c", "0"],
                          ["-f", "look.sql", "--rate", "nan"], ["-f", "look.sql", "--ddl-rate", "5"],
                          ["-f", "look.sql", "-D", "x"], ["-f", "look.sql", "--invalidation", "lazy"]):
            self.bench(*arguments, status=2)
        for arguments in (["-f", "missing.sql"], ["-f", "look.sql", "--html", "missing/r.html"]):
            self.assertIsNone(self.bench(*arguments, status=1))
            self.assertIn("missing", self.errors)

    def test_ctrl_c_reports_what_was_measured(self):
        process = self.start("bench", "-f", "move.sql", "-c", "2", "-T", "1000", "--json")
        self.assertRegex(process.stderr.readline(), r"\d s: [\d,]+ transactions/s")
        os.killpg(process.pid, signal.SIGINT)
        self.assertGreater(json.loads(process.communicate()[0])["transactions"], 0)
        self.assertEqual(process.returncode, 130)


if __name__ == "__main__":
    unittest.main()
