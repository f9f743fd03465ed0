"""`paddock status`, `check`, `backup`, `load` and `unload`."""

import json
from pathlib import Path

from program import ProgramTest


class AdminTest(ProgramTest):
    def setUp(self):
        super().setUp()
        self.sql("CREATE TABLE t (id INT PRIMARY KEY, note VARCHAR(9)); INSERT INTO t VALUES (1, 'precious');")

    def test_status_shows_memory_and_its_own_connection(self):
        output, _ = self.paddock("status", "db", "-o", "max_connections=7", "-o", "max_size=64MB")
        self.assertIn("64 MB at most", output)
        self.assertIn("1 of 7", output)
        self.assertIn("READING", output)

    def test_check_passes_a_sound_database_and_fails_a_damaged_one(self):
        output, _ = self.paddock("check", "db")
        self.assertIn("ok: 1 table, 1 row, 1 index, 1 constraint", output)
        [log] = (self.directory / "db").glob("log-*")
        log.write_bytes(log.read_bytes().replace(b"precious", b"previous"))
        _, errors = self.paddock("check", "db", status=1)
        self.assertRegex(errors, f"ERROR XX001: .*{log.name} is damaged")

    def test_backup_is_a_database_and_overwrites_nothing(self):
        self.paddock("backup", "db", "copy")
        self.sql("DELETE FROM t;")
        _, errors = self.paddock("backup", "db", "copy", status=1)
        self.assertIn("not empty", errors)
        self.assertEqual(self.rows("SELECT * FROM t;", database="copy"), [[1, "precious"]])

    def region(self):
        return Path(json.loads(self.paddock("status", "db", "--json")[0])["region"])

    def test_load_keeps_the_memory_until_unload(self):
        self.assertRegex(self.paddock("status", "db")[0], "Resident: +no")
        self.addCleanup(self.paddock, "unload", "db")
        self.paddock("load", "db")
        region = self.region()
        self.sql("INSERT INTO t VALUES (2, 'more');")
        self.assertRegex(self.paddock("status", "db")[0], "Resident: +yes")
        self.assertEqual(self.region(), region)
        self.assertTrue(region.exists())
        self.paddock("unload", "db")
        self.assertFalse(region.exists() or self.region().exists())
        self.assertEqual(self.rows("SELECT COUNT(*) FROM t;"), [[2]])

    def test_none_of_them_creates_a_database(self):
        for arguments in (["status", "typo"], ["check", "typo"], ["backup", "typo", "copy"], ["load", "typo"],
                          ["unload", "typo"]):
            _, errors = self.paddock(*arguments, status=1)
            self.assertIn("no database", errors)
        self.assertFalse((self.directory / "typo").exists())
