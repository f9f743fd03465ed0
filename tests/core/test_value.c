/* Conversions, arithmetic, the calendar, LIKE and the stack guard, below SQL. */
#include <math.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "core/base/stack.h"
#include "core/value/arithmetic.h"
#include "core/value/compare.h"
#include "core/value/convert.h"
#include "core/value/datetime.h"
#include "core/value/format.h"
#include "core/value/like.h"
#include "core/value/utf8.h"
#include "sql/connection/host.h"
#include "tests/support/support.h"

static struct error error;
static struct arena arena;

static const char *shown(struct type type, const struct value *value)
{
    size_t length = 0;
    return value->is_null ? "NULL" : host_read_text(&arena, type, value, &length);
}

static struct value parsed(struct type type, const char *text)
{
    struct value value;
    assert_true(value_parse(&arena, text, strlen(text), type, &value));
    return value;
}

/* The text form that `text` has once it is stored in `type`, or the SQLSTATE. */
static const char *stored(struct type type, const char *text)
{
    struct value value;
    return value_parse(&arena, text, strlen(text), type, &value) ? shown(type, &value) : error.sqlstate;
}

static const char *computed(const char *left_text, enum arithmetic_operator operation, const char *right_text)
{
    struct type left_type;
    struct type right_type;
    struct value left;
    struct value right;
    struct arithmetic arithmetic;
    assert_true(value_parse_number_literal(&error, left_text, strlen(left_text), &left_type, &left));
    assert_true(value_parse_number_literal(&error, right_text, strlen(right_text), &right_type, &right));
    bool succeeded = arithmetic_resolve(&error, operation, left_type, right_type, &arithmetic) &&
                     value_convert(&arena, CONVERT_CAST, left_type, &left, arithmetic.left, &left) &&
                     value_convert(&arena, CONVERT_CAST, right_type, &right, arithmetic.right, &right) &&
                     arithmetic.apply(&error, &arithmetic, &left, &right, &left);
    return succeeded ? shown(arithmetic.result, &left) : error.sqlstate;
}

static void text_becomes_numbers_or_fails(void **state)
{
    assert_string_equal(stored(type_of(TYPE_INTEGER), " -12.0 "), "-12");
    assert_string_equal(stored(type_of(TYPE_INTEGER), "12.9"), "22018");
    assert_string_equal(stored(type_of(TYPE_INTEGER), "1e2"), "100");
    assert_string_equal(stored(type_of(TYPE_INTEGER), "2147483648"), "22003");
    assert_string_equal(stored(type_of(TYPE_INTEGER), "1e99999999999"), "22003");
    assert_string_equal(stored(type_of(TYPE_INTEGER), ""), "22018");
    assert_string_equal(stored(type_of(TYPE_BIGINT), "-9223372036854775808"), "-9223372036854775808");
    assert_string_equal(stored(type_decimal(5, 2), "-.019"), "-0.01");
    assert_string_equal(stored(type_decimal(5, 2), "1000"), "22003");
    assert_string_equal(stored(type_of(TYPE_DOUBLE), "NaN"), "22018");
    assert_string_equal(stored(type_of(TYPE_DOUBLE), "1e-400"), "22003");
    assert_string_equal(stored(type_of(TYPE_REAL), "1e39"), "22003");
    assert_string_equal(stored(type_of(TYPE_BOOLEAN), " True "), "true");
    assert_string_equal(stored(type_of(TYPE_BOOLEAN), "t"), "22018");
}

static void lengths_count_characters_and_only_spaces_are_cut(void **state)
{
    assert_string_equal(stored(type_sized(TYPE_CHAR, 3), "é"), "é  ");
    assert_string_equal(stored(type_sized(TYPE_VARCHAR, 3), "日本語  "), "日本語");
    assert_string_equal(stored(type_sized(TYPE_VARCHAR, 3), "abcd"), "22001");
    assert_string_equal(stored(type_sized(TYPE_BINARY, 3), "0A"), "0a2020");
    assert_string_equal(stored(type_sized(TYPE_BINARY, 3), "0A1"), "22018");
    assert_int_equal(utf8_skip("abcdefghié日x", 15, 11), 14);
}

static void invalid_utf8_is_refused(void **state)
{
    static const char *const samples[] = {"\x80", "a\xc3", "\xc0\xaf", "\xed\xa0\x80", "\xf4\x90\x80\x80"};
    for (size_t i = 0; i < COUNT_OF(samples); i++)
        assert_string_equal(stored(type_of(TYPE_VARCHAR), samples[i]), "22021");
}

static void floating_values_have_derbys_layout(void **state)
{
    static const char *const doubles[] = {"0.0",       "100.0",
                                          "-0.001",    "1.0E-4",
                                          "9999999.0", "1.0E7",
                                          "0.1",       "0.30000000000000004",
                                          "4.9E-324",  "1.7976931348623157E308"};
    for (size_t i = 0; i < COUNT_OF(doubles); i++)
        assert_string_equal(stored(type_of(TYPE_DOUBLE), doubles[i]), doubles[i]);
    assert_string_equal(stored(type_of(TYPE_REAL), "1.1"), "1.1");
    assert_string_equal(stored(type_of(TYPE_REAL), "3.4028235E38"), "3.4028235E38");
}

