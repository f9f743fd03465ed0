"""The same messages go to the gateway and to a PostgreSQL that the test starts, and the replies must be equal."""

import importlib
import struct
import sys
import unittest
from pathlib import Path

from client import (COPY_DONE, FLUSH, SYNC, Client, bind, close, copy_data, describe, execute, message, parse, query,
                    run, startup, string, value)
from served import Gateway

sys.path.append(str(Path(__file__).resolve().parents[1] / "postgres"))
cluster = importlib.import_module("cluster")

SAMPLES = {
    "boolean": ["t", "f"],
    "smallint": ["0", "-32768", "32767"],
    "integer": ["-2147483648", "2147483647"],
    "bigint": ["-9223372036854775808", "9223372036854775807"],
    "real": ["0.1", "-0", "3.4028235e38", "1e-45", "NaN", "-Infinity"],
    "double precision": ["0.1", "5e-324", "-1.7976931348623157e308", "NaN", "Infinity"],
    "numeric": ["0", "0.000", "1", "-1.50", "10000", "9999.9999", "0.00001", "100000000.00000001", "12345678.9",
                "9" * 38, "-0." + "0" * 37 + "1", "1" + "0" * 37],
    "numeric(7,2)": ["12345.6", "0"],
    "text": ["", "größe 日本語 🐎", 'a "b", {c}\\ \t\r\n', "NULL", "\\N", "\\.", "x" * 70000],
    "varchar(5)": ["abc"],
    "char(4)": ["ab"],
    "bytea": ["\\x", "\\x00ff5c22"],
    "date": ["2000-01-01", "1999-12-31", "0001-01-01", "9999-12-31", "2024-02-29"],
    "time": ["00:00", "23:59:59.999999", "24:00", "01:02:03.04"],
    "timestamp": ["1999-12-31 23:59:59.999999", "0001-01-01", "9999-12-31 23:59:59.999999", "1969-07-20 20:17:40.5"],
    "timestamp(2)": ["2024-01-01 00:00:00.129"],
    "timestamptz": ["2024-06-01 12:00+05:30", "1850-01-01 00:00:00.25+00", "0001-01-01 00:00+00",
                    "9999-12-31 23:59:59+00"],
    "interval": ["0", "1 year 2 mons -3 days 04:05:06.7", "-1 mon +1 day -00:00:00.000001", "-178000000 years",
                 "2562047788:00:54.775807", "1 day", "11 mons"],
    "uuid": ["a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11"],
    "json": ['{"b":  [1, "é\\""]}', "null"],
    "jsonb": ['{"b":  [1, "é\\""], "a": 1.50}'],
}
SOCKETS = []


def setUpModule():
    if not cluster.find_postgres():
        raise unittest.SkipTest("PostgreSQL is not installed")
    SOCKETS.append(f"{cluster.Cluster(unittest.addModuleCleanup).folder}/.s.PGSQL.5432")
    SOCKETS.append(Gateway(unittest.addModuleCleanup).socket)


class LikePostgres(unittest.TestCase):
    maxDiff = None

    def setUp(self):
        self.clients = [Client(path) for path in SOCKETS]
        for client in self.clients:
            self.addCleanup(client.close)
            client.talk(startup(user="paddock", database="postgres", TimeZone="America/St_Johns",
                                options="-c client_min_messages=error --application-name=a\\ b"))
            client.rows(f"CREATE SCHEMA {self._testMethodName}; SET search_path = {self._testMethodName};"
                        "CREATE TABLE t (id int PRIMARY KEY, name text)")

    def agree(self, *messages, until="Z"):
        theirs, ours = (client.talk(*messages, until=until) for client in self.clients)
        self.assertEqual(ours, theirs, (messages, self.clients[1].error))
        return ours

    def queries(self, *texts):
        for text in texts:
            self.agree(query(text))

    def batches(self, *batches):
        for batch in batches:
            self.agree(batch, SYNC)
            self.agree(query("SELECT count(*) FROM t"))

    def only_row(self, *messages):
        (row,) = (row for kind, row in self.agree(*messages, SYNC) if kind == "D")
        return row

    def copy_in(self, sql, *pieces, end=COPY_DONE):
        if self.agree(query(sql), until="GZ")[-1][0] == "G":
            self.agree(*map(copy_data, pieces), end)
        self.queries("SELECT * FROM t ORDER BY id", "DELETE FROM t")


