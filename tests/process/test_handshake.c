/* No stale plan starts, whether the process that changes the schema races, freezes or dies. */
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#include "core/depend/dependent.h"
#include "core/depend/history.h"
#include "shm/heap.h"
#include "shm/rcu.h"
#include "shm/wait.h"
#include "sql/statement/statement.h"
#include "tests/support/support.h"

#define REDEFINITIONS 1500
#define RANDOM_KILLS 100
#define READERS 2
#define QUERY "SELECT version FROM v"

/* In memory that the processes of a test share. */
struct progress {
    _Atomic int64_t acknowledged;
    _Atomic bool is_over;
};

struct crash {
    enum crash_point point;
    int signal;
    int64_t version;
    const char *mode;
};

static const enum crash_point before_commit[] = {
    CRASH_notice_built_not_published,
    CRASH_notice_linked_not_stamped,
    CRASH_notice_stamped_not_committed,
};

static const enum crash_point after_commit[] = {
    CRASH_ddl_committed_not_broadcast,    CRASH_broadcast_node_marked,  CRASH_event_written_not_published,
    CRASH_events_published_not_signalled, CRASH_ddl_broadcast_not_done,
};

static const char *const modes[] = {"invalidation=ordered", "invalidation=immediate"};

static void redefine(pdk_conn *conn, int64_t version)
{
    char sql[200];
    snprintf(sql, sizeof(sql), "BEGIN; DROP VIEW v; CREATE VIEW v AS SELECT a + %d AS version FROM t; COMMIT",
             (int)version);
    test_exec(conn, sql);
}

static pdk_conn *open_with_view(void)
{
    pdk_conn *conn = test_open(NULL);
    test_exec(conn,
              "CREATE TABLE t (a INT); INSERT INTO t VALUES 0; CREATE VIEW v AS SELECT a AS version FROM t");
    return conn;
}

static int64_t read_version(pdk_stmt *query)
{
    if (pdk_step(query) != PDK_ROW)
        test_fail("%s: %s", pdk_sqlstate(pdk_connection(query)), pdk_errmsg(pdk_connection(query)));
    int64_t version = pdk_column_int64(query, 0);
    check(pdk_step(query) == PDK_DONE);
    return version;
}

static void read_until_over(struct child *parent, void *argument)
{
    struct progress *progress = argument;
    pdk_conn *conn = test_open(NULL);
    pdk_stmt *query = test_prepare(conn, QUERY);
    child_send(parent, 0);

    int64_t seen = 0;
    for (bool is_last = false; !is_last;) {
        is_last = progress->is_over;
        int64_t acknowledged = progress->acknowledged;
        int64_t version = read_version(query);
        if (version < acknowledged || version < seen)
            test_fail("read version %d after %d, with %d acknowledged", (int)version, (int)seen,
                      (int)acknowledged);
        seen = version;
    }
    check(pdk_compile_count(query) <= (uint64_t)seen + 1);
    test_close(conn);
}

