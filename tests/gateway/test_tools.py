"""PostgreSQL's own programs, unchanged, against the gateway."""

import re
import unittest

from served import GatewayTest

TYPES = [("boolean", "t"), ("smallint", "-7"), ("integer", "70000"), ("bigint", "9007199254740993"), ("real", "0.1"),
         ("double precision", "-Infinity"), ("numeric(6,3)", "1.500"), ("text", "größe"), ("varchar(3)", "abc"),
         ("char(3)", "a  "), ("bytea", "\\x00ff"), ("date", "2024-02-29"), ("time", "01:02:03.5"),
         ("timestamp", "2024-02-29 01:02:03"), ("timestamptz", "2024-02-29 01:02:03+00"),
         ("interval", "1 year 2 days 03:00:00"), ("uuid", "a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11"), ("json", '{"a":1}'),
         ("jsonb", '{"a": 1}'), ("mood", "glad"), ("integer[]", "{1,NULL}"), ("mood[]", "{sad,glad}")]


class Psql(GatewayTest):
    def psql(self, script, *options):
        return self.tool("psql", "-XAtq", "-v", "VERBOSITY=sqlstate", *options, stdin=script)

    def test_it_lists_databases_and_tables(self):
        self.tool("createdb", "Shop Floor")
        output, errors = self.psql("\\c 'Shop Floor'\n"
                                   "CREATE TABLE t (id serial PRIMARY KEY, name varchar(9) NOT NULL);\n"
                                   "\\l\n\\dt\n\\t off\n\\d t\nSELECT current_database() AS here;")
        self.assertEqual(errors, "")
        self.assertEqual([line.split("|")[0] for line in output.splitlines()[:2]], ["Shop Floor", "postgres"])
        for expected in ["public|t|table|ada", "name|character varying(9)||not null|",
                         '"t_pkey" PRIMARY KEY, btree (id)', "here\nShop Floor"]:
            self.assertIn(expected, output)
        self.tool("dropdb", "Shop Floor")
        self.assertEqual(self.psql("SELECT datname FROM pg_database"), ("postgres\n", ""))

    def test_every_type_comes_back_from_a_variable_and_a_file(self):
        variables = [f"--set=v{number}={text}" for number, (_, text) in enumerate(TYPES)]
        columns = ", ".join(f"c{number} {kind}" for number, (kind, _) in enumerate(TYPES))
        values = ", ".join(f":'v{number}'" for number in range(len(TYPES)))
        copies = "".join(f"\\copy t to file {form}\nTRUNCATE t;\n\\copy t from file {form}\nSELECT * FROM t;\n"
                         for form in ("", "csv header", "binary"))
        script = f"""CREATE TYPE mood AS ENUM ('sad', 'glad'); CREATE TABLE t ({columns});
                     INSERT INTO t VALUES ({values});"""
        self.assertEqual(self.psql(f"{script}\n{copies}", *variables), (("|".join(v for _, v in TYPES) + "\n") * 3, ""))

    def test_transactions_and_errors(self):
        output, errors = self.psql("""CREATE TABLE t (id int PRIMARY KEY);
            BEGIN; INSERT INTO t VALUES (1); SELECT 1 / 0; SELECT 2; COMMIT;
            \\set ON_ERROR_ROLLBACK on
            BEGIN; INSERT INTO t VALUES (2); INSERT INTO t VALUES (2); INSERT INTO t VALUES (3); COMMIT;
            \\set FETCH_COUNT 1
            SELECT id FROM t ORDER BY id;
            \\unset FETCH_COUNT
            \\set VERBOSITY default
            SELECT 'größe' FROM FROM;""")
        self.assertEqual(output, "2\n3\n")
        self.assertEqual(re.findall(r"ERROR:  (\w{5})\n", errors), ["22012", "25P02", "23505"])
        self.assertIn("LINE 1: SELECT 'größe' FROM FROM;\n" + " " * 28 + "^", errors)


class Pgbench(GatewayTest):
    def test_the_books_balance_in_every_mode(self):
        self.tool("pgbench", "--initialize", "--foreign-keys", "--quiet")
        for mode in ("simple", "extended", "prepared"):
            output, _ = self.tool("pgbench", "--no-vacuum", "--protocol", mode, "--client", "3", "--transactions", "40")
            self.assertIn("processed: 120/120", output)
        (self.gateway.directory / "pipeline.sql").write_text(
            "\\set amount random(1, 9)\n\\startpipeline\nUPDATE pgbench_branches SET bbalance = bbalance + :amount;\n"
            "UPDATE pgbench_branches SET bbalance = bbalance - :amount;\n\\endpipeline\n")
        self.tool("pgbench", "--no-vacuum", "-M", "prepared", "-c", "3", "-t", "40", "-f", "pipeline.sql")
        self.assertEqual(self.embedded("""SELECT (SELECT count(*) FROM pgbench_accounts) AS accounts, count(*) AS moves,
            sum(delta) = (SELECT sum(abalance) FROM pgbench_accounts)
            AND sum(delta) = (SELECT sum(bbalance) FROM pgbench_branches) AS balanced FROM pgbench_history""").split(),
                         ["accounts,moves,balanced", "100000,360,t"])


if __name__ == "__main__":
    unittest.main()
