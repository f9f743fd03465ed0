"""paddock dump, restored into Paddock and loaded into a PostgreSQL that the test starts."""

import importlib
import json
import signal
import subprocess
import sys
import unittest
from pathlib import Path

from program import PADDOCK, TIMEOUT, ProgramTest

sys.path.append(str(Path(__file__).resolve().parents[1] / "postgres"))
cluster = importlib.import_module("cluster")

SAMPLE = str(Path(__file__).with_name("sample.sql").resolve())
ODD_TABLE = '"o\'dd ""name""\ngröße"'
TABLES = [ODD_TABLE, "kinds", "shop.customer", "orders", "audit", "totals", "shop.spending"]


class DumpTest(ProgramTest):
    def setUp(self):
        super().setUp()
        self.paddock("sql", "db", "--stop-on-error", "-f", SAMPLE)
        self.sql(f"""values 1;\ninsert into {ODD_TABLE} ("a;b", "v") values (4, 'cr\rcrlf\r\n')""")


class Restoring(DumpTest):
    def restore(self):
        self.assertEqual(self.paddock("dump", "db", "dump.sql"), ("", ""))
        self.paddock("sql", "copy", "--stop-on-error", "-f", "dump.sql")

    def test_the_copy_has_the_same_rows_and_the_same_dump(self):
        self.sql(f"""insert into {ODD_TABLE} ("a;b", "v") values (5, from_utf8(x'610062'));
                     insert into kinds (id, r, ts) values (4, 7.0385307e-26, '2024-01-01 00:00:00.123456789')""")
        self.restore()
        for table in [*TABLES, "audited", "through_synonym", "three"]:
            for query in [f"select * from {table}", f"describe {table}"]:
                self.assertEqual(self.rows(query, "copy"), self.rows(query))
        self.assertEqual(self.paddock("dump", "copy"), self.paddock("dump", "db"))

    def test_the_copy_behaves_as_the_original(self):
        self.restore()
        script = """
            insert into shop.customer (name) values 'dee';
            insert into shop.customer (id, name) values (1, 'eve');
            insert into shop.customer (name) values 'ann';
            insert into orders values (900, 1, 900, null);
            insert into orders values (900, 110, -1, null);
            insert into orders values (900, 110, 900, null);
            update orders set total = 901 where id = 900;
            delete from shop.customer where id = 110;
            values next value for shop.ticket;
            select * from shop.customer; select count(*) from orders; select * from audit; select * from audited;"""
        output, errors = self.sql(script, "--format", "csv", database="copy", status=1)
        self.assertEqual((output, errors), self.sql(script, "--format", "csv", status=1))
        self.assertEqual(errors.count("ERROR"), 4)
        self.assertIn("130,dee,DEE,3,\n", output)
        self.assertIn("ID,WHAT\n1,insert\n900,update\n", output)

    def test_partial_indexes_and_unvalidated_constraints_are_restored(self):
        self.sql("""create table pair (a int, b int, primary key (a, b)); create table loose (a int, b int);
                    insert into loose values (-1, 1), (-1, null);
                    create unique index positive on loose ((a * 2) desc) nulls distinct where a > 0;
                    alter table loose add check (a > 0) not valid;
                    alter table loose add foreign key (a, b) references pair match full
                        on delete set null (b) not valid""")
        self.restore()
        dump, _ = self.paddock("dump", "copy")
        for clause in ["((a * 2) DESC) NULLS DISTINCT WHERE a > 0;", "(a > 0) NOT VALID;",
                       'MATCH FULL ON DELETE SET NULL ("B") NOT VALID;']:
            self.assertIn(clause, dump)

    def test_a_view_longer_than_any_varchar_is_restored(self):
        self.sql(f"create view long_text (n) as values length('{'x' * 40000}')")
        self.restore()
        self.assertEqual(self.rows("select * from long_text", "copy"), [[40000]])

    def test_a_dump_beside_writers_and_ddl_is_of_one_moment(self):
        self.sql("create table early (n int); create table late (n int); insert into early values 0")
        step = ("begin; update early set n = n + 1; insert into late values 1; commit;"
                "create view passing as select * from late; create index passing on early (n);"
                "drop view passing; drop index passing;")
        with subprocess.Popen([PADDOCK, "sql", "db", "-q", "-o", "durability=process"], stdin=subprocess.PIPE,
                              cwd=self.directory, bufsize=0) as writer:
            for attempt in range(5):
                writer.stdin.write(step.encode() * 300 + b"\n")
                self.sql(self.paddock("dump", "db")[0], "--stop-on-error", database=f"copy{attempt}")
                self.assertEqual(self.rows("select n - (select count(*) from late) from early", f"copy{attempt}"),
                                 [[0]])
        self.assertEqual(writer.returncode, 0)

    def test_a_sequence_that_has_run_out_stays_so(self):
        self.sql("create sequence once start with 1 maxvalue 1; values next value for once")
        self.restore()
        self.assertIn("2200H", self.sql("values next value for once", database="copy", status=1)[1])

    def test_a_dump_that_was_cut_short_restores_nothing(self):
        script, _ = self.paddock("dump", "db")
        self.sql(script[:script.index("ALTER TABLE")], database="copy")
        self.assertEqual(self.rows("show tables", "copy"), [])