class Values(LikePostgres):
    def fill(self, kind, texts):
        self.queries(f"DROP TABLE IF EXISTS v; CREATE TABLE v (n serial, one {kind}, many {kind}[])")
        for text in texts:
            self.agree(run(f"INSERT INTO v (one, many) VALUES ($1, ARRAY[$2::{kind}, NULL, $2::{kind}])", text, text),
                       SYNC)
        self.queries("INSERT INTO v (one, many) VALUES (NULL, '{}'), (NULL, NULL)")

    def test_every_type_and_its_array_go_both_ways_in_binary(self):
        for kind, texts in SAMPLES.items():
            with self.subTest(kind):
                self.fill(kind, texts)
                (_, _, (_, columns), *rows, _, _) = self.agree(run("SELECT one, many FROM v ORDER BY n", results=[1]),
                                                               SYNC)
                self.assertEqual(len(rows), len(texts) + 2)
                for _, row in rows:
                    for oids in ([], [column[1] for column in columns]):
                        sent = run("INSERT INTO v (one, many) VALUES ($1, $2) RETURNING one, many", *row, oids=oids,
                                   formats=[1], results=[1])
                        self.assertEqual(self.only_row(sent), row)
                self.queries("SELECT one, many FROM v ORDER BY n")

    def test_every_type_is_copied_in_every_format(self):
        for kind, texts in SAMPLES.items():
            self.fill(kind, texts)
            for form in ("text", "csv", "binary"):
                with self.subTest(kind, form=form):
                    replies = self.agree(query(f"COPY (SELECT * FROM v ORDER BY n) TO STDOUT (FORMAT {form})"))
                    data = b"".join(piece for reply, piece in replies if reply == "d")
                    self.agree(query(f"TRUNCATE v; COPY v FROM STDIN (FORMAT {form})"), until="G")
                    size = 7 if len(data) < 2000 else 5000
                    pieces = [copy_data(data[start:start + size]) for start in range(0, len(data), size)]
                    self.assertEqual(self.agree(*pieces, COPY_DONE)[0], ("C", f"COPY {len(texts) + 2}"))
                    self.queries("SELECT * FROM v ORDER BY n")

    def test_a_declared_type_holds_whatever_the_value(self):
        for oid, text in [(20, "1"), (21, "1"), (1700, "1.50"), (701, "1"), (16, "yes"), (1082, "2024-01-01"), (0, "x"),
                          (25, "1"), (1007, "{1}"), (2950, None), (3802, "1"), (23, "x"), (21, "40000")]:
            self.agree(parse("SELECT $1 AS v", oids=[oid]), describe("S"), bind(text), execute(), SYNC)
        self.batches(run("SELECT $1 / 2 AS a, $2 / 2 AS b", "7", "7", oids=[23, 701]),
                     run("SELECT $2::int AS a", "1", "2", "3", oids=[23, 0, 25]),
                     run("SELECT * FROM t WHERE id = $1", "1", oids=[25]),
                     run("SELECT * FROM unnest($1) AS u (x)", "{1,2}", oids=[1016]),
                     run("INSERT INTO t VALUES ($1, $2) RETURNING *", "2.5", "7", oids=[1700, 21]),
                     run("SELECT * FROM t LIMIT $1", "1", oids=[21]))

    def test_a_type_that_is_not_declared_comes_from_its_place(self):
        for sql in ["SELECT name FROM t WHERE id = $1 AND name LIKE $2 LIMIT $3", "INSERT INTO t VALUES ($1, $2)",
                    "DELETE FROM t WHERE id = ANY ($1)", "SELECT $1::smallint + id AS a FROM t"]:
            self.agree(parse(sql), describe("S"), SYNC)
        self.assertEqual(self.only_row(run("SELECT $1::smallint AS a", b"\0\7", formats=[1], results=[1])), [b"\0\7"])

    def test_bad_values_are_refused(self):
        one_text = struct.pack("!5I", 1, 0, 25, 1, 1) + value("a")
        for kind, content in [("int", b"\0" * 5), ("text", b"\xff"), ("text", b"a\0b"), ("int[]", one_text),
                              ("numeric", struct.pack("!5H", 1, 0, 0, 0, 10000)), ("time", b"\x7f" * 8),
                              ("date", b"\x7f\xff\xff\xf0"), ("numeric", struct.pack("!4H", 0, 0, 1, 0))]:
            states = [client.failure(run(f"SELECT $1::{kind}", content, formats=[1]), SYNC) for client in self.clients]
            self.assertEqual([state[:2] for state in states[1]], [state[:2] for state in states[0]], kind)
            self.assertEqual(len(states[1]), 1)


