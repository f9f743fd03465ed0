"""paddock sql without a terminal: options, formats, errors, script files and ij's commands."""

import codecs
import re
import signal
import subprocess
import unittest

from program import PADDOCK, TIMEOUT, ProgramTest


def states(errors):
    return re.findall(r"^ERROR (\w{5}):", errors, re.MULTILINE)


class CommandLine(ProgramTest):
    def test_every_command_has_help_and_a_version(self):
        overview, _ = self.paddock("--help")
        commands = re.findall(r"^  (\w+) ", overview, re.MULTILINE)
        self.assertLessEqual({"sql", "import", "export", "dump"}, set(commands))
        for command in commands:
            self.assertIn(f"Usage: paddock {command} ", self.paddock(command, "--help")[0])
            self.assertEqual(self.paddock(command, "--version"), self.paddock("--version"))

    def test_a_wrong_command_line_is_named_and_creates_nothing(self):
        for arguments, complaint in [
            (["sql"], "expected DB"),
            (["sql", "db", "--frobnicate"], "unknown option --frobnicate"),
            (["sql", "db", "-c"], "-c needs a value"),
            (["sql", "db", "--format", "xml"], "table, csv or json"),
            (["sql", "db", "script.sql"], "a script with -f"),
            (["db"], "not a command"),
        ]:
            self.assertIn(complaint, self.paddock(*arguments, status=2)[1])
        self.assertEqual(list(self.directory.iterdir()), [])

    def test_a_bad_database_option_is_an_error(self):
        self.assertRegex(self.paddock("sql", "db", "-o", "speed=high", status=1)[1], r"^ERROR XJ028: .*speed")

    def test_commands_and_files_run_in_order(self):
        self.write("fill.sql", "insert into t values 1, 2")
        output, _ = self.paddock("sql", "db", "--format", "csv", "-c", "create table t (a int)", "-f", "fill.sql",
                                 "-c", "select sum(a) as s from t")
        self.assertEqual(output, "S\n3\n")

    def test_a_pipe_gets_each_answer_before_it_ends(self):
        with subprocess.Popen([PADDOCK, "sql", "db", "--format", "csv"], stdin=subprocess.PIPE,
                              stdout=subprocess.PIPE, cwd=self.directory, bufsize=0) as shell:
            shell.stdin.write(b"values 42;\n")
            self.assertEqual([shell.stdout.readline(), shell.stdout.readline()], [b"1\n", b"42\n"])

    def test_ctrl_c_stops_a_script(self):
        script = "select * from table(series(1, 9000000000000)) s; create table reached (a int)"
        with subprocess.Popen([PADDOCK, "sql", "db", "--format", "csv", "-c", script], stdout=subprocess.PIPE,
                              stderr=subprocess.PIPE, cwd=self.directory) as shell:
            shell.stdout.readline()
            shell.send_signal(signal.SIGINT)
            _, errors = shell.communicate(timeout=TIMEOUT)
        self.assertEqual((shell.returncode, states(errors.decode())), (130, ["XCL52"]))
        self.assertEqual(self.rows("show tables"), [])


class Formats(ProgramTest):
    QUERY = """select * from (values (1, cast('日本' as text), true), (-20, 'a,"b"\n', null)) v(n, t, b)"""

    def test_a_table_aligns_wide_characters(self):
        self.assertEqual(self.sql(self.QUERY)[0].splitlines(), [
            "┌─────┬─────────┬──────┐",
            "│   N │ T       │ B    │",
            "├─────┼─────────┼──────┤",
            "│   1 │ 日本    │ true │",
            '│ -20 │ a,"b"\\n │ NULL │',
            "└─────┴─────────┴──────┘",
            "2 rows selected",
        ])

    def test_csv_and_json_hold_nothing_but_rows(self):
        script = "create table if not exists t (a int); " + self.QUERY
        self.assertEqual(self.sql(script, "--format", "csv")[0], 'N,T,B\n1,日本,true\n-20,"a,""b""\n",\n')
        self.assertEqual(self.rows(script), [[1, "日本", True], [-20, 'a,"b"\n', None]])

    def test_data_cannot_steer_the_terminal(self):
        self.assertIn("\\x1b[2J", self.sql("values '\x1b[2J'")[0])

    def test_wide_columns_are_cut_on_request(self):
        self.assertIn("│ abc… │", self.sql("maximumdisplaywidth 4; values 'abcdefg'")[0])

    def test_a_result_of_many_pages_is_complete(self):
        lines = self.sql("select * from table(series(1, 200000)) s")[0].splitlines()
        self.assertEqual([int(line.strip("│ ")) for line in lines[3:-2]], list(range(1, 200001)))

    def test_timing_is_shown_on_request(self):
        self.assertEqual(self.sql("values 1; timing on; values 2; timing off; values 3")[0].count("ELAPSED TIME"), 1)


