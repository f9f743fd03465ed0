#include <string.h>

#include "shm/heap.h"
#include "shm/rcu.h"
#include "shm/region.h"
#include "tests/support/bare_region.h"
#include "tests/support/support.h"

#define MESSAGE "still here while you read"

static shm_ref publish_message(struct bare_peer *bare)
{
    shm_ref block = heap_allocate(&bare->peer, sizeof MESSAGE);
    memcpy(shm_at(&bare->peer, block), MESSAGE, sizeof MESSAGE);
    *(_Atomic shm_ref *)bare->root = block;
    return block;
}

static void unlink_and_retire(struct bare_peer *bare)
{
    rcu_retire(&bare->peer, atomic_exchange((_Atomic shm_ref *)bare->root, 0));
}

static void read_until_told(struct child *parent, void *argument)
{
    struct bare_peer bare;
    struct peer *peer = bare_attach(&bare, 8);
    rcu_enter(peer);
    const char *message = shm_at(peer, *(_Atomic shm_ref *)bare.root);
    child_send(parent, 0);
    child_receive(parent);
    check(strcmp(message, MESSAGE) == 0);
    rcu_exit(peer);

    /* A section that begins after the unlinking must hold nothing back. */
    rcu_enter(peer);
    child_send(parent, 0);
    child_receive(parent);
    rcu_exit(peer);
    region_detach(peer);
}

static void reader_in_another_process_holds_back_reclamation(void **state)
{
    struct bare_peer bare;
    struct peer *peer = bare_attach(&bare, 8);
    shm_ref block = publish_message(&bare);
    struct child reader = child_start(read_until_told, NULL);
    child_receive(&reader);

    unlink_and_retire(&bare);
    assert_false(rcu_reclaim(peer));
    assert_int_not_equal(heap_allocate_zeroed(peer, sizeof MESSAGE), block);

    child_send(&reader, 0);
    child_receive(&reader);
    assert_true(rcu_reclaim(peer));
    assert_int_equal(heap_allocate(peer, sizeof MESSAGE), block);
    child_send(&reader, 0);
    child_finish(&reader);
    region_detach(peer);
}

static void dead_reader_holds_back_nothing(void **state)
{
    struct bare_peer bare;
    struct peer *peer = bare_attach(&bare, 8);
    publish_message(&bare);
    struct child reader = child_start(read_until_told, NULL);
    child_receive(&reader);
    child_kill(&reader);

    /* Far more than the region holds, with nobody cleaning up after the reader. */
    for (int i = 0; i < 100000; i++) {
        shm_ref block = heap_allocate(peer, 512);
        assert_int_not_equal(block, 0);
        rcu_retire(peer, block);
    }
    bare_sweep(peer);
    assert_true(rcu_reclaim(peer));
    region_detach(peer);
}

static void retire_and_wait(struct child *parent, void *argument)
{
    struct bare_peer bare;
    struct peer *peer = bare_attach(&bare, 8);
    for (int i = 0; i < 1000; i++)
        rcu_retire(peer, heap_allocate(peer, 100));
    child_send(parent, 0);
    child_receive(parent);
}

static void survivor_adopts_what_the_dead_had_retired(void **state)
{
    struct bare_peer bare;
    struct peer *peer = bare_attach(&bare, 8);
    uint64_t before = bare_bytes_in_use(peer);
    rcu_enter(peer);
    struct child child = child_start(retire_and_wait, NULL);
    child_receive(&child);
    child_kill(&child);
    bare_sweep(peer);
    assert_false(rcu_reclaim(peer));
    rcu_exit(peer);
    assert_int_equal(bare_bytes_in_use(peer), before);
    region_detach(peer);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scratch_test(reader_in_another_process_holds_back_reclamation),
        scratch_test(dead_reader_holds_back_nothing),
        scratch_test(survivor_adopts_what_the_dead_had_retired),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
