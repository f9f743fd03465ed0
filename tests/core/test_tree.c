#include <signal.h>
#include <stdlib.h>
#include <string.h>

#include "core/tree/tree.h"
#include "shm/heap.h"
#include "shm/rcu.h"
#include "shm/region.h"
#include "tests/support/bare_region.h"
#include "tests/support/support.h"

#define KEY_COUNT 3000
#define LONGEST_KEY 400
#define WORKERS 3

struct key {
    uint8_t bytes[LONGEST_KEY];
    size_t length;
    bool is_present;
};

static struct key keys[KEY_COUNT];
static size_t key_count;

static struct bytes bytes_of(const struct key *key)
{
    return (struct bytes){key->bytes, key->length};
}

static int compare_keys(const void *left, const void *right)
{
    return memcmp(left, right, LONGEST_KEY);
}

/* Dense, sparse and deeply nested keys. Only the last byte is 0, so none is a prefix of another. */
static void make_keys(uint64_t seed)
{
    memset(keys, 0, sizeof keys);
    for (size_t i = 0; i < KEY_COUNT; i++) {
        struct key *key = &keys[i];
        size_t family = i % 3;
        size_t run = family == 2 ? next_random(&seed) % 380 : 0;
        memset(key->bytes, 'a', run);
        key->length = run + 1 + next_random(&seed) % (family == 0 ? 2 : 14);
        for (size_t at = run; at < key->length; at++)
            key->bytes[at] = (uint8_t)(1 + next_random(&seed) % (family == 0 ? 255 : 3));
        key->length++;
    }
    qsort(keys, KEY_COUNT, sizeof *keys, compare_keys);
    key_count = 0;
    for (size_t i = 0; i < KEY_COUNT; i++) {
        if (key_count == 0 || compare_keys(&keys[key_count - 1], &keys[i]) != 0)
            keys[key_count++] = keys[i];
    }
}

struct expectation {
    const struct key *keys[KEY_COUNT];
    size_t count;
    size_t met;
};

static bool meet(void *context, const struct tree_entry *entry)
{
    struct expectation *expectation = context;
    uint8_t copy[LONGEST_KEY];
    check(expectation->met < expectation->count);
    const struct key *key = expectation->keys[expectation->met++];
    check(tree_entry_length(entry) == key->length);
    tree_entry_copy(entry, copy);
    check(memcmp(copy, key->bytes, key->length) == 0);
    return true;
}

enum walk_kind {
    WALK_FORWARD,
    WALK_BACKWARD,
    WALK_PREFIX
};

static void expect_walk(struct peer *peer, struct tree *tree, struct bytes from, bool inclusive,
                        enum walk_kind kind)
{
    static struct expectation expectation;
    expectation.count = expectation.met = 0;
    for (size_t i = 0; i < key_count; i++) {
        const struct key *key = &keys[kind == WALK_BACKWARD ? key_count - 1 - i : i];
        int order = from.length ? memcmp(key->bytes, from.start, from.length) : 0;
        bool is_beyond = (kind == WALK_FORWARD && order > 0) || (kind == WALK_BACKWARD && order < 0);
        if (key->is_present && (order == 0 ? inclusive : is_beyond))
            expectation.keys[expectation.count++] = key;
    }
    rcu_enter(peer);
    if (kind == WALK_PREFIX)
        tree_walk_prefix(peer, tree, (struct horizon){0}, from, meet, &expectation);
    else
        tree_walk(peer, tree, (struct horizon){0}, from, inclusive, kind == WALK_BACKWARD, meet,
                  &expectation);
    rcu_exit(peer);
    check(expectation.met == expectation.count);
}

static void set_presence(struct peer *peer, struct tree *tree, struct key *key, bool is_present)
{
    rcu_enter(peer);
    if (is_present)
        check(tree_insert(peer, tree, bytes_of(key), NULL));
    else
        check(tree_remove(peer, tree, bytes_of(key)) == key->is_present);
    rcu_exit(peer);
    key->is_present = is_present;
}

