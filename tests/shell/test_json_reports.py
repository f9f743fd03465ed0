"""`paddock status`, `deps` and `watch` with --json."""

import json
import subprocess

from program import PADDOCK, TIMEOUT, ProgramTest

ODD_NAME = 'r "x"\\\n'


class JsonReportsTest(ProgramTest):
    def setUp(self):
        super().setUp()
        quoted = '"' + ODD_NAME.replace('"', '""') + '"'
        self.sql(f"""CREATE TABLE t (a INT, b INT); CREATE VIEW {quoted} AS SELECT a FROM t;
                     CREATE VIEW top AS SELECT a FROM {quoted};
                     CREATE TABLE u (c INT); CREATE VIEW apart AS SELECT c FROM u;""")

    def report(self, *arguments):
        return json.loads(self.paddock(*arguments, "--json")[0])

    def test_status(self):
        status = self.report("status", "db", "-o", "max_connections=7", "-o", "max_size=64MB")
        self.assertEqual((status["connections"], status["max_connections"], status["max_bytes"]), (1, 7, 64 << 20))
        self.assertEqual([(slot["state"], slot["waits_for_pid"]) for slot in status["slots"]], [("READING", None)])

    def test_deps_lists_the_edges_below_an_object(self):
        edges = self.report("deps", "db", "t")
        self.assertEqual([(edge["provider"], edge["provider_column"], edge["dependent"]) for edge in edges],
                         [("APP.T", None, f"APP.{ODD_NAME}"), ("APP.T", "A", f"APP.{ODD_NAME}"),
                          (f"APP.{ODD_NAME}", None, "APP.TOP")])
        self.assertEqual({(edge["valid"], edge["reason"], edge["pid"]) for edge in edges}, {(True, None, None)})
        self.assertEqual(len(self.report("deps", "db")), 5)
        self.assertEqual(self.report("deps", "db", "top"), [])
        self.paddock("deps", "db", "--json", "--dot", status=2)

    def test_watch_writes_a_line_for_each_event(self):
        with subprocess.Popen([PADDOCK, "watch", "db", "--json", "--count=2"], cwd=self.directory, text=True,
                              stdout=subprocess.PIPE, stderr=subprocess.PIPE) as watcher:
            watcher.stderr.readline()
            self.sql("DROP TABLE t CASCADE")
            events = [json.loads(line) for line in watcher.communicate(timeout=TIMEOUT)[0].splitlines()]
        self.assertEqual([(event["sequence"], event["reason"], event["dependent"]) for event in events],
                         [(1, "DROP_VIEW", "APP.TOP"), (2, "DROP_TABLE", f"APP.{ODD_NAME}")])
