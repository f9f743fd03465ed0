"""Python values, to SQL and back."""

import unittest
from datetime import date, datetime, time, timezone
from decimal import Decimal

from base import DatabaseTest, paddock, value

ROUND_TRIPS = {
    "BOOLEAN": [True, False],
    "SMALLINT": [-1],
    "BIGINT": [-2**63, 2**63 - 1],
    "DECIMAL(31, 2)": [Decimal("-12345678901234567890123456789.01"), Decimal("0.10")],
    "REAL": [0.5],
    "DOUBLE": [0.1, -1e300],
    "CHAR(2)": ["é😀"],
    "VARCHAR(9)": ["", "a\0b", "'; --"],
    "CLOB": ["ü" * 100_000],
    "VARCHAR(3) FOR BIT DATA": [b"", b"\0\xff"],
    "BLOB": [bytes(range(256)) * 1000],
    "DATE": [date.min, date.max],
    "TIME": [time(23, 59, 58)],
    "TIMESTAMP": [datetime(1969, 12, 31, 23, 59, 59, 999999)],
}


class Values(DatabaseTest):
    def setUp(self):
        super().setUp()
        self.db = self.connect()

    def stored(self, sql_type, given):
        try:
            self.db.execute(f"CREATE TABLE t (a {sql_type})")
            self.db.execute("INSERT INTO t VALUES (?)", (given,))
            return value(self.db, "SELECT a FROM t")
        finally:
            self.db.rollback()

    def test_every_type_comes_back_as_it_went_in(self):
        for sql_type, samples in ROUND_TRIPS.items():
            for sample in [*samples, None]:
                with self.subTest(sql_type):
                    self.assertEqual(repr(self.stored(sql_type, sample)), repr(sample))

    def test_every_type_is_in_one_group(self):
        groups = (paddock.STRING, paddock.BINARY, paddock.NUMBER, paddock.DATETIME, paddock.ROWID)
        for sql_type in [*ROUND_TRIPS, "INT", "LONG VARCHAR", "CHAR FOR BIT DATA", "LONG VARCHAR FOR BIT DATA"]:
            code = self.db.execute(f"SELECT CAST(NULL AS {sql_type})").description[0][1]
            self.assertEqual(groups.count(code), 1, sql_type)

    def test_values_are_converted_to_the_type_of_their_column(self):
        self.assertEqual(self.stored("DECIMAL(31)", 10**30), 10**30)
        self.assertEqual(self.stored("DECIMAL(9, 8)", Decimal("1E-7")), Decimal("0.00000010"))
        self.assertEqual(self.stored("BLOB", memoryview(bytearray(b"ab"))), b"ab")
        self.assertEqual(self.stored("DATE", "2024-02-29"), date(2024, 2, 29))

    def test_what_does_not_fit_is_refused(self):
        for sql_type, given in (("BIGINT", 2**63), ("DOUBLE", float("nan")), ("DECIMAL", Decimal("Infinity")),
                                ("TIMESTAMP", datetime(2024, 1, 1, tzinfo=timezone.utc))):
            with self.subTest(sql_type), self.assertRaises(paddock.DataError):
                self.stored(sql_type, given)


if __name__ == "__main__":
    unittest.main()
