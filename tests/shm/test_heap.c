#include <signal.h>
#include <string.h>

#include "shm/heap.h"
#include "shm/loose.h"
#include "shm/region.h"
#include "shm/runs.h"
#include "shm/size_class.h"
#include "tests/support/bare_region.h"
#include "tests/support/support.h"

#define HELD_BLOCKS 2000

static void every_size_has_the_smallest_class_that_fits(void **state)
{
    for (size_t size = 1; size <= LARGEST_CLASS_SIZE; size++) {
        uint32_t size_class = size_class_of(size);
        assert_in_range(size_class, 0, HEAP_CLASS_COUNT - 1);
        assert_true(size_of_class(size_class) >= size);
        assert_true(size_class == 0 || size_of_class(size_class - 1) < size);
    }
}

static size_t random_size(uint64_t *seed)
{
    return next_random(seed) % 50 == 0 ? next_random(seed) % 200000 + 1 : next_random(seed) % 300 + 1;
}

static void check_and_free(struct peer *peer, shm_ref block, size_t size, uint8_t fill)
{
    const uint8_t *bytes = shm_at(peer, block);
    check(bytes[0] == fill && memcmp(bytes, bytes + 1, size - 1) == 0);
    heap_free(peer, block);
}

/* Blocks that overlapped would overwrite each other's fill. */
static void churn(struct peer *peer, uint64_t seed, int rounds)
{
    static shm_ref blocks[HELD_BLOCKS];
    static size_t sizes[HELD_BLOCKS];
    memset(blocks, 0, sizeof blocks);
    for (int round = 0; round < rounds; round++) {
        size_t i = next_random(&seed) % HELD_BLOCKS;
        if (blocks[i])
            check_and_free(peer, blocks[i], sizes[i], (uint8_t)(i % 128));
        sizes[i] = random_size(&seed);
        blocks[i] = heap_allocate(peer, sizes[i]);
        check(blocks[i] != 0);
        memset(shm_at(peer, blocks[i]), (int)(i % 128), sizes[i]);
    }
    for (size_t i = 0; i < HELD_BLOCKS; i++) {
        if (blocks[i])
            check_and_free(peer, blocks[i], sizes[i], (uint8_t)(i % 128));
    }
}

static void churn_in_child(struct child *parent, void *argument)
{
    struct bare_peer bare;
    churn(bare_attach(&bare, 256), (uintptr_t)argument, 20000);
    region_detach(&bare.peer);
}

static void run_in_three_children(void (*body)(struct child *parent, void *number))
{
    struct child children[3];
    for (uintptr_t i = 0; i < 3; i++)
        children[i] = child_start(body, (void *)i);
    for (int i = 0; i < 3; i++)
        child_finish(&children[i]);
}

static void processes_get_separate_blocks_and_give_them_all_back(void **state)
{
    struct bare_peer bare;
    struct peer *peer = bare_attach(&bare, 256);
    uint64_t before = bare_bytes_in_use(peer);
    run_in_three_children(churn_in_child);
    assert_true(heap_check(peer));
    assert_int_equal(bare_bytes_in_use(peer), before);
    region_detach(peer);
}

static size_t fill_up(struct peer *peer, size_t size, shm_ref *list)
{
    size_t count = 0;
    for (shm_ref block; (block = heap_allocate(peer, size)); count++) {
        *(shm_ref *)shm_at(peer, block) = *list;
        *list = block;
    }
    return count;
}

static void freed_runs_serve_another_size_and_the_reserve_stays(void **state)
{
    struct bare_peer bare;
    struct peer *peer = bare_attach(&bare, 8);
    shm_ref list = 0;
    size_t small_bytes = fill_up(peer, 64, &list) * 64;
    assert_string_equal(bare.error.sqlstate, "53200");
    expect_contains(bare.error.message, "max_size");
    assert_true(small_bytes > 6 << 20);
    assert_true(heap_allocate_reserved(peer, 100000) != 0);

    while (list) {
        shm_ref next = *(shm_ref *)shm_at(peer, list);
        heap_free(peer, list);
        list = next;
    }
    heap_flush_cache(peer, CLEANUP_PATIENCE);
    assert_true(heap_allocate(peer, 5 << 20) != 0);
    region_detach(peer);
}

