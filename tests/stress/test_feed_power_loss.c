/* Every commit takes the next number from one row. After a power loss, no number that the reader was shown
 * may be lost, and the feed must hold every number from the last confirmed one to the last that survived. */
#include <signal.h>
#include <sys/mman.h>
#include <sys/stat.h>

#include "shm/wait.h"
#include "tests/support/feed.h"
#include "tests/support/files.h"
#include "tests/support/power.h"
#include "tests/support/seeded.h"
#include "tests/support/support.h"

#define LONGEST_FILLER 300000

static struct {
    _Atomic int64_t committed;
    _Atomic int64_t shown;
    _Atomic int64_t confirming; /* perhaps confirmed */
    _Atomic int64_t confirmed;
} * progress;

struct role {
    const char *options;
    uint64_t seed;
};

static void write_until_the_cut(struct child *parent, void *argument)
{
    struct role *role = argument;
    power_watch_syncs();
    pdk_conn *conn = test_open(role->options);
    pdk_stmt *update =
        test_prepare(conn, "update head set number = number + 1, filler = repeat('x', $1) returning number");
    for (;;) {
        pdk_bind_int64(update, 1,
                       random_below(&role->seed, random_below(&role->seed, 6) ? 900 : LONGEST_FILLER));
        check(pdk_step(update) == PDK_ROW);
        progress->committed = pdk_column_int64(update, 0);
        pdk_reset(update);
        if (random_below(&role->seed, 10) == 0)
            test_exec(conn,
                      "alter table head add column if not exists extra int; alter table head drop extra");
        if (random_below(&role->seed, 15) == 0)
            expect_ok(conn, pdk_checkpoint(conn));
    }
}

static void read_until_the_cut(struct child *parent, void *argument)
{
    struct role *role = argument;
    power_watch_syncs();
    pdk_conn *conn = test_open(role->options);
    pdk_feed *feed = test_open_feed(conn);
    int64_t number = progress->confirmed;
    for (const pdk_change *change = NULL; pdk_feed_next(feed, -1, &change) == PDK_ROW;) {
        if (change->kind == PDK_CHANGE_UPDATE)
            progress->shown = number = pdk_get_int64(change->row, 0);
        if (change->kind == PDK_CHANGE_COMMIT && random_below(&role->seed, 3) == 0) {
            progress->confirming = number;
            expect_ok(conn, pdk_feed_confirm(feed, change->position));
            progress->confirmed = number;
        }
    }
    test_fail("%s", pdk_errmsg(conn));
}

/* Without a reader, nothing but the checkpoints syncs the log at durability=process. */
static void run_until_the_cut(const char *options, uint64_t *seed)
{
    struct role roles[] = {{options, next_random(seed)}, {options, next_random(seed)}};
    struct child children[2];
    int count = random_below(seed, 3) == 0 ? 1 : 2;
    int64_t goal = progress->committed + random_below(seed, 30);
    power_switch_on(scratch_path("db"));
    for (int i = 0; i < count; i++)
        children[i] = child_start(i == 0 ? write_until_the_cut : read_until_the_cut, &roles[i]);

    /* These only pick the moment. A child that has ended has failed, which killing it reports. */
    while (progress->committed < goal && !child_has_sent(&children[0]))
        sleep_for(100 * MICROSECOND);
    sleep_for((uint64_t)random_below(seed, 12 * MILLISECOND));
    for (int i = 0; i < count; i++)
        kill(children[i].pid, SIGSTOP);
    for (int i = 0; i < count; i++)
        child_kill(&children[i]);
    power_cut(seed);
}

/* Returns the last number that survived, and leaves the feed confirmed up to it. */
static int64_t verify_and_catch_up(void)
{
    pdk_conn *conn = test_open(NULL);
    pdk_feed *feed = test_open_feed(conn);
    int64_t survived = test_int(conn, "select number from head");
    int64_t first = survived;
    int64_t count = 0;
    const pdk_change *change = NULL;
    pdk_status status = PDK_OK;
    while ((status = pdk_feed_next(feed, 0, &change)) == PDK_ROW) {
        if (change->kind != PDK_CHANGE_UPDATE)
            continue;
        if (count == 0)
            first = pdk_get_int64(change->old_row, 0);
        assert_int_equal(pdk_get_int64(change->row, 0), first + ++count);
    }
    if (status != PDK_DONE)
        test_fail("%s", pdk_errmsg(conn));
    assert_int_equal(first + count, survived);
    assert_in_range(first, progress->confirmed, progress->confirming);
    assert_true(progress->shown <= survived);

    expect_ok(conn, pdk_feed_confirm(feed, pdk_feed_position(feed)));
    expect_ok(conn, pdk_checkpoint(conn));
    test_close(conn);
    return survived;
}

/* Returns how many of the cuts lost a commit. It goes on for a while if that is fewer than wanted. */
static int64_t cut_the_power_repeatedly(const char *options, int64_t wanted_losses)
{
    uint64_t seed = 1;
    int64_t losses = 0;
    progress = mmap(NULL, sizeof *progress, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    assert_ptr_not_equal(progress, MAP_FAILED);
    pdk_conn *conn = test_open("dialect=postgres");
    test_exec(conn, "create table head (number bigint, filler text); insert into head values (0, '')");
    expect_ok(conn, pdk_feed_create(conn, "f", 0));
    test_close(conn);

    for (int64_t cut = 0; cut < test_scale(10, 500) || (losses < wanted_losses && cut < 200); cut++) {
        run_until_the_cut(options, &seed);
        int64_t survived = verify_and_catch_up();
        losses += survived < progress->committed;
        progress->committed = progress->shown = progress->confirming = progress->confirmed = survived;
    }
    munmap(progress, sizeof *progress);
    return losses;
}

static void at_full_durability_the_feed_stays_whole(void **state)
{
    assert_int_equal(cut_the_power_repeatedly("durability=full;checkpoint_size=0", 0), 0);
}

/* That some commits are lost shows that the simulation bites. */
static void at_process_durability_nothing_that_was_shown_is_lost(void **state)
{
    assert_true(cut_the_power_repeatedly("durability=process;checkpoint_size=0", 3) >= 3);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scratch_test(at_full_durability_the_feed_stays_whole),
        scratch_test(at_process_durability_nothing_that_was_shown_is_lost),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