class WhileDumping(ProgramTest):
    def start_dump_that_waits_for_its_reader(self):
        self.sql("create table big (n bigint); insert into big select * from table(series(1, 100000)) s")
        self.sql("".join(f"create table {name} (x char, y int); insert into {name} values ('{name}', 1);"
                         for name in "abcde"))
        self.whole, _ = self.paddock("dump", "db")
        dump = subprocess.Popen([PADDOCK, "dump", "db"], stdout=subprocess.PIPE, stderr=subprocess.PIPE,
                                cwd=self.directory, bufsize=0)
        self.addCleanup(dump.kill)
        return dump, dump.stdout.readline()

    def test_ddl_on_tables_yet_to_be_written_changes_nothing(self):
        dump, start = self.start_dump_that_waits_for_its_reader()
        self.sql("""drop table a; truncate table b; rename table c to f; rename table d to c; rename table f to d;
                    alter table e drop column y; alter table e add column y int""")
        rest, errors = dump.communicate(timeout=TIMEOUT)
        self.assertEqual((dump.returncode, errors), (0, b""))
        self.assertTrue((start + rest).decode() == self.whole)

    def test_a_failed_dump_fails_its_restore(self):
        dump, start = self.start_dump_that_waits_for_its_reader()
        dump.send_signal(signal.SIGINT)
        rest, _ = dump.communicate(timeout=TIMEOUT)
        self.assertEqual(dump.returncode, 130)
        self.assertIn("THIS DUMP IS INCOMPLETE", self.sql((start + rest).decode(), database="copy", status=1)[1])
        self.assertEqual(self.rows("show tables", "copy"), [])

    def test_ddl_that_races_with_the_start_leaves_one_moment(self):
        self.sql("""create table a (n int); create table b (n int); create table turn (n int); create table c (n int);
                    insert into a values 0; insert into b values 1; insert into turn values 0;
                    insert into c values 7""")
        step = """begin; rename table a to f; rename table b to a; rename table f to b; update turn set n = 1 - n;
                  commit; create table passing (n int); drop table passing;
                  begin; alter table c add column m int; update c set m = n; alter table c drop column n;
                  rename column c.m to n; commit;\n"""
        with subprocess.Popen([PADDOCK, "sql", "db", "-q", "-o", "durability=process"], stdin=subprocess.PIPE,
                              cwd=self.directory, bufsize=0) as writer:
            for attempt in range(10):
                writer.stdin.write(step.encode() * 100)
                self.sql(self.paddock("dump", "db")[0], "--stop-on-error", database=f"copy{attempt}")
                self.assertEqual(self.rows("select a.n - turn.n, c.n from a, turn, c", f"copy{attempt}"), [[0, 7]])
        self.assertEqual(writer.returncode, 0)


