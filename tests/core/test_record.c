/* Records and index keys. */
#include <stdio.h>
#include <stdlib.h>

#include "core/base/memory.h"
#include "core/value/compare.h"
#include "core/value/convert.h"
#include "core/value/key.h"
#include "core/value/record_write.h"
#include "tests/support/support.h"

#define MOST_COLUMNS 1012
#define ADDED_COLUMNS 20

static struct error error;
static struct arena arena;
static uint64_t random_state;

static const struct type types[] = {
    {.id = TYPE_BOOLEAN},     {.id = TYPE_SMALLINT},     {.id = TYPE_INTEGER}, {.id = TYPE_BIGINT},
    {TYPE_DECIMAL, 18, 2, 0}, {TYPE_DECIMAL, 31, 5, 0},  {.id = TYPE_REAL},    {.id = TYPE_DOUBLE},
    {TYPE_VARCHAR, 0, 0, 9},  {TYPE_VARBINARY, 0, 0, 9}, {.id = TYPE_DATE},    {.id = TYPE_TIME},
    {.id = TYPE_TIMESTAMP},
};

static int64_t random_bits(int bits)
{
    return (int64_t)hash_integer((int64_t)++random_state, 0) >> (64 - bits);
}

static size_t random_below(size_t limit)
{
    return (uint64_t)random_bits(64) % (limit > 0 ? limit : 1);
}

/* The bytes around the space and at the top are the ones that keys recode. */
static struct value random_bytes(void)
{
    static const char alphabet[] = "\0\x1f   !a\xfc\xfd\xff";
    size_t length = random_below(5);
    char *bytes = arena_allocate(&arena, length + 1);
    for (size_t i = 0; i < length; i++)
        bytes[i] = alphabet[random_below(sizeof(alphabet) - 1)];
    return (struct value){.bytes = bytes, .length = length};
}

static struct value random_value(struct type type)
{
    if (random_below(6) == 0)
        return (struct value){.is_null = true};
    int widest = type.id == TYPE_DECIMAL ? 56 : 8 * (int)record_width(type);
    int64_t number = random_bits(1 + (int)random_below(widest > 0 && widest < 64 ? (size_t)widest : 64));
    switch (type_form(type)) {
    case FORM_BYTES:
        return random_bytes();
    case FORM_REAL:
        return (struct value){.real = type.id == TYPE_REAL ? (float)number / 7 : (double)number / -7};
    case FORM_DECIMAL:
        return (struct value){.decimal =
                                  (decimal_digits)number * (type.precision > 18 ? random_bits(40) : 1)};
    case FORM_TIMESTAMP:
        return (struct value){.seconds = number, .nanoseconds = (uint32_t)random_below(3) * 400000000};
    default:
        return (struct value){.integer = type.id == TYPE_BOOLEAN ? number & 1 : number};
    }
}

struct table {
    struct record_column columns[MOST_COLUMNS + ADDED_COLUMNS];
    struct record_shape shape;
};

static struct table *create_table(size_t count)
{
    struct table *table = ARENA_NEW(&arena, struct table);
    for (size_t i = 0; i < count; i++)
        table->columns[i].place =
            (struct column_place){(uint32_t)i + 1, types[random_below(COUNT_OF(types))]};
    table->shape = (struct record_shape){.columns = table->columns, count, (uint32_t)count + 1};
    record_lay_out(table->columns, count, &table->shape.base);
    return table;
}

static struct table *copy_table(const struct table *original)
{
    struct table *table = arena_copy(&arena, original, sizeof(*original));
    table->shape.columns = table->columns;
    return table;
}

static struct table *with_added_columns(const struct table *original, size_t count)
{
    struct table *table = copy_table(original);
    while (count-- > 0) {
        struct type type = types[random_below(COUNT_OF(types))];
        table->columns[table->shape.column_count++] = (struct record_column){
            {table->shape.next_column_id++, type, .is_added = true}, random_value(type)};
    }
    return table;
}

static struct value *random_row(const struct table *table)
{
    struct value *values = ARENA_ARRAY(&arena, struct value, table->shape.column_count);
    bool is_mostly_null = random_below(2);
    for (size_t i = 0; i < table->shape.column_count; i++) {
        bool is_null = is_mostly_null && random_below(8) > 0;
        values[i] = is_null ? (struct value){.is_null = true} : random_value(table->columns[i].place.type);
    }
    return values;
}

/* Allocated to the byte, so that a sanitizer sees any overrun. */
static void free_record(struct record *record)
{
    /* NOLINTNEXTLINE(clang-analyzer-unix.Malloc): it cannot follow a record's prefix back to the room */
    free(record_room(record));
}

