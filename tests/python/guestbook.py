"""The application that test_gunicorn.py serves. POST /N records entry N; /N?die is killed before it commits."""

import os
import signal
import threading

import paddock


def connect():
    return paddock.connect(os.environ["GUESTBOOK_DB"], durability="process", shm_dir=os.environ["GUESTBOOK_SHM"])


# With --preload this runs in the master, so the workers inherit an open connection.
schema_connection = connect()
with schema_connection:
    schema_connection.executescript("""
        CREATE TABLE entry (id INT PRIMARY KEY, worker INT);
        CREATE TABLE total (n INT);
        INSERT INTO total VALUES 0
    """)

local = threading.local()


def database():
    if getattr(local, "pid", None) != os.getpid():
        local.connection = connect()
        local.pid = os.getpid()
    return local.connection


def application(environ, start_response):
    worker = os.getpid()
    with database() as db:
        db.execute("INSERT INTO entry (id, worker) VALUES (?, ?)", (int(environ["PATH_INFO"][1:]), worker))
        db.execute("UPDATE total SET n = n + 1")
        if environ["QUERY_STRING"] == "die":
            os.kill(worker, signal.SIGKILL)
    start_response("200 OK", [("Content-Length", "0")])
    return []