class SimpleQueries(LikePostgres):
    def test_each_statement_has_its_tag(self):
        self.queries("", " ; -- nothing", "INSERT INTO t VALUES (1, 'a'), (2, ';') RETURNING id;;SELECT 1 AS a",
                     "UPDATE t SET name = $$;$$; DELETE FROM t WHERE id = 2; SHOW application_name", "SELECT $1::int",
                     "START TRANSACTION; SAVEPOINT a; RELEASE a; END", "CREATE INDEX i ON t (name); DROP INDEX i")

    def test_statements_sent_together_are_one_transaction(self):
        for text in ["INSERT INTO t VALUES (1); INSERT INTO t VALUES (1); INSERT INTO t VALUES (2)",
                     "INSERT INTO t VALUES (3); COMMIT; INSERT INTO t VALUES (4); INSERT INTO t VALUES (4)",
                     "INSERT INTO t VALUES (5); ROLLBACK; INSERT INTO t VALUES (6)",
                     "INSERT INTO t VALUES (7); BEGIN; INSERT INTO t VALUES (8)", "ROLLBACK",
                     "BEGIN; INSERT INTO t VALUES (9); INSERT INTO t VALUES (9); ROLLBACK", "SELECT 1", "COMMIT",
                     "SET LOCAL TIME ZONE 'UTC'; SHOW TimeZone", "SELECT 1 AS a; CREATE DATABASE never",
                     "INSERT INTO t VALUES (10); COMMIT; SELCT 1", "INSERT INTO t VALUES (11); SAVEPOINT a",
                     "INSERT INTO t VALUES (12); COMMIT AND CHAIN",
                     "SET client_min_messages = warning", "COMMIT", "BEGIN; BEGIN; END; ROLLBACK"]:
            self.queries(text, "SELECT id FROM t ORDER BY id")

    def test_a_commit_that_fails_takes_the_place_of_the_last_tag(self):
        self.queries("CREATE TABLE c (id int REFERENCES t DEFERRABLE INITIALLY DEFERRED)",
                     "INSERT INTO c VALUES (1); INSERT INTO c VALUES (2)", "SELECT * FROM c")

    def test_changed_settings_are_reported(self):
        self.queries("SET TIME ZONE 'Asia/Tokyo'", "BEGIN; SET application_name = 'x'", "ROLLBACK", "RESET TimeZone",
                     "SELECT set_config('application_name', 'y', false) AS a", "RESET application_name")

    def test_errors_have_their_position_and_names(self):
        for sent, fields in [(query("SELECT 'größe' AS a FROM t t t"), "P"),
                             (parse("SELECT 'é' FROM FROM") + SYNC, "P"),
                             (query("INSERT INTO t VALUES (1), (1)"), "stn"),
                             (query("INSERT INTO t VALUES (NULL)"), "stc")]:
            self.agree(sent)
            theirs, ours = ([client.error[field] for field in fields] for client in self.clients)
            self.assertEqual(ours, theirs)

    def test_own_notifications_wait_for_the_end_of_the_transaction(self):
        self.queries("LISTEN a", "BEGIN; NOTIFY a, 'größe'", "NOTIFY b", "COMMIT", "UNLISTEN a; NOTIFY a")