static struct record *write_draft(const struct record_draft *draft)
{
    void *room = malloc(record_footprint(draft->size));
    assert_non_null(room);
    struct record *record = record_create(room, draft->size);
    record_write(draft, record);
    assert_true(record_tags_are_sound(record));
    return record;
}

static struct record *write_row(const struct table *table, const struct value *values,
                                const struct record *old)
{
    struct record_draft draft;
    assert_true(record_draft(&error, &table->shape, values, old, RECORD_MAY_BORROW, &draft));
    return write_draft(&draft);
}

static void expect_column(const struct record *record, const struct record_column *column,
                          const struct value *expected)
{
    struct value actual;
    record_read(record, column, &actual);
    assert_true(value_identical(column->place.type, &actual, expected));
}

static void rows_of_every_width_read_back(void **state)
{
    static const size_t widths[] = {1, 7, 8, 9, 100, MOST_COLUMNS};
    for (size_t round = 0; round < 20 * COUNT_OF(widths); round++) {
        struct table *table = create_table(widths[round % COUNT_OF(widths)]);
        struct value *values = random_row(table);
        struct record *record = write_row(table, values, NULL);
        for (size_t i = 0; i < table->shape.column_count; i++)
            expect_column(record, &table->columns[i], &values[i]);
        free_record(record);
    }
}

static void dropped_base_columns_are_written_as_null(void **state)
{
    for (int round = 0; round < 200; round++) {
        struct table *whole = create_table(12);
        struct table *narrow = copy_table(whole);
        narrow->shape.column_count = 0;
        for (size_t i = 0; i < 12; i++) {
            if (random_below(2))
                narrow->columns[narrow->shape.column_count++] = whole->columns[i];
        }

        struct value *values = random_row(narrow);
        struct record *record = write_row(narrow, values, NULL);
        for (size_t i = 0, kept = 0; i < 12; i++) {
            bool is_kept = kept < narrow->shape.column_count && narrow->columns[kept].place.id == i + 1;
            expect_column(record, &whole->columns[i],
                          is_kept ? &values[kept++] : &(struct value){.is_null = true});
        }
        free_record(record);
    }
}

static void older_rows_show_an_added_columns_missing_value(void **state)
{
    struct table *before = create_table(3);
    struct table *after = with_added_columns(before, ADDED_COLUMNS);
    struct record *record = write_row(before, random_row(before), NULL);
    for (size_t i = 3; i < after->shape.column_count; i++)
        expect_column(record, &after->columns[i], &after->columns[i].missing);
    free_record(record);
}

static void an_older_shape_carries_newer_columns_over(void **state)
{
    for (int round = 0; round < 300; round++) {
        struct table *older = with_added_columns(create_table(round % 2 ? 4 : 40), random_below(4));
        struct table *newer = with_added_columns(older, 1 + random_below(4));
        struct value *first = random_row(newer);
        struct value *second = random_row(older);
        struct record *old = write_row(newer, first, NULL);
        struct record *replacement = write_row(older, second, old);
        for (size_t i = 0; i < newer->shape.column_count; i++) {
            expect_column(old, &newer->columns[i], &first[i]);
            expect_column(replacement, &newer->columns[i],
                          i < older->shape.column_count ? &second[i] : &first[i]);
        }
        free_record(old);
        free_record(replacement);
    }
}

static void overwriting_changes_one_column(void **state)
{
    struct table *table = with_added_columns(create_table(60), 2);
    struct value *values = random_row(table);
    struct record *record = write_row(table, values, NULL);
    for (size_t i = 0; i < table->shape.column_count; i++) {
        const struct column_place *place = &table->columns[i].place;
        struct value value = random_value(place->type);
        if (record_can_overwrite(place) && record_has_place_for(record, place, &value)) {
            values[i] = value;
            record_overwrite(record, place, &values[i]);
        }
    }
    for (size_t i = 0; i < table->shape.column_count; i++)
        expect_column(record, &table->columns[i], &values[i]);
    free_record(record);
}

static struct value random_large_value(struct type type)
{
    if (!type_has_bytes(type) || random_below(3) == 0)
        return random_value(type);
    size_t length = random_below(3000);
    char *bytes = arena_allocate(&arena, length + 1);
    for (size_t i = 0; i < length; i++)
        bytes[i] = (char)random_bits(8);
    return (struct value){.bytes = bytes, .length = length};
}

