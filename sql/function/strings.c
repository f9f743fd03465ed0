/* PostgreSQL's functions on text. Those that a bytea has too count its bytes where they count characters. */
#include <string.h>
#include <utf8proc.h>

#include "core/base/buffer.h"
#include "core/value/utf8.h"
#include "sql/function/builtin.h"

enum side {
    SIDE_LEFT = 1,
    SIDE_RIGHT = 2,
    SIDE_BOTH = 3
};

enum letter_case {
    CASE_LOWER,
    CASE_UPPER,
    CASE_WORDS
};

static const struct value one_space = {.bytes = " ", .length = 1};

/* ---- Counting and cutting ---- */

static bool counts_bytes(const struct function_call *call)
{
    return type_is_binary(call->argument_types[0]);
}

static int64_t count_of(const struct function_call *call, struct value text)
{
    return (int64_t)(counts_bytes(call) ? text.length : utf8_count(text.bytes, text.length));
}

/* The first `count` characters, or as many as there are. */
static struct value head_of(const struct function_call *call, struct value text, int64_t count)
{
    size_t wanted = count > 0 ? (size_t)count : 0;
    if (wanted < text.length)
        text.length = counts_bytes(call) ? wanted : utf8_skip(text.bytes, text.length, wanted);
    return text;
}

static struct value without_bytes(struct value text, size_t length)
{
    return (struct value){.bytes = length > 0 ? text.bytes + length : text.bytes,
                          .length = text.length - length};
}

static struct value without_head(const struct function_call *call, struct value text, int64_t count)
{
    return without_bytes(text, head_of(call, text, count).length);
}

/* The offset of the first occurrence, or SIZE_MAX. */
static size_t find(struct value text, struct value part)
{
    if (part.length == 0)
        return 0;
    const char *found = text.length > 0 ? memmem(text.bytes, text.length, part.bytes, part.length) : NULL;
    return found ? (size_t)(found - text.bytes) : SIZE_MAX;
}

static char *put(char *out, struct value text)
{
    return text.length > 0 ? mempcpy(out, text.bytes, text.length) : out;
}

static bool join(struct arena *arena, const struct value *parts, size_t count, struct value *out)
{
    size_t length = 0;
    for (size_t i = 0; i < count; i++)
        length += parts[i].length;
    char *next = result_allocate(arena, length, out);
    for (size_t i = 0; next && i < count; i++)
        next = put(next, parts[i]);
    return next != NULL;
}

static bool concatenate(struct arena *arena, const struct function_call *call, const struct value *arguments,
                        struct value *out)
{
    (void)call;
    return join(arena, arguments, 2, out);
}

static bool count_characters(struct arena *arena, const struct function_call *call,
                             const struct value *arguments, struct value *out)
{
    (void)arena;
    *out = (struct value){.integer = count_of(call, arguments[0])};
    return true;
}

/* The variant is how many of the unit a byte has. */
static bool measure(struct arena *arena, const struct function_call *call, const struct value *arguments,
                    struct value *out)
{
    (void)arena;
    *out = (struct value){.integer = (int64_t)arguments[0].length * call->function->variant};
    return true;
}

static bool refuse_negative_length(struct error *error)
{
    return error_raise(error, "22011", "a substring cannot have a negative length");
}

static bool substring(struct arena *arena, const struct function_call *call, const struct value *arguments,
                      struct value *out)
{
    int64_t skipped = arguments[1].integer - 1;
    *out = without_head(call, arguments[0], skipped);
    if (call->argument_count < 3)
        return true;
    *out = head_of(call, *out, arguments[2].integer + (skipped < 0 ? skipped : 0));
    return arguments[2].integer >= 0 || refuse_negative_length(arena->error);
}

static bool left_part(struct arena *arena, const struct function_call *call, const struct value *arguments,
                      struct value *out)
{
    (void)arena;
    int64_t count = arguments[1].integer;
    *out = head_of(call, arguments[0], count >= 0 ? count : count_of(call, arguments[0]) + count);
    return true;
}

