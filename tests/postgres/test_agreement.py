"""Random statements get the same answers from Paddock and from a PostgreSQL that the test starts."""

import os
import random
import tempfile
import unittest
from pathlib import Path

from cluster import Cluster, find_postgres
from engines import Paddock, Postgres
from grammar import COLUMNS, DEFERRING_STEPS, DEFERRING_TABLES, QUERIES, VALUES, ZONES, Statement, quote

SEED = int(os.environ.get("PADDOCK_SEED", 1))
ROUNDS = int(os.environ.get("PADDOCK_ROUNDS", 3000))
ROWS = 24
MOST_SHOWN = 15


def is_data_error(answer):
    return answer.sqlstate.startswith("22")


def agree(ours, theirs, is_one_operation):
    """Neither promises which parts of a larger expression it evaluates, or in what order."""
    if not is_one_operation and is_data_error(theirs):
        return is_data_error(ours) or not ours.sqlstate
    if not is_one_operation and theirs.rows == [[None]] and is_data_error(ours):
        return True
    return (ours.rows, ours.names, ours.sqlstate) == (theirs.rows, theirs.names, theirs.sqlstate)


def first_difference(answer, other):
    if answer.sqlstate:
        return f"{answer.sqlstate} {answer.message.splitlines()[0]}"
    row = next((row for number, row in enumerate(answer.rows) if [row] != other.rows[number:number + 1]), None)
    return f"{len(answer.rows)} rows of {answer.names}, with {row}"


@unittest.skipUnless(find_postgres(), "PostgreSQL is not installed")
class Agreement(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        folder = tempfile.TemporaryDirectory()
        cls.addClassCleanup(folder.cleanup)
        cls.postgres = Postgres(Cluster(cls.addClassCleanup, locale="C.UTF-8"))
        cls.addClassCleanup(cls.postgres.close)
        cls.paddock = Paddock(Path(folder.name, "db"), "dialect=postgres;durability=process")
        cls.addClassCleanup(cls.paddock.close)

        dice = random.Random(SEED)
        columns = ", ".join(f"{column} {name}" for name, column in COLUMNS.items())
        cls.run_in_both("SET TIME ZONE 'America/New_York'")
        cls.run_in_both(f"CREATE TYPE mood AS ENUM ({', '.join(map(quote, VALUES['mood']))})")
        cls.run_in_both(f"CREATE TABLE t (id int PRIMARY KEY, {columns})")
        for column in COLUMNS.values():
            cls.run_in_both(f"CREATE INDEX ON t ({column})")
        for number in range(ROWS):
            row = ", ".join(quote(dice.choice([None, *values])) for values in VALUES.values())
            cls.run_in_both(f"INSERT INTO t VALUES ({number}, {row})")

    @classmethod
    def run_in_both(cls, sql):
        for engine in cls.postgres, cls.paddock:
            answer = engine.ask(sql)
            if answer.sqlstate:
                raise AssertionError(f"{sql}: {answer.sqlstate} {answer.message}")

    def compare(self, forms, depth, count, reads_rows=False):
        dice = random.Random(f"{SEED} {self.id()}")
        differences = []
        answered = 0
        for zone in ZONES:
            self.run_in_both(f"SET TIME ZONE '{zone}'")
            for _ in range(count // len(ZONES)):
                statement = Statement(dice, dice.choice(forms), depth, reads_rows)
                ours = self.paddock.ask(statement.sql, statement.parameters)
                theirs = self.postgres.ask(statement.sql, statement.parameters)
                answered += not theirs.sqlstate
                if not agree(ours, theirs, depth == 1 and not reads_rows):
                    differences.append(f"{statement.sql}\n  with {statement.parameters} in {zone}\n"
                                       f"  Paddock:    {first_difference(ours, theirs)}\n"
                                       f"  PostgreSQL: {first_difference(theirs, ours)}")
        if differences:
            shortest = sorted(differences, key=len)[:MOST_SHOWN]
            self.fail(f"{len(differences)} differences with seed {SEED}:\n" + "\n".join(shortest))
        self.assertGreater(answered, count * 0.7, "too many of the statements are errors")

    def test_single_operations(self):
        self.compare(["SELECT <U>"], depth=1, count=2 * ROUNDS)

    def test_nested_expressions(self):
        self.compare(["SELECT <U>"], depth=3, count=ROUNDS)

    def test_queries(self):
        self.compare(QUERIES, depth=1, count=ROUNDS // 2, reads_rows=True)

    def step_in_both(self, history):
        """Gives the SQLSTATE's class: where two constraints are broken, either may be named."""
        ours, theirs = self.paddock.ask(history[-1]), self.postgres.ask(history[-1])
        if (ours.rows, ours.sqlstate[:2]) != (theirs.rows, theirs.sqlstate[:2]):
            self.run_in_both("ROLLBACK")
            self.fail(f"{'; '.join(history)}\n  Paddock:    {ours}\n  PostgreSQL: {theirs}")
        return theirs.sqlstate[:2]

    def test_transactions_with_deferred_constraints(self):
        dice = random.Random(SEED)
        for sql in DEFERRING_TABLES:
            self.run_in_both(sql)
        endings = set()
        for _ in range(ROUNDS // 10):
            self.run_in_both("BEGIN")
            self.run_in_both("SAVEPOINT s")
            history = []
            for form in dice.choices(DEFERRING_STEPS, k=8):
                history.append(Statement(dice, form, depth=0, reads_rows=False).sql)
                if self.step_in_both(history):
                    history.append("ROLLBACK TO s")
                    self.step_in_both(history)
            endings.add(self.step_in_both([*history, "COMMIT"]))
        self.assertEqual(endings, {"", "23"})


if __name__ == "__main__":
    unittest.main()