static void any_double_reads_back_from_its_text(void **state)
{
    for (int64_t i = 0; i < 20000; i++) {
        uint64_t bits = hash_integer(i, 0);
        struct value value = {.real = (double)(int32_t)bits / 1000};
        if (i % 2)
            memcpy(&value.real, &bits, sizeof(bits));
        if (!isfinite(value.real))
            continue;
        const char *text = shown(type_of(TYPE_DOUBLE), &value);
        assert_true(strtod(text, NULL) == value.real);
        assert_true(parsed(type_of(TYPE_DOUBLE), text).real == value.real);
    }
}

static void decimal_arithmetic_is_exact_at_derbys_scales(void **state)
{
    assert_string_equal(computed("0.1", ARITHMETIC_ADD, "0.25"), "0.35");
    assert_string_equal(computed("1.0", ARITHMETIC_DIVIDE, "3"), "0.333333333333333333333333333333");
    assert_string_equal(computed("10.5", ARITHMETIC_DIVIDE, "-0.25"), "-42.000000000000000000000000000");
    assert_string_equal(computed("1.234567890123456789012345678901", ARITHMETIC_MULTIPLY,
                                 "-9.876543210987654321098765432109"),
                        "-12.1932631137021795226185032733832");
    assert_string_equal(computed("9999999999999999999999999999999", ARITHMETIC_ADD, "1"), "22003");
    assert_string_equal(computed("99999999999999999999.0", ARITHMETIC_MULTIPLY, "99999999999999999999.0"),
                        "22003");
    assert_string_equal(computed("1.5", ARITHMETIC_DIVIDE, "0"), "22012");
}

static void overflow_is_an_error(void **state)
{
    assert_string_equal(computed("2147483647", ARITHMETIC_ADD, "1"), "22003");
    assert_string_equal(computed("2147483648", ARITHMETIC_ADD, "1"), "2147483649");
    assert_string_equal(computed("-9223372036854775808", ARITHMETIC_DIVIDE, "-1"), "22003");
    assert_string_equal(computed("-9223372036854775808", ARITHMETIC_MODULO, "-1"), "0");
    assert_string_equal(computed("1e300", ARITHMETIC_MULTIPLY, "1e300"), "22003");
    assert_string_equal(computed("1e-300", ARITHMETIC_DIVIDE, "1e300"), "22003");
}

static void only_the_total_of_a_sum_has_to_fit(void **state)
{
    struct type type = type_of(TYPE_BIGINT);
    struct sum sum = {0};
    struct value result;
    for (int i = 0; i < 2; i++)
        assert_true(sum_add(&error, &sum, type, &(struct value){.integer = INT64_MAX}));
    assert_false(sum_total(&error, &sum, type, &result));
    assert_true(sum_average(&error, &sum, type, &result));
    assert_int_equal(result.integer, INT64_MAX);
}

static void expect_fit(struct type from, const char *text, struct type column, enum fit fit,
                       const char *result)
{
    struct value value = parsed(from, text);
    assert_int_equal(value_fit(from, &value, column, &value), fit);
    if (result)
        assert_string_equal(shown(column, &value), result);
}

static void a_search_value_tells_how_it_fits(void **state)
{
    struct type small = type_of(TYPE_SMALLINT);
    expect_fit(type_decimal(9, 2), "7", small, FIT_EXACT, "7");
    expect_fit(type_decimal(9, 2), "7.5", small, FIT_ROUNDED_DOWN, "7");
    expect_fit(type_decimal(9, 2), "-0.5", small, FIT_ROUNDED_UP, "0");
    expect_fit(type_of(TYPE_INTEGER), "-32769", small, FIT_BELOW_ALL, NULL);
    expect_fit(type_of(TYPE_DOUBLE), "1e300", small, FIT_ABOVE_ALL, NULL);
    expect_fit(type_of(TYPE_DOUBLE), "0.29", type_decimal(5, 2), FIT_EXACT, "0.29");
    expect_fit(type_of(TYPE_DOUBLE), "0.1", type_of(TYPE_REAL), FIT_ROUNDED_UP, "0.1");
    assert_false(type_can_search(type_of(TYPE_BIGINT), type_of(TYPE_DOUBLE)));
}

static void every_day_agrees_with_the_c_library(void **state)
{
    for (int64_t day = DATE_MIN_DAYS; day <= DATE_MAX_DAYS; day++) {
        struct tm expected;
        gmtime_r(&(time_t){day * SECONDS_PER_DAY}, &expected);
        struct datetime_fields fields;
        struct value date = {.integer = day};
        datetime_split(TYPE_DATE, &date, &fields);
        if (fields.year != expected.tm_year + 1900 || fields.month != expected.tm_mon + 1 ||
            fields.day != expected.tm_mday || !datetime_join(&error, TYPE_DATE, &fields, &date) ||
            date.integer != day)
            fail_msg("day %lld", (long long)day);
    }
}

