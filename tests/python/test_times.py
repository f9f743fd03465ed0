"""Times, intervals and UUIDs in PostgreSQL's dialect."""

import unittest
from datetime import date, datetime, time, timedelta, timezone
from uuid import UUID

from base import DatabaseTest, paddock, value

NOON_IN_TOKYO = datetime(2024, 7, 1, 12, tzinfo=timezone(timedelta(hours=9)))
ROUND_TRIPS = {
    "time": [time(23, 59, 59, 999999)],
    "timestamp": [datetime.min, datetime.max],
    "timestamptz": [datetime.min.replace(tzinfo=timezone.utc), NOON_IN_TOKYO.astimezone(timezone.utc)],
    "interval": [timedelta(hours=-1), timedelta.max, timedelta.min],
    "uuid": [UUID("a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11")],
}


class Times(DatabaseTest):
    def setUp(self):
        super().setUp()
        self.db = self.connect(dialect="postgres")
        self.db.execute("SET TIME ZONE 'America/New_York'")

    def test_values_come_back_from_the_files_and_through_an_index(self):
        for name, samples in ROUND_TRIPS.items():
            self.db.execute(f"CREATE TABLE of_{name} (a {name} PRIMARY KEY)")
            self.db.executemany(f"INSERT INTO of_{name} VALUES ($1)", [(sample,) for sample in samples])
        self.db.commit()
        self.db.close()
        db = self.connect()
        for name, samples in ROUND_TRIPS.items():
            for sample in samples:
                self.assertEqual(repr(value(db, f"SELECT a FROM of_{name} WHERE a = $1", sample)), repr(sample))

    def test_a_parameter_brings_its_type(self):
        for samples in ROUND_TRIPS.values():
            self.assertEqual(value(self.db, "SELECT $1", samples[-1]), samples[-1])
        day = timedelta(days=1)
        self.assertEqual(value(self.db, "SELECT $1 - $2", NOON_IN_TOKYO, day), NOON_IN_TOKYO - day)
        self.assertEqual(value(self.db, "SELECT now() - (now() - $1)", timedelta(hours=1)), timedelta(hours=1))
        self.assertEqual(value(self.db, "SELECT date '2024-01-01' + $1", 1), date(2024, 1, 2))
        self.assertTrue(value(self.db, "SELECT date '2024-01-01' < $1", datetime(2024, 1, 1, 0, 0, 1)))

    def test_the_zone_of_the_connection_converts_between_naive_and_aware(self):
        self.assertEqual(value(self.db, "SELECT $1::timestamp", NOON_IN_TOKYO), datetime(2024, 6, 30, 23))
        self.assertEqual(value(self.db, "SELECT $1::timestamptz", datetime(2024, 6, 30, 23)), NOON_IN_TOKYO)

    def test_now_is_the_start_of_the_transaction(self):
        for sql in ("SELECT now()", "SELECT 'now'::timestamptz"):
            self.db.execute("CREATE TABLE t (a int)")
            first = value(self.db, sql)
            self.assertEqual(value(self.db, sql), first)
            self.db.rollback()
            self.assertGreater(value(self.db, sql), first)

    def test_what_python_cannot_hold_is_an_error(self):
        with self.raises(paddock.DataError, "22015"):
            value(self.db, "SELECT interval '100000000 years'")


if __name__ == "__main__":
    unittest.main()
