"""Lists, dicts and enums as parameters and results."""

import datetime
import subprocess
import unittest
import uuid
from decimal import Decimal

from base import PACKAGE_FOLDER, DatabaseTest, paddock, value

UTC = datetime.timezone.utc
ARRAYS = {
    "boolean": [True, False],
    "int": [1, -2],
    "bigint": [1, 2**40],
    "numeric": [Decimal("1.50"), Decimal("1E+3")],
    "float8": [0.1, float("inf")],
    "text": ["", "NULL", 'a "b", \\c\n', "{é}"],
    "bytea": [b"", b"\0\xff"],
    "date": [datetime.date(2024, 2, 29)],
    "time": [datetime.time(1, 2, 3, 500000)],
    "timestamp": [datetime.datetime(2024, 2, 29, 1, 2, 3, 40)],
    "timestamptz": [datetime.datetime(2024, 2, 29, 1, 2, 3, tzinfo=UTC)],
    "interval": [datetime.timedelta(days=2, microseconds=50), -datetime.timedelta(days=1, seconds=1.5)],
    "uuid": [uuid.UUID(int=7)],
    "jsonb": [{"a": [1]}, {}],
}


class NestedTest(DatabaseTest):
    def setUp(self):
        super().setUp()
        self.db = self.connect(dialect="postgres", autocommit=True)

    def test_lists_of_each_type_come_back(self):
        self.db.execute("SET TIME ZONE 'Asia/Kolkata'")
        for number, (name, elements) in enumerate(ARRAYS.items()):
            self.db.execute(f"CREATE TABLE t{number} (a {name}[])")
            for given in (elements + [None], []):
                with self.subTest(name):
                    self.assertEqual(value(self.db, f"INSERT INTO t{number} VALUES (?) RETURNING a", given), given)
                    self.assertEqual(value(self.db, "SELECT ?", given), given)

    def test_any_takes_lists_of_any_length_and_width(self):
        self.db.execute("CREATE TABLE t (id int PRIMARY KEY, n int)")
        self.db.executemany("INSERT INTO t VALUES (?, ?)", [(n, n) for n in range(500)])
        cases = [([3, 3, None], 1), ([], 0), (None, 0), (list(range(400, 900)), 100), (list(range(50)), 50),
                 ([2**32 + 1, 2], 1), ([1.5, 2.0], 1), ([Decimal("3.0")], 1), (["4"], 1)]
        for column in ("id", "n"):
            for given, count in cases:
                found = value(self.db, f"SELECT count(*) FROM t WHERE {column} = ANY (?)", given)
                self.assertEqual(found, count, given)

    def test_json_is_encoded_and_decoded(self):
        self.db.execute("CREATE TABLE t (a json, b jsonb)")
        self.db.execute("INSERT INTO t VALUES (?, ?)", ({"z": 1, "a": None}, [1, ["é"]]))
        self.assertEqual(self.db.execute("SELECT * FROM t").fetchall(), [({"z": 1, "a": None}, [1, ["é"]])])
        self.assertEqual(value(self.db, "SELECT b #>> ? FROM t WHERE b @> ?", [1, 0], [1]), "é")
        self.assertEqual(value(self.db, "SELECT ? -> 'k'", {"k": 2.5}), 2.5)
        self.assertEqual(value(self.db, "SELECT ?::jsonb - ?", {"k": 1, "l": 2}, ["k"]), {"l": 2})
        self.assertEqual(value(self.db, "SELECT count(*) FROM t WHERE b -> 0 = ?", 1), 1)

        self.db.decode_json = False
        cursor = self.db.execute("SELECT a, ARRAY[b] FROM t")
        self.assertEqual(cursor.fetchall(), [('{"z": 1, "a": null}', ['[1, ["é"]]'])])
        self.assertEqual([column[1] for column in cursor.description], ["json", "jsonb[]"])

    def test_enums_are_their_labels(self):
        self.db.executescript("CREATE TYPE mood AS ENUM ('sad', 'ok'); CREATE TABLE t (m mood, past mood[])")
        self.db.execute("INSERT INTO t VALUES (?, ?)", ("ok", ["sad"]))
        query = "SELECT past FROM t WHERE m = ANY (?)"
        self.assertEqual(value(self.db, query, ["ok"]), ["sad"])
        self.connect(autocommit=True).execute("ALTER TYPE mood RENAME VALUE 'ok' TO 'fine'")
        self.assertEqual(value(self.db, query, ["fine"]), ["sad"])
        with self.raises(paddock.DataError, "22P02"):
            self.db.execute(query, [["ok"]])

    def test_a_dump_restores_them(self):
        self.db.executescript("""CREATE TYPE "Mood" AS ENUM ('it''s', 'ok'); ALTER TYPE "Mood" ADD VALUE '' BEFORE 'ok';
                                 CREATE TABLE t (m "Mood", past "Mood"[], words text[], a json, b jsonb)""")
        row = ("it's", ["ok", ""], ["\\'", None], {"z": "'", "a": 1}, ["\n"])
        self.db.execute("INSERT INTO t VALUES (?, ?, ?, ?, ?)", row)
        shell, options = PACKAGE_FOLDER.parent / "paddock", ["-o", f"shm_dir={self.options['shm_dir']}"]
        script = subprocess.check_output([shell, "dump", self.path, *options])
        self.path = self.folder / "copy"
        copy = self.connect(dialect="postgres", autocommit=True)
        subprocess.run([shell, "sql", self.path, "--stop-on-error", "-q", *options], input=script, check=True)
        self.assertEqual(copy.execute("SELECT * FROM t").fetchall(), [row])
        self.assertEqual(value(copy, 'SELECT enum_range(NULL::"Mood")'), ["it's", "", "ok"])

    def test_what_has_no_sql_value_is_refused(self):
        for given in ([object()], {"a": object()}, {"a": float("nan")}):
            with self.raises(paddock.ProgrammingError, "07006"):
                self.db.execute("SELECT ?", [given])
        with self.raises(paddock.NotSupportedError, "0A000"):
            self.db.execute("SELECT ?::int[]", [[[1], [2]]])


if __name__ == "__main__":
    unittest.main()