class Errors(ProgramTest):
    def test_a_syntax_error_has_a_caret_and_the_files_line(self):
        self.write("bad.sql", "-- one\nvalues 1;\n\nselect 'é',\n\t* form t;\nvalues 2;\n")
        output, errors = self.paddock("sql", "db", "-f", "bad.sql", status=1)
        self.assertEqual(errors.splitlines(), ['ERROR 42X01: syntax error: unexpected "form"', "   * form t", "     ^",
                                               "  at bad.sql, line 5, column 4"])
        self.assertEqual(output.count("1 row selected"), 2)

    def test_an_error_has_one_place(self):
        for script, place in [
            ("values 1;\nvalues 'é'; values )", "line 2, column 20"),
            ("values 1;\nprepare p as 'values\n''a'', )'", "line 3, column 8"),
            ("values 1;\r\n/* é */ values (1,\r\n2", "line 3, column 2"),
            ("values );\n", "line 1, column 8"),
            ("values 1;\n\n  select *\nfrom nowhere", "line 3"),
        ]:
            self.assertEqual(re.findall(r"line \d.*", self.sql(script, status=1)[1]), [place])
        self.assertIn("the string that starts here\n", self.sql("values 'a", status=1)[1])
        self.assertIn("at line 1, column 8\n", self.paddock("sql", "db", "-c", "values )", status=1)[1])

    def test_stop_on_error_stops(self):
        output, errors = self.sql("select * from nowhere; values 1", "--stop-on-error", status=1)
        self.assertEqual((output, states(errors)), ("", ["42X05"]))

    def test_uncommitted_work_is_rolled_back_with_a_warning(self):
        self.assertIn("rolled back", self.sql("begin; create table t (a int)")[1])
        self.assertEqual(self.rows("show tables"), [])

    def test_so_is_the_work_of_a_procedure(self):
        self.write("t.csv", "1\n")
        _, errors = self.sql("""create table t (a int); begin;
                                call syscs_util.syscs_import_table(null, 'T', 't.csv', null, null, null, 0)""")
        self.assertIn("rolled back", errors)

    def test_a_zero_byte_does_not_cut_a_statement_short(self):
        self.sql("create table t (a int); insert into t values 1")
        self.assertIn("zero byte", self.sql("delete from t\0 where a = 2", status=1)[1])
        self.assertEqual(self.rows("select * from t"), [[1]])

    def test_a_script_that_runs_itself_ends(self):
        self.write("loop.sql", "run 'loop.sql'; run 'loop.sql';")
        self.assertEqual(states(self.paddock("sql", "db", "-f", "loop.sql", status=1)[1]), ["54001"])


