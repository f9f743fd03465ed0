"""What `paddock replicate` refuses, what it says, and how to go on from there."""

import re
import shutil

from replication import OWNER, ReplicationTest, Target

NOTES = "create table note (id serial primary key, body text); insert into note (body) values ('one');"
MORE = "insert into note (body) values ('more');"
LONG_NOTES = "insert into note (body) select repeat(md5(n::text), 100) from generate_series(1, 1000) n;"


class Command(ReplicationTest):
    def start(self, dialect="postgres", script=NOTES, *options, role=OWNER):
        self.create(dialect, script)
        self.target = Target(self.cluster, role)
        return self.replicate(self.target, *options)

    def assert_equal_to_source(self):
        self.assert_holds(self.target, self.expected_contents())

    def feeds(self):
        return re.findall(r"postgres_\w+", self.paddock("changes", "db", "--list")[0])

    def test_follows_until_it_is_stopped(self):
        self.assertIn("copied 1 table, 1 row", self.start())
        follower = self.follow(self.target)
        follower.read_until("caught up: 0 row changes applied, lag")
        self.change(MORE + "alter table note add seen int default 4;")
        self.target.wait_for("select sum(seen) = 8 from note", follower)
        self.assertIn("55006: another replicator", self.replicate(self.target, status=1))
        self.assertEqual(follower.stop(), 0)
        self.assert_equal_to_source()

    def test_comes_back_after_an_outage(self):
        self.start()
        follower = self.follow(self.target)
        follower.read_until("caught up")
        self.cluster.crash()
        self.change(MORE)
        follower.read_until("trying again")
        follower.kill()
        follower = self.follow(self.target)
        follower.read_until("trying again")
        self.cluster.start()
        follower.read_until("caught up: 1 row change applied")
        self.assert_equal_to_source()

    def test_of_two_replicators_with_one_feed_each_only_one_applies(self):
        self.start()
        shutil.copytree(self.directory / "db", self.directory / "clone")
        follower = self.follow(self.target)
        follower.read_until("caught up")
        self.sql("insert into note values (100, 'clone');", database="clone")
        self.replicate(self.target, database="clone")
        self.change(MORE)
        self.assertEqual(follower.wait(), 1)
        self.assertIn("another replicator has written", follower.lines[-1])
        self.assertEqual(self.target.sql("select body from note order by id"), ["one", "clone"])

    def test_a_target_that_was_never_reached_is_an_error(self):
        self.create("postgres")
        self.assertIn("--to", self.paddock("replicate", "db", status=2)[1])
        for conninfo in [f"host={self.directory} port=5432", "no_such_option=1"]:
            self.assertIn("08001: cannot connect", self.paddock("replicate", "db", "--to", conninfo, status=1)[1])
        self.assertEqual(self.feeds(), [])

    def test_a_table_of_someone_else_is_not_overwritten(self):
        self.create("postgres", NOTES)
        self.target = Target(self.cluster)
        self.target.sql("create table note (mine text); insert into note values ('keep');")
        before = self.target.contents()
        for options in [[], ["--recopy", "--skip"]]:
            self.assertIn("overwrites nothing", self.replicate(self.target, *options, status=1))
        self.assertIn("read-only", self.replicate(self.target, "--read-only", status=1))
        self.assert_holds(self.target, before)
        self.assertEqual(self.target.sql("select to_regnamespace('paddock_replication')"), [""])
        self.assertEqual(self.feeds(), [])

        self.target.sql("alter table note rename to later;")
        self.replicate(self.target)
        self.change("create table later (a int);")
        self.assertIn("overwrites nothing", self.replicate(self.target, status=1))
        self.change("drop table later;")
        self.replicate(self.target, "--recopy")
        self.assertEqual(self.target.sql("table later"), ["keep"])

    def test_nor_is_one_that_has_taken_the_place_of_a_copy(self):
        self.start()
        self.target.sql("drop table note; create table note (id int, body text); insert into note values (1, 'one');")
        for script in ["delete from note;", "drop table note;"]:
            self.change(script)
            self.assertIn("dropped, renamed or replaced", self.replicate(self.target, status=1))
        self.replicate(self.target, "--recopy")
        self.assertEqual(self.target.sql("table note"), ["1|one"])

    def test_a_row_that_is_missing_stops_it(self):
        self.start()
        self.target.sql("delete from note;")
        self.change("update note set body = 'changed';")
        self.assertRegex(self.replicate(self.target, status=1), r"cannot change table public\.note.*\n.*--recopy")
        self.replicate(self.target, "--recopy")
        self.assert_equal_to_source()

    def test_stops_at_what_it_cannot_translate(self):
        said = self.start("derby", "create table t (a varchar(9)); create synonym s for t;")
        self.assertIn("WARNING: synonym APP.S is not translated", said)
        self.change("insert into t values 'before'; alter table t add constraint odd check (locate('x', a) = 0);"
                    "insert into t values 'after';")
        said = self.replicate(self.target, status=1)
        self.assertRegex(said, r"0A000: check ODD of APP\.T is not translated: it uses LOCATE\n.*--skip")
        self.assertEqual(self.target.sql("table t"), ["before"])

        self.change("alter table t drop constraint odd;")
        self.assertNotIn("WARNING", self.replicate(self.target))
        self.change("create table log (a varchar(9));"
                    "create trigger logs after insert on t referencing new as n for each row"
                    " insert into log values n.a; insert into t values 'logged';")
        self.assertIn("trigger APP.LOGS", self.replicate(self.target, status=1))
        self.assertIn("WARNING: trigger APP.LOGS", self.replicate(self.target, "--skip"))
        self.change("alter table t add column b int; insert into t values ('again', 1);")
        self.assertNotIn("WARNING", self.replicate(self.target))
        self.assert_equal_to_source()

    def test_stops_at_what_postgresql_refuses(self):
        self.start("derby", "create table t (a date); insert into t values '2024-02-29';")
        self.change("create view v as select a from t where a = cast('2024-02-29' as varchar(10));")
        self.assertRegex(self.replicate(self.target, status=1), r"cannot create view APP\.V(.*\n)+.*--skip")
        self.change("alter table t add column b varchar(10) generated always as (cast(a as varchar(10)));")
        said = self.replicate(self.target, "--skip")
        self.assertIn("view APP.V is left out", said)
        self.assertIn("the generation of column APP.T.B is left out", said)
        self.change("insert into t (a) values '2000-01-01'; create index i on t (a);")
        self.assertNotIn("WARNING", self.replicate(self.target))
        self.assertEqual(self.target.sql("select b from t order by a"), ["2000-01-01", "2024-02-29"])

    def test_says_what_values_lose(self):
        self.start("derby", "create table t (a varchar(9), b timestamp);")
        self.change("insert into t values (from_utf8(x'610062'), '2024-01-01 00:00:00.999999999');")
        self.assertRegex(self.replicate(self.target), "U\\+0000.*\n.*microseconds")
        self.assertEqual(self.target.sql("table t"), ["a\ufffdb|2024-01-01 00:00:00.999999"])
        self.change("delete from t;")
        self.replicate(self.target)
        self.assertEqual(self.target.sql("table t"), [])

    def test_what_cannot_be_altered_is_copied_again(self):
        self.start()
        self.target.sql("alter table note drop column body;")
        self.change("alter table note rename body to words;")
        self.assertIn("copying everything again", self.replicate(self.target))
        self.assert_equal_to_source()

    def test_a_view_of_someone_else_is_not_dropped(self):
        self.start()
        self.target.sql("create view mine as select id from note;")
        self.change("drop table note;")
        self.assertRegex(self.replicate(self.target, status=1), "2BP01.*view mine")
        self.assertEqual(self.target.sql("table mine"), ["1"])

    def test_a_transaction_too_large_for_memory_is_copied(self):
        self.start()
        self.change(MORE + LONG_NOTES + MORE)
        self.assertIn("copied 1 table, 1003 rows", self.replicate(self.target, "--memory", "1"))
        self.assert_equal_to_source()

    def test_an_overrun_backlog_is_copied_again(self):
        self.start("postgres", NOTES, "--backlog", "1")
        self.change(LONG_NOTES * 3)
        self.assertIn("passed its limit of 1 MB", self.replicate(self.target))
        self.assert_equal_to_source()
        self.assertEqual(len(self.feeds()), 1)

    def test_a_target_that_has_gone_back_needs_a_new_copy(self):
        self.start()
        position, = self.target.sql("select position from paddock_replication.state")
        self.change(MORE)
        self.replicate(self.target)
        self.target.sql(f"update paddock_replication.state set position = {position}; delete from note where id = 2;")
        self.assertIn("gone back in time", self.replicate(self.target, status=1))
        self.replicate(self.target, "--recopy")
        self.assert_equal_to_source()

    def test_another_source_is_refused(self):
        self.start()
        self.sql("create table other (a int);", database="other")
        self.assertIn("which this database lacks", self.replicate(self.target, status=1, database="other"))
        self.assert_equal_to_source()

    def test_does_not_finish_beside_a_writer(self):
        self.start()
        self.change(MORE)
        self.target.sql("""create table gate (is_open boolean);
            create function held() returns trigger language plpgsql as
                'begin while not exists (table public.gate) loop perform pg_sleep(0.01); end loop; return null; end';
            create trigger held after insert on note execute function held();""")
        finisher = self.follow(self.target, "--finish")
        self.target.wait_for("select exists (select from pg_stat_activity where wait_event = 'PgSleep')", finisher)
        self.change(MORE)
        self.target.sql("insert into gate values (true);")
        self.assertEqual(finisher.wait(), 1)
        self.assertIn("stop its writers", finisher.lines[-1])
        self.replicate(self.target, "--finish")
        self.assertEqual(self.target.sql("select count(*) from note"), ["3"])

    def test_finishing_leaves_nothing_and_keeps_the_ids_that_postgresql_has_given(self):
        self.start()
        self.target.sql(MORE)
        self.replicate(self.target, "--finish")
        self.assertEqual(self.target.sql("insert into note default values returning id"), ["3"])
        self.assertEqual(self.target.sql("select to_regnamespace('paddock_replication')"), [""])
        self.assertEqual(self.feeds(), [])
