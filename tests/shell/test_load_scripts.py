"""The script language of `paddock bench` and `paddock stress`."""

import math
import unittest

from workload import WorkloadTest

DRAWS = 4000


class ScriptTest(WorkloadTest):
    def run_once(self, script, *arguments):
        """A setup script runs on the rehearsal's connection too; only the worker with number 1 runs this one."""
        self.write("once.sql", f"\\if :client_id = 1\n{script}\n\\endif\n")
        self.bench("-f", "look.sql", "--setup", "once.sql", "-c", "2", "--in-place", *arguments)

    def test_expressions(self):
        cases = {
            "1 + 2 * 3 - -4": "11", "(1 + 2) * 3": "9", "-7 / 2": "-3", "-7 % 3": "-1", "int(7 / 2.0 * 10)": "35",
            "10 - 2 - 3": "5", "2 -1": "1", "1 << 4 | 1": "17", "6 # 3": "5", "6 & 3": "2", "~1": "-2",
            "-16 >> 2": "-4", "1 + 1 << 2": "8", "-9223372036854775808": "-9223372036854775808",
            "1 < 2 and not 2 <= 1": "true", "1 = 1.0": "true", "2 <> 2 or 3 != 3": "false", "3 >= 4": "false",
            "true or 1 / 0": "true", "null and false": "false", "null or false": None, "1 + null": None,
            "null is null": "true", "1 is not null": "true", "(2 > 1) is false": "false", "1 isnull": "false",
            "case when 0 then 1 / 0 when :scale then 2 else 3 end": "2", "case when false then 1 end": None,
            "abs(-3)": "3", "least(4, 2, 3)": "2", "int(greatest(1, 2.6))": "3", "mod(54, 32)": "22",
            "int(pow(2, 10))": "1024", "int(sqrt(2) * 1e3)": "1414", "int(ln(exp(3)))": "3",
            "int(pi() * 100)": "314", "int(double(1) / 4 * 100)": "25", "random(5, 5)": "5", ":half * 4 = 2": "true",
            "hash_murmur2(10, 5432)": "-5817877081768721676", "hash_fnv1a(10, 5432)": "-7793829335365542153",
            "hash(3) = hash(3, :default_seed)": "true", "1 + \\\n 2 -- three": "3", ":code": "007",
        }
        self.run_once("".join(f"\\set x {text}\ninsert into notes values ({number}, :x);\n"
                              for number, text in enumerate(cases)), "-D", "half=0.5", "-D", "code=007")
        found = [note for [note] in self.rows("select note from notes order by n")]
        self.assertEqual(dict(zip(cases, found)), cases)

    def test_draws_follow_their_distributions(self):
        def bell(x):
            return math.erf(x / math.sqrt(2))

        ranks = range(1, 7)
        weights = {
            "random(1, 6)": [1] * 6,
            "random_zipfian(1, 6, 0.5)": [k ** -0.5 for k in ranks],
            "random_zipfian(1, 6, 1)": [1 / k for k in ranks],
            "random_zipfian(1, 6, 2)": [k ** -2 for k in ranks],
            "random_exponential(1, 6, 3)": [math.exp(-3 * k / 6) for k in ranks],
            "random_gaussian(1, 6, 2.4)": [bell(0.8 * (k - 3)) - bell(0.8 * (k - 4)) for k in ranks],
        }
        self.run_once("".join(f"\\set x {draw}\ninsert into notes values (:x, '{draw}');\n" * DRAWS
                              for draw in weights), "--seed", "1")
        for draw, expected in weights.items():
            counts = self.rows(f"select n, count(*) from notes where note = '{draw}' group by n order by n")
            self.assertEqual([value for value, _ in counts], list(ranks))
            for (_, count), weight in zip(counts, expected):
                self.assertAlmostEqual(count / DRAWS, weight / sum(expected), delta=0.025, msg=draw)

    def test_permute_shuffles(self):
        self.run_once("".join(f"\\set x permute({i}, 37)\ninsert into notes values (:x, '{i:02}');\n"
                              for i in range(37)))
        shuffled = [n for [n] in self.rows("select n from notes order by note")]
        self.assertEqual(sorted(shuffled), list(range(37)))
        self.assertNotEqual(shuffled, list(range(37)))

    def test_queries_set_variables_and_branches_choose(self):
        self.run_once(r"""
            select count(*) as shelves, 'it''s' as word from shelves \gset all_
            select id from shelves where id < 4 order by id \aset
            select id from shelves where id < 0 \aset
            \if :all_shelves < 20
                insert into notes values (0, 'first');
            \elif :id = 3
                \if false
                    insert into notes values (0, 'inner');
                \else
                    begin; insert into notes values (:all_shelves, :all_word); END;
                \endif
            \else
                insert into notes values (0, 'last');
            \endif
            \sleep 10us
            \sleep :id ms
            insert into notes /* :no; */ values (99, ':id; \set') -- :no; '
            ;""")
        self.assertEqual(self.rows("select * from notes order by n"), [[20, "it's"], [99, r":id; \set"]])

    def test_values_in_ddl_stay_values(self):
        text = "'); drop table shelves; --"
        self.run_once("create view v_:client_id (a, b) as values (1-:n, :text);", "-D", "n=-2", "-D", f"text={text}")
        self.assertEqual(self.rows("select * from v_1"), [[3, text]])

    def test_an_error_names_its_line_before_any_work(self):
        cases = {
            "select *\nfrom from shelves;": (3, "42X01"),
            "select * from nowhere;": (2, "42X05"),
            "\\if false\nselect nothing from shelves;\n\\endif": (3, "42X04"),
            "select * from shelves where id = :unset;": (2, ":unset has no value"),
            "select * from shelves where id = ?;": (2, "write :name"),
            "\\set x :later\n\\set later 1": (2, ":later has no value"),
            "\\set x random(9, 1)": (2, "lower bound"),
            "\\set x random_zipfian(1, 9, 0)": (2, "above 0"),
            "\\set x random(1)": (2, "1 argument"),
            "\\set x nope(1)": (2, "no function 'nope'"),
            "\\set x 9223372036854775807 + 1": (2, "22003"),
            "\\set x (1 +": (2, "expected a value"),
            "\\set x 1 2": (2, "expected an operator"),
            "\\set x " + "(" * 100000: (2, "54001"),
            "\\set x": (2, "a name and an expression"),
            "\\sleep -1 ms": (2, "22023"),
            "\\shell ls": (2, "\\shell is none of"),
            "\n\\if true": (3, "no \\endif"),
            "\\if true\n\\else\n\\elif true\n\\endif": (4, "must follow"),
            "\\endif": (2, "closes no"),
            "values 1; \\gset": (2, "in place of its semicolon"),
            "delete from notes \\gset": (2, "gives rows"),
            "values 1;\nvalues\n'open;": (4, "not closed"),
            "begin;\nvalues 1;": (2, "add COMMIT"),
            "create index once on shelves (crates);": (2, "second run"),
        }
        for script, (line, message) in cases.items():
            with self.subTest(script[:50]):
                self.write("bad.sql", "insert into notes values (1, 'ran');\n" + script)
                self.assertIsNone(self.bench("-f", "bad.sql", "--in-place", status=1))
                self.assertIn(f"bad.sql, line {line}: ", self.errors)
                self.assertIn(message, self.errors)
        self.assertEqual(self.rows("select * from notes"), [])
        self.sql("drop index once", status=1)

    def test_a_script_may_use_what_it_creates(self):
        self.write("own.sql", "\ufeffcreate table own (n int);\r\ninsert into own values :scale;\r\ndrop table own")
        self.assertGreater(self.bench("-f", "own.sql")["transactions"], 0)

    def test_the_rehearsal_refuses_no_script_that_would_work(self):
        for script in (
            "create table t_:client_id (n int); insert into t_:client_id values :scale; drop table t_:client_id;",
            "begin; create index i on shelves (crates); rollback;",
            "delete from shelves where id > 1; create unique index i on shelves (crates); drop index i;",
            "declare global temporary table t (n int) not logged; insert into session.t values 1; drop table session.t",
            "set isolation snapshot; begin; lock table notes in share mode; savepoint s; rollback to savepoint s; end",
        ):
            with self.subTest(script):
                self.write("fine.sql", script)
                self.assertEqual(self.bench("-f", "fine.sql", seconds=0.05)["errors"], 0)

    def test_a_file_behind_a_virtual_table_is_not_changed_unasked(self):
        self.write("log.csv", "n\n1\n")
        self.sql("create virtual table log using csv('log.csv');"
                 "create trigger logged after insert on notes for each row insert into log values '2'")
        for script in ("delete from log;", "insert into notes values (1, 'a');"):
            self.write("log.sql", script)
            self.bench("-f", "log.sql", status=1)
            self.assertIn("log.sql, line 1: the virtual table APP.LOG", self.errors)
        self.write("log.sql", "update shelves set crates = (select count(*) from log) where id = 1;")
        self.bench("-f", "log.sql")
        self.assertEqual((self.directory / "log.csv").read_text(), "n\n1\n")


if __name__ == "__main__":
    unittest.main()
