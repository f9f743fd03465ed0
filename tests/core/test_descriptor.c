/* The stored form of descriptors. */
#include <string.h>

#include "core/catalog/encoding.h"
#include "tests/support/support.h"

static struct error error;
static struct arena arena;

static struct catalog_column columns[] = {
    {
        .name = "ID",
        .stored.place = {.id = 1, .type = {.id = TYPE_BIGINT}, .offset = 1},
        .identity = IDENTITY_ALWAYS,
        .counter = {.store_id = 102, .first = -5, .increment = -1, .minimum = INT64_MIN, .cycles = true},
    },
    {
        .name = "NOTE",
        .stored = {.place = {.id = 7, .type = {.id = TYPE_VARCHAR, .length = 9}, .is_added = true},
                   .missing = {.bytes = "a\0b", .length = 3}},
        .is_nullable = true,
        .default_text = "''",
        .generation_reads = {(uint32_t[]){1}, 1},
    },
};

static const struct catalog_table table = {
    .object = {.id = 100, .kind = OBJECT_TABLE, .schema_id = 10, .schema_name = "APP", .name = "T"},
    .store_id = 101,
    .columns = columns,
    .column_count = 2,
    .shape.next_column_id = 8,
};

static struct buffer encode(const struct catalog_object *object)
{
    struct buffer bytes = {0};
    assert_true(descriptor_encode(&error, object, &bytes));
    return bytes;
}

static struct catalog_object *decode(const struct catalog_object *header, const char *bytes, size_t length)
{
    error_clear(&error);
    return descriptor_decode(&arena, header, (struct bytes){(const uint8_t *)bytes, length});
}

static void table_comes_back_whole(void **state)
{
    const struct catalog_table *copy = CATALOG_AS(table, catalog_copy(&arena, &table.object));
    assert_non_null(copy);
    assert_string_equal(copy->object.schema_name, "APP");
    assert_int_equal(copy->store_id, 101);
    assert_int_equal(copy->shape.column_count, 2);

    const struct catalog_column *id = catalog_identity_column(copy);
    assert_true(id->counter.first == -5 && id->counter.minimum == INT64_MIN && id->counter.cycles);
    assert_null(id->default_text);

    const struct catalog_column *note = catalog_column_with_id(copy, 7);
    assert_string_equal(note->default_text, "''");
    assert_true(id_list_contains(&note->generation_reads, 1));
    assert_int_equal(copy->shape.columns[1].missing.length, 3);
    assert_memory_equal(copy->shape.columns[1].missing.bytes, "a\0b", 3);
}

static void bytes_are_as_documented_and_unknown_tags_are_skipped(void **state)
{
    static const char stored[] = "\1\2\0\0\0S\0"
                                 "\2\2\0\0\0T\0"
                                 "\3\2\0\0\0U\0"
                                 "\77\1\0\0\0!";
    struct catalog_synonym synonym = {{.kind = OBJECT_SYNONYM, .schema_name = "S", .name = "N"}, "T", "U"};
    struct buffer bytes = encode(&synonym.object);
    assert_int_equal(bytes.length, 21);
    assert_memory_equal(bytes.bytes, stored, 21);
    buffer_destroy(&bytes);

    const struct catalog_object *later = decode(&synonym.object, stored, sizeof stored - 1);
    assert_non_null(later);
    assert_string_equal(CATALOG_AS(synonym, later)->target_name, "U");
}

static void every_truncation_is_reported(void **state)
{
    struct buffer bytes = encode(&table.object);
    for (size_t length = 0; length < bytes.length; length++) {
        assert_null(decode(&table.object, bytes.bytes, length));
        assert_string_equal(error.sqlstate, "XX001");
    }
    buffer_destroy(&bytes);
}

static void changed_byte_gives_a_usable_table_or_an_error(void **state)
{
    struct buffer bytes = encode(&table.object);
    for (size_t bit = 0; bit < bytes.length * 8; bit++) {
        bytes.bytes[bit / 8] ^= (char)(1 << bit % 8);
        const struct catalog_table *damaged =
            CATALOG_AS(table, decode(&table.object, bytes.bytes, bytes.length));
        bytes.bytes[bit / 8] ^= (char)(1 << bit % 8);

        if (!damaged)
            assert_string_equal(error.sqlstate, "XX001");
        for (size_t i = 0; damaged && i < damaged->column_count; i++) {
            assert_non_null(damaged->columns[i].name);
            uint8_t type_id = damaged->columns[i].stored.place.type.id;
            assert_true(type_id == TYPE_UNKNOWN || type_id_is_valid(type_id));
            assert_ptr_equal(catalog_column_with_id(damaged, damaged->columns[i].stored.place.id),
                             &damaged->columns[i]);
        }
    }
    buffer_destroy(&bytes);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(table_comes_back_whole),
        cmocka_unit_test(bytes_are_as_documented_and_unknown_tags_are_skipped),
        cmocka_unit_test(every_truncation_is_reported),
        cmocka_unit_test(changed_byte_gives_a_usable_table_or_an_error),
    };
    arena_create(&arena, &error);
    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    arena_destroy(&arena);
    return failures;
}
