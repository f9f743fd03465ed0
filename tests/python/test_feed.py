"""Change feeds: the Python classes, and a mirror that is kept from a feed while writers, DDL and kills go on."""

import collections
import datetime
import multiprocessing
import os
import random
import threading
import time
import unittest

from base import PATIENCE, DatabaseTest, paddock


class FeedTest(DatabaseTest):
    def start(self, schema, dialect="postgres"):
        self.db = self.connect(dialect=dialect, autocommit=True)
        self.db.executescript(schema)
        self.db.create_feed("f")
        return self.db.open_feed("f")

    def test_a_transaction_and_its_confirmation(self):
        feed = self.start("create table t (id serial primary key, name varchar(9) not null)")
        self.db.executescript("begin; insert into t (name) values ('a'); update t set name = 'b';"
                              "alter table t rename to u; commit")
        begin, insert, update, ddl, sequence, commit = feed.changes(timeout=0)
        self.assertEqual((begin.kind, commit.kind, commit.position), ("begin", "commit", feed.position))
        self.assertAlmostEqual(commit.commit_time, time.time(), delta=PATIENCE)
        self.assertEqual((insert.old_row, insert.row), (None, {"id": 1, "name": "a"}))
        self.assertEqual((update.old_row["name"], update.row["name"]), ("a", "b"))
        self.assertEqual((update.table.schema, update.table.name, update.table.key), ("public", "t", ("id",)))
        self.assertEqual(update.table.columns[1][3:6], (9, 0, False))
        self.assertEqual((ddl.ddl.text, ddl.ddl.search_path), ("alter table t rename to u", ("public",)))
        self.assertEqual((ddl.ddl.objects[0].old_name, ddl.ddl.objects[0].table.name), ("t", "u"))
        self.assertEqual(sequence.sequence, paddock.FeedSequence("public", "t_id_seq", "id", 1, True))

        feed.seek(feed.info.confirmed)
        self.assertEqual(len(list(feed.changes(0))), 6)
        feed.confirm()
        feed.close()
        [info] = self.db.feeds()
        self.assertEqual((info.name, info.confirmed, info.has_reader), ("f", commit.position, False))
        with self.db.open_feed("f") as feed:
            self.assertIsNone(feed.next(timeout=0.01))
        self.db.drop_feed("f")
        self.assertEqual(self.db.feeds(), [])

    def assert_read_as_a_query_reads(self, feed, literals):
        for number, (type_name, literal) in enumerate(literals.items()):
            self.db.executescript(f"create table t{number} (a {type_name});"
                                  f"insert into t{number} values ({literal}), (null)")
            rows = [(change.row.popitem()[1],) for change in feed.changes(0) if change.row]
            self.assertEqual(repr(rows), repr(self.db.execute(f"select * from t{number}").fetchall()))

    def test_the_postgres_types_are_those_of_a_query(self):
        self.assert_read_as_a_query_reads(self.start("create type mood as enum ('a b')"), {
            "bool": "true", "int2": "-3", "int8": "9223372036854775807", "numeric": "1.50", "real": "0.1",
            "float8": "'NaN'", "text": "'ü'", "char(3)": "'a'", "bytea": r"'\x00ff'", "date": "'2024-02-29'",
            "time": "'01:02:03.5'", "timestamp": "'2024-02-29 01:02:03.000004'",
            "timestamptz": "'2024-02-29 01:02:03+05:30'", "interval": "'1 day -00:00:01.5'",
            "uuid": "gen_random_uuid()", "jsonb": """'{"a": [1]}'""", "int[]": "'{1,NULL}'", "mood": "'a b'",
            "mood[]": """'{"a b"}'""",
        })

    def test_the_derby_types_are_those_of_a_query(self):
        self.assert_read_as_a_query_reads(self.start("", "derby"), {
            "boolean": "false", "decimal(5,2)": "1.5", "double": "1e300", "clob": "'x'", "blob": "cast(x'00' as blob)",
            "char(2) for bit data": "x'01'", "date": "'2024-02-29'", "time": "'01:02:03'",
            "timestamp": "'2024-02-29 01:02:03.5'",
        })

    def test_what_python_cannot_hold_is_text(self):
        feed = self.start("create table t (a interval)")
        self.db.execute("insert into t values ('9000000 years'), ('1 day')")
        self.assertEqual([change.row["a"] for change in feed.changes(0) if change.row],
                         ["9000000 years", datetime.timedelta(days=1)])

    def test_other_threads_run_while_it_waits(self):
        feed = self.start("create table t (a int)")
        writer = threading.Thread(target=self.connect(autocommit=True).execute, args=["insert into t values (1)"])
        writer.start()
        self.assertEqual(feed.next(PATIENCE).kind, "begin")
        writer.join()

    def test_misuse(self):
        feed = self.start("")
        with self.raises(paddock.OperationalError, "55006"):
            self.db.open_feed("f")
        with self.raises(paddock.DataError, "22023"):
            feed.seek(1)
        self.assertRaises(OverflowError, feed.confirm, -1)
        del feed
        feed = self.db.open_feed("f")
        self.db.close()
        with self.raises(paddock.InterfaceError, "08003"):
            feed.next(0)


