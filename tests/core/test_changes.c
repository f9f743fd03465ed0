#include <string.h>

#include "core/log/changes.h"
#include "core/log/format.h"
#include "tests/support/support.h"

#define LONGEST 40

struct sample {
    struct record record;
    uint8_t bytes[LONGEST];
};

/* All numbers here fit in one byte: store, id, code, row, offset, length, and then the bytes. */
static void expect_patch_to_restore(uint32_t length, size_t first, size_t last)
{
    struct sample old = {{(uint8_t)length}};
    struct sample new = {{(uint8_t)length}};
    new.bytes[first] = 1;
    new.bytes[last] = 2;
    struct error error;
    struct buffer buffer = {0};
    assert_true(
        changes_write_row(&(struct change_writer){&buffer, &error, 0}, 7, 9, &new.record, &old.record));

    const uint8_t *change = (const uint8_t *)buffer.bytes;
    assert_int_equal(change[2], CHANGE_PATCH);
    assert_int_equal(buffer.length, 6 + change[5]);
    assert_in_range(change[4] + change[5], 0, length);
    assert_in_range(change[5], 1, last - first + sizeof(uint64_t));
    memcpy(old.bytes + change[4], change + 6, change[5]);
    assert_memory_equal(old.bytes, new.bytes, LONGEST);
    buffer_destroy(&buffer);
}

static void patch_holds_every_changed_byte_and_little_more(void **state)
{
    for (uint32_t length = 1; length <= LONGEST; length++) {
        for (size_t first = 0; first < length; first++) {
            for (size_t last = first; last < length; last++)
                expect_patch_to_restore(length, first, last);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(patch_holds_every_changed_byte_and_little_more),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
