#include <sched.h>

#include "shm/latch.h"
#include "shm/region.h"
#include "tests/support/bare_region.h"
#include "tests/support/support.h"

#define WORKERS 4
#define INCREMENTS 20000

struct guarded {
    struct latch latch;
    uint64_t counter;
};

static void count_under_latch(struct child *parent, void *argument)
{
    struct bare_peer bare;
    struct peer *peer = bare_attach(&bare, 8);
    struct guarded *guarded = bare.root;
    for (int i = 0; i < INCREMENTS; i++) {
        check(latch_await(peer, &guarded->latch, WAIT_HEAP) == LATCH_TAKEN);
        uint64_t seen = guarded->counter;
        if (i % 1000 == 0)
            sched_yield();
        guarded->counter = seen + 1;
        latch_release(&guarded->latch);
    }
    region_detach(peer);
}

static void latch_admits_one_process_at_a_time(void **state)
{
    struct bare_peer bare;
    bare_attach(&bare, 8);
    struct child children[WORKERS];
    for (int i = 0; i < WORKERS; i++)
        children[i] = child_start(count_under_latch, NULL);
    for (int i = 0; i < WORKERS; i++)
        child_finish(&children[i]);
    assert_int_equal(((struct guarded *)bare.root)->counter, WORKERS * INCREMENTS);
    region_detach(&bare.peer);
}

static void hold_latch(struct child *parent, void *argument)
{
    struct bare_peer bare;
    struct peer *peer = bare_attach(&bare, 8);
    latch_await(peer, bare.root, WAIT_HEAP);
    child_send(parent, 0);
    child_receive(parent);
}

static void latch_is_taken_from_the_dead_but_not_from_the_living(void **state)
{
    struct bare_peer bare;
    struct peer *peer = bare_attach(&bare, 8);
    struct child owner = child_start(hold_latch, NULL);
    child_receive(&owner);
    assert_int_equal(latch_try_acquire(peer, bare.root), LATCH_BUSY);
    child_kill(&owner);

    /* The dead owner's slot is in use again by the time anybody looks. */
    bare_sweep(peer);
    struct bare_peer successor;
    assert_int_equal(bare_attach(&successor, 8)->index, 1);
    assert_int_equal(latch_await(peer, bare.root, WAIT_HEAP), LATCH_TAKEN_FROM_DEAD);
    region_detach(&successor.peer);
    region_detach(peer);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scratch_test(latch_admits_one_process_at_a_time),
        scratch_test(latch_is_taken_from_the_dead_but_not_from_the_living),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
