/* The level rules of temp tables, one by one and without SQL. */
#include "core/temp/levels.h"
#include "tests/support/support.h"

static void expect_levels(struct temp_levels levels, int declared, int dropped, int modified)
{
    assert_int_equal(levels.declared, declared);
    assert_int_equal(levels.dropped, dropped);
    assert_int_equal(levels.modified, modified);
}

static void drop_at_the_level_of_declaration_forgets(void **state)
{
    struct temp_levels levels = levels_declare(2);
    expect_levels(levels, 2, -1, -1);
    assert_int_equal(levels_drop(&levels, 2), TEMP_FORGET);
}

static void drop_at_a_higher_level_can_be_undone(void **state)
{
    struct temp_levels levels = levels_declare(0);
    levels_modify(&levels, 0);
    assert_int_equal(levels_drop(&levels, 1), TEMP_KEEP);
    assert_int_equal(levels_undo(&levels, 2), TEMP_KEEP);
    expect_levels(levels, 0, 1, 0);

    assert_int_equal(levels_undo(&levels, 1), TEMP_RESTORE);
    expect_levels(levels, 0, -1, -1);
}

static void release_lowers_only_what_is_above(void **state)
{
    struct temp_levels levels = {.declared = 1, .dropped = 4, .modified = 3};
    levels_release(&levels, 2);
    expect_levels(levels, 1, 2, 2);

    levels = levels_declare(LEVEL_NONE);
    levels_release(&levels, 0);
    expect_levels(levels, -1, -1, -1);
}

static void undoing_the_declaration_outranks_the_rest(void **state)
{
    struct temp_levels levels = {.declared = 1, .dropped = 2, .modified = 2};
    assert_int_equal(levels_undo(&levels, 1), TEMP_FORGET);
}

static void undoing_a_modification_empties_once(void **state)
{
    struct temp_levels levels = levels_declare(LEVEL_NONE);
    levels_modify(&levels, 1);
    assert_int_equal(levels_undo(&levels, 2), TEMP_KEEP);
    assert_int_equal(levels_undo(&levels, 1), TEMP_EMPTY);
    assert_int_equal(levels_undo(&levels, 0), TEMP_KEEP);
}

static void commit_forgets_the_dropped_and_resets_the_rest(void **state)
{
    struct temp_levels dropped = {.declared = LEVEL_NONE, .dropped = 0, .modified = 0};
    assert_int_equal(levels_commit(&dropped, false), TEMP_FORGET);

    struct temp_levels kept = {.declared = 0, .dropped = LEVEL_NONE, .modified = 3};
    assert_int_equal(levels_commit(&kept, false), TEMP_KEEP);
    expect_levels(kept, -1, -1, -1);
    assert_int_equal(levels_commit(&kept, true), TEMP_EMPTY);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(drop_at_the_level_of_declaration_forgets),
        cmocka_unit_test(drop_at_a_higher_level_can_be_undone),
        cmocka_unit_test(release_lowers_only_what_is_above),
        cmocka_unit_test(undoing_the_declaration_outranks_the_rest),
        cmocka_unit_test(undoing_a_modification_empties_once),
        cmocka_unit_test(commit_forgets_the_dropped_and_resets_the_rest),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
