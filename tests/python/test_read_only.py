"""connect(read_only=True)."""

from base import DatabaseTest, paddock, value


class ReadOnlyTest(DatabaseTest):
    def test_reader_sees_commits_and_makes_none(self):
        writer = self.connect(autocommit=True)
        writer.execute("CREATE TABLE t (n INT)")
        reader = self.connect(read_only=True)
        writer.execute("INSERT INTO t VALUES 1")
        with self.raises(paddock.ProgrammingError, "25502"):
            reader.execute("DELETE FROM t")
        reader.commit()
        self.assertEqual(value(reader, "SELECT n FROM t"), 1)