class Destinations(ProgramTest):
    def test_standard_output_by_its_name_gets_only_the_data_and_keeps_what_it_had(self):
        self.sql("create table t (a int); insert into t values 1")
        self.assertEqual(self.paddock("export", "db", "t", "/dev/stdout"), ("A\n1\n", ""))
        log = self.directory / self.write("log", "earlier\n")
        with log.open("a") as output:
            subprocess.run([PADDOCK, "export", "db", "t", "/dev/stdout"], stdout=output, cwd=self.directory,
                           check=True, timeout=TIMEOUT)
        self.assertEqual(log.read_text(), "earlier\nA\n1\n")

    def test_a_read_only_file_is_not_replaced(self):
        kept = self.directory / self.write("kept.sql", "precious")
        kept.chmod(0o444)
        self.paddock_without_privileges("sql", "db", "-c", "values 1")
        self.assertIn("cannot write kept.sql: Permission denied",
                      self.paddock_without_privileges("dump", "db", "kept.sql")[1])
        self.assertEqual(kept.read_text(), "precious")

    def test_a_full_disk_fails_the_dump(self):
        self.sql("values 1")
        self.assertRegex(self.paddock("dump", "db", "/dev/full", status=1)[1], "^ERROR 53100: ")


@unittest.skipUnless(cluster.find_postgres(), "PostgreSQL is not installed")
class Postgres(DumpTest):
    def setUp(self):
        super().setUp()
        self.cluster = cluster.Cluster(self.addCleanup)

    def psql(self, script):
        return self.cluster.run("psql", "-XqAt", "-v", "ON_ERROR_STOP=1", "-h", self.cluster.folder, "-U", "paddock",
                                "postgres", stdin="SET client_encoding = 'UTF8';\n" + script)

    def postgres_rows(self, table):
        output = self.psql(f"select coalesce(json_agg(t), '[]') from (select * from {table} order by 1) t")
        return json.loads(output, parse_float=str, object_pairs_hook=lambda pairs: [value for _, value in pairs])

    @staticmethod
    def comparable(value, sql_type):
        """Takes out the differences in how the two print one value."""
        if value is None:
            return None
        if sql_type in ("REAL", "DOUBLE"):
            return float(value)
        if sql_type == "TIMESTAMP":
            return value.replace("T", " ").removesuffix(".0")
        return value.removeprefix("\\x") if "BIT" in sql_type or "BLOB" in sql_type else value

    def test_the_dump_loads_with_equal_rows_and_names_what_it_left_out(self):
        script, warnings = self.paddock("dump", "db", "--postgres")
        self.psql(script)

        for table in TABLES:
            types = [column[1] for column in self.rows(f"describe {table}")]
            theirs, ours = ([list(map(self.comparable, row, types)) for row in rows]
                            for rows in (self.postgres_rows(table), self.rows(f"select * from {table} order by 1")))
            self.assertEqual(theirs, ours)

        added = self.psql("insert into shop.customer (name) values ('dee') returning id, shout, ticket")
        self.assertEqual(added, "130|DEE|3\n")
        self.assertEqual(self.psql("select nextval('shop.ticket')"), "15\n")
        self.assertEqual(self.psql("delete from shop.customer; select count(*) from orders"), "0\n")
        for omission in ["POSITIVE is no longer deferrable",
                         "it uses LOCATE", "synonym APP.CLIENTS", "virtual table APP.THREE", "trigger APP.NOTED",
                         "view APP.THROUGH_SYNONYM is not translated: it uses APP.CLIENTS"]:
            self.assertIn(omission, warnings)


if __name__ == "__main__":
    unittest.main()
