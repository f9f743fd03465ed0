#include "tests/fuzz/value_checks.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/value/compare.h"
#include "core/value/format.h"
#include "core/value/key.h"
#include "core/value/verify.h"

/* An exponent can make a short line long, and then use up the harness's memory. */
#define LONGEST_CHECKED 20000

static void expect(bool holds, const char *what)
{
    if (holds)
        return;
    fprintf(stderr, "expected %s\n", what);
    abort();
}

static int sign_of(int number)
{
    return (number > 0) - (number < 0);
}

static void check_round_trip(struct arena *arena, struct type type, const struct value *value)
{
    struct value_context context = value_context_of(arena);
    struct value text;
    struct value again;
    expect(verify_value(type, value), "a sound value");
    expect(value_format(&context, type, value, &text), "a text form");
    expect(value_parse(arena, text.bytes, text.length, type, &again), "a text form that can be read");
    expect(value_identical(type, value, &again), "the same value from its text form");
}

static void check_order(struct type type, const struct value *left, const struct value *right)
{
    static uint8_t keys[2][KEY_MAX_LENGTH];
    size_t lengths[2] = {0, 0};
    int order = sign_of(value_compare(type, left, right));
    expect(order == -sign_of(value_compare(type, right, left)), "the opposite order");
    expect(order != 0 || value_hash(type, left, 0) == value_hash(type, right, 0), "equal hashes");
    if (key_append(keys[0], &lengths[0], type, left, false) &&
        key_append(keys[1], &lengths[1], type, right, false))
        expect(order == sign_of(memcmp(keys[0], keys[1], lengths[0] < lengths[1] ? lengths[0] : lengths[1])),
               "keys in the order of their values");
}

void check_lines_as_values(struct type type, const uint8_t *data, size_t size)
{
    static const struct value_settings settings = {.dialect = &dialects[DIALECT_POSTGRES]};
    struct error error = {.settings = &settings};
    struct arena arena;
    arena_create(&arena, &error);
    struct value previous = {.is_null = true};
    for (size_t start = 0, length = 0; start < size; start += length + 1) {
        const char *line = (const char *)data + start;
        const char *end = memchr(line, '\n', size - start);
        length = end ? (size_t)(end - line) : size - start;

        struct value value;
        if (!value_parse(&arena, line, length, type, &value)) {
            expect(error_is(&error, "22") || error_is(&error, "54") || error_is(&error, "0A"),
                   "an error about the data");
            error_clear(&error);
            continue;
        }
        if (value.length > LONGEST_CHECKED)
            continue;
        check_round_trip(&arena, type, &value);
        if (!type_is_long(type))
            check_order(type, &previous, &value);
        previous = value;
    }
    arena_destroy(&arena);
}
