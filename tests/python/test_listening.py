"""Notifications, watches and invalidation events."""

import os
import select
import signal
import threading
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
