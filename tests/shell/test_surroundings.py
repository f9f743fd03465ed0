"""The shell without the right to write, and without its standard streams."""

import subprocess

from program import PADDOCK, TIMEOUT, ProgramTest


class SurroundingsTest(ProgramTest):
    def setUp(self):
        super().setUp()
        self.sql("CREATE TABLE t (note VARCHAR(9)); INSERT INTO t VALUES 'precious';")

    def forbid_writing(self):
        database = self.directory / "db"
        for file in database.iterdir():
            file.chmod(0o444)
        database.chmod(0o555)
        self.addCleanup(database.chmod, 0o700)

    def test_read_only_refuses_changes(self):
        _, errors = self.sql("DELETE FROM t;", "--read-only", status=1)
        self.assertIn("25502", errors)
        self.assertEqual(self.rows("SELECT * FROM t;"), [["precious"]])

    def test_commands_that_only_read_need_no_right_to_write(self):
        self.forbid_writing()
        for arguments, expected in ((["dump", "db"], "precious"), (["export", "db", "t"], "precious"),
                                    (["check", "db"], "ok: 1 table"), (["status", "db"], "a private copy"),
                                    (["sql", "db", "--read-only", "-c", "SELECT * FROM t"], "precious")):
            output, errors = self.paddock_without_privileges(*arguments)
            self.assertIn(expected, output, errors)
        self.paddock_without_privileges("backup", "db", "copy")
        self.assertEqual(self.rows("SELECT * FROM t;", database="copy"), [["precious"]])

    def test_status_and_watch_say_that_they_cannot_see_others(self):
        self.forbid_writing()
        self.assertIn("no other connection", self.paddock_without_privileges("status", "db")[1])
        self.assertIn("ERROR 42501", self.paddock_without_privileges("watch", "db", "--read-only")[1])

    def test_writer_without_the_right_is_told_about_read_only(self):
        self.forbid_writing()
        _, errors = self.paddock_without_privileges("sql", "db", "-c", "VALUES 1")
        self.assertRegex(errors, "42501.*read_only")

    def test_messages_to_closed_streams_reach_no_file(self):
        script = "INSERT INTO t VALUES 'more'; SELECT * FROM t; SELECT nothing FROM t"
        for closing in ("2>&-", ">&-", "<&- >&- 2>&-"):
            subprocess.run(["sh", "-c", f'"$0" sql db -c "$1" {closing}', PADDOCK, script], cwd=self.directory,
                           capture_output=True, timeout=TIMEOUT)
        self.assertEqual(self.rows("SELECT count(*) FROM t;"), [[4]])
