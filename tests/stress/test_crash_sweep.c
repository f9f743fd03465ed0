/* Kills a process at every crash point in turn: at work, while it cleans up after another, and while it
 * creates or recovers the database. After each death the books must balance and the check be clean. */
#include <signal.h>
#include <string.h>

#include "tests/support/bank.h"
#include "tests/support/files.h"
#include "tests/support/seeded.h"
#include "tests/support/support.h"

#define LONGEST_TOUR 12

static struct side_log *side_log;
static bool has_fired[CRASH_POINT_COUNT];

struct victim {
    enum crash_point point;
    uint64_t nth;
    int tours;        /* of every kind of operation; 0 for one transfer */
    bool waits_to_go; /* opens, and arms itself only when told to go on */
};

static struct clerk make_clerk(int id)
{
    static uint64_t seed;
    return (struct clerk){.log = side_log,
                          .path = scratch_path("db"),
                          .options = scratch_options(NULL),
                          .id = id,
                          .seed = next_random(&seed)};
}

static void work_until_killed(struct child *parent, void *argument)
{
    const struct victim *victim = argument;
    struct clerk clerk = make_clerk(victim->waits_to_go ? 2 : 0);

    /* Only a durable committer leads a sync. The other points are swept faster without. */
    if (victim->point == CRASH_log_sync_led_not_begun)
        clerk.options = scratch_options("durability=full");
    if (!victim->waits_to_go)
        crash_point_arm(victim->point, victim->nth, SIGKILL);
    clerk_open(&clerk);
    if (victim->waits_to_go) {
        child_send(parent, 0);
        child_receive(parent);
        crash_point_arm(victim->point, victim->nth, SIGKILL);
    }

    clerk_tour(&clerk, victim->tours);
    clerk_close(&clerk);
}

static bool finish(struct child *child, const struct victim *victim)
{
    bool was_killed = child_was_killed(child);
    has_fired[victim->point] |= was_killed;
    return was_killed;
}

static bool run_victim(struct victim victim)
{
    struct child child = child_start(work_until_killed, &victim);
    return finish(&child, &victim);
}

static void verify(struct clerk *survivor, enum crash_point point)
{
    bank_audit(survivor->conn, side_log);
    clerk_transfer(survivor);
    if (pdk_check(survivor->conn, NULL) != PDK_OK)
        test_fail("after a death at %s: %s", crash_point_name(point), pdk_errmsg(survivor->conn));
    bank_audit(survivor->conn, side_log);
}

static void verify_from_disk(enum crash_point point)
{
    struct clerk clerk = make_clerk(1);
    clerk_open(&clerk);
    verify(&clerk, point);
    clerk_close(&clerk);
}

static int start_afresh(void **state)
{
    memset(side_log, 0, sizeof *side_log);
    return 0;
}

static void death_at_work_leaves_the_survivor_unharmed(void **state)
{
    static const uint64_t arrivals[] = {1, 4, 30, 200};
    struct clerk survivor = make_clerk(1);
    clerk_open(&survivor);
    for (enum crash_point point = 0; point < CRASH_POINT_COUNT; point++) {
        for (int i = 0; i < test_scale(2, 4) && run_victim((struct victim){point, arrivals[i], 2}); i++)
            verify(&survivor, point);
    }
    clerk_close(&survivor);
    verify_from_disk(0);
}

static void death_while_creating_or_working_alone_is_recovered(void **state)
{
    for (enum crash_point point = 0; point < CRASH_POINT_COUNT; point++) {
        files_remove_directory(scratch_path("db"));
        start_afresh(state);
        run_victim((struct victim){point, 1, 1});
        verify_from_disk(point);
    }
}

static void death_while_recovering_is_recovered(void **state)
{
    verify_from_disk(0);
    for (enum crash_point point = 0; point < CRASH_POINT_COUNT; point++) {
        check(run_victim((struct victim){CRASH_commit_partly_stamped, 2, 0}));
        run_victim((struct victim){point, 1, 0});
        verify_from_disk(point);
    }
}

static void death_while_cleaning_up_after_another_is_cleaned_up(void **state)
{
    static const struct victim first_deaths[] = {
        {CRASH_commit_written_tail_not_moved, 1, 0},          {CRASH_commit_partly_stamped, 1, 0},
        {CRASH_notice_stamped_not_committed, 1, 1},           {CRASH_run_taken_not_listed, 1, LONGEST_TOUR},
        {CRASH_ddl_committed_not_broadcast, 2, LONGEST_TOUR}, {CRASH_row_replaced_not_indexed, 3, 0},
        {CRASH_index_partly_built, 50, LONGEST_TOUR},
    };
    struct clerk survivor = make_clerk(1);
    clerk_open(&survivor);
    for (int i = 0; i < test_scale(4, 7); i++) {
        for (enum crash_point point = 0; point < CRASH_POINT_COUNT; point++) {
            struct victim cleaner = {point, 1, 0, true};
            struct child child = child_start(work_until_killed, &cleaner);
            child_receive(&child);
            check(run_victim(first_deaths[i]));
            child_send(&child, 0);
            finish(&child, &cleaner);
            verify(&survivor, point);
        }
    }
    clerk_close(&survivor);
    verify_from_disk(0);
}

static void death_while_parking_or_resuming_a_region_is_recovered(void **state)
{
    static const enum crash_point points[] = {
        CRASH_region_unparked_files_not_noted, CRASH_slot_claimed_not_cleaned, CRASH_commit_partly_stamped,
        CRASH_slot_emptied_not_released, CRASH_region_vouched_for_not_parked};
    test_close(test_open("resident=true"));
    verify_from_disk(0);
    for (size_t i = 0; i < sizeof points / sizeof *points; i++) {
        check(run_victim((struct victim){points[i], 1, 0}));
        verify_from_disk(points[i]);
    }
}

static void the_sweep_has_reached_every_crash_point(void **state)
{
    int missed = 0;
    for (enum crash_point point = 0; point < CRASH_POINT_COUNT; point++) {
        if (!has_fired[point])
            print_error("no process died at %s\n", crash_point_name(point));
        missed += !has_fired[point];
    }
    assert_int_equal(missed, 0);
}

#define sweep_test(test) cmocka_unit_test_setup_teardown(test, start_afresh, scratch_teardown)

int main(void)
{
    side_log = side_log_create();
    const struct CMUnitTest tests[] = {
        sweep_test(death_at_work_leaves_the_survivor_unharmed),
        sweep_test(death_while_creating_or_working_alone_is_recovered),
        sweep_test(death_while_recovering_is_recovered),
        sweep_test(death_while_cleaning_up_after_another_is_cleaned_up),
        sweep_test(death_while_parking_or_resuming_a_region_is_recovered),
        cmocka_unit_test(the_sweep_has_reached_every_crash_point),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
