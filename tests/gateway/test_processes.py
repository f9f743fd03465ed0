"""What the gateway's processes do for each other, and when a client, a backend or the gateway goes."""

import os
import signal
import subprocess
import unittest

from client import SYNC, TERMINATE, TIMEOUT, bind, cancel_request, describe, execute, parse, query, run, startup
from served import PADDOCK, Gateway, GatewayTest, wait_until

ENDLESS = "SELECT count(*) FROM generate_series(1, 1000000000000)"


class ProcessTest(GatewayTest):
    def setUp(self):
        super().setUp()
        self.watcher = self.connect()
        self.watcher.rows("CREATE TABLE t (id int PRIMARY KEY, n int); INSERT INTO t VALUES (1, 0)")

    def attached(self, condition="true"):
        return [int(pid) for pid, in self.watcher.rows(f'SELECT pid FROM syscs_diag.connections WHERE {condition}')]

    def start_waiting(self):
        self.watcher.rows("BEGIN; UPDATE t SET n = 1")
        waiter = self.connect()
        waiter.send(query("UPDATE t SET n = 2"))
        wait_until(lambda: self.attached("wait_reason = 'ROW LOCK'") == [waiter.key[0]])
        return waiter

    def start_working(self, sql=ENDLESS):
        worker = self.connect()
        worker.send(query(f"SELECT pg_advisory_lock(7); {sql}"))
        wait_until(lambda: self.watcher.rows("SELECT pg_try_advisory_xact_lock(7)") == [["f"]])
        return worker

    def cancel(self, key):
        self.assertEqual(self.open().talk(cancel_request(key)), [])


class Cancelling(ProcessTest):
    def test_it_ends_work_and_the_session_goes_on(self):
        for sql in (ENDLESS, "SELECT * FROM generate_series(1, 1000000000000)"):
            worker = self.start_working(sql)
            self.cancel(worker.key)
            self.assertEqual(worker.failure(), ["57014"])
            self.assertEqual(worker.rows("SELECT pg_advisory_unlock(7)"), [["t"]])

    def test_it_ends_a_wait(self):
        waiter = self.start_waiting()
        self.cancel(waiter.key)
        self.assertEqual(waiter.failure(), ["57014"])

    def test_sql_can_do_it_or_end_a_session_but_not_reach_other_processes(self):
        sleeper = self.start_working("SELECT pg_sleep(1000)")
        self.assertEqual(self.watcher.rows(f"SELECT pg_cancel_backend({sleeper.key[0]})"), [["t"]])
        self.assertEqual(sleeper.failure(), ["57014"])
        waiter = self.start_waiting()
        ending = "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE wait_event_type = 'Lock'"
        self.assertEqual(self.watcher.rows(ending), [["t"]])
        self.assertEqual(waiter.failure(), ["57P01"])
        self.assertEqual(self.watcher.rows(f"SELECT pg_terminate_backend({self.gateway.process.pid})"), [["f"]])

    def test_the_time_out_counts_for_all_the_rows_together(self):
        client = self.connect(statement_timeout="100")
        quick_rows = query("SELECT pg_sleep(0.0001) FROM generate_series(1, 1000000000)")
        self.assertEqual(client.failure(quick_rows), ["57014"])

    def test_it_needs_the_key_and_a_running_statement(self):
        waiter = self.start_waiting()
        self.cancel((waiter.key[0], waiter.key[1] ^ 1))
        self.cancel(self.watcher.key)
        self.watcher.rows("SELECT 1; COMMIT")
        self.assertEqual(waiter.talk(), [("C", "UPDATE 1"), ("Z", "I")])


class Going(ProcessTest):
    def test_a_client_that_goes_frees_its_backend(self):
        for start in (self.start_working, self.start_waiting):
            client = start()
            client.close()
            wait_until(lambda: client.key[0] not in self.attached())
        self.assertEqual(self.watcher.rows("COMMIT; SELECT n FROM t"), [["1"]])

    def test_work_without_a_sync_is_not_committed(self):
        client = self.connect()
        client.talk(run("UPDATE t SET n = 5"), TERMINATE)
        self.assertEqual(self.watcher.rows("SELECT n FROM t FOR UPDATE"), [["0"]])

    def test_a_killed_backend_disturbs_nobody(self):
        victim, other = self.connect(), self.connect()
        other.rows("BEGIN; INSERT INTO t VALUES (2, 0)")
        victim.rows("BEGIN; UPDATE t SET n = 100")
        self.watcher.send(query("UPDATE t SET n = n + 1 WHERE id = 1"))
        os.kill(victim.key[0], signal.SIGKILL)
        self.assertEqual(self.watcher.failure(), [])
        self.assertIsNone(victim.receive())
        other.rows("COMMIT")
        self.assertEqual(self.connect().rows("SELECT * FROM t ORDER BY id"), [["1", "1"], ["2", "0"]])

    def test_stopping_tells_the_clients_and_leaves_nothing(self):
        worker = self.start_working()
        self.watcher.rows("BEGIN; DELETE FROM t")
        self.gateway.stop()
        self.assertEqual([worker.failure(), self.watcher.failure()], [["57P01"], ["57P01"]])
        self.assertFalse(os.path.exists(self.gateway.socket))
        self.assertEqual(self.embedded("SELECT n FROM t").split(), ["n", "0"])

    def test_a_killed_gateway_takes_its_backends_along_and_starts_again(self):
        wait_until(lambda: len(self.attached()) == 2)
        orphans = set(self.attached())
        self.gateway.process.kill()
        self.gateway.process.wait()
        self.assertEqual(self.watcher.failure(), ["57P01"])
        self.gateway.start()
        self.watcher = self.connect()
        self.assertEqual(self.watcher.rows("SELECT n FROM t"), [["0"]])
        wait_until(lambda: not orphans & set(self.attached()))