class ScriptFiles(ProgramTest):
    SCRIPT = "-- Grüße; first\ncreate table t (a text);\ninsert into t values ('é;€\n-- two');\n"
    ROWS = [["é;€\n-- two"]]

    def test_a_script_reads_the_same_however_it_was_saved(self):
        forms = [("utf-8", b""), ("utf-8", codecs.BOM_UTF8), ("utf-16-le", codecs.BOM_UTF16_LE),
                 ("utf-16-be", codecs.BOM_UTF16_BE), ("utf-16-le", b""), ("utf-32-le", codecs.BOM_UTF32_LE)]
        for encoding, mark in forms:
            for ending in ["\n", "\r\n", "\r"]:
                with self.subTest(encoding=encoding, mark=mark, ending=ending):
                    self.write("s.sql", mark + self.SCRIPT.replace("\n", ending).encode(encoding))
                    self.paddock("sql", "db", "-c", "drop table if exists t", "-f", "s.sql")
                    self.assertEqual(self.rows("select * from t"), self.ROWS)

    def test_a_code_page_is_refused_before_anything_runs_until_it_is_named(self):
        self.write("s.sql", ("create table early (a int);\n" + self.SCRIPT).encode("cp1252"))
        self.assertRegex(self.paddock("sql", "db", "-f", "s.sql", status=1)[1], "line 2 is not UTF-8.*--encoding")
        self.assertEqual(self.rows("show tables"), [])
        self.paddock("sql", "db", "-f", "s.sql", "--encoding", "windows-1252")
        self.assertEqual(self.rows("select * from t"), self.ROWS)


class IjCommands(ProgramTest):
    def test_counts_are_reported_in_ijs_words(self):
        output, _ = self.sql("create table t (a int); insert into t values 1, 2, 3; delete from t where a = 1; commit")
        self.assertEqual(output.splitlines(), ["0 rows inserted/updated/deleted", "3 rows inserted/updated/deleted",
                                               "1 row inserted/updated/deleted"])

    def test_execute_runs_once_for_each_row_of_parameters(self):
        _, errors = self.sql("""
            create table t (a int, b text);
            prepare put as 'insert into t values (?, ?)';
            execute put using 'values (1, ''x''), (2, null)';
            execute 'insert into t values (3, ''z'')';
            execute put using 'values 1';
            remove put;
            execute put;""", status=1)
        self.assertEqual(states(errors), ["07000", "26000"])
        self.assertEqual(self.rows("select * from t order by a"), [[1, "x"], [2, None], [3, "z"]])

    def test_a_cursor_stays_at_its_end(self):
        output, errors = self.sql("""
            create table t (a int); insert into t values 7; autocommit off;
            get cursor c as 'select a from t for update';
            next c; update t set a = 8 where current of c; next c; next c; close c; next c; commit;""", status=1)
        self.assertEqual((output.count("│ 7 │"), output.count("No current row")), (1, 2))
        self.assertEqual(states(errors), ["42X30"])
        self.assertEqual(self.rows("select * from t"), [[8]])

    def test_connections_have_their_own_transactions(self):
        output, _ = self.sql("""
            connect 'jdbc:derby:wombat;create=true' user 'x' password 'y' as writer;
            create table t (a int); autocommit off; insert into t values 1;
            set connection reader; select count(*) as n from t;
            set connection writer; commit; disconnect;
            set connection main; select count(*) as n from t;""", "--format", "csv")
        self.assertEqual(output, "N\n0\nN\n1\n")
        self.assertEqual([path.name for path in self.directory.iterdir()], ["db"])

    def test_show_and_describe(self):
        self.sql("""
            create table s.t (id int not null, "a b" decimal(5, 2)); create index i on s.t (id);
            create view v as select id from s.t; create synonym y for v; create sequence q;
            create trigger s.g after delete on s.t values 1""")
        self.assertEqual(self.rows("show tables in s"), [["S", "T"]])
        self.assertEqual(self.rows("show tables in app"), [])
        self.assertEqual(self.rows("show views"), [["APP", "V"]])
        self.assertEqual(self.rows("show synonyms"), [["APP", "Y"]])
        self.assertEqual(self.rows("show sequences"), [["APP", "Q"]])
        self.assertEqual(self.rows("show triggers"), [["S", "T", "G"]])
        self.assertEqual(self.rows("show indexes from s.t"), [["S", "T", "I", '"ID"', False]])
        self.assertIn(["S"], self.rows("show schemas"))
        self.assertEqual(self.rows("describe s.t"), [["ID", "INTEGER", "NO"], ["a b", "DECIMAL(5,2)", "YES"]])


if __name__ == "__main__":
    unittest.main()