static void die_while_churning(struct child *parent, void *argument)
{
    struct bare_peer bare;
    struct peer *peer = bare_attach(&bare, 256);
    crash_point_arm((enum crash_point)(uintptr_t)argument, 1, SIGKILL);
    churn(peer, 7, 20000);
    region_detach(peer);
}

static void heap_survives_a_death_between_any_two_stores(void **state)
{
    static const enum crash_point points[] = {
        CRASH_heap_grown_not_listed,       CRASH_run_taken_not_listed,
        CRASH_blocks_taken_not_cached,     CRASH_block_returned_run_not_listed,
        CRASH_block_uncached_not_returned, CRASH_extent_tail_marked_not_head,
        CRASH_extent_partly_returned,
    };
    struct bare_peer bare;
    struct peer *peer = bare_attach(&bare, 256);
    for (size_t i = 0; i < sizeof points / sizeof points[0]; i++) {
        struct child child = child_start(die_while_churning, (void *)(uintptr_t)points[i]);
        child_expect_killed(&child);
        bare_sweep(peer);
        churn(peer, i, 3000);
        assert_true(heap_check(peer));
    }
    region_detach(peer);
}

static void churn_loose_blocks(struct child *parent, void *argument)
{
    struct bare_peer bare;
    struct peer *peer = bare_attach(&bare, 256);
    uint64_t seed = (uintptr_t)argument;
    shm_ref blocks[16] = {0};
    size_t sizes[16] = {0};
    for (int round = 0; round < 30000; round++) {
        size_t i = next_random(&seed) % 16;
        if (blocks[i])
            check_and_free(peer, blocks[i], sizes[i], (uint8_t)(i + (uintptr_t)argument * 16));
        sizes[i] = next_random(&seed) % 2000 + 1;
        blocks[i] = loose_take_block(peer, sizes[i]);
        if (blocks[i])
            memset(shm_at(peer, blocks[i]), (int)(i + (uintptr_t)argument * 16), sizes[i]);
        check(runs_lock(peer));
        loose_renew_if_low(peer);
        runs_unlock(peer);
    }
    for (size_t i = 0; i < 16; i++) {
        if (blocks[i])
            heap_free(peer, blocks[i]);
    }
    region_detach(peer);
}

static void loose_blocks_are_separate_and_their_runs_come_back(void **state)
{
    struct bare_peer bare;
    struct peer *peer = bare_attach(&bare, 256);
    heap_free(peer, heap_allocate(peer, RUN_SIZE));
    uint64_t before = heap_bytes_in_use(peer);
    run_in_three_children(churn_loose_blocks);
    assert_true(heap_check(peer));
    assert_int_equal(heap_bytes_in_use(peer), before);
    region_detach(peer);
}

static void an_impatient_peer_allocates_and_frees_while_the_latch_is_held(void **state)
{
    struct bare_peer bare_writer;
    struct bare_peer bare_reader;
    struct peer *writer = bare_attach(&bare_writer, 256);
    struct peer *reader = bare_attach(&bare_reader, 256);
    shm_ref extent = heap_allocate(reader, 4 * RUN_SIZE);
    uint64_t before = heap_bytes_in_use(reader);

    check(runs_lock(writer));
    reader->is_impatient = true;
    shm_ref block = heap_allocate(reader, 100);
    assert_true(block != 0);
    heap_free(reader, block);
    heap_free(reader, extent);
    runs_unlock(writer);

    heap_flush_cache(reader, 0);
    assert_int_equal(heap_bytes_in_use(reader), before - 4 * RUN_SIZE);
    assert_true(heap_check(reader));
    region_detach(reader);
    region_detach(writer);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_size_has_the_smallest_class_that_fits),
        scratch_test(processes_get_separate_blocks_and_give_them_all_back),
        scratch_test(freed_runs_serve_another_size_and_the_reserve_stays),
        scratch_test(loose_blocks_are_separate_and_their_runs_come_back),
        scratch_test(an_impatient_peer_allocates_and_frees_while_the_latch_is_held),
        scratch_test(heap_survives_a_death_between_any_two_stores),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