class ExtendedQueries(LikePostgres):
    def insert(self, number):
        return run("INSERT INTO t VALUES ($1)", str(number))

    def test_all_up_to_sync_is_one_transaction(self):
        self.batches(self.insert(1) + self.insert(1) + self.insert(2), self.insert(1) + self.insert(2),
                     self.insert(3) + run("COMMIT") + self.insert(4) + self.insert(4),
                     self.insert(5) + run("BEGIN") + self.insert(6), run("ROLLBACK"),
                     self.insert(7) + run("INSERT INTO t VALUES ($1)", "x") + query("SELECT 1"), run(""), b"")

    def test_a_pipeline_goes_on_after_a_failed_part(self):
        self.agree(self.insert(1), SYNC, self.insert(2), self.insert(1), self.insert(3), SYNC, self.insert(4), SYNC)
        self.agree()
        self.agree()
        self.queries("SELECT id FROM t ORDER BY id")

    def test_flush_sends_without_committing(self):
        self.agree(self.insert(1), FLUSH, until="C")
        self.agree(self.insert(1), FLUSH, until="E")
        self.batches(b"")
        for sql in ("VACUUM t", "CREATE INDEX CONCURRENTLY ON t (name)", "CREATE DATABASE flushed", "DISCARD ALL"):
            self.assertEqual(self.agree(run(sql), FLUSH, until="CE")[-1][0], "C")
            self.agree(SYNC)

    def test_an_aborted_transaction_takes_only_its_end(self):
        self.batches(parse("SELECT 1", "one"), run("BEGIN") + run("SAVEPOINT a"), run("SELECT $1::int", "x"),
                     parse("SELECT 2"), bind(statement="one"), run("ROLLBACK TO a"), execute("none"), run("COMMIT"))

    def test_portals_give_their_rows_in_parts(self):
        self.batches(run("INSERT INTO t SELECT generate_series(1, 5)"), run("BEGIN"),
                     parse("SELECT id FROM t WHERE id > $1 ORDER BY id", "s") + bind("0", statement="s", portal="a")
                     + bind("2", statement="s", portal="b", results=[1]) + execute("a", 2) + execute("b", 1),
                     close("S", "s") + run("DELETE FROM t WHERE id = 5") + execute("a", 3) + describe("P", "a")
                     + execute("a", 3) + execute("a") + close("P", "b"),
                     run("COMMIT") + execute("a"),
                     parse("UPDATE t SET name = 'x' RETURNING name") + bind() + execute("", 1), execute(),
                     run("SELECT name FROM t"), self.insert(9) + execute())

    def test_a_portal_outlasts_a_rollback_to_a_later_savepoint(self):
        self.queries("INSERT INTO t SELECT n, repeat('x', n) FROM generate_series(1, 300) AS n", "BEGIN")
        self.batches(parse("SELECT id, name || '!' AS a FROM t ORDER BY id") + bind(portal="p") + execute("p", 1))
        for number in (1, 500, 1):
            self.batches(run("SAVEPOINT a") + run("DELETE FROM t WHERE id > 2") + self.insert(number),
                         run("ROLLBACK TO a") + execute("p", 110))

    def test_names_must_be_there_and_be_new(self):
        self.batches(parse("SELECT 1", "s"), parse("SELECT 2", "s"), bind(statement="none"), describe("S", "none"),
                     describe("P", "none"), close("S", "none") + close("P", "none"),
                     bind(statement="s", portal="p") + bind(statement="s", portal="p"), parse("SELECT 1; SELECT 2"),
                     bind("1", statement="s"), bind(statement="s", results=[0, 0]), run("DEALLOCATE s"),
                     parse("SELECT 3", "s"), run("DEALLOCATE ALL"), bind(statement="s"), parse("SELECT 4", "s"),
                     run("DISCARD ALL"), bind(statement="s"))

    def test_a_statement_follows_the_search_path(self):
        self.queries("INSERT INTO t VALUES (1); CREATE SCHEMA other; CREATE TABLE other.t AS SELECT 2 AS id")
        again = bind(statement="s") + execute()
        self.batches(parse("SELECT id FROM t", "s") + again, run("SET search_path = other") + again)

    def test_a_declared_cursor_can_be_described(self):
        self.batches(run("BEGIN") + run("DECLARE c CURSOR FOR SELECT $1::int AS a, $2 AS b", "7", "8", oids=[0, 21])
                     + describe("P", "c"),
                     parse("FETCH 5 FROM c", "f") + bind(statement="f") + describe("P") + execute(), run("COMMIT"))

    def test_malformed_messages_fail_like_statements(self):
        self.batches(message("P", b"no end"), message("D", b"X\0"), message("E", b"\0\0"), message("C", b""),
                     parse("SELECT $1::int") + message("B", b"\0\0\0\0\0\1\x7f\0\0\0"), copy_data("stray") + COPY_DONE)


