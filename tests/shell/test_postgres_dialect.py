"""The commands on a database in PostgreSQL's dialect, and its dumps to and from PostgreSQL itself."""

import importlib
import re
import sys
import unittest
from pathlib import Path

from program import ProgramTest

sys.path.append(str(Path(__file__).resolve().parents[1] / "postgres"))
cluster = importlib.import_module("cluster")

SAMPLE = Path(__file__).with_name("sample_postgres.sql").read_text(encoding="utf-8")
CONTENT = """
    set timezone = 'UTC';
    select * from author order by id;
    select * from "Odd one"."Book" order by id;
    select * from names order by id;
    select sequencename, start_value, last_value from pg_sequences order by 1;
    select description from pg_description where objoid >= 16384 order by 1;
    select table_name, column_name, data_type, udt_name, is_nullable, character_maximum_length, numeric_precision,
           numeric_scale, datetime_precision, identity_start, is_generated
        from information_schema.columns where table_schema in ('public', 'Odd one') order by 1, ordinal_position;
    select conname, conrelid::regclass, contype, conkey, confkey, condeferred, convalidated,
           case when contype <> 'c' then pg_get_constraintdef(oid) end
        from pg_constraint where conrelid in ('author'::regclass, 'child'::regclass, '"Odd one"."Book"'::regclass)
        order by 1;
    select constraint_name, column_name, ordinal_position from information_schema.key_column_usage
        where table_schema in ('public', 'Odd one') order by 1, 3;
    select constraint_name, unique_constraint_name, match_option, update_rule, delete_rule
        from information_schema.referential_constraints order by 1;
    select constraint_name, table_name, column_name from information_schema.constraint_column_usage
        where table_schema in ('public', 'Odd one') order by 1, 3;
    select indexrelid::regclass::text, indisunique, indnkeyatts, indkey[0], indoption[0], indpred is null
        from pg_index where indrelid = 'author'::regclass order by 1;
"""


class DialectTest(ProgramTest):
    def load(self, script, database="db", status=0):
        return self.sql(script, "-o", "dialect=postgres", "--format", "csv", database=database, status=status)

    def content(self, database="db"):
        return self.load(CONTENT, database)[0]


class Commands(DialectTest):
    def test_a_dump_restores_everything(self):
        self.load(SAMPLE + "create trigger noted after delete on child for each row values 1;")
        self.load(self.paddock("dump", "db")[0], "copy")
        self.assertEqual(self.content("copy"), self.content())
        self.assertEqual(self.rows("select tgname from pg_trigger", "copy"), [["noted"]])
        self.assertEqual(self.rows("""insert into "Odd one"."Book" (price) values (1) returning id, n""", "copy"),
                         [[12, 15]])

    def test_a_dump_for_postgres_of_a_derby_database_loads(self):
        self.paddock("sql", "old", "--stop-on-error", "-f", str(Path(__file__).with_name("sample.sql").resolve()))
        self.load(self.paddock("dump", "old", "--postgres")[0])
        query = "select id, name from shop.customer order by id"
        self.assertEqual(self.rows(query), self.rows(query, "old"))

    def test_copy_reads_escapes_and_nothing_as_sql(self):
        self.load("create table t (a text, b text);\ncopy t (b, a) from stdin;\n"
                  "\\N\t\\\\N\n\\101\\x42\\t\t'; drop table t; --\n\t\\\\.\n\\.\n")
        self.assertEqual(self.rows("select * from t"), [["\\N", None], ["'; drop table t; --", "AB\t"], ["\\.", ""]])

    def test_a_copy_that_fails_loads_nothing(self):
        self.load("create table t (a int, b int)")
        for script, sqlstate in [("copy t from stdin;\n1\t2\nx\t3\ndrop table t;\n\\.\n", "22P02"),
                                 ("begin;\ncopy t from stdin;\n1\t2\n3\n\\.\ncommit;", "22P04"),
                                 ("copy t from stdin;\n1\t2\n", "22P04"),
                                 ("copy t from stdin binary;\ndrop table t;\n\\.\n", "0A000"),
                                 ("copy missing from stdin;\ndrop table t;\n\\.\n", "42P01")]:
            self.assertEqual(re.findall(r"ERROR (\w+)", self.load(script, status=1)[1]), [sqlstate])
            self.assertEqual(self.rows("select count(*) from t"), [[0]])

    def test_derbys_dialect_passes_over_the_rows_of_a_copy(self):
        _, errors = self.sql("create table t (a int);\ncopy t from stdin;\ndrop table t;\n\\.\n", status=1)
        self.assertIn("0A000", errors)
        self.assertEqual(self.rows("select count(*) from t"), [[0]])

    def test_an_export_of_every_type_imports(self):
        self.load(SAMPLE + """create table twin (like "Odd one"."Book")""")
        self.paddock("export", "db", '"Odd one"."Book"', "books.csv")
        self.paddock("import", "db", "Twin", "books.csv")
        self.assertEqual(self.load("select * from twin"), self.load('select * from "Odd one"."Book"'))

    def test_a_new_table_has_the_dialects_names_and_types(self):
        self.paddock("import", "db", "Goods", self.write("goods.csv", "Name,Unit Price\nTea,1.50\n"),
                     "-o", "dialect=postgres")
        self.assertEqual(self.rows("select name, pg_typeof(name), unit_price from goods"), [["Tea", "text", "1.50"]])
        self.assertIn("Nothing depends on it", self.paddock("deps", "db", "Goods")[0])

    def test_show_takes_settings_beside_the_shells_listings(self):
        output, _ = self.load("create table t (a int); show tables in PUBLIC; show search_path")
        self.assertIn("public,t\n", output)
        self.assertIn("$user", output)


@unittest.skipUnless(cluster.find_postgres(), "PostgreSQL is not installed")
class WithPostgres(DialectTest):
    def setUp(self):
        super().setUp()
        self.cluster = cluster.Cluster(self.addCleanup)
        self.address = ["-h", self.cluster.folder, "-U", "paddock", "postgres"]

    def psql(self, script, *options):
        return self.cluster.run("psql", "-XqAt", "-v", "ON_ERROR_STOP=1", *options, *self.address,
                                stdin="SET client_encoding = 'UTF8';\n" + script)

    def pg_dump(self):
        return self.cluster.run("pg_dump", *self.address)

    def test_the_catalogs_agree_and_dumps_go_both_ways(self):
        self.psql(SAMPLE)
        original = self.pg_dump()
        self.load(SAMPLE)
        self.load(original, "arrived")
        expected = self.psql(CONTENT, "--csv", "-P", "tuples_only=off").replace('"', "")
        for database in ["db", "arrived"]:
            self.assertEqual(self.content(database).replace('"', ""), expected)

            self.psql('drop schema "Odd one" cascade; drop table author, child cascade; drop type mood;'
                      "drop sequence counter, unused")
            self.psql(self.paddock("dump", database)[0])
            self.assertEqual(*(re.sub(r"\\(un)?restrict .*", "", dump) for dump in (self.pg_dump(), original)))


if __name__ == "__main__":
    unittest.main()
