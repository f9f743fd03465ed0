"""Connections, cursors, transactions and errors."""

import collections
import gc
import re
import subprocess
import sys
import unittest

from base import PACKAGE_FOLDER, PATIENCE, ROOT, DatabaseTest, paddock, value


class TableTest(DatabaseTest):
    def setUp(self):
        super().setUp()
        self.db = self.connect()
        self.db.execute("CREATE TABLE t (id INT PRIMARY KEY, name VARCHAR(10))")
        self.db.executemany("INSERT INTO t VALUES (?, ?)", [(1, "a"), [2, "b"], (3, None)])
        self.db.commit()


class Cursors(TableTest):
    def test_fetches_share_one_position(self):
        cursor = self.db.execute("SELECT id FROM t ORDER BY id")
        self.assertEqual(cursor.fetchone(), (1,))
        self.assertEqual(cursor.fetchmany(), [(2,)])
        self.assertEqual(list(cursor), [(3,)])
        self.assertEqual((cursor.fetchone(), cursor.fetchmany(size=5), cursor.fetchall()), (None, [], []))

    def test_description_outlasts_the_rows_and_follows_the_schema(self):
        sql = "SELECT * FROM t WHERE id = 0"
        cursor = self.db.execute(sql)
        self.assertEqual(cursor.description, (("ID", "INTEGER", None, None, None, None, False),
                                              ("NAME", "VARCHAR", None, 10, None, None, True)))
        self.assertEqual(cursor.description[1][1], paddock.STRING)
        self.assertNotEqual(cursor.description[1][1], paddock.NUMBER)
        self.db.execute("ALTER TABLE t ADD COLUMN price DECIMAL(5, 2)")
        self.assertEqual(cursor.execute(sql).description[2], ("PRICE", "DECIMAL", None, None, 5, 2, True))
        self.assertIsNone(cursor.execute("DELETE FROM t").description)

    def test_rowcount_and_lastrowid(self):
        self.assertEqual(self.db.executemany("UPDATE t SET name = 'x' WHERE id >= ?", [(1,), (3,)]).rowcount, 4)
        self.assertEqual(self.db.execute("SELECT * FROM t").rowcount, -1)
        self.db.execute("CREATE TABLE k (id INT GENERATED ALWAYS AS IDENTITY (START WITH 7), a INT)")
        self.assertEqual(self.db.execute("INSERT INTO k (a) VALUES (1)").lastrowid, 7)
        cursor = self.db.execute("INSERT INTO k (a) VALUES 1, 2 RETURNING id")
        self.assertEqual((cursor.rowcount, cursor.fetchall()), (2, [(8,), (9,)]))

    def test_two_cursors_on_the_same_text_are_independent(self):
        sql = "SELECT id FROM t WHERE id >= ? ORDER BY id"
        pairs = [(a, b) for (a,) in self.db.execute(sql, (2,)) for (b,) in self.db.execute(sql, (a,))]
        self.assertEqual(pairs, [(2, 2), (2, 3), (3, 3)])

    def test_fetching_the_last_row_frees_the_table(self):
        cursor = self.db.execute("SELECT name FROM t WHERE id = 1")
        self.assertEqual(cursor.fetchone(), ("a",))
        self.db.execute("DROP TABLE t")

    def test_a_cursor_survives_commit(self):
        seen = []
        for (key,) in self.db.execute("SELECT id FROM t ORDER BY id"):
            self.db.execute("UPDATE t SET name = 'z' WHERE id = ?", (key,))
            self.db.commit()
            seen.append(key)
        self.assertEqual(seen, [1, 2, 3])

    def test_a_failure_further_on_does_not_take_the_row_in_hand(self):
        cursor = self.db.execute("SELECT id FROM t ORDER BY id")
        self.db.rollback()
        self.assertEqual(cursor.fetchone(), (1,))
        with self.raises(paddock.ProgrammingError, "XCL16"):
            cursor.fetchone()

    def test_executemany_can_read_from_its_own_connection(self):
        rows = self.db.execute("SELECT id + 10, name FROM t")
        self.assertEqual(self.db.executemany("INSERT INTO t VALUES (?, ?)", rows).rowcount, 3)

    def test_rows_by_name(self):
        self.db.row_factory = paddock.Row
        row = self.db.execute("SELECT * FROM t WHERE id = 1").fetchone()
        self.assertEqual((row["name"], row[0], dict(row)), ("a", 1, {"ID": 1, "NAME": "a"}))

    def test_cursors_and_connections_can_go_in_any_order(self):
        with self.db.cursor() as cursor:
            cursor.execute("SELECT * FROM t")
        with self.raises(paddock.ProgrammingError, "24000"):
            cursor.fetchone()

        cursor = self.db.execute("SELECT * FROM t")
        self.db.close()
        with self.raises(paddock.InterfaceError, "08003"):
            cursor.fetchone()
        cursor.close()

    def test_a_connection_in_a_cycle_is_collected_and_rolls_back(self):
        other = paddock.connect(self.path, **self.options)
        cursor = other.execute("DELETE FROM t")
        other.row_factory = cursor.execute
        del other, cursor
        gc.collect()
        self.assertEqual(self.connect(lock_timeout=100).execute("DELETE FROM t").rowcount, 3)


