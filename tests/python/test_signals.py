"""Signals during a call: a handler that raises ends it and undoes the statement, and any other lets it go on."""

import atexit
import contextlib
import fcntl
import os
import signal
import struct
import threading
import unittest

from base import DatabaseTest, paddock, value

ENDLESS = "from table(series(1, 2000000000)) a, table(series(1, 2000000000)) b where a.value + b.value < 0"


@contextlib.contextmanager
def alarms(handler):
    previous = signal.signal(signal.SIGALRM, lambda *_: handler())
    signal.setitimer(signal.ITIMER_REAL, 0.01, 0.01)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)


class SignalTest(DatabaseTest):
    def setUp(self):
        super().setUp()
        self.db = self.connect(autocommit=True)
        self.db.executescript("create table t (n bigint); insert into t values 1")
        self.other = self.connect()

    def is_inside_a_call(self):
        try:
            self.db.in_transaction
        except paddock.ProgrammingError:
            return True
        return False

    def is_waiting(self):
        return value(self.other, "select count(*) from syscs_diag.connections where state = 'WAITING'") > 0

    @contextlib.contextmanager
    def ctrl_c_once(self, is_time):
        pressed = []

        def press():
            if not pressed and is_time():
                pressed.append(True)
                raise KeyboardInterrupt

        with self.assertRaises(KeyboardInterrupt), alarms(press):
            yield

    def rows(self):
        return self.db.execute("select n from t order by n").fetchall()

    def test_a_lock_wait_ends_and_its_statement_is_undone(self):
        calls = [lambda: self.db.execute("delete from t"),
                 lambda: self.db.executemany("delete from t where n > ?", [(0,)]),
                 lambda: self.db.executescript("delete from t; insert into t values 9")]
        self.other.execute("update t set n = 2")
        for call in calls:
            with self.ctrl_c_once(self.is_waiting):
                call()
        self.other.commit()
        self.assertEqual(self.rows(), [(2,)])

    def test_a_long_statement_is_undone_and_its_transaction_goes_on(self):
        self.db.execute("begin")
        self.db.execute("insert into t values 2")
        statement = self.db.cursor()
        with self.ctrl_c_once(self.is_inside_a_call):
            statement.execute(f"insert into t select 3 from t union all select a.value {ENDLESS}")
        self.db.commit()
        self.assertEqual(self.rows(), [(1,), (2,)])

    def test_a_long_fetch_ends_at_once_and_not_at_the_next(self):
        cursor = self.db.execute(f"select n from t union all select a.value {ENDLESS}")
        with self.ctrl_c_once(self.is_inside_a_call):
            cursor.fetchone()
        with self.raises(paddock.ProgrammingError, "24000"):
            cursor.fetchone()

    def test_connecting_ends_while_another_is_opening(self):
        with open(self.path / "lock", "r+b") as lock:
            fcntl.fcntl(lock, fcntl.F_OFD_SETLK, struct.pack("hhqqi4x", fcntl.F_WRLCK, os.SEEK_SET, 0, 1, 0))
            with self.ctrl_c_once(lambda: True):
                self.connect(lock_timeout=10**9)

    def test_a_handler_that_returns_lets_the_wait_go_on(self):
        self.other.execute("update t set n = 2")
        with alarms(lambda: self.is_waiting() and self.other.commit()):
            self.db.execute("update t set n = n * 10")
        self.assertEqual(self.rows(), [(20,)])

    def test_a_handler_can_cancel(self):
        with self.raises(paddock.OperationalError, "XCL52"), alarms(self.db.cancel):
            self.db.execute(f"select count(*) {ENDLESS}")

    def test_another_threads_wait_is_not_ended(self):
        self.other.execute("update t set n = 2")
        thread = threading.Thread(target=self.db.execute, args=["update t set n = n * 10"])
        thread.start()
        with self.ctrl_c_once(self.is_waiting):
            while True:
                signal.pause()
        self.other.commit()
        thread.join()
        self.assertEqual(self.rows(), [(20,)])

    def test_a_child_forked_by_a_handler_leaves_the_statement_to_its_parent(self):
        statuses = []

        def fork_and_unblock():
            if self.is_waiting():
                signal.setitimer(signal.ITIMER_REAL, 0)
                child = os.fork()
                if child == 0:
                    atexit.register(os._exit, 7)  # before the test's folders would be removed
                    raise SystemExit
                statuses.append(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]))
                self.other.commit()

        self.other.execute("update t set n = 2")
        with alarms(fork_and_unblock):
            self.db.execute("update t set n = n * 10")
        self.assertEqual((statuses, self.rows()), ([7], [(20,)]))


if __name__ == "__main__":
    unittest.main()