static struct progress *start_readers(struct child *readers)
{
    struct progress *progress =
        mmap(NULL, sizeof(*progress), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    assert_true(progress != MAP_FAILED);
    for (int i = 0; i < READERS; i++) {
        readers[i] = child_start(read_until_over, progress);
        child_receive(&readers[i]);
    }
    return progress;
}

static void finish_readers(struct child *readers, struct progress *progress)
{
    progress->is_over = true;
    for (int i = 0; i < READERS; i++)
        child_finish(&readers[i]);
    munmap(progress, sizeof(*progress));
}

static void readers_never_get_an_old_definition_or_an_error(void **state)
{
    pdk_conn *conn = open_with_view();
    struct child readers[READERS];
    struct progress *progress = start_readers(readers);

    for (int64_t version = 1; version <= REDEFINITIONS; version++) {
        if (version == REDEFINITIONS / 2)
            test_exec(conn, "SET INVALIDATION IMMEDIATE");
        redefine(conn, version);
        progress->acknowledged = version;
    }
    finish_readers(readers, progress);
}

static void redefine_and_crash(struct child *parent, void *argument)
{
    const struct crash *crash = argument;
    pdk_conn *conn = test_open(crash->mode);
    crash_point_arm(crash->point, 1, crash->signal);
    redefine(conn, crash->version);
    test_close(conn);
}

static int count_notices(pdk_conn *conn, bool only_unfinished)
{
    int count = 0;
    rcu_enter(&conn->session->peer);
    for (struct notice *notice = NULL; (notice = history_next(conn->session, notice, 0, UINT64_MAX));)
        count += !only_unfinished || !notice->is_done;
    rcu_exit(&conn->session->peer);
    return count;
}

static void redefine_for_ever(struct child *parent, void *argument)
{
    struct progress *progress = argument;
    pdk_conn *conn = test_open(modes[getpid() % 2]);
    pdk_stmt *query = test_prepare(conn, QUERY);
    child_send(parent, 0);
    for (;;) {
        int64_t version = read_version(query) + 1;
        redefine(conn, version);
        progress->acknowledged = version;
    }
}

static void kills_at_random_moments_let_no_stale_plan_start(void **state)
{
    pdk_conn *conn = open_with_view();
    pdk_stmt *query = test_prepare(conn, QUERY);
    struct child readers[READERS];
    struct progress *progress = start_readers(readers);

    unsigned seed = 1;
    for (int round = 0; round < RANDOM_KILLS; round++) {
        struct child child = child_start(redefine_for_ever, progress);
        child_receive(&child);
        sleep_for((uint64_t)(rand_r(&seed) % 2000) * MICROSECOND);
        child_kill(&child);

        pdk_stmt *fresh = test_prepare(conn, QUERY);
        assert_int_equal(read_version(query), read_version(fresh));
        assert_in_range(read_version(query), progress->acknowledged, progress->acknowledged + 1);
        progress->acknowledged = read_version(query);
        pdk_finalize(fresh);
    }
    finish_readers(readers, progress);
    assert_int_equal(test_int(conn, "SELECT COUNT(DISTINCT pid) FROM syscs_diag.statements"), 1);
    assert_int_equal(count_notices(conn, true), 0);
}

static void a_death_after_the_commit_lets_no_stale_plan_start(void **state)
{
    pdk_conn *conn = open_with_view();
    pdk_stmt *eager = test_prepare(conn, QUERY);
    pdk_stmt *idle = test_prepare(conn, QUERY);
    struct child readers[READERS];
    struct progress *progress = start_readers(readers);

    int64_t version = 0;
    for (size_t i = 0; i < COUNT_OF(after_commit) * COUNT_OF(modes); i++) {
        struct crash crash = {after_commit[i / 2], SIGKILL, ++version, modes[i % 2]};
        struct child child = child_start(redefine_and_crash, &crash);
        child_expect_killed(&child);
        progress->acknowledged = version;
        assert_int_equal(read_version(eager), version);

        session_sweep_dead_peers(conn->session);
        assert_int_equal(read_version(idle), version);
        assert_int_equal(read_version(eager), version);
        assert_int_equal(pdk_compile_count(eager), version + 1);
    }
    finish_readers(readers, progress);
    assert_int_equal(count_notices(conn, true), 0);
}

static void a_death_before_the_commit_invalidates_nothing(void **state)
{
    pdk_conn *conn = open_with_view();
    pdk_stmt *query = test_prepare(conn, QUERY);
    for (size_t i = 0; i < COUNT_OF(before_commit); i++) {
        struct child child =
            child_start(redefine_and_crash, &(struct crash){before_commit[i], SIGKILL, 1, NULL});
        child_expect_killed(&child);
        assert_int_equal(read_version(query), 0);

        /* Later commits take the stamp that the dead process had announced. */
        for (int round = 0; round < 20; round++)
            test_exec(conn, "UPDATE t SET a = 0");
        assert_int_equal(read_version(query), 0);
        assert_int_equal(count_notices(conn, true), 0);
    }
    assert_int_equal(pdk_compile_count(query), 1);
}

static void commit_and_crash(struct child *parent, void *point)
{
    crash_point_arm(*(enum crash_point *)point, 1, SIGKILL);
    pdk_conn *conn = test_open(NULL);
    for (int round = 0; round < 20; round++)
        test_exec(conn, "CREATE TABLE u (a INT); DROP TABLE u");
}

static void a_death_while_repairing_or_trimming_the_history_is_survived(void **state)
{
    pdk_conn *conn = open_with_view();
    pdk_stmt *query = test_prepare(conn, QUERY);
    enum crash_point points[] = {CRASH_notice_stamped_not_committed, CRASH_notice_unstamped_not_withdrawn,
                                 CRASH_notice_trimmed_not_retired};
    for (size_t i = 0; i < COUNT_OF(points); i++) {
        struct child child = child_start(commit_and_crash, &points[i]);
        child_expect_killed(&child);
        assert_int_equal(read_version(query), 0);
    }

    session_sweep_dead_peers(conn->session);
    for (int64_t version = 1; version <= 20; version++) {
        redefine(conn, version);
        assert_int_equal(read_version(query), version);
    }
    assert_int_equal(pdk_compile_count(query), 21);
    assert_in_range(count_notices(conn, false), 1, 8);
}

static void a_frozen_commit_delays_no_reader(void **state)
{
    pdk_conn *conn = open_with_view();
    pdk_stmt *query = test_prepare(conn, QUERY);
    pdk_stmt *unrelated = test_prepare(conn, "SELECT a FROM t");

    int64_t version = 0;
    for (size_t i = 0; i < COUNT_OF(before_commit) + COUNT_OF(after_commit); i++) {
        bool has_committed = i >= COUNT_OF(before_commit);
        enum crash_point point = has_committed ? after_commit[i - COUNT_OF(before_commit)] : before_commit[i];
        struct child child =
            child_start(redefine_and_crash, &(struct crash){point, SIGSTOP, ++version, NULL});
        child_expect_stopped(&child);

        pdk_stmt *late = test_prepare(conn, QUERY);
        assert_int_equal(read_version(query), version - !has_committed);
        assert_int_equal(read_version(late), version - !has_committed);
        assert_int_equal(read_version(unrelated), 0);

        child_resume(&child);
        child_finish(&child);
        assert_int_equal(read_version(query), version);
        assert_int_equal(read_version(late), version);
        assert_int_equal(pdk_compile_count(query), version + 1);
        assert_int_equal(pdk_compile_count(late), 1 + !has_committed);
        pdk_finalize(late);
    }
    assert_int_equal(pdk_compile_count(unrelated), 1);
}

static void prepare_slowly(struct child *parent, void *argument)
{
    pdk_conn *conn = test_open(NULL);
    crash_point_arm(CRASH_node_listed_without_edges, 1, SIGSTOP);
    pdk_stmt *query = test_prepare(conn, QUERY);
    child_send(parent, read_version(query));
    child_send(parent, (int64_t)pdk_compile_count(query));
    test_close(conn);
}

static void churn(pdk_conn *conn, int commits)
{
    for (int i = 0; i < commits; i += 2)
        test_exec(conn, "CREATE TABLE u (a INT); DROP TABLE u");
}

/* The broadcast passes while the statement has been compiled and has no edges yet. */
static void overtake_prepare(bool redefines, int unrelated_commits, int64_t compile_count)
{
    pdk_conn *conn = open_with_view();
    struct child child = child_start(prepare_slowly, NULL);
    child_expect_stopped(&child);
    if (redefines)
        redefine(conn, 1);
    churn(conn, unrelated_commits);
    assert_in_range(count_notices(conn, false), 1, HISTORY_MAX_HELD + 8);

    child_resume(&child);
    assert_int_equal(child_receive(&child), redefines);
    assert_int_equal(child_receive(&child), compile_count);
    child_finish(&child);
}

static void prepare_notices_the_ddl_that_overtook_it(void **state)
{
    overtake_prepare(true, 100, 2);
}

static void prepare_is_not_repeated_for_unrelated_ddl(void **state)
{
    overtake_prepare(false, 100, 1);
}

static void a_frozen_prepare_holds_back_a_bounded_history(void **state)
{
    overtake_prepare(true, HISTORY_MAX_HELD + 100, 2);
}

static void freeze_holding_the_heap_latch(struct child *parent, void *argument)
{
    pdk_conn *conn = test_open(NULL);
    crash_point_arm(CRASH_heap_grown_not_listed, 1, SIGSTOP);
    test_exec(conn, "INSERT INTO filler SELECT value FROM TABLE(series(1, 500000)) s");
    test_close(conn);
}

static void prepare_and_finalize_get_past_a_writer_frozen_in_the_heap(void **state)
{
    enum {
        STATEMENTS = 1000
    };
    static pdk_stmt *early[STATEMENTS];
    static pdk_stmt *late[STATEMENTS];
    pdk_conn *conn = open_with_view();
    test_exec(conn, "CREATE TABLE filler (a BIGINT)");
    for (size_t i = 0; i < STATEMENTS; i++)
        early[i] = test_prepare(conn, QUERY);
    struct child writer = child_start(freeze_holding_the_heap_latch, NULL);
    child_expect_stopped(&writer);

    pdk_conn *newcomer = test_open(NULL);
    pdk_stmt *first = test_prepare(newcomer, QUERY);
    assert_non_null(statement_dependent(first)->node);
    assert_int_equal(read_version(first), 0);
    test_close(newcomer);

    for (size_t i = 0; i < STATEMENTS; i++) {
        late[i] = test_prepare(conn, QUERY);
        assert_int_equal(read_version(late[i]), 0);
    }
    for (size_t i = 0; i < STATEMENTS; i++)
        pdk_finalize(early[i]);
    child_resume(&writer);
    child_finish(&writer);

    pdk_conn *other = test_open(NULL);
    test_exec(other, "CREATE TABLE unrelated (a INT)");
    assert_null(statement_dependent(late[STATEMENTS - 1])->node);
    for (size_t i = 0; i < STATEMENTS; i++) {
        assert_int_equal(read_version(late[i]), 0);
        assert_int_equal(pdk_compile_count(late[i]), 1);
    }

    redefine(conn, 1);
    for (size_t i = 0; i < STATEMENTS; i++)
        assert_int_equal(read_version(late[i]), 1);
    assert_true(nodes_check(conn->session));
}

static uint64_t region_bytes_after_rounds(pdk_conn *conn, int rounds)
{
    for (int round = 0; round < rounds; round++) {
        test_exec(conn, "CREATE TABLE u (a INT)");
        pdk_stmt *query = test_prepare(conn, "SELECT a FROM u");
        test_exec(conn, "DROP TABLE u");
        pdk_finalize(query);
    }
    struct heap_usage usage;
    heap_measure(&conn->session->peer, &usage);
    return usage.block_bytes;
}

static void an_idle_statement_holds_nothing_back(void **state)
{
    pdk_conn *conn = open_with_view();
    pdk_stmt *idle = test_prepare(conn, QUERY);
    uint64_t warm = region_bytes_after_rounds(conn, 1000);
    assert_in_range(region_bytes_after_rounds(conn, 4000), 0, warm + 128 * 1024);
    assert_in_range(count_notices(conn, false), 1, 8);

    assert_int_equal(read_version(idle), 0);
    assert_int_equal(pdk_compile_count(idle), 1);
}

static pdk_stmt *prepare_without_a_node(pdk_conn *conn)
{
    fault_arm(FAULT_SHARED_ALLOCATION, 1);
    pdk_stmt *query = test_prepare(conn, QUERY);
    assert_null(statement_dependent(query)->node);
    return query;
}

static void a_statement_without_a_node_gets_one_when_it_runs(void **state)
{
    pdk_stmt *query = prepare_without_a_node(open_with_view());
    assert_int_equal(read_version(query), 0);
    assert_int_equal(pdk_compile_count(query), 1);
    assert_non_null(statement_dependent(query)->node);
}

static void a_statement_without_a_node_misses_no_ddl(void **state)
{
    pdk_conn *conn = open_with_view();
    pdk_conn *other = test_open(NULL);
    pdk_stmt *gets_a_node = prepare_without_a_node(conn);
    pdk_stmt *gets_none = prepare_without_a_node(conn);
    pdk_stmt *outlasts_the_history = prepare_without_a_node(conn);
    redefine(other, 1);
    assert_int_equal(read_version(gets_a_node), 1);
    fault_arm(FAULT_SHARED_ALLOCATION, 1);
    assert_int_equal(read_version(gets_none), 1);

    for (int round = 0; round < 20; round++)
        test_exec(other, "CREATE TABLE unrelated (a INT); DROP TABLE unrelated");
    assert_int_equal(read_version(outlasts_the_history), 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scratch_test(readers_never_get_an_old_definition_or_an_error),
        scratch_test(kills_at_random_moments_let_no_stale_plan_start),
        scratch_test(a_death_after_the_commit_lets_no_stale_plan_start),
        scratch_test(a_death_before_the_commit_invalidates_nothing),
        scratch_test(a_death_while_repairing_or_trimming_the_history_is_survived),
        scratch_test(a_frozen_commit_delays_no_reader),
        scratch_test(prepare_and_finalize_get_past_a_writer_frozen_in_the_heap),
        scratch_test(prepare_notices_the_ddl_that_overtook_it),
        scratch_test(prepare_is_not_repeated_for_unrelated_ddl),
        scratch_test(a_frozen_prepare_holds_back_a_bounded_history),
        scratch_test(an_idle_statement_holds_nothing_back),
        scratch_test(a_statement_without_a_node_gets_one_when_it_runs),
        scratch_test(a_statement_without_a_node_misses_no_ddl),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
