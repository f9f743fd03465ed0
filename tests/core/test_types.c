/* What every row of the table of types must satisfy. A new type adds its samples here. */
#include "core/value/compare.h"
#include "core/value/format.h"
#include "core/value/key.h"
#include "core/value/record_write.h"
#include "core/value/verify.h"
#include "tests/support/support.h"

#define SAMPLE_COUNT 3

/* In ascending order. */
static const char *const samples[TYPE_ID_END][SAMPLE_COUNT] = {
    [TYPE_BOOLEAN] = {"false", "true"},
    [TYPE_SMALLINT] = {"-32768", "0", "32767"},
    [TYPE_INTEGER] = {"-2147483648", "0", "2147483647"},
    [TYPE_BIGINT] = {"-9223372036854775808", "0", "9223372036854775807"},
    [TYPE_DECIMAL] = {"-99999", "0", "99999"},
    [TYPE_REAL] = {"-1.5", "0.1", "3E38"},
    [TYPE_DOUBLE] = {"-1E308", "0.1", "1E308"},
    [TYPE_CHAR] = {"", "a", "é"},
    [TYPE_VARCHAR] = {"it's\t", "it's", "it's long"},
    [TYPE_LONG_VARCHAR] = {"", "a"},
    [TYPE_CLOB] = {"", "a"},
    [TYPE_BINARY] = {"00", "20", "ff"},
    [TYPE_VARBINARY] = {"00", "", "ffff"},
    [TYPE_LONG_VARBINARY] = {"00", "ff"},
    [TYPE_BLOB] = {"00", "ff"},
    [TYPE_VARYING] = {"", "a", "a "},
    [TYPE_BPCHAR] = {"", "a", "b "},
    [TYPE_TEXT] = {"a", "a\1", "é"},
    [TYPE_CODE] = {"b", "e"},
    [TYPE_BYTEA] = {"\\x", "\\x00", "\\x0001"},
    [TYPE_NUMERIC] = {"-12.50", "0.001", "99999999999999999999999999999999999999"},
    [TYPE_LOCAL_TIME] = {"00:00:00", "00:00:00.000001", "24:00:00"},
    [TYPE_LOCAL_TIMESTAMP] = {"0001-01-01 00:00:00", "1969-12-31 23:59:59.5", "9999-12-31 23:59:59.999999"},
    [TYPE_TIMESTAMPTZ] = {"0001-01-01 00:00:00+00", "2024-02-29 12:00:00+01", "2024-02-29 12:00:00+00"},
    [TYPE_INTERVAL] = {"-178956970 years -2147483648 days", "1 day -00:00:01", "24:00:00"},
    [TYPE_UUID] = {"00000000-0000-0000-0000-000000000000", "00000000-0000-0000-8000-000000000001",
                   "ffffffff-ffff-ffff-ffff-ffffffffffff"},
    [TYPE_JSON] = {" [1, 2]", "{\"a\": 1e3}"},
    [TYPE_JSONB] = {"\"a\\n\"", "-1.50", "{\"a\": [true]}"},
    [TYPE_DATE] = {"0001-01-01", "1970-01-01", "9999-12-31"},
    [TYPE_TIME] = {"00:00:00", "12:00:00", "23:59:59"},
    [TYPE_TIMESTAMP] = {"1969-12-31 23:59:59", "2024-02-29 00:00:00", "2024-02-29 00:00:00.000000001"},
};

static struct error error;
static struct arena arena;

static struct value parsed(struct type type, const char *text, size_t length)
{
    struct value value = {0};
    assert_true(value_parse(&arena, text, length, type, &value));
    assert_true(verify_value(type, &value));
    return value;
}

static struct value sample(struct type type, size_t index)
{
    return parsed(type, samples[type.id][index], strlen(samples[type.id][index]));
}

static void for_each_sample(void (*visit)(struct type type, size_t index))
{
    for (int id = 0; id < TYPE_ID_END; id++) {
        /* An enum has values only with a catalog. */
        if (!type_id_is_valid(id) || id == TYPE_ENUM)
            continue;
        assert_true(verify_type(type_of(id)));
        assert_non_null(samples[id][1]);
        for (size_t i = 0; i < SAMPLE_COUNT && samples[id][i]; i++)
            visit(type_of(id), i);
    }
}

static void check_text(struct type type, size_t index)
{
    struct value_context context = value_context_of(&arena);
    struct value value = sample(type, index);
    struct value text;
    assert_true(value_format(&context, type, &value, &text));
    assert_int_equal(strlen(text.bytes), text.length);
    struct value again = parsed(type, text.bytes, text.length);
    assert_true(value_identical(type, &value, &again));
    assert_int_equal(value_hash(type, &value, 1), value_hash(type, &again, 1));
}

static void every_type_reads_its_own_text(void **state)
{
    (void)state;
    for_each_sample(check_text);
}

static void check_record(struct type type, size_t index)
{
    struct record_column column = {.place = {.id = 1, .type = type}};
    struct record_shape shape = {.columns = &column, .column_count = 1, .next_column_id = 2};
    record_lay_out(&column, 1, &shape.base);
    struct value value = sample(type, index);
    struct record_draft draft;
    assert_true(record_draft(&error, &shape, &value, NULL, RECORD_COPIES, &draft));
    void *room = arena_allocate(&arena, record_footprint(draft.size));
    assert_non_null(room);
    struct record *record = record_create(room, draft.size);
    record_write(&draft, record);
    assert_true(verify_record(record, &shape));

    struct value stored = {0};
    record_read(record, &column, &stored);
    assert_true(value_identical(type, &value, &stored));
}

static void every_type_comes_back_from_a_record(void **state)
{
    (void)state;
    for_each_sample(check_record);
}

static int compare_keys(struct type type, const struct value *left, const struct value *right,
                        bool descending)
{
    static uint8_t keys[2][KEY_MAX_LENGTH];
    size_t lengths[2] = {0};
    assert_true(key_append(keys[0], &lengths[0], type, left, descending));
    assert_true(key_append(keys[1], &lengths[1], type, right, descending));
    return memcmp(keys[0], keys[1], lengths[0] < lengths[1] ? lengths[0] : lengths[1]);
}

static void check_order(struct type type, size_t index)
{
    if (index == 0 || type_is_long(type))
        return;
    struct value lower = sample(type, index - 1);
    struct value higher = sample(type, index);
    assert_true(value_compare(type, &lower, &higher) < 0);
    assert_true(value_compare(type, &higher, &lower) > 0);
    assert_true(value_sort_prefix(type, &lower) <= value_sort_prefix(type, &higher));
    assert_true(compare_keys(type, &lower, &higher, false) < 0);
    assert_true(compare_keys(type, &lower, &higher, true) > 0);
    assert_true(compare_keys(type, &higher, &(struct value){.is_null = true}, false) < 0);
}

static void comparison_keys_and_sort_prefixes_agree(void **state)
{
    (void)state;
    for_each_sample(check_order);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_type_reads_its_own_text),
        cmocka_unit_test(every_type_comes_back_from_a_record),
        cmocka_unit_test(comparison_keys_and_sort_prefixes_agree),
    };
    arena_create(&arena, &error);
    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    arena_destroy(&arena);
    return failures;
}