static bool right_part(struct arena *arena, const struct function_call *call, const struct value *arguments,
                       struct value *out)
{
    (void)arena;
    int64_t count = arguments[1].integer;
    *out = without_head(call, arguments[0], count >= 0 ? count_of(call, arguments[0]) - count : -count);
    return true;
}

static bool overlay(struct arena *arena, const struct function_call *call, const struct value *arguments,
                    struct value *out)
{
    int64_t kept = arguments[2].integer - 1;
    int64_t replaced = call->argument_count > 3 ? arguments[3].integer : count_of(call, arguments[1]);
    if (kept < 0)
        return refuse_negative_length(arena->error);
    const struct value parts[] = {head_of(call, arguments[0], kept), arguments[1],
                                  without_head(call, arguments[0], kept + replaced)};
    return join(arena, parts, COUNT_OF(parts), out);
}

/* ---- Searching ---- */

static bool position(struct arena *arena, const struct function_call *call, const struct value *arguments,
                     struct value *out)
{
    (void)arena;
    struct value before = {.bytes = arguments[0].bytes, .length = find(arguments[0], arguments[1])};
    *out = (struct value){.integer = before.length == SIZE_MAX ? 0 : count_of(call, before) + 1};
    return true;
}

static bool starts_with(struct arena *arena, const struct function_call *call, const struct value *arguments,
                        struct value *out)
{
    (void)arena;
    (void)call;
    size_t length = arguments[1].length;
    *out = (struct value){.integer =
                              length <= arguments[0].length &&
                              (length == 0 || memcmp(arguments[0].bytes, arguments[1].bytes, length) == 0)};
    return true;
}

/* Takes what comes before the next separator, and that too. False if it was the last field. */
static bool take_field(struct value *rest, struct value separator, struct value *field)
{
    size_t offset = separator.length > 0 ? find(*rest, separator) : SIZE_MAX;
    *field = *rest;
    if (offset == SIZE_MAX)
        return false;
    field->length = offset;
    *rest = without_bytes(*rest, offset + separator.length);
    return true;
}

static size_t count_separators(struct value text, struct value separator)
{
    size_t count = 0;
    for (struct value field; take_field(&text, separator, &field);)
        count++;
    return count;
}

static bool split_part(struct arena *arena, const struct function_call *call, const struct value *arguments,
                       struct value *out)
{
    (void)call;
    struct value rest = arguments[0];
    int64_t number = arguments[2].integer;
    if (number == 0)
        return error_raise(arena->error, "22023", "the fields of split_part are counted from 1, or from -1");
    if (number < 0)
        number += (int64_t)count_separators(rest, arguments[1]) + 2;
    while (take_field(&rest, arguments[1], out) && number > 1)
        number--;
    if (number != 1)
        out->length = 0;
    return true;
}

static bool replace(struct arena *arena, const struct function_call *call, const struct value *arguments,
                    struct value *out)
{
    (void)call;
    struct value rest = arguments[0];
    size_t count = count_separators(rest, arguments[1]);
    char *next =
        result_allocate(arena, rest.length - count * arguments[1].length + count * arguments[2].length, out);
    if (!next)
        return false;
    struct value field;
    while (take_field(&rest, arguments[1], &field))
        next = put(put(next, field), arguments[2]);
    put(next, field);
    return true;
}

static struct value last_of(const struct function_call *call, struct value text)
{
    size_t start = text.length - 1;
    while (!counts_bytes(call) && start > 0 && ((unsigned char)text.bytes[start] & 0xc0) == 0x80)
        start--;
    return without_bytes(text, start);
}

/* The variant is an enum side. */
static bool trim(struct arena *arena, const struct function_call *call, const struct value *arguments,
                 struct value *out)
{
    (void)arena;
    struct value unwanted = call->argument_count > 1 ? arguments[1] : one_space;
    *out = arguments[0];
    while (call->function->variant & SIDE_LEFT && out->length > 0 &&
           find(unwanted, head_of(call, *out, 1)) != SIZE_MAX)
        *out = without_head(call, *out, 1);
    while (call->function->variant & SIDE_RIGHT && out->length > 0 &&
           find(unwanted, last_of(call, *out)) != SIZE_MAX)
        out->length -= last_of(call, *out).length;
    return true;
}

