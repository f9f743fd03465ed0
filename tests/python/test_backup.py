"""Connection.backup(), to a path and over another connection's database."""

import os
import unittest

from base import DatabaseTest, paddock, value


class BackupTest(DatabaseTest):
    def setUp(self):
        super().setUp()
        self.source = self.connect()
        self.source.executescript("CREATE TABLE t (n INT); INSERT INTO t VALUES 1; COMMIT; INSERT INTO t VALUES 2")
        self.path = self.folder / "copy"

    def test_a_path_gets_what_is_committed(self):
        self.source.backup(self.path)
        self.assertEqual(value(self.connect(), "SELECT SUM(n) FROM t"), 1)

    def test_a_connection_has_its_database_replaced(self):
        target = self.connect()
        target.executescript("CREATE TABLE old (n INT); COMMIT")
        reports = []
        with target:
            self.source.backup(target, pages=1, progress=lambda *report: reports.append(report))
        self.assertEqual(value(target, "SELECT SUM(n) FROM t"), 1)
        with self.raises(paddock.ProgrammingError, "42X05"):
            target.execute("SELECT * FROM old")
        self.assertEqual((target.autocommit, len(reports)), (False, 1))
        self.assertEqual(sorted(os.listdir(self.folder)), ["copy", "db"])

    def test_a_target_in_use_is_left_alone(self):
        target = self.connect(autocommit=True)
        target.execute("CREATE TABLE old (n INT)")
        notes = self.path / "notes.txt"
        for use, end_use in ((self.connect, paddock.Connection.close), (target.cursor, paddock.Cursor.close),
                             (target.watch, paddock.Watch.close), (notes.touch, lambda _: notes.unlink())):
            user = use()
            with self.raises(paddock.OperationalError, "55006"):
                self.source.backup(target)
            end_use(user)
        self.assertEqual(value(target, "SELECT COUNT(*) FROM old"), 0)


if __name__ == "__main__":
    unittest.main()
