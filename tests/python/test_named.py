""":name parameters, fetching where there are no rows, and the classes of errors."""

import collections
import types
import unittest

from base import DatabaseTest, paddock


class DerbyTest(DatabaseTest):
    dialect = "derby"

    def setUp(self):
        super().setUp()
        self.db = self.connect(autocommit=True, dialect=self.dialect)
        self.db.execute("CREATE TABLE t (id INT PRIMARY KEY, name VARCHAR(20))")
        self.db.executemany("INSERT INTO t VALUES (:id, :name)", [{"name": "a", "id": 1}, {"id": 2, "name": "b"}])

    def rows(self, sql, **parameters):
        return self.db.execute(sql, parameters).fetchall()

    def test_a_name_can_repeat_and_spare_values_are_ignored(self):
        self.assertEqual(self.rows("SELECT id + :n FROM t WHERE id = :n AND name=:né", n=2, né="b", x=0), [(4,)])

    def test_quotes_and_comments_hold_no_parameters(self):
        sql = """SELECT ':a'':b' AS ":c" /* :d /* ' */ :e */ FROM t -- :f '
                 WHERE id = :id"""
        self.assertEqual(self.rows(sql, id=1), [(":a':b",)])

    def test_any_mapping_serves(self):
        for mapping in (collections.defaultdict(lambda: 2), types.MappingProxyType({"id": 2}),
                        collections.ChainMap({"id": 2})):
            self.assertEqual(self.db.execute("SELECT name FROM t WHERE id = :id", mapping).fetchall(), [("b",)])

    def test_a_missing_value_is_named(self):
        with self.assertRaisesRegex(paddock.ProgrammingError, "07001.*:name"):
            self.rows("SELECT * FROM t WHERE id = :id AND name = :name", id=1)

    def test_names_do_not_mix_with_other_parameters(self):
        for other in ("?", "$1"):
            with self.assertRaisesRegex(paddock.ProgrammingError, "cannot have both"):
                self.rows(f"SELECT * FROM t WHERE id = :id OR id = {other}", id=1)

    def test_a_statement_without_rows_gives_an_empty_result(self):
        for cursor in (self.db.cursor(), self.db.execute("DELETE FROM t"), self.db.executescript("DROP TABLE t")):
            self.assertEqual((cursor.fetchone(), cursor.fetchmany(2), cursor.fetchall(), list(cursor)),
                             (None, [], [], []))


class PostgresTest(DerbyTest):
    dialect = "postgres"

    def test_its_own_quotes_and_casts(self):
        sql = r"SELECT $$:a$$, $x$ $$ :b $x$, E'\':c', '\', :n::text, '1'::int FROM t LIMIT:most"
        self.assertEqual(self.rows(sql, n=1, most=1), [(":a", " $$ :b ", "':c", "\\", "1", 1)])

    def test_slices_are_told_from_parameters(self):
        sql = "SELECT a[2:id], a[:id], a[(:n):id], a[1 : :n], a[1 + :n] FROM t, (SELECT ARRAY[:n, 7, 8] a) s"
        self.assertEqual(self.rows(sql + " WHERE id = 2", n=1), [([7], [1, 7], [1, 7], [1], 7)])

    def test_errors_have_the_classes_of_psycopg(self):
        self.db.execute("CREATE VIEW v AS SELECT * FROM t")
        for sql, error_class, sqlstate in (("INSERT INTO t VALUES (1, NULL)", paddock.IntegrityError, "23505"),
                                           ("SELECT * FROM missing", paddock.ProgrammingError, "42P01"),
                                           ("SELECT 'x'::int", paddock.DataError, "22P02"),
                                           ("DROP TABLE t", paddock.InternalError, "2BP01")):
            with self.subTest(sql), self.raises(error_class, sqlstate):
                self.db.execute(sql)
        with self.raises(paddock.InternalError, "25P02"), self.db:
            with self.raises(paddock.DataError, "22012"):
                self.db.execute("SELECT 1 / 0")
            self.db.execute("SELECT 1")


if __name__ == "__main__":
    unittest.main()