static bool translate(struct arena *arena, const struct function_call *call, const struct value *arguments,
                      struct value *out)
{
    struct buffer result = {0};
    bool is_built = true;
    for (struct value rest = arguments[0]; is_built && rest.length > 0; rest = without_head(call, rest, 1)) {
        struct value character = head_of(call, rest, 1);
        struct value before = {.bytes = arguments[1].bytes, .length = find(arguments[1], character)};
        if (before.length != SIZE_MAX)
            character = head_of(call, without_head(call, arguments[2], count_of(call, before)), 1);
        is_built = result_append(&result, arena->error, character.bytes, character.length);
    }
    return result_from_buffer(arena, &result, is_built, out);
}

/* Rewrites a LIKE pattern with the given escape character as one with a backslash. */
static bool rewrite_escapes(struct arena *arena, const struct function_call *call,
                            const struct value *arguments, struct value *out)
{
    if (count_of(call, arguments[1]) > 1)
        return error_raise(arena->error, "22025", "the ESCAPE of LIKE cannot be more than one character");
    char *next = result_allocate(arena, 2 * arguments[0].length, out);
    if (!next)
        return false;
    bool is_escaped = false;
    for (struct value rest = arguments[0]; rest.length > 0; rest = without_head(call, rest, 1)) {
        struct value character = head_of(call, rest, 1);
        bool escapes = !is_escaped && find(arguments[1], character) == 0;
        if (escapes || (!is_escaped && character.bytes[0] == '\\'))
            *next++ = '\\';
        if (!escapes)
            next = put(next, character);
        is_escaped = escapes;
    }
    out->length = (size_t)(next - out->bytes);
    return true;
}

/* ---- Building ---- */

/* Doubles what it has written, so that a short text takes few steps. */
static char *put_repeated(char *out, struct value text, size_t count)
{
    size_t total = text.length * count;
    if (total > 0)
        put(out, text);
    for (size_t done = text.length; done < total; done *= 2)
        memcpy(out + done, out, done < total - done ? done : total - done);
    return out + total;
}

static bool repeat(struct arena *arena, const struct function_call *call, const struct value *arguments,
                   struct value *out)
{
    (void)call;
    size_t count = arguments[1].integer > 0 ? (size_t)arguments[1].integer : 0;
    char *bytes = result_allocate(arena, arguments[0].length * count, out);
    return bytes && put_repeated(bytes, arguments[0], count);
}

/* The variant is an enum side. */
static bool pad(struct arena *arena, const struct function_call *call, const struct value *arguments,
                struct value *out)
{
    struct value filler = call->argument_count > 2 ? arguments[2] : one_space;
    struct value text = head_of(call, arguments[0], arguments[1].integer);
    int64_t missing = arguments[1].integer - count_of(call, text);
    int64_t filler_count = count_of(call, filler);
    *out = text;
    if (missing <= 0 || filler_count == 0)
        return true;

    size_t repeats = (size_t)(missing / filler_count);
    struct value last = head_of(call, filler, missing % filler_count);
    char *next = result_allocate(arena, text.length + repeats * filler.length + last.length, out);
    if (next && call->function->variant == SIDE_LEFT)
        put(put(put_repeated(next, filler, repeats), last), text);
    else if (next)
        put(put_repeated(put(next, text), filler, repeats), last);
    return next != NULL;
}

static bool reverse(struct arena *arena, const struct function_call *call, const struct value *arguments,
                    struct value *out)
{
    struct value rest = arguments[0];
    char *next = result_allocate(arena, rest.length, out);
    while (next && rest.length > 0) {
        struct value character = last_of(call, rest);
        next = put(next, character);
        rest.length -= character.length;
    }
    return next != NULL;
}

/* ---- Characters ---- */