/* As an UPDATE of one column does. */
static struct record *update_one_column(const struct table *table, struct value *expected,
                                        const struct record *old)
{
    size_t changed = random_below(table->shape.column_count);
    const struct column_place *place = &table->columns[changed].place;
    expected[changed] = random_large_value(place->type);
    if (record_can_overwrite(place) && record_has_place_for(old, place, &expected[changed])) {
        struct record_draft draft;
        record_draft_copy(&table->shape, old, RECORD_MAY_BORROW, &draft);
        struct record *record = write_draft(&draft);
        record_overwrite(record, place, &expected[changed]);
        return record;
    }
    struct value *values = ARENA_ARRAY(&arena, struct value, table->shape.column_count);
    for (size_t i = 0; i < table->shape.column_count; i++)
        record_read(old, &table->columns[i], &values[i]);
    values[changed] = expected[changed];
    return write_row(table, values, old);
}

static void updates_read_back_whatever_they_borrow(void **state)
{
    struct record *records[60];
    size_t borrowers = 0;
    for (int round = 0; round < 60; round++) {
        struct table *table = with_added_columns(create_table(1 + random_below(90)), random_below(12));
        struct value *expected = random_row(table);
        records[0] = write_row(table, expected, NULL);
        for (size_t step = 1; step < COUNT_OF(records); step++) {
            records[step] = update_one_column(table, expected, records[step - 1]);
            borrowers += record_borrows(records[step]);
            for (size_t i = 0; i < table->shape.column_count; i++)
                expect_column(records[step], &table->columns[i], &expected[i]);
        }
        for (size_t step = 0; step < COUNT_OF(records); step++)
            free_record(records[step]);
    }
    assert_true(borrowers > 500);
}

static void an_oversized_row_is_refused(void **state)
{
    struct record_column column = {.place = {1, type_of(TYPE_BLOB)}};
    struct record_shape shape = {.columns = &column, 1, 2};
    record_lay_out(&column, 1, &shape.base);
    struct record_draft draft;
    struct value largest = {.length = RECORD_MAX_LENGTH};
    assert_false(record_draft(&error, &shape, &largest, NULL, RECORD_COPIES, &draft));
    assert_string_equal(error.sqlstate, "54000");
}

static int sign(int number)
{
    return (number > 0) - (number < 0);
}

/* Comparing only the shorter length also shows that neither key is a prefix of the other. */
static void keys_sort_and_hash_as_their_values_do(void **state)
{
    static uint8_t keys[2][KEY_MAX_LENGTH];
    for (int round = 0; round < 100000; round++) {
        struct type type = types[(size_t)round % COUNT_OF(types)];
        bool descending = random_below(2);
        struct value values[] = {random_value(type), random_value(type)};
        size_t lengths[2] = {0, 0};
        for (int i = 0; i < 2; i++)
            assert_true(key_append(keys[i], &lengths[i], type, &values[i], descending));

        int order = sign(value_compare(type, &values[0], &values[1]));
        size_t shorter = lengths[0] < lengths[1] ? lengths[0] : lengths[1];
        assert_int_equal(sign(memcmp(keys[0], keys[1], shorter)), descending ? -order : order);
        assert_int_equal(value_hash(type, &values[0], 1) == value_hash(type, &values[1], 1), order == 0);
    }
}

static void a_key_stops_at_its_limit(void **state)
{
    static uint8_t key[KEY_MAX_LENGTH];
    static char bytes[KEY_MAX_LENGTH];
    memset(bytes, 'a', sizeof(bytes));
    struct value longest = {.bytes = bytes, .length = KEY_MAX_LENGTH - 2};
    size_t length = 0;
    assert_true(key_append(key, &length, type_of(TYPE_VARBINARY), &longest, false));
    assert_int_equal(length, KEY_MAX_LENGTH);
    assert_false(key_append(key, &length, type_of(TYPE_INTEGER), &(struct value){.is_null = true}, false));

    bytes[5] = (char)0xff;
    length = 0;
    assert_false(key_append(key, &length, type_of(TYPE_VARBINARY), &longest, false));
    assert_int_equal(length, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(rows_of_every_width_read_back),
        cmocka_unit_test(dropped_base_columns_are_written_as_null),
        cmocka_unit_test(older_rows_show_an_added_columns_missing_value),
        cmocka_unit_test(an_older_shape_carries_newer_columns_over),
        cmocka_unit_test(overwriting_changes_one_column),
        cmocka_unit_test(updates_read_back_whatever_they_borrow),
        cmocka_unit_test(an_oversized_row_is_refused),
        cmocka_unit_test(keys_sort_and_hash_as_their_values_do),
        cmocka_unit_test(a_key_stops_at_its_limit),
    };
    arena_create(&arena, &error);
    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    arena_destroy(&arena);
    return failures;
}
