"""Notifications, watches and invalidation events."""

import os
import select
import signal
import threading
import time
import unittest

from base import PATIENCE, DatabaseTest, paddock, value


class DerbyTest(DatabaseTest):
    dialect = "derby"

    def setUp(self):
        super().setUp()
        self.db = self.connect(autocommit=True, dialect=self.dialect)
        self.sender = self.connect(autocommit=True)
        self.db.execute("LISTEN jobs")

    def once_waiting(self, action):
        def act():
            while not value(self.sender, "SELECT COUNT(*) FROM syscs_diag.connections WHERE state = 'WAITING'"):
                pass
            action()

        thread = threading.Thread(target=act)
        thread.start()
        self.addCleanup(thread.join)

    def test_a_wait_lets_other_threads_run(self):
        self.assertIsNone(self.db.wait_for_notification(0.01))
        self.once_waiting(lambda: self.sender.execute("NOTIFY jobs, 'é'"))
        self.assertEqual(self.db.wait_for_notification(PATIENCE), ("jobs", "é", os.getpid(), False))

    def test_a_query_has_its_effects_for_rows_that_are_not_fetched(self):
        self.sender.execute("CREATE TABLE job (id INT PRIMARY KEY)")
        self.sender.executemany("INSERT INTO job VALUES (?)", [(number,) for number in range(500)])
        self.sender.execute("SELECT pg_notify('jobs', CAST(id AS CHAR(9))) FROM job ORDER BY id")
        self.assertEqual([int(heard.payload) for heard in self.db.notifications(0)], list(range(500)))

        self.sender.execute("SELECT pg_advisory_lock(id) FROM job WHERE id < 400")
        self.assertEqual(value(self.db, "SELECT id FROM job WHERE pg_try_advisory_lock(id) ORDER BY id LIMIT 1"), 400)
        self.assertTrue(value(self.sender, "SELECT pg_try_advisory_lock(401)"))

    def test_a_sleep_lasts_its_time_unless_it_is_cancelled(self):
        start = time.monotonic()
        self.db.execute("SELECT pg_sleep(0.02), pg_sleep(-1)")
        self.assertGreaterEqual(time.monotonic() - start, 0.02)
        self.db.execute("SET statement_timeout = 10")
        with self.assertRaises(paddock.OperationalError):
            self.db.execute("SELECT pg_sleep(1e30)")

    def test_a_name_hashes_to_the_key_that_postgres_gives(self):
        for name, keys in [("", (-1477818771, -6939563903564495251, -173540676806625402)),
                           ("exactly12345", (2007015635, -223681327832981293, -7662958477066318551)),
                           ("reports:é nightly run 42", (1958821506, -7790288993232273790, -2050741638212665799))]:
            sql = "SELECT hashtext(:name), hashtextextended(:name, 0), hashtextextended(:name, -77)"
            self.assertEqual(self.db.execute(sql, {"name": name}).fetchone(), keys)

    def test_discarding_drops_only_what_has_come(self):
        self.db.discard_notifications()
        self.sender.executescript("NOTIFY jobs, 'a'; NOTIFY jobs, 'b'")
        self.assertEqual(self.db.wait_for_notification(0).payload, "a")
        self.sender.execute("NOTIFY jobs, 'c'")
        self.db.discard_notifications()
        self.assertIsNone(self.db.wait_for_notification(0))
        self.once_waiting(lambda: self.sender.execute("NOTIFY jobs, 'd'"))
        self.assertEqual(self.db.wait_for_notification(PATIENCE).payload, "d")

    def test_ctrl_c_ends_a_wait(self):
        self.addCleanup(signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, signal.default_int_handler))
        self.once_waiting(lambda: os.kill(os.getpid(), signal.SIGINT))
        with self.assertRaises(KeyboardInterrupt):
            self.db.wait_for_notification()

    def test_the_descriptor_is_readable_until_all_are_read(self):
        self.assertEqual(select.select([self.db], [], [], 0)[0], [])
        self.sender.executescript("NOTIFY jobs, 'a'; NOTIFY other; NOTIFY jobs, 'b'")
        self.assertEqual(select.select([self.db], [], [], PATIENCE)[0], [self.db])
        self.assertEqual([each.payload for each in self.db.notifications(timeout=0)], ["a", "b"])
        self.assertEqual(select.select([self.db], [], [], 0)[0], [])

    def test_a_slow_listener_is_told_of_the_gap(self):
        for _ in range(200):
            self.sender.execute("VALUES (pg_notify('jobs', ?))", ("x" * 7000,))
        self.assertTrue(self.db.wait_for_notification(0).is_gap)

    def test_a_watch_learns_of_what_it_relies_on(self):
        self.sender.execute('CREATE TABLE "T" (n INT)')
        with self.db.watch("columns") as watch:
            watch.add("T", edges=paddock.Edge.COLUMN_LIST)
            events = self.db.invalidations(timeout=0)
            self.sender.execute('CREATE INDEX i ON "T" (n)')
            self.assertEqual((watch.is_valid, watch.reason), (True, None))
            self.sender.execute('ALTER TABLE "T" ADD COLUMN m INT')
            self.assertEqual((watch.is_valid, watch.reason), (False, "ALTER_TABLE"))
            self.assertEqual([(event.reason, event.dependent_id) for event in events
                              if event.dependent_kind == "WATCH"], [("ALTER_TABLE", watch.id)])
            watch.revalidate()
            self.assertTrue(watch.is_valid)
            with self.assertRaises(paddock.ProgrammingError):
                watch.add("T", column="missing")
        with self.raises(paddock.ProgrammingError, "24000"):
            watch.revalidate()

    def test_a_watch_can_outlive_its_connection(self):
        watch = self.db.watch()
        self.db.close()
        with self.raises(paddock.InterfaceError, "08003"):
            watch.revalidate()
        watch.close()


class PostgresTest(DerbyTest):
    dialect = "postgres"


if __name__ == "__main__":
    unittest.main()