static void tree_agrees_with_a_sorted_list_and_leaks_nothing(void **state)
{
    struct bare_peer bare;
    struct peer *peer = bare_attach(&bare, 64);
    uint64_t before = bare_bytes_in_use(peer);
    uint64_t seed = 1;
    make_keys(seed);
    for (int round = 0; round < 60000; round++) {
        bool is_growing = round / 10000 % 2 == 0;
        struct key *key = &keys[next_random(&seed) % key_count];
        set_presence(peer, bare.root, key, (next_random(&seed) % 20 != 0) == is_growing);
        if (round % 50 != 0)
            continue;
        key = &keys[next_random(&seed) % key_count];
        struct bytes from = {key->bytes, next_random(&seed) % (key->length + 1)};
        enum walk_kind kind = next_random(&seed) % 3;
        expect_walk(peer, bare.root, from, kind == WALK_PREFIX || next_random(&seed) % 2, kind);
    }
    for (size_t i = 0; i < key_count; i++)
        set_presence(peer, bare.root, &keys[i], false);
    assert_int_equal(bare_bytes_in_use(peer), before);

    for (size_t i = 0; i < key_count; i++)
        set_presence(peer, bare.root, &keys[i], true);
    tree_destroy(peer, bare.root);
    assert_int_equal(bare_bytes_in_use(peer), before);
    region_detach(peer);
}

static void insert_reports_the_prefix_it_shares(void **state)
{
    struct bare_peer bare;
    struct peer *peer = bare_attach(&bare, 8);
    static const struct {
        const char *entry;
        size_t shared;
    } cases[] = {
        {"apple-0001", 0}, {"berry-0001", 0}, {"apple-0002", 9}, {"apron-0001", 2}, {"apple-0003", 9}};
    rcu_enter(peer);
    for (size_t i = 0; i < sizeof cases / sizeof cases[0]; i++) {
        size_t shared = 99;
        assert_true(
            tree_insert(peer, bare.root, (struct bytes){(const uint8_t *)cases[i].entry, 10}, &shared));
        assert_int_equal(shared, cases[i].shared);
    }
    rcu_exit(peer);
    region_detach(peer);
}

/* Workers own interleaved keys, so they meet in every node. Each ends with its even-numbered keys in. */
static void toggle_own_keys(struct child *parent, void *argument)
{
    struct bare_peer bare;
    struct peer *peer = bare_attach(&bare, 64);
    size_t worker = (uintptr_t)argument;
    for (int pass = 0; pass < 40; pass++) {
        for (size_t i = worker; i < key_count; i += WORKERS)
            set_presence(peer, bare.root, &keys[i], pass % 2 == 0 || (pass == 39 && i % 2 == 0));
    }
    region_detach(peer);
}

static void concurrent_writers_lose_no_entry(void **state)
{
    struct bare_peer bare;
    struct peer *peer = bare_attach(&bare, 64);
    make_keys(2);
    struct child children[WORKERS];
    for (uintptr_t i = 0; i < WORKERS; i++)
        children[i] = child_start(toggle_own_keys, (void *)i);
    for (int i = 0; i < WORKERS; i++)
        child_finish(&children[i]);
    for (size_t i = 0; i < key_count; i++)
        keys[i].is_present = i % 2 == 0;
    expect_walk(peer, bare.root, (struct bytes){0}, true, WALK_FORWARD);
    region_detach(peer);
}

static void stop_in_a_frozen_node(struct child *parent, void *argument)
{
    struct bare_peer bare;
    struct peer *peer = bare_attach(&bare, 64);
    crash_point_arm(CRASH_tree_node_copied_not_swapped, 20, SIGSTOP);
    for (size_t i = 0; i < key_count; i += 2)
        set_presence(peer, bare.root, &keys[i], true);
    region_detach(peer);
}

static void writer_stopped_in_a_copy_holds_up_nobody(void **state)
{
    struct bare_peer bare;
    struct peer *peer = bare_attach(&bare, 64);
    make_keys(3);
    struct child child = child_start(stop_in_a_frozen_node, NULL);
    child_expect_stopped(&child);
    for (size_t i = 0; i < key_count; i++)
        set_presence(peer, bare.root, &keys[i], true);
    child_resume(&child);
    child_finish(&child);
    expect_walk(peer, bare.root, (struct bytes){0}, true, WALK_BACKWARD);
    region_detach(peer);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scratch_test(tree_agrees_with_a_sorted_list_and_leaks_nothing),
        scratch_test(insert_reports_the_prefix_it_shares),
        scratch_test(concurrent_writers_lose_no_entry),
        scratch_test(writer_stopped_in_a_copy_holds_up_nobody),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