static size_t decode(struct value text, size_t offset, int32_t *character)
{
    *character = (unsigned char)text.bytes[offset];
    if (*character < 0x80)
        return 1;
    utf8proc_iterate((const utf8proc_uint8_t *)text.bytes + offset, (utf8proc_ssize_t)(text.length - offset),
                     character);
    return utf8_character_length(text.bytes[offset]);
}

static bool is_in_word(int32_t character)
{
    utf8proc_category_t category = utf8proc_category(character);
    return category >= UTF8PROC_CATEGORY_LU && category <= UTF8PROC_CATEGORY_ND;
}

static char *put_in_case(char *out, int32_t character, bool is_upper)
{
    const int32_t sharp_s = 0xdf; /* its capital is not used in words */
    if (character < 0x80) {
        *out = (char)(is_upper ? ascii_upper((char)character) : ascii_lower((char)character));
        return out + 1;
    }
    if (character != sharp_s)
        character = is_upper ? utf8proc_toupper(character) : utf8proc_tolower(character);
    return out + utf8proc_encode_char(character, (utf8proc_uint8_t *)out);
}

/* The variant is an enum letter_case. */
static bool change_case(struct arena *arena, const struct function_call *call, const struct value *arguments,
                        struct value *out)
{
    /* A character of two bytes can have three in its other case. */
    struct value text = arguments[0];
    char *next = result_allocate(arena, text.length + text.length / 2, out);
    if (!next)
        return false;
    bool is_upper = call->function->variant != CASE_LOWER;
    for (size_t offset = 0; offset < text.length;) {
        int32_t character = 0;
        offset += decode(text, offset, &character);
        next = put_in_case(next, character, is_upper);
        if (call->function->variant == CASE_WORDS)
            is_upper = !is_in_word(character);
    }
    out->length = (size_t)(next - out->bytes);
    return true;
}

static bool first_code(struct arena *arena, const struct function_call *call, const struct value *arguments,
                       struct value *out)
{
    (void)arena;
    (void)call;
    int32_t character = 0;
    if (arguments[0].length > 0)
        decode(arguments[0], 0, &character);
    *out = (struct value){.integer = character};
    return true;
}

static bool character_of_code(struct arena *arena, const struct function_call *call,
                              const struct value *arguments, struct value *out)
{
    (void)call;
    int32_t code = (int32_t)arguments[0].integer;
    if (code <= 0 || !utf8proc_codepoint_valid(code))
        return error_raise(arena->error, code < 0 ? "22023" : "54000",
                           "text cannot hold a character with the code %d", code);
    char *bytes = result_allocate(arena, sizeof code, out);
    if (bytes)
        out->length = (size_t)utf8proc_encode_char(code, (utf8proc_uint8_t *)bytes);
    return bytes != NULL;
}

/* clang-format off */
#define ROWS_FOR(type)                                                                                       \
    {"||", .takes = {type, type}, .gives = (type), .evaluate = concatenate},                                 \
    {"length", .takes = {type}, .gives = TYPE_INTEGER, .evaluate = count_characters},                        \
    {"octet_length", .takes = {type}, .gives = TYPE_INTEGER, .evaluate = measure, .variant = 1},             \
    {"bit_length", .takes = {type}, .gives = TYPE_INTEGER, .evaluate = measure, .variant = 8},               \
    {"position", .takes = {type, type}, .gives = TYPE_INTEGER, .evaluate = position},                        \
    {"substr", .takes = {type, TYPE_INTEGER, TYPE_INTEGER}, .optional = 1, .gives = (type),                  \
     .evaluate = substring},                                                                                 \
    {"substring", .takes = {type, TYPE_INTEGER, TYPE_INTEGER}, .optional = 1, .gives = (type),               \
     .evaluate = substring},                                                                                 \
    {"overlay", .takes = {type, type, TYPE_INTEGER, TYPE_INTEGER}, .optional = 1, .gives = (type),           \
     .evaluate = overlay},                                                                                   \
    {"trim", .takes = {type, type}, .optional = 1, .gives = (type), .evaluate = trim, .variant = SIDE_BOTH}, \
    {"btrim", .takes = {type, type}, .optional = 1, .gives = (type), .evaluate = trim, .variant = SIDE_BOTH},\
    {"ltrim", .takes = {type, type}, .optional = 1, .gives = (type), .evaluate = trim, .variant = SIDE_LEFT},\
    {"rtrim", .takes = {type, type}, .optional = 1, .gives = (type), .evaluate = trim, .variant = SIDE_RIGHT}
