"""The shell on a pseudo-terminal, with keys typed as a user would."""

import os
import pty
import select
import signal
import termios
import time
import unittest

from program import PADDOCK, TIMEOUT, ProgramTest

CTRL_C, CTRL_D, UP = "\x03", "\x04", "\x10"


class Terminal(ProgramTest):
    def start(self, *arguments):
        environment = {**os.environ, "HOME": str(self.directory), "TERM": "xterm", "LC_ALL": "C.UTF-8"}
        self.pid, self.terminal = pty.fork()
        if self.pid == 0:
            os.chdir(self.directory)
            os.execve(PADDOCK, [PADDOCK, *arguments], environment)
        self.unread = b""
        self.addCleanup(self.stop)

    def stop(self):
        if self.pid:
            os.kill(self.pid, signal.SIGKILL)
            self.finish()

    def finish(self):
        _, status = os.waitpid(self.pid, 0)
        os.close(self.terminal)
        self.pid = 0
        return os.waitstatus_to_exitcode(status)

    def expect(self, text, repeating=""):
        """Reads up to `text`. `repeating` is typed whenever the program has been silent for a moment."""
        deadline = time.monotonic() + TIMEOUT
        while text.encode() not in self.unread:
            self.assertLess(time.monotonic(), deadline, f"no {text!r} in {self.unread!r}")
            if select.select([self.terminal], [], [], 0.2)[0]:
                self.unread += os.read(self.terminal, 65536)
            else:
                os.write(self.terminal, repeating.encode())
        self.unread = self.unread.split(text.encode(), 1)[1]

    def type(self, keys, prompt="paddock> "):
        """Waits for the prompt, and for the editor to have taken over the terminal."""
        self.expect(prompt)
        while self.is_line_buffered():
            time.sleep(0.01)
        os.write(self.terminal, keys.encode())

    def is_line_buffered(self):
        return termios.tcgetattr(self.terminal)[3] & termios.ICANON

    def test_a_statement_spans_lines_and_comes_back_from_history_after_a_restart(self):
        self.start("sql", "db")
        self.type("values 'größe' ||\r")
        self.type("'!';\r", prompt="...> ")
        self.expect("│ größe! │")
        self.type(CTRL_D)
        self.assertEqual(self.finish(), 0)

        self.start("sql", "db")
        self.type(UP + "\r")
        self.expect("│ größe! │")
        self.type("exit\r")
        self.assertEqual(self.finish(), 0)

    def test_tab_completes_keywords_and_names(self):
        self.sql("create table paddock_horses (withers int); insert into paddock_horses values 163")
        self.start("sql", "db")
        self.type("sele\twithe\tfrom padd\t;\r")
        self.expect(" 163 │")

    def test_ctrl_c_cancels_a_statement_and_keeps_the_transaction(self):
        self.start("sql", "db")
        self.type("begin; create table t (a int);\r")
        self.type("select * from table(series(1, 9000000000000)) s;\r", prompt="paddock*> ")
        self.expect("│")
        os.write(self.terminal, CTRL_C.encode())
        self.expect("ERROR XCL52")
        self.type("commit;\r", prompt="paddock*> ")
        self.expect("paddock> ")
        self.assertEqual(self.rows("show tables"), [["APP", "T"]])

    def test_ctrl_c_drops_an_unfinished_statement(self):
        self.start("sql", "db")
        self.type("select 'never closed\r")
        self.expect("...> ")
        self.expect("^C", repeating=CTRL_C)
        self.type("values 6 * 7;\r")
        self.expect(" 42 │")


if __name__ == "__main__":
    unittest.main()
