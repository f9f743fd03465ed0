"""What the soak's processes do. Every transaction keeps a tally, so that any snapshot can be checked."""

import ctypes
import itertools
import random
import time

import paddock

QUEUE_LENGTH = 20_000
CACHE_ENTRIES = 20_000
WRITERS_OF_EACH = 2

SCHEMA = """
CREATE TABLE job (id BIGINT GENERATED ALWAYS AS IDENTITY PRIMARY KEY, weight INT, payload VARCHAR(400));
CREATE TABLE tally (worker INT PRIMARY KEY, rounds BIGINT, weight BIGINT);
CREATE TABLE entry (name VARCHAR(40) PRIMARY KEY, worker INT, age BIGINT, content VARCHAR(2000));
CREATE INDEX entry_age ON entry (worker, age);
"""

SCHEMA_CHANGES = [
    "CREATE INDEX IF NOT EXISTS job_weight ON job (weight)",
    "ALTER TABLE entry ADD COLUMN IF NOT EXISTS hits INT DEFAULT 0",
    "CREATE TABLE IF NOT EXISTS report (id BIGINT PRIMARY KEY, weight INT)",
    "INSERT INTO report SELECT id, weight FROM job FETCH FIRST 1000 ROWS ONLY ON CONFLICT DO NOTHING",
    "DROP INDEX IF EXISTS job_weight",
    "ALTER TABLE entry DROP COLUMN IF EXISTS hits",
    "DROP TABLE IF EXISTS report",
]


class Score(ctypes.Structure):
    """One for each process, in memory that outlives it."""
    _fields_ = [("rounds", ctypes.c_int64), ("cpu_seconds", ctypes.c_double)]


def connect(path, **options):
    return paddock.connect(path, autocommit=True, durability="process", **options)


def expect(found, wanted, what):
    if found != wanted:
        raise SystemExit(f"{what}: found {found!r}, expected {wanted!r}")


def entry_name(worker, age):
    return f"{age * 2654435761 % 2 ** 32:08x}-{worker}-{age}"


def entry_content(age):
    return str(age).ljust(50 + age * 7919 % 900, "c")


def cache_workers():
    return range(WRITERS_OF_EACH, 2 * WRITERS_OF_EACH)


def create(db):
    db.executescript(SCHEMA)
    with db:
        db.executemany("INSERT INTO job (weight, payload) VALUES (0, ?)", [("p" * 200,)] * QUEUE_LENGTH)
        db.executemany("INSERT INTO tally VALUES (?, 0, 0)", [(worker,) for worker in range(2 * WRITERS_OF_EACH)])
        db.executemany("INSERT INTO entry (name, worker, age, content) VALUES (?, ?, ?, ?)",
                       ((entry_name(worker, age), worker, age, entry_content(age))
                        for worker in cache_workers() for age in range(-CACHE_ENTRIES, 0)))


def turn_queue(db, worker, number):
    """Adds a job and takes the oldest. Gives the change in the queue's weight."""
    weight = random.randrange(1000)
    db.execute("INSERT INTO job (weight, payload) VALUES (?, ?)", (weight, "p" * (weight % 400)))
    while True:
        [(job, taken)] = db.execute("SELECT id, weight FROM job ORDER BY id FETCH FIRST ROW ONLY").fetchall()
        if db.execute("DELETE FROM job WHERE id = ?", (job,)).rowcount == 1:
            return weight - taken


def turn_cache(db, worker, number):
    """Reads an entry, adds one and evicts the oldest."""
    age = number - 1 - random.randrange(CACHE_ENTRIES)
    found = db.execute("SELECT content FROM entry WHERE name = ?", (entry_name(worker, age),)).fetchall()
    expect(found, [(entry_content(age),)], "a cached entry")
    db.execute("INSERT INTO entry (name, worker, age, content) VALUES (?, ?, ?, ?)",
               (entry_name(worker, number), worker, number, entry_content(number)))
    evicted = db.execute("DELETE FROM entry WHERE worker = ? AND age <= ?", (worker, number - CACHE_ENTRIES))
    expect(evicted.rowcount, 1, "evicted entries")
    return 0


def write(path, score, worker):
    db = connect(path)
    turn = turn_cache if worker in cache_workers() else turn_queue
    [(rounds,)] = db.execute("SELECT rounds FROM tally WHERE worker = ?", (worker,)).fetchall()
    expect(rounds - score.rounds in (0, 1), True, f"{rounds} commits of {score.rounds} acknowledged")
    cpu_before = score.cpu_seconds - time.process_time()
    for number in itertools.count(rounds):
        score.rounds = number
        if number % 64 == 0:
            score.cpu_seconds = cpu_before + time.process_time()
        while not try_round(db, turn, worker, number):
            pass


def try_round(db, turn, worker, number):
    try:
        with db:
            weight = turn(db, worker, number)
            db.execute("UPDATE tally SET rounds = rounds + 1, weight = weight + ? WHERE worker = ?", (weight, worker))
    except paddock.Error as error:
        if error.sqlstate != "40001":
            raise
        return False
    return True


def change_schema(path, score, pause):
    db = connect(path)
    while True:
        for change in SCHEMA_CHANGES:
            db.execute(change)
            score.rounds += 1
            time.sleep(pause)


def read_slowly(path, score, pause):
    """Sits on a half-read result, which must still add up when it is read to its end."""
    db = connect(path)
    while True:
        cursor = db.execute("SELECT weight FROM job UNION ALL SELECT -weight FROM tally")
        rows = cursor.fetchmany(10)
        time.sleep(pause)
        rows += cursor.fetchall()
        expect((len(rows), sum(weight for weight, in rows)), (QUEUE_LENGTH + 2 * WRITERS_OF_EACH, 0), "an old snapshot")
        score.rounds += 1


def audit(db, scores):
    """While nobody writes."""
    tallies = db.execute("SELECT rounds, weight FROM tally ORDER BY worker").fetchall()
    for (rounds, _), score in zip(tallies, scores):
        expect(rounds - score.rounds in (0, 1), True, f"{rounds} commits of {score.rounds} acknowledged")
    expect(db.execute("SELECT COUNT(*), SUM(weight) FROM job").fetchall(),
           [(QUEUE_LENGTH, sum(weight for _, weight in tallies))], "the queue")
    for worker in cache_workers():
        rounds = tallies[worker][0]
        found = db.execute("SELECT name, content FROM entry WHERE worker = ? ORDER BY age", (worker,)).fetchall()
        wanted = [(entry_name(worker, age), entry_content(age)) for age in range(rounds - CACHE_ENTRIES, rounds)]
        expect(found == wanted, True, "the cache's entries being right")