class Copy(LikePostgres):
    def test_rows_are_read_with_each_option(self):
        for options, data in [
                ("", "1\ta\\\nb\\t\\101\\x42\r\n2\t\\N\r\n\\.\r\n"), ("", "1\tno line ending"), ("", ""),
                ("(DELIMITER '|', NULL 'nil', FREEZE off, ENCODING 'UTF8')", "1|nil\n2|\\nil\n3|a\\|b\n"),
                ("WITH DELIMITER AS E'\\t' NULL AS ''", "1\t\n"),
                ("CSV HEADER", 'any\n1,\n2,""\n3,"a\r\n""b"",c"\n4, x"y"z \n5,"\\."\n'),
                ("(FORMAT csv, QUOTE '''', ESCAPE '\\')", "1,'a\\'b\\\\c\\d\n'\n"),
                ("(FORMAT csv, FORCE_NOT_NULL (name))", '1,\n2,""\n'), ("CSV FORCE NULL name", '1,\n2,""\n'),
                ("(FORMAT csv, HEADER match)", "id,name\n1,a\n"), ("(FORMAT csv, HEADER match)", "id,other\n1,a\n")]:
            self.copy_in(f"COPY t FROM STDIN {options};", *data)

    def test_a_bad_row_loads_nothing(self):
        header = b"PGCOPY\n\377\r\n\0" + bytes(8)
        for options, data in [("", "1\ta\n1\tb\n"), ("", "1\ta\nx\tb\n"), ("", "1\n"), ("", "1\ta\tb\n"),
                              ("", b"1\t\xff\n"), ("", "1\ta\n2\ta\rb\n"), ("CSV", '1,"a\n'), ("BINARY", "1\ta\n" * 9),
                              ("BINARY", header + b"\0\3"), ("BINARY", header + b"\0\2\0\0\0\4\0"),
                              ("BINARY", header + b"\xff\xffx")]:
            self.copy_in(f"COPY t FROM STDIN {options}", data)
        self.copy_in("COPY t FROM STDIN", "1\ta\n", end=message("f", string("no more")))

    def test_rows_are_written_with_each_option(self):
        self.queries("COPY t TO STDOUT BINARY", "COPY BINARY t TO STDIN",
                     "INSERT INTO t VALUES (1, NULL), (2, ''), (3, E'a|b\\b\\f\\013\\001''\"\\\\'), (4, 'nil')",
                     "COPY (SELECT '\\.') TO STDOUT CSV",
                     "COPY (DELETE FROM t WHERE name IN (') to') RETURNING id) TO STDOUT")
        for options in ["(HEADER)", "(DELIMITER '|', NULL 'nil')", "CSV HEADER", "(FORMAT csv, NULL 'nil')",
                        "(FORMAT csv, FORCE_QUOTE *)", "CSV QUOTE '''' ESCAPE '\\' FORCE QUOTE id"]:
            self.queries(f"COPY (SELECT * FROM t ORDER BY id) TO STDOUT {options}")

    def test_generated_columns_are_left_out_and_defaults_filled_in(self):
        self.queries("ALTER TABLE t ADD twice int GENERATED ALWAYS AS (id * 2) STORED, ADD note text DEFAULT 'none'")
        self.copy_in("COPY t FROM STDIN", "1\ta\tb\n")
        self.copy_in('COPY T ("name", ID) FROM STDIN', "a\t1\n")
        self.queries("INSERT INTO t VALUES (1)", "COPY t TO STDOUT")

    def test_bad_statements_are_refused(self):
        self.queries("COPY none TO STDOUT", "COPY t (none) FROM STDIN", "COPY t TO STDOUT (FORMAT xml)", "COPY t",
                     "COPY t TO STDOUT (QUOTE 'x')", "COPY t TO STDOUT (DELIMITER 'a')", "COPY t TO STDOUT (NONSENSE)",
                     "COPY t (id) TO STDOUT CSV FORCE QUOTE name", "COPY (DELETE FROM t) TO STDOUT")

    def test_it_works_in_the_extended_protocol(self):
        self.agree(run("COPY t FROM STDIN"), SYNC, until="G")
        self.agree(copy_data("1\ta\n"), COPY_DONE, SYNC)
        self.agree(run("COPY t FROM STDIN"), SYNC, until="G")
        self.agree(copy_data("1\ta\n"), copy_data("2\ta\n"), COPY_DONE, SYNC)
        self.batches(run("COPY t TO STDOUT"))


if __name__ == "__main__":
    unittest.main()
