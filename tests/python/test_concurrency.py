"""Threads and processes."""

import multiprocessing
import pickle
import time
import unittest
from concurrent.futures import ThreadPoolExecutor

from base import PATIENCE, DatabaseTest, paddock, value

INCREMENT = "UPDATE counter SET n = n + 1"
ENDLESS = "SELECT COUNT(*) FROM TABLE(series(1, 9000000000000)) s WHERE MOD(s.value, 7) = 8"


def increment(path, options, times):
    connection = paddock.connect(path, autocommit=True, **options)
    for _ in range(times):
        connection.execute(INCREMENT)
    connection.close()


def is_busy(connection):
    try:
        return connection.in_transaction is None
    except paddock.ProgrammingError:
        return True


class Concurrency(DatabaseTest):
    def setUp(self):
        super().setUp()
        self.db = self.connect()
        self.db.executescript("CREATE TABLE counter (n INT); INSERT INTO counter VALUES 0; COMMIT")
        self.threads = ThreadPoolExecutor(1)
        self.addCleanup(self.threads.shutdown)

    def start_in_thread(self, connection, sql):
        """Returns once the statement has let go of the GIL."""
        running = self.threads.submit(connection.execute, sql)
        while not is_busy(connection) and not running.done():
            time.sleep(0.001)
        return running

    def test_a_lock_wait_lets_other_threads_run(self):
        self.db.execute(INCREMENT)
        waiting = self.start_in_thread(self.connect(autocommit=True), INCREMENT)
        self.db.commit()
        waiting.result(PATIENCE)
        self.assertEqual(value(self.db, "SELECT n FROM counter"), 2)

    def test_a_busy_connection_refuses_a_second_thread_and_can_be_cancelled(self):
        unfinished = self.db.execute("SELECT * FROM counter, (VALUES 1, 2, 3) v")
        running = self.start_in_thread(self.db, ENDLESS)
        with self.raises(paddock.ProgrammingError, "25000"):
            self.db.close()
        del unfinished

        while not running.done():
            self.db.cancel()
            time.sleep(0.001)
        with self.raises(paddock.OperationalError, "XCL52"):
            running.result()
        self.db.execute("DROP TABLE counter")

    def test_processes_started_in_any_way_lose_no_update(self):
        for method in ("fork", "spawn"):
            with multiprocessing.get_context(method).Pool(3) as pool:
                pool.starmap_async(increment, [(self.path, self.options, 200)] * 3).get(PATIENCE)
        self.assertEqual(value(self.db, "SELECT n FROM counter"), 1200)

    def test_a_forked_child_cannot_use_or_harm_an_inherited_connection(self):
        def child():
            with self.raises(paddock.InterfaceError, "08003"):
                self.db.commit()
            cursor.close()
            self.db.close()
            self.assertEqual(value(self.connect(), "SELECT n FROM counter"), 0)

        self.db.execute(INCREMENT)
        cursor = self.db.execute("SELECT n FROM counter, (VALUES 1, 2, 3) v")
        process = multiprocessing.get_context("fork").Process(target=child)
        process.start()
        process.join(PATIENCE)
        self.assertEqual(process.exitcode, 0)
        self.assertEqual(cursor.fetchall(), [(1,)] * 3)
        self.db.commit()

    def test_errors_cross_processes_and_connections_do_not(self):
        with self.assertRaises(paddock.Error) as caught:
            self.db.execute("SELECT * FROM nowhere")
        copy = pickle.loads(pickle.dumps(caught.exception))
        self.assertEqual((type(copy), copy.sqlstate), (paddock.ProgrammingError, "42X05"))
        with self.assertRaises(TypeError):
            pickle.dumps(self.db)


if __name__ == "__main__":
    unittest.main()
