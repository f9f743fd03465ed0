"""Writers, DDL, and kills of the writers, the replicator and PostgreSQL: the two databases end up equal.
`make soak-replicate ROUNDS=200 SEED=2` is the long form."""

import os
import signal
from random import Random

import statements
from replication import OWNER, SUPERUSER, Process, ReplicationTest, Target

SEED = int(os.environ.get("PADDOCK_SEED", 1))
ROUNDS = int(os.environ.get("PADDOCK_ROUNDS", 8))
ROUNDS_BETWEEN_COMPARISONS = 20
STATEMENTS = 150  # of each writer, before and after the moment of a kill
VICTIMS = ["replicator", "postgres", "writers", "everyone"]


def without_positions(contents):
    """Values that a transaction drew and then rolled back need not reach the target."""
    return [line for line in contents if not line.startswith("next|")]


def count_definitions(lines):
    """Those that succeeded, in a writer's output."""
    return sum(line.startswith(("create", "alter", "drop")) and not following.startswith("ERROR")
               for line, following in zip(lines, lines[1:]))


class Kills(ReplicationTest):
    def start_writer(self, name, ddl_share):
        halves = [statements.script(self.random, self.dialect, STATEMENTS, ddl_share) for _ in range(2)]
        self.write(name, "values ('half' || 'way');\n".join(halves))
        durability = self.random.choice(["full", "process"])
        return Process(self, "sql", "db", "-o", f"durability={durability}", "--echo", "-f", name)

    def kill_replicator(self):
        self.assertEqual(self.follower.kill(), -signal.SIGKILL, "".join(self.follower.lines))
        self.said += self.follower.lines

    def play_round(self, number):
        ddl_share = self.random.choice([0, 0.05, 0.3])
        writers = [self.start_writer("rows.sql", 0), self.start_writer("mixed.sql", ddl_share),
                   self.start_writer("definitions.sql", 0.3 if number < 2 else ddl_share)]
        writers[0].read_until("halfway")
        victim = VICTIMS[number % len(VICTIMS)]
        if victim in ("writers", "everyone"):
            for writer in writers:
                writer.kill()
        if victim in ("replicator", "everyone"):
            self.kill_replicator()
        if victim in ("postgres", "everyone"):
            self.cluster.crash()
            self.cluster.start()
        if victim in ("replicator", "everyone"):
            self.follower = self.follow(self.target)
        for writer in writers:
            writer.wait()
            self.definition_count += count_definitions(writer.lines)

    def compare(self, number):
        self.change(f"insert into marker values ({number});")
        self.target.wait_for(f"select max(id) = {number} from marker", self.follower)
        self.kill_replicator()
        self.said += self.replicate(self.target).splitlines()
        expected = without_positions(self.expected_contents())
        self.assert_lines(without_positions(self.target.contents()), expected)
        self.assertEqual(self.target.sql("select id from entry, entry_id_seq where id > last_value"), [])
        self.follower = self.follow(self.target)

    def survive(self, dialect, role):
        self.random, self.dialect, self.said = Random(f"{SEED} {dialect} {role}"), dialect, []
        self.definition_count = 0
        self.create(dialect, statements.setup(dialect))
        self.target = Target(self.cluster, role)
        # The replicator must not rely on the server to make its commits durable.
        self.target.sql(f"alter database {self.target.name} set synchronous_commit = off")
        self.follower = self.follow(self.target)
        self.follower.read_until("copying a snapshot")
        for number in range(ROUNDS):
            self.play_round(number)
            if (number + 1) % ROUNDS_BETWEEN_COMPARISONS == 0 or number + 1 == ROUNDS:
                self.compare(number)

        self.assertEqual([line for line in self.said if "NOTE" in line or "ERROR" in line], [])
        self.assertEqual(self.target.sql("select last_value > 100 from entry_id_seq"), ["t"])
        self.assertGreater(self.definition_count, ROUNDS)

    def test_postgres_dialect_as_a_superuser(self):
        self.survive("postgres", SUPERUSER)

    def test_postgres_dialect_as_an_owner(self):
        self.survive("postgres", OWNER)

    def test_derby_dialect(self):
        self.survive("derby", OWNER)