/* clang-format on */

#define OF_TEXT .takes = {TYPE_TEXT}, .gives = TYPE_TEXT
#define OF_THREE_TEXTS .takes = {TYPE_TEXT, TYPE_TEXT, TYPE_TEXT}, .gives = TYPE_TEXT
#define OF_TEXT_AND_COUNT .takes = {TYPE_TEXT, TYPE_INTEGER}, .gives = TYPE_TEXT
#define PADDING .takes = {TYPE_TEXT, TYPE_INTEGER, TYPE_TEXT}, .optional = 1, .gives = TYPE_TEXT

const struct builtin_function string_overloads[] = {
    ROWS_FOR(TYPE_TEXT),
    ROWS_FOR(TYPE_BYTEA),
    {"||", .takes = {TYPE_TEXT, ANY_AS_TEXT}, .gives = TYPE_TEXT, .evaluate = concatenate},
    {"||", .takes = {ANY_AS_TEXT, TYPE_TEXT}, .gives = TYPE_TEXT, .evaluate = concatenate},
    {"char_length", .takes = {TYPE_TEXT}, .gives = TYPE_INTEGER, .evaluate = count_characters},
    {"character_length", .takes = {TYPE_TEXT}, .gives = TYPE_INTEGER, .evaluate = count_characters},
    {"octet_length", .takes = {TYPE_BPCHAR}, .gives = TYPE_INTEGER, .evaluate = measure, .variant = 1},
    {"strpos", .takes = {TYPE_TEXT, TYPE_TEXT}, .gives = TYPE_INTEGER, .evaluate = position},
    {"starts_with", .takes = {TYPE_TEXT, TYPE_TEXT}, .gives = TYPE_BOOLEAN, .evaluate = starts_with},
    {"^@", .takes = {TYPE_TEXT, TYPE_TEXT}, .gives = TYPE_BOOLEAN, .evaluate = starts_with},
    {"like_escape", .takes = {TYPE_TEXT, TYPE_TEXT}, .gives = TYPE_TEXT, .evaluate = rewrite_escapes},
    {"left", OF_TEXT_AND_COUNT, .evaluate = left_part},
    {"right", OF_TEXT_AND_COUNT, .evaluate = right_part},
    {"repeat", OF_TEXT_AND_COUNT, .evaluate = repeat},
    {"split_part", .takes = {TYPE_TEXT, TYPE_TEXT, TYPE_INTEGER}, .gives = TYPE_TEXT, .evaluate = split_part},
    {"replace", OF_THREE_TEXTS, .evaluate = replace},
    {"translate", OF_THREE_TEXTS, .evaluate = translate},
    {"lpad", PADDING, .evaluate = pad, .variant = SIDE_LEFT},
    {"rpad", PADDING, .evaluate = pad, .variant = SIDE_RIGHT},
    {"reverse", OF_TEXT, .evaluate = reverse},
    {"lower", OF_TEXT, .evaluate = change_case, .variant = CASE_LOWER},
    /* For ILIKE, where a char keeps its padding. */
    {"like_fold", OF_TEXT, .evaluate = change_case, .variant = CASE_LOWER},
    {"like_fold", .takes = {TYPE_BPCHAR}, .gives = TYPE_TEXT, .evaluate = change_case, .variant = CASE_LOWER},
    {"upper", OF_TEXT, .evaluate = change_case, .variant = CASE_UPPER},
    {"initcap", OF_TEXT, .evaluate = change_case, .variant = CASE_WORDS},
    {"ascii", .takes = {TYPE_TEXT}, .gives = TYPE_INTEGER, .evaluate = first_code},
    {"chr", .takes = {TYPE_INTEGER}, .gives = TYPE_TEXT, .evaluate = character_of_code},
    {0},
};