static void dates_are_read_in_derbys_spellings(void **state)
{
    assert_string_equal(stored(type_of(TYPE_DATE), "2/29/2024"), "2024-02-29");
    assert_string_equal(stored(type_of(TYPE_DATE), "29.2.2024 "), "2024-02-29");
    assert_string_equal(stored(type_of(TYPE_DATE), "1969-12-31 23:00:00"), "1969-12-31");
    assert_string_equal(stored(type_of(TYPE_DATE), "2023-02-29"), "22007");
    assert_string_equal(stored(type_of(TYPE_DATE), "24-02-29"), "22007");
    assert_string_equal(stored(type_of(TYPE_TIME), "12:05 AM"), "00:05:00");
    assert_string_equal(stored(type_of(TYPE_TIME), "1 pm"), "13:00:00");
    assert_string_equal(stored(type_of(TYPE_TIME), "24.00.01"), "22007");
    assert_string_equal(stored(type_of(TYPE_TIMESTAMP), "0001-1-2-3.04.05.120"), "0001-01-02 03:04:05.12");
    assert_string_equal(stored(type_of(TYPE_TIMESTAMP), "2024-12-31T24:00:00"), "2025-01-01 00:00:00.0");
}

/* The definition of LIKE, tried in every way. */
static bool matches_slowly(const char *pattern, const char *text)
{
    if (*pattern == '%')
        return matches_slowly(pattern + 1, text) ||
               (*text && matches_slowly(pattern, text + utf8_character_length(*text)));
    if (!*pattern || !*text)
        return *pattern == *text;
    if (*pattern == '_')
        return matches_slowly(pattern + 1, text + utf8_character_length(*text));
    return *pattern == *text && matches_slowly(pattern + 1, text + 1);
}

static struct value random_word(uint64_t bits, size_t alphabet_size, char *room)
{
    static const char *const alphabet[] = {"a", "é", " ", "\t", "%", "_", "%"};
    char *end = stpcpy(room, "");
    for (uint64_t count = (bits >> 56) % 7; count > 0; count--, bits /= alphabet_size)
        end = stpcpy(end, alphabet[bits % alphabet_size]);
    return (struct value){.bytes = room, .length = (size_t)(end - room)};
}

static void like_agrees_with_its_definition_and_its_bounds(void **state)
{
    struct type type = type_of(TYPE_VARCHAR);
    for (int64_t i = 0; i < 200000; i++) {
        char rooms[2][16];
        struct value source = random_word(hash_integer(i, 1), 7, rooms[0]);
        struct value text = random_word(hash_integer(i, 1 << 30), 4, rooms[1]);
        struct like_pattern pattern;
        struct value low = {0};
        struct value high = {0};
        assert_true(like_compile(&arena, &source, NULL, &pattern) &&
                    like_bounds(&arena, &pattern, &low, &high));

        bool matches = like_match(&pattern, text.bytes, text.length);
        assert_int_equal(matches, matches_slowly(source.bytes, text.bytes));
        if (matches && !low.is_null)
            assert_true(value_compare(type, &text, &low) >= 0 && value_compare(type, &text, &high) < 0);
        arena_reset(&arena);
    }
}

static bool recurse(struct error *failure, size_t *depth)
{
    volatile char frame[512] = {1};
    ++*depth;
    return stack_check(failure) && (*depth > 1000000 || recurse(failure, depth)) && frame[0];
}

static void *recurse_until_refused(void *depth)
{
    return recurse(&error, depth) ? NULL : depth;
}

static void recursion_stops_before_a_small_stack_ends(void **state)
{
    pthread_attr_t attributes;
    pthread_t thread;
    size_t depth = 0;
    void *refused = NULL;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, (size_t)256 * 1024);
    assert_int_equal(pthread_create(&thread, &attributes, recurse_until_refused, &depth), 0);
    pthread_join(thread, &refused);
    pthread_attr_destroy(&attributes);
    assert_non_null(refused);
    assert_string_equal(error.sqlstate, "54001");
    assert_true(depth > 100);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(text_becomes_numbers_or_fails),
        cmocka_unit_test(lengths_count_characters_and_only_spaces_are_cut),
        cmocka_unit_test(invalid_utf8_is_refused),
        cmocka_unit_test(floating_values_have_derbys_layout),
        cmocka_unit_test(any_double_reads_back_from_its_text),
        cmocka_unit_test(decimal_arithmetic_is_exact_at_derbys_scales),
        cmocka_unit_test(overflow_is_an_error),
        cmocka_unit_test(only_the_total_of_a_sum_has_to_fit),
        cmocka_unit_test(a_search_value_tells_how_it_fits),
        cmocka_unit_test(every_day_agrees_with_the_c_library),
        cmocka_unit_test(dates_are_read_in_derbys_spellings),
        cmocka_unit_test(like_agrees_with_its_definition_and_its_bounds),
        cmocka_unit_test(recursion_stops_before_a_small_stack_ends),
    };
    arena_create(&arena, &error);
    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    arena_destroy(&arena);
    return failures;
}
