"""SQL functions and aggregates written in Python."""

import datetime
import unittest
import uuid
import warnings
import weakref
from decimal import Decimal

from base import DatabaseTest, paddock, value


class Total:
    alive = weakref.WeakSet()

    def __init__(self):
        self.total = 0
        self.alive.add(self)

    def step(self, number):
        self.total += 12 // number

    def finalize(self):
        return self.total


class DerbyTest(DatabaseTest):
    dialect = "derby"

    def setUp(self):
        super().setUp()
        self.db = self.connect(autocommit=True, dialect=self.dialect)
        self.db.executescript("CREATE TABLE t (n INT, s VARCHAR(2)); INSERT INTO t VALUES (1, 'ab'), (2, 'ab'), "
                              "(3, 'c'), (NULL, 'c')")

    def column(self, sql, *parameters):
        return [only for only, in self.db.execute(sql, parameters)]

    def test_one_function_serves_many_types(self):
        for deterministic in (False, True):
            self.db.create_function("twice", 1, lambda x: x and x * 2, deterministic=deterministic)
            self.assertEqual(self.column("SELECT twice(n) + 1 FROM t"), [3, 5, 7, None])
            self.assertEqual(self.column("SELECT n FROM t WHERE twice(s) = 'abab' AND twice(s) <> s"), [1, 2])
            self.assertEqual(self.column("VALUES (twice(NULL))"), [None])
            for given in (2**40, 1.5, "x", "5", b"y", Decimal("1.25"), None):
                result = value(self.db, "VALUES (twice(?))", given)
                self.assertEqual(repr(result), repr(given and given * 2))

    def test_dates_and_times_pass_both_ways(self):
        self.db.create_function("same", 1, lambda x: x)
        for given in (True, datetime.date(2020, 1, 2), datetime.time(3, 4, 5),
                      datetime.datetime(2020, 1, 2, 3, 4, 5, 60)):
            self.assertEqual(repr(value(self.db, "VALUES (same(?))", given)), repr(given))

    def test_the_result_type_is_declared_or_annotated(self):
        def is_long(text) -> bool | None:
            return len(text) > 1

        self.db.create_function("is_long", 1, is_long)
        self.db.create_function("how_many", -1, lambda *values: len(values), returns=int)
        self.assertEqual(self.column("SELECT how_many(s, n) + how_many() FROM t WHERE is_long(s)"), [2, 2])

    def test_a_result_is_never_bent_to_fit(self):
        for function in (lambda n: n / 2, lambda n: "1", lambda n: [n]):
            self.db.create_function("bent", 1, function)
            with self.assertRaisesRegex(paddock.OperationalError, "returns="):
                self.column("SELECT bent(n) FROM t WHERE n = 1")

    def test_an_exception_is_the_cause_and_undoes_the_statement(self):
        self.db.create_function("risky", 1, lambda n: 6 // (3 - n))
        with self.assertRaisesRegex(paddock.OperationalError, "38000.*ZeroDivisionError") as caught:
            self.db.execute("UPDATE t SET n = risky(n)")
        self.assertIsInstance(caught.exception.__cause__, ZeroDivisionError)
        self.assertEqual(self.column("SELECT n FROM t"), [1, 2, 3, None])

    def test_keyboard_interrupt_passes_through(self):
        def stop():
            raise KeyboardInterrupt

        self.db.create_function("stop_now", 0, stop)
        with self.assertRaises(KeyboardInterrupt):
            self.db.execute("VALUES (stop_now())")

    def test_each_connection_has_its_own_meaning(self):
        other, third = self.connect(autocommit=True), self.connect()
        other.create_function("mine", 2, lambda a, b: a * b)
        self.db.create_function("mine", 1, lambda n: value(other, "VALUES (mine(?, 10))", n) + 1)
        self.assertEqual(self.column("SELECT mine(n) FROM t WHERE n < 3"), [11, 21])
        with self.assertRaises(paddock.ProgrammingError):
            third.execute("VALUES (mine(1))")
        with self.raises(paddock.ProgrammingError, "42723"):
            third.create_function("mine", 1, str)
        self.db.create_function("mine", 1, None)
        with self.assertRaisesRegex(paddock.OperationalError, "no such function with 1 argument"):
            self.db.execute("VALUES (mine(1))")

    def test_only_a_built_in_name_gives_a_warning(self):
        db = self.connect()
        with self.assertWarnsRegex(RuntimeWarning, "upper is built into SQL"):
            db.create_function("upper", 1, str)
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            db.create_function("shout", 1, str, deterministic=True)
            db.create_aggregate("twelfths", 1, Total)
        self.assertFalse(db.in_transaction)
        self.assertEqual(value(db, "VALUES (shout(1))"), "1")

    def test_aggregates(self):
        self.db.create_aggregate("twelfths", 1, Total)
        self.assertEqual(self.column("SELECT twelfths(n) FROM t GROUP BY s ORDER BY s"), [18, 4])
        self.assertEqual(self.column("SELECT twelfths(n) FROM t WHERE n > 9"), [None])
        with self.raises(paddock.OperationalError, "38000"):
            self.column("SELECT twelfths(n - 3) FROM t GROUP BY s")
        self.db.execute("SELECT twelfths(n) FROM t GROUP BY n").close()
        self.assertEqual(len(Total.alive), 0)


class PostgresTest(DerbyTest):
    dialect = "postgres"

    def test_its_own_types_pass_both_ways(self):
        self.db.create_function("same", 1, lambda x: x)
        for given in ([1, None], ["a,b"], {"a": [1]}, uuid.uuid4(), datetime.timedelta(days=-2, seconds=5),
                      datetime.datetime(2020, 1, 2, tzinfo=datetime.timezone.utc)):
            self.assertEqual(value(self.db, "SELECT same(?)", given), given)


if __name__ == "__main__":
    unittest.main()
