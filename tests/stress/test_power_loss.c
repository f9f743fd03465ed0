/* Every commit takes the next number from one row, so the commits have one order, and what a power loss
 * leaves must be a prefix of it. */
#include <signal.h>
#include <sys/stat.h>

#include "shm/wait.h"
#include "tests/support/bank.h"
#include "tests/support/files.h"
#include "tests/support/power.h"
#include "tests/support/seeded.h"
#include "tests/support/support.h"

#define KEPT_COMMITS 20
#define LONGEST_FILLER 900000
#define MOST_WRITERS 2

static struct side_log *side_log;

struct writer {
    const char *options;
    int id;
    uint64_t seed;
};

static void commit_next(pdk_conn *conn, pdk_stmt *insert, struct writer *writer)
{
    static char filler[LONGEST_FILLER] = {[0 ... LONGEST_FILLER - 1] = 'x'};
    bank_exec(conn, "begin; update head set number = number + 1");
    int64_t number = bank_int(conn, "select number from head");
    pdk_bind_int64(insert, 1, number);
    size_t longest = random_below(&writer->seed, 6) == 0 ? LONGEST_FILLER : 900;
    pdk_bind_blob(insert, 2, filler, (size_t)random_below(&writer->seed, longest));
    expect_ok(conn, pdk_execute(insert));
    bank_exec(conn, "delete from commits where number <= (select number from head) - %d; commit",
              KEPT_COMMITS);
    side_log->acknowledged[writer->id] = number;
    side_log->operations++;
}

static void create_if_missing(pdk_conn *conn)
{
    bank_exec(
        conn,
        "begin; create table if not exists head (number bigint primary key);"
        "create table if not exists commits (number bigint primary key, filler blob);"
        "lock table head in exclusive mode;"
        "insert into head select 0 from sysibm.sysdummy1 where not exists (select * from head); commit");
}

static void write_until_the_cut(struct child *parent, void *argument)
{
    struct writer *writer = argument;
    power_watch_syncs();
    pdk_conn *conn = test_open(writer->options);
    if (bank_int(conn, "select count(*) from sys.systables where tablename = 'HEAD'") == 0)
        create_if_missing(conn);
    pdk_stmt *insert = test_prepare(conn, "insert into commits values (?, ?)");
    for (;;) {
        commit_next(conn, insert, writer);
        if (random_below(&writer->seed, 40) == 0)
            expect_ok(conn, pdk_checkpoint(conn));
    }
}

/* On a copy, so that the writers are the ones to recover, and can lose power while they do. */
static int64_t surviving_prefix(void)
{
    files_remove_directory(scratch_path("copy"));
    files_copy_directory(scratch_path("db"), scratch_path("copy"));
    pdk_conn *conn = NULL;
    pdk_status status = pdk_open(scratch_path("copy"), scratch_options(NULL), &conn);
    expect_ok(conn, status);
    create_if_missing(conn);
    int64_t number = test_int(conn, "select number from head");
    assert_int_equal(test_int(conn, "select count(*) from commits"),
                     number < KEPT_COMMITS ? number : KEPT_COMMITS);
    assert_int_equal(test_int(conn, "select coalesce(max(number), 0) from commits"), number);
    expect_ok(conn, pdk_check(conn, NULL));
    pdk_close(conn);
    return number;
}

static void run_until_the_cut(const char *options, int writer_count, uint64_t *seed)
{
    struct writer writers[MOST_WRITERS];
    struct child children[MOST_WRITERS];
    int64_t goal = side_log->operations + (random_below(seed, 5) == 0 ? 0 : random_below(seed, 10));
    power_switch_on(scratch_path("db"));
    for (int i = 0; i < writer_count; i++) {
        writers[i] = (struct writer){options, i, next_random(seed)};
        children[i] = child_start(write_until_the_cut, &writers[i]);
    }

    /* These only pick the moment. A writer that has ended has failed, which killing it reports. */
    while (side_log->operations < goal && !child_has_sent(&children[0]))
        sleep_for(100 * MICROSECOND);
    sleep_for((uint64_t)random_below(seed, 12 * MILLISECOND));

    /* Stopped first, so that nobody outlives the others long enough to clean up after them. */
    for (int i = 0; i < writer_count; i++)
        kill(children[i].pid, SIGSTOP);
    for (int i = 0; i < writer_count; i++)
        child_kill(&children[i]);
    power_cut(seed);
}

/* Returns how many of the cuts lost an acknowledged commit. */
static int64_t cut_the_power_repeatedly(const char *options, int writer_count)
{
    uint64_t seed = 1;
    int64_t losses = 0;
    int64_t before = 0;
    side_log = side_log_create();
    assert_int_equal(mkdir(scratch_path("db"), 0700), 0);
    scratch_options(NULL);
    for (int64_t cut = 0; cut < test_scale(60, 1000); cut++) {
        side_log->acknowledged[0] = side_log->acknowledged[1] = before;
        run_until_the_cut(options, writer_count, &seed);
        int64_t acknowledged = side_log->acknowledged[side_log->acknowledged[1] > side_log->acknowledged[0]];
        int64_t survived = surviving_prefix();
        assert_in_range(survived, before, acknowledged + writer_count);
        losses += survived < acknowledged;
        before = survived;
    }
    assert_true(before > 0);
    side_log_destroy(side_log);
    return losses;
}

static void full_durability_loses_nothing_acknowledged(void **state)
{
    assert_int_equal(cut_the_power_repeatedly("durability=full;checkpoint_size=0", 2), 0);
}

/* That some commits are lost shows that the simulation bites. */
static void process_durability_leaves_a_prefix(void **state)
{
    assert_true(cut_the_power_repeatedly("durability=process;checkpoint_size=0", 1) > 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scratch_test(full_durability_loses_nothing_acknowledged),
        scratch_test(process_durability_leaves_a_prefix),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