class Buffers(DatabaseTest):
    def test_a_view_with_gaps_binds_its_own_bytes(self):
        self.assertEqual(value(self.connect(), "VALUES CAST(? AS BLOB)", memoryview(b"abcd")[::2]), b"ac")


class Transactions(TableTest):
    def test_changes_are_private_until_commit(self):
        other = self.connect()
        self.db.execute("DELETE FROM t")
        self.assertTrue(self.db.in_transaction)
        self.assertEqual(value(other, "SELECT COUNT(*) FROM t"), 3)
        self.db.commit()
        self.assertEqual(value(other, "SELECT COUNT(*) FROM t"), 0)

    def test_a_block_is_one_transaction_with_or_without_autocommit(self):
        for key, autocommit in ((4, False), (5, True)):
            self.db.autocommit = autocommit
            with self.assertRaises(paddock.IntegrityError), self.db:
                self.db.executescript(f"INSERT INTO t (id) VALUES {key}; INSERT INTO t (id) VALUES 1")
            with self.db:
                self.db.execute("INSERT INTO t (id) VALUES (?)", (key,))
            self.assertEqual(value(self.connect(), "SELECT MAX(id) FROM t"), key)


class Errors(TableTest):
    def test_a_broken_constraint_is_named(self):
        self.db.execute("CREATE TABLE named (n INT CONSTRAINT once UNIQUE)")
        with self.assertRaises(paddock.IntegrityError) as caught:
            self.db.execute("INSERT INTO named VALUES (1), (1)")
        error = caught.exception
        self.assertEqual((error.schema_name, error.table_name, error.constraint_name), ("APP", "NAMED", "ONCE"))
        self.assertEqual((error.column_name, error.detail), (None, "Key (N)=(1) already exists."))

    def test_each_sqlstate_has_its_class(self):
        for error_class, sqlstate, sql in (
            (paddock.IntegrityError, "23505", "INSERT INTO t VALUES (1, 'a')"),
            (paddock.DataError, "22001", "INSERT INTO t VALUES (9, 'far too long')"),
            (paddock.ProgrammingError, "42X05", "SELECT * FROM nowhere"),
            (paddock.ProgrammingError, "42X01", "DELETE FROM t; DELETE FROM t"),
            (paddock.ProgrammingError, "42X01", "DELETE FROM t\0 WHERE id = 1"),
            (paddock.NotSupportedError, "0A000", "CREATE TABLE x (a XML)"),
        ):
            with self.subTest(sql), self.raises(error_class, sqlstate):
                self.db.execute(sql)
        self.assertEqual(value(self.db, "SELECT COUNT(*) FROM t"), 3)

    def test_bad_parameters_are_refused(self):
        for parameters in ((), (1, 2), "1", {"id": 1}, collections.UserDict({"2": 1}), 1):
            with self.subTest(parameters), self.raises(paddock.ProgrammingError, "07001"):
                self.db.execute("DELETE FROM t WHERE id = ?", parameters)
        with self.raises(paddock.ProgrammingError, "07006"):
            self.db.execute("DELETE FROM t WHERE id = ?", (object(),))

    def test_bad_options_are_refused(self):
        with self.assertRaisesRegex(paddock.ProgrammingError, "colour"):
            self.connect(colour="red")
        with self.assertRaises(ValueError):
            self.connect(durability="full;create=false")
        with self.assertRaises(paddock.Error):
            paddock.connect(self.folder / "absent", create=False)


class Manual(DatabaseTest):
    def run_python(self, *arguments):
        return subprocess.run([sys.executable, *arguments], cwd=self.folder, text=True, check=True, timeout=PATIENCE,
                              stdout=subprocess.PIPE, env={"PYTHONPATH": str(PACKAGE_FOLDER)}).stdout

    def test_the_first_example_prints_what_it_says(self):
        example = re.search(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.DOTALL)[1]
        self.assertEqual(self.run_python("-c", example).strip(), re.search("# (.*)", example)[1])

    def test_sqlites_name_for_memory_gets_a_warning(self):
        script = """if True:
            import paddock, warnings
            with warnings.catch_warnings(record=True) as caught:
                paddock.connect(":memory:").close()
            print(caught[0].message)"""
        self.assertIn("ordinary directory", self.run_python("-c", script))

    def test_the_benchmark_runs(self):
        output = self.run_python(ROOT / "bench/python_point_read.py", "--rows=100", "--reads=100", "--runs=1")
        self.assertIn("ratio", output)


if __name__ == "__main__":
    unittest.main()
