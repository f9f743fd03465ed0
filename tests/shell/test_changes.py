"""`paddock changes`."""

import json
import signal
import subprocess
import unittest

from program import PADDOCK, TIMEOUT, ProgramTest


class ChangesTest(ProgramTest):
    def setUp(self):
        super().setUp()
        self.sql("create table t (id int primary key, a text, f float8, ok bool)", "-o", "dialect=postgres")
        self.assertIn("created feed 'default'", self.paddock("changes", "db", "--once")[1])

    def changes(self, *options):
        output, _ = self.paddock("changes", "db", "--json", "--once", *options)
        return [json.loads(line, parse_constant=self.fail) for line in output.splitlines()]

    def test_each_run_goes_on_from_the_last(self):
        self.sql("insert into t values (1, e'\"\\n', 'NaN', true); update t set a = null, f = 1.5; drop table t")
        peeked = self.changes("--peek")
        _, insert, _, _, update, _, _, ddl, commit = changes = self.changes()
        self.assertEqual(peeked, changes)
        self.assertEqual(insert["row"], {"id": 1, "a": '"\n', "f": "NaN", "ok": True})
        self.assertEqual((update["table"], update["key"], update["old_row"]), ("t", ["id"], insert["row"]))
        self.assertEqual(update["row"], {"id": 1, "a": None, "f": 1.5, "ok": True})
        self.assertEqual((ddl["text"], ddl["objects"][0]["old_name"]), ("drop table t", "t"))
        self.assertEqual(commit["kind"], "commit")
        self.assertEqual(self.changes(), [])

    def test_text(self):
        self.sql("insert into t values (1, 'it''s', null, null)")
        self.assertIn("\ninsert public.t (id=1, a='it''s', f=NULL, ok=NULL)\ncommit ",
                      self.paddock("changes", "db", "--once")[0])

    def test_a_snapshot_takes_the_place_of_the_backlog(self):
        self.sql("insert into t (id) values (1), (2); delete from t where id = 1")
        self.assertEqual([change["kind"] for change in self.changes("--snapshot")], ["begin", "insert", "commit"])
        self.assertEqual(self.changes(), [])

    def test_it_follows_until_it_is_interrupted(self):
        with subprocess.Popen([PADDOCK, "changes", "db", "--json"], cwd=self.directory, text=True,
                              stdout=subprocess.PIPE) as reader:
            self.addCleanup(reader.kill)
            for number in range(2):
                self.sql(f"insert into t (id) values ({number})")
                _, insert, _ = (json.loads(reader.stdout.readline()) for _ in range(3))
                self.assertEqual(insert["row"]["id"], number)
            self.assertIn("55006", self.paddock("changes", "db", status=1)[1])
            reader.send_signal(signal.SIGINT)
            self.assertEqual(reader.wait(TIMEOUT), 130)
        self.assertEqual(self.changes(), [])

    def test_what_could_not_be_written_is_not_confirmed(self):
        self.sql("insert into t (id) values (1)")
        with open("/dev/full", "w") as full:
            done = subprocess.run([PADDOCK, "changes", "db", "--once"], cwd=self.directory, stdout=full,
                                  stderr=subprocess.DEVNULL, timeout=TIMEOUT)
        self.assertEqual(done.returncode, 1)
        self.assertEqual(len(self.changes()), 3)

    def test_the_limit_and_listing_and_dropping(self):
        self.paddock("changes", "db", "--feed=small", "--limit=1", "--once")
        self.sql("insert into t (id, a) values (1, repeat('x', 600000))")
        self.assertIn("ERROR 55000", self.paddock("changes", "db", "--feed=small", status=1)[1])
        listed = map(json.loads, self.paddock("changes", "db", "--list", "--json")[0].splitlines())
        self.assertEqual([(feed["name"], feed["state"]) for feed in listed],
                         [("default", "idle"), ("small", "overrun")])
        self.assertEqual(len(self.changes()), 3)
        self.paddock("changes", "db", "--feed=small", "--drop")
        self.assertIn("ERROR 42704", self.paddock("changes", "db", "--feed=small", "--drop", status=1)[1])
        self.paddock("changes", "db", "--drop", "--once", status=2)


if __name__ == "__main__":
    unittest.main()