STATEMENTS = [
    *["insert into {t} (a) select n % 5 from generate_series(1, {n}) n"] * 4,
    *["update {t} set a = a + 1 where a = {k}", "delete from {t} where a = {k}"] * 3,
    "insert into {t} (a) select 0 from generate_series(1, 400); delete from {t} where a = 0",
    "alter table {t} add c{k} int default {n}",
    "alter table {t} add c{k} float8 default random()",
    "alter table {t} drop c{k}",
    "alter table {t} rename c{k} to c{j}",
    "alter table {t} alter c{k} type text",
    "alter table {t} rename to t{j}",
    "create index on {t} ((a + {k}))",
    "create table {t} as select {k} as a",
    "create table {t} (a int)",
    "drop table t4",
    "truncate {t}",
]


def write_at_random(path, options, seed, commits):
    dice = random.Random(seed)
    db = paddock.connect(path, **options, lock_timeout=200)
    while True:
        try:
            for _ in range(dice.randint(1, 4)):
                db.execute("savepoint s")
                try:
                    for statement in dice.choice(STATEMENTS).split(";"):
                        db.execute(statement.format(t=f"t{dice.randrange(5)}", k=dice.randrange(5),
                                                    j=dice.randrange(5), n=dice.randint(1, 9)))
                    if dice.random() < 0.1:
                        db.execute("rollback to s")
                except paddock.ProgrammingError:
                    db.execute("rollback to s")
            db.commit()
            commits.release()
        except paddock.Error:
            db.rollback()


class Mirror:
    """Each table as a bag of rows, by the ids of the table and its columns."""

    def __init__(self):
        self.tables = collections.defaultdict(collections.Counter)

    @staticmethod
    def key(table, row):
        return frozenset((column.id, row[column.name]) for column in table.columns if row[column.name] is not None)

    def reshape(self, old, new):
        kept = {column.id for column in new.columns}
        known = {column.id for column in old.columns}
        added = {(column.id, int(column.added_value)) for column in new.columns
                 if column.id not in known and column.added_value}
        rows = self.tables.pop(new.id, {})
        for row, count in rows.items():
            self.tables[new.id][frozenset(item for item in row if item[0] in kept) | added] += count

    def apply(self, change):
        for changed in change.ddl.objects if change.ddl else []:
            if changed.old_table and changed.table:
                self.reshape(changed.old_table, changed.table)
            elif changed.old_table:
                self.tables.pop(changed.id, None)
        if change.kind == "truncate":
            self.tables[change.table.id].clear()
        if change.old_row:
            rows, key = self.tables[change.table.id], self.key(change.table, change.old_row)
            assert rows[key] > 0, change
            rows[key] -= 1
        if change.row:
            self.tables[change.table.id][self.key(change.table, change.row)] += 1

    def contents(self):
        return {table: +rows for table, rows in self.tables.items() if +rows}


class MirrorTest(DatabaseTest):
    def copy(self, db, feed):
        mirror = Mirror()
        feed.snapshot(with_rows=True)
        while (change := feed.next(0)).kind != "commit":
            mirror.apply(change)
        db.commit()
        return mirror

    def start_writer(self, seed, commits):
        writer = multiprocessing.get_context("fork").Process(target=write_at_random,
                                                             args=(self.path, self.options, seed, commits))
        writer.start()
        self.addCleanup(writer.join)
        self.addCleanup(writer.kill)
        return writer

    def test_a_mirror_ends_up_equal(self):
        db = self.connect(dialect="postgres")
        for number in range(3):
            db.execute(f"create table t{number} (a int)")
        db.commit()
        commits = multiprocessing.Semaphore(0)
        writers = collections.deque(self.start_writer(seed, commits) for seed in (-1, -2))
        self.assertTrue(commits.acquire(timeout=PATIENCE))
        db.create_feed("f")
        with db.open_feed("f") as feed:
            mirror = self.copy(db, feed)
            feed.confirm()

        kinds = collections.Counter()
        for seed in range(400 if os.environ.get("PADDOCK_FULL_TESTS") else 20):
            for _ in range(15):
                self.assertTrue(commits.acquire(timeout=PATIENCE))
            writers.popleft().kill()
            writers.append(self.start_writer(seed, commits))
            db.execute("call syscs_util.syscs_checkpoint_database()")
            db.commit()

            # Fewer transactions than were committed, so that each reader starts further behind.
            with db.open_feed("f") as feed:
                goal = kinds["commit"] + 5
                while kinds["commit"] < goal:
                    change = feed.next(PATIENCE)
                    kinds[change.kind] += 1
                    mirror.apply(change)
                feed.confirm()

        for writer in writers:
            writer.kill()
            writer.join()
        with db.open_feed("f") as feed:
            for change in feed.changes(0):
                kinds[change.kind] += 1
                mirror.apply(change)
            self.assertEqual(mirror.contents(), self.copy(db, feed).contents())
        self.assertLessEqual({"insert", "update", "delete", "ddl", "truncate"}, set(kinds))
        tables = db.execute("select tableid, tablename from sys.systables where tabletype = 'T'").fetchall()
        for table, name in tables:
            self.assertEqual(db.execute(f"select count(*) from {name}").fetchone(), (mirror.tables[table].total(),))


if __name__ == "__main__":
    unittest.main()
