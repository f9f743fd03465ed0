"""A real gunicorn with four workers serves writes while a migration runs and a worker is killed."""

import http.client
import itertools
import os
import queue
import socket
import subprocess
import sys
import threading
import unittest
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from base import PACKAGE_FOLDER, PATIENCE, DatabaseTest, value

CLIENTS = 6
REQUESTS_BETWEEN_STEPS = 40
MIGRATION = (
    "ALTER TABLE entry ADD COLUMN note VARCHAR(20) DEFAULT 'none'",
    "CREATE INDEX by_worker ON entry (worker)",
    "ALTER TABLE entry ADD CONSTRAINT known CHECK (worker > 0)",
    "ALTER TABLE entry DROP COLUMN note",
)

# The interpreter that the module was built for, with Debian's gunicorn if it has none of its own.
RUN_GUNICORN = """
import sys
sys.path.append("/usr/lib/python3/dist-packages")
from gunicorn.app.wsgiapp import run
run()
"""


class Gunicorn(DatabaseTest):
    def start_server(self):
        with socket.create_server(("127.0.0.1", 0)) as listener:
            self.port = listener.getsockname()[1]
            environment = {**os.environ, "PYTHONPATH": str(PACKAGE_FOLDER), "GUESTBOOK_DB": str(self.path),
                           "GUESTBOOK_SHM": self.options["shm_dir"]}
            server = subprocess.Popen(
                [sys.executable, "-B", "-c", RUN_GUNICORN, "--workers=4", "--preload", "--log-level=error",
                 f"--bind=fd://{listener.fileno()}", "guestbook:application"],
                cwd=Path(__file__).parent, env=environment, pass_fds=[listener.fileno()])
        self.addCleanup(server.wait, PATIENCE)
        self.addCleanup(server.terminate)

    def post(self, path):
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=PATIENCE)
        try:
            connection.request("POST", path)
            self.assertEqual(connection.getresponse().status, 200)
        finally:
            connection.close()

    def write_entries(self, first, stop, progress):
        written = []
        for entry in itertools.count(first, CLIENTS):
            if stop.is_set():
                return written
            self.post(f"/{entry}")
            written.append(entry)
            progress.put(entry)

    def migrate_and_kill(self, progress):
        def let_requests_through():
            for _ in range(progress.qsize() + REQUESTS_BETWEEN_STEPS):
                progress.get(timeout=PATIENCE)

        let_requests_through()
        migrator = self.connect(autocommit=True)
        for number, step in enumerate(MIGRATION):
            migrator.execute(step)
            if number == 1:
                with self.assertRaises(ConnectionError):
                    self.post("/-1?die")
            let_requests_through()

    def test_only_the_killed_workers_request_fails(self):
        self.start_server()
        stop = threading.Event()
        progress = queue.Queue()
        with ThreadPoolExecutor(CLIENTS) as pool:
            clients = [pool.submit(self.write_entries, first, stop, progress) for first in range(CLIENTS)]
            try:
                self.migrate_and_kill(progress)
            finally:
                stop.set()
                written = sorted(entry for client in clients for entry in client.result())

        db = self.connect()
        self.assertEqual([entry for (entry,) in db.execute("SELECT id FROM entry ORDER BY id")], written)
        self.assertEqual(value(db, "SELECT n FROM total"), len(written))
        self.assertGreater(value(db, "SELECT COUNT(DISTINCT worker) FROM entry"), 1)


if __name__ == "__main__":
    unittest.main()