class Sharing(ProcessTest):
    def test_an_idle_client_hears_an_embedded_program(self):
        self.watcher.rows("LISTEN news")
        for number in ("1", "2"):
            self.embedded(f"BEGIN; UPDATE t SET n = {number}; NOTIFY news, '{number}'; COMMIT")
            self.assertEqual(self.watcher.receive(), ("A", ("news", number)))
        self.assertEqual(self.watcher.rows("SELECT n FROM t"), [["2"]])

    def test_a_prepared_statement_survives_ddl(self):
        client = self.connect()
        client.talk(parse("SELECT * FROM t WHERE id = $1", "s"), describe("S", "s"), SYNC)
        binding = bind("1", statement="s")
        self.embedded("DROP TABLE t")
        self.assertEqual(client.failure(binding, execute(), SYNC), ["42P01"])
        self.embedded("CREATE TABLE t (id int, n int); INSERT INTO t VALUES (1, 5); CREATE INDEX ON t (id)")
        self.assertIn(("D", [b"1", b"5"]), client.talk(binding, execute(), SYNC))

        # Rows of another shape go only to a client that has asked for their description.
        self.embedded("ALTER TABLE t ADD more int DEFAULT 6")
        self.assertEqual(client.failure(binding, execute(), SYNC), ["0A000"])
        self.assertEqual(client.error["R"], "RevalidateCachedQuery")
        self.assertIn(("D", [b"1", b"5", b"6"]), client.talk(binding, describe("P"), execute(), SYNC))

    def test_a_database_stays_loaded_without_clients(self):
        wait_until(lambda: len(self.attached()) == 2)
        (keeper,) = set(self.attached()) - {self.watcher.key[0]}
        self.watcher.talk(TERMINATE)
        self.assertIn(str(keeper), self.embedded('SELECT pid FROM syscs_diag.connections').split())

    def test_a_database_in_derbys_dialect_is_served(self):
        self.embedded("CREATE TABLE d (ok BOOLEAN, bits VARCHAR(2) FOR BIT DATA, n DECIMAL(4, 1))", database="old")
        client = self.connect("old")
        self.assertEqual(client.failure(run("INSERT INTO d VALUES (?, ?, ?)", "true", "\\x0aff", "1.5"), SYNC), [])
        self.assertEqual(client.failure(query("DELETE FROM d; VALUES 1 / 0")), ["22012"])
        self.assertEqual(client.rows("VALUES 1; BEGIN; SELECT * FROM d; COMMIT")[1:], [["t", "\\x0aff", "1.5"]])
        self.assertEqual(client.failure(query("COPY d TO STDOUT")), ["0A000"])


class Databases(ProcessTest):
    def names(self):
        return sorted(path.name for path in self.gateway.folder.iterdir())

    def test_they_are_created_copied_and_dropped(self):
        self.watcher.rows("CREATE DATABASE a WITH ENCODING = 'UTF8' LC_COLLATE 'C' TEMPLATE template0")
        self.watcher.rows("CREATE DATABASE b TEMPLATE postgres")
        client = self.connect("b")
        self.assertEqual(client.rows("SELECT id FROM t"), [["1"]])
        for sql, state in [("CREATE DATABASE a", "42P04"), ("DROP DATABASE c", "3D000"), ("DROP DATABASE b", "55006"),
                           ("CREATE DATABASE c TEMPLATE none", "3D000"), ("CREATE DATABASE c ENCODING latin1", "0A000"),
                           ("CREATE DATABASE c d", "42601"), ("BEGIN; DROP DATABASE a", "25001")]:
            self.assertEqual(client.failure(query(sql)), [state], sql)
        self.watcher.rows("DROP DATABASE b WITH (FORCE)")
        self.assertEqual(client.failure(), ["57P01"])
        self.watcher.rows("DROP DATABASE IF EXISTS b")
        self.assertEqual(self.names(), ["a", "postgres"])
        self.assertEqual(self.open().failure(startup(user="b")), ["3D000"])

    def test_dropping_frees_the_shared_memory_even_of_a_resident_one(self):
        memory = self.gateway.directory / "memory"
        memory.mkdir()
        self.gateway = Gateway(self.addCleanup, "-o", f"shm_dir={memory}", "-o", "resident=true")
        client = self.connect()
        before = set(memory.iterdir())
        client.rows("CREATE DATABASE a")
        self.connect("a").talk(TERMINATE)
        self.assertGreater(set(memory.iterdir()), before)
        client.rows("DROP DATABASE a")
        self.assertEqual(set(memory.iterdir()), before)

    def test_one_that_an_embedded_program_has_open_is_not_dropped(self):
        self.watcher.rows("CREATE DATABASE a")
        with subprocess.Popen([PADDOCK, "sql", self.gateway.folder / "a"], stdin=subprocess.PIPE,
                              stderr=subprocess.PIPE, text=True) as program:
            print("nonsense;", file=program.stdin, flush=True)
            self.assertIn("ERROR", program.stderr.readline())
            self.assertEqual(self.watcher.failure(query("DROP DATABASE a")), ["55006"])
            self.watcher.send(query("DROP DATABASE a"))
            program.communicate(timeout=TIMEOUT)
        self.assertEqual(self.watcher.failure(), [])
        self.assertEqual(self.names(), ["postgres"])


if __name__ == "__main__":
    unittest.main()
