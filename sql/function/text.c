/* Functions of text. Positions count characters from 1. No result is longer than its type says. */
#include <string.h>
#include <utf8proc.h>

#include "core/value/record.h"
#include "core/value/utf8.h"
#include "sql/function/builtin.h"

enum trim_sides {
    TRIM_LEADING = 1,
    TRIM_TRAILING = 2,
    TRIM_BOTH = 3
};
enum letter_case {
    CASE_LOWER,
    CASE_UPPER
};
enum length_unit {
    LENGTH_NATURAL,
    LENGTH_CHARACTERS,
    LENGTH_BYTES
};

#define SHARP_S 0xdf

/* The type of a part of a value of the text type `whole`. */
static struct type type_of_part(struct type whole)
{
    return type_sized(whole.id == TYPE_CLOB ? TYPE_CLOB : TYPE_VARCHAR, whole.length);
}

static bool resolve_concatenate(struct error *error, const struct function_argument *arguments,
                                struct function_call *call)
{
    struct type *types = call->argument_types;
    bool binary = type_is_binary(types[0]) || type_is_binary(types[1]);
    for (size_t i = 0; i < 2; i++) {
        struct type other = arguments[1 - i].type;
        enum type_id varying = binary ? TYPE_VARBINARY : TYPE_VARCHAR;
        argument_default(call, i, type_is_long(other) ? other.id : varying);
        if (binary && !type_is_binary(types[i]))
            return argument_refuse(error, call, i, "42884", "binary like the other");
        if (!binary && !argument_as_text(error, call, i))
            return false;
    }

    enum type_id id = types[0].id > types[1].id ? types[0].id : types[1].id;
    uint64_t length = (uint64_t)types[0].length + types[1].length;
    if ((id == TYPE_CHAR || id == TYPE_BINARY) && length > CHAR_MAX_LENGTH)
        id = binary ? TYPE_VARBINARY : TYPE_VARCHAR;
    bool oversized = types[0].length > type_max_length(id) || types[1].length > type_max_length(id);
    uint64_t limit = oversized ? LOB_MAX_LENGTH : type_max_length(id);
    call->result = type_sized(id, (uint32_t)(length < limit ? length : limit));
    return true;
}

static bool check_result_length(struct arena *arena, const struct function_call *call,
                                const struct value *result)
{
    if (result->length <= call->result.length ||
        (type_is_text(call->result) && utf8_count(result->bytes, result->length) <= call->result.length))
        return true;
    return error_raise(arena->error, "54006", "the result of %s is too long for %s; CAST an argument to %s",
                       call->name, type_name(call->result).text,
                       type_is_text(call->result) ? "CLOB" : "BLOB");
}

static char *append(char *out, const char *bytes, size_t length)
{
    return length > 0 ? mempcpy(out, bytes, length) : out;
}

static bool evaluate_concatenate(struct arena *arena, const struct function_call *call,
                                 const struct value *arguments, struct value *out)
{
    char *bytes = result_allocate(arena, arguments[0].length + arguments[1].length, out);
    if (!bytes)
        return false;
    bytes = append(bytes, arguments[0].bytes, arguments[0].length);
    append(bytes, arguments[1].bytes, arguments[1].length);
    return check_result_length(arena, call, out);
}

static bool resolve_length(struct error *error, const struct function_argument *arguments,
                           struct function_call *call)
{
    (void)arguments;
    call->result = type_of(TYPE_INTEGER);
    if (argument_default(call, 0, TYPE_CLOB).id != TYPE_CLOB && call->function->variant == LENGTH_CHARACTERS)
        return argument_as_text(error, call, 0);
    return true;
}

/* What LENGTH gives for the other types is their size in DB2, as in Derby. */
static int64_t nominal_size(struct type type)
{
    switch (type.id) {
    case TYPE_DECIMAL:
        return type.precision / 2 + 1;
    case TYPE_TIME:
        return 3;
    case TYPE_TIMESTAMP:
        return 10;
    default:
        return record_width(type);
    }
}

static bool evaluate_length(struct arena *arena, const struct function_call *call,
                            const struct value *arguments, struct value *out)
{
    (void)arena;
    struct type type = call->argument_types[0];
    if (type_is_text(type) && call->function->variant != LENGTH_BYTES)
        *out = (struct value){.integer = (int64_t)utf8_count(arguments[0].bytes, arguments[0].length)};
    else
        *out = (struct value){.integer =
                                  type_has_bytes(type) ? (int64_t)arguments[0].length : nominal_size(type)};
    return true;
}

static bool resolve_substring(struct error *error, const struct function_argument *arguments,
                              struct function_call *call)
{
    if (!type_is_text(argument_default(call, 0, TYPE_VARCHAR)))
        return argument_refuse(error, call, 0, "42X25", "text");
    for (size_t i = 1; i < call->argument_count; i++) {
        if (!argument_as_number(error, call, i, TYPE_INTEGER))
            return false;
    }

    call->result = type_of_part(call->argument_types[0]);
    const struct value *count = call->argument_count > 2 ? arguments[2].constant : NULL;
    if (count && !count->is_null && type_is_integer(arguments[2].type) && count->integer > 0 &&
        count->integer < call->result.length)
        call->result.length = (uint32_t)count->integer;
    return true;
}

static void take_characters(const struct value *text, int64_t skipped, int64_t count, struct value *out)
{
    size_t start = utf8_skip(text->bytes, text->length, (size_t)skipped);
    *out = (struct value){.bytes = text->bytes + start};
    out->length = utf8_skip(out->bytes, text->length - start, (size_t)count);
}

/* Derby's: the range must lie within the length that the argument's type allows. */
static bool evaluate_substr(struct arena *arena, const struct function_call *call,
                            const struct value *arguments, struct value *out)
{
    int64_t limit = call->argument_types[0].length;
    int64_t start = arguments[1].integer;
    int64_t count = call->argument_count > 2 ? arguments[2].integer : limit - start + 1;
    if (start < 1 || start > limit || count < 0 || count > limit - start + 1)
        return error_raise(arena->error, "22011",
                           "the start or length given to SUBSTR is out of range for %s; SUBSTRING allows any",
                           type_name(call->argument_types[0]).text);
    take_characters(&arguments[0], start - 1, count, out);
    return true;
}

/* The standard's: whatever part of the range lies within the text. */
static bool evaluate_substring(struct arena *arena, const struct function_call *call,
                               const struct value *arguments, struct value *out)
{
    if (call->argument_count > 2 && arguments[2].integer < 0)
        return error_raise(arena->error, "22011", "the length given to SUBSTRING is negative");
    int64_t start = arguments[1].integer > 1 ? arguments[1].integer : 1;
    int64_t end = call->argument_count > 2 ? arguments[1].integer + arguments[2].integer : INT64_MAX;
    take_characters(&arguments[0], start - 1, end > start ? end - start : 0, out);
    return true;
}

static bool resolve_locate(struct error *error, const struct function_argument *arguments,
                           struct function_call *call)
{
    (void)arguments;
    for (size_t i = 0; i < 2; i++) {
        if (!type_is_text(argument_default(call, i, TYPE_VARCHAR)))
            return argument_refuse(error, call, i, "42884", "text");
    }
    if (call->argument_count > 2 && !type_is_integer(argument_default(call, 2, TYPE_INTEGER)))
        return argument_refuse(error, call, 2, "42884", "an integer");
    call->result = type_of(TYPE_INTEGER);
    call->is_strict = call->argument_count < 3; /* a NULL start means 1 */
    return call->is_strict || argument_as_number(error, call, 2, TYPE_INTEGER);
}

static bool evaluate_locate(struct arena *arena, const struct function_call *call,
                            const struct value *arguments, struct value *out)
{
    const struct value *wanted = &arguments[0];
    const struct value *text = &arguments[1];
    int64_t start = call->argument_count > 2 && !arguments[2].is_null ? arguments[2].integer : 1;
    *out = (struct value){.integer = start, .is_null = wanted->is_null || text->is_null};
    if (out->is_null)
        return true;
    if (start < 1)
        return error_raise(arena->error, "22014", "the start given to LOCATE must be 1 or more");
    if (wanted->length == 0)
        return true;

    size_t skipped = utf8_skip(text->bytes, text->length, (size_t)start - 1);
    const char *found = NULL;
    if (skipped < text->length)
        found = memmem(text->bytes + skipped, text->length - skipped, wanted->bytes, wanted->length);
    out->integer = found ? (int64_t)utf8_count(text->bytes, (size_t)(found - text->bytes)) + 1 : 0;
    return true;
}

/* Every argument is text, and the result is a part of the first. */
static bool resolve_trim(struct error *error, const struct function_argument *arguments,
                         struct function_call *call)
{
    (void)arguments;
    for (size_t i = 0; i < call->argument_count; i++) {
        if (!argument_as_text(error, call, i))
            return false;
    }
    call->result = type_of_part(call->argument_types[0]);
    return true;
}

static bool evaluate_trim(struct arena *arena, const struct function_call *call,
                          const struct value *arguments, struct value *out)
{
    struct value unwanted =
        call->argument_count > 1 ? arguments[1] : (struct value){.bytes = " ", .length = 1};
    size_t width = unwanted.length;
    if (utf8_count(unwanted.bytes, width) != 1)
        return error_raise(arena->error, "22020", "TRIM removes one character, not '%.*s'",
                           utf8_excerpt(unwanted.bytes, width), unwanted.bytes);

    *out = arguments[0];
    int sides = call->function->variant;
    while ((sides & TRIM_TRAILING) && out->length >= width &&
           memcmp(out->bytes + out->length - width, unwanted.bytes, width) == 0)
        out->length -= width;
    while ((sides & TRIM_LEADING) && out->length >= width && memcmp(out->bytes, unwanted.bytes, width) == 0) {
        out->bytes += width;
        out->length -= width;
    }
    return true;
}

static bool resolve_case(struct error *error, const struct function_argument *arguments,
                         struct function_call *call)
{
    (void)arguments;
    if (!argument_as_text(error, call, 0))
        return false;
    call->result = call->argument_types[0];
    return true;
}

static char ascii_to_case(char character, bool upper)
{
    char first = upper ? 'a' : 'A';
    return (char)(character ^ ((unsigned char)(character - first) < 26) << 5);
}

/* One character for one, so that the result keeps the argument's type; the sharp s stays as it is. */
/* Changes the text's first words, eight bytes at a time, as long as they are ASCII. Returns how far it got.
 */
static size_t ascii_words_to_case(const char *text, size_t length, bool upper, char *out)
{
    const uint64_t ones = 0x0101010101010101U;
    const uint64_t high_bits = ones << 7;
    const unsigned first = upper ? 'a' : 'A';
    const unsigned last = upper ? 'z' : 'Z';
    size_t done = 0;
    for (uint64_t word; length - done >= sizeof word; done += sizeof word) {
        memcpy(&word, text + done, sizeof word);
        if (word & high_bits)
            break;
        uint64_t from_first = word + ones * (0x80 - first);
        uint64_t past_last = word + ones * (0x7f - last);
        word ^= (from_first & ~past_last & high_bits) >> 2;
        memcpy(out + done, &word, sizeof word);
    }
    return done;
}

static bool evaluate_case(struct arena *arena, const struct function_call *call,
                          const struct value *arguments, struct value *out)
{
    bool upper = call->function->variant == CASE_UPPER;
    const char *text = arguments[0].bytes;
    size_t length = arguments[0].length;
    /* A character of two bytes may become one of three. */
    char *bytes = arena_allocate(arena, length + length / 2 + 1);
    if (!bytes)
        return false;

    size_t written = ascii_words_to_case(text, length, upper, bytes);
    for (; written < length && (unsigned char)text[written] < 0x80; written++)
        bytes[written] = ascii_to_case(text[written], upper);
    for (size_t i = written; i < length; i += utf8_character_length(text[i])) {
        if ((unsigned char)text[i] < 0x80) {
            bytes[written++] = ascii_to_case(text[i], upper);
            continue;
        }
        utf8proc_int32_t character;
        utf8proc_iterate((const utf8proc_uint8_t *)text + i, (utf8proc_ssize_t)(length - i), &character);
        if (character != SHARP_S)
            character = upper ? utf8proc_toupper(character) : utf8proc_tolower(character);
        written += (size_t)utf8proc_encode_char(character, (utf8proc_uint8_t *)bytes + written);
    }
    *out = (struct value){.bytes = bytes, .length = written};
    return true;
}

static bool resolve_replace(struct error *error, const struct function_argument *arguments,
                            struct function_call *call)
{
    if (!resolve_trim(error, arguments, call))
        return false;
    uint64_t length = call->result.length;
    uint64_t longest = length * (call->argument_types[2].length > 0 ? call->argument_types[2].length : 1);
    uint64_t limit = length > VARCHAR_MAX_LENGTH ? LOB_MAX_LENGTH : type_max_length(call->result.id);
    call->result.length = (uint32_t)(longest < limit ? longest : limit);
    return true;
}

static const char *find(const char *start, const char *end, const struct value *wanted)
{
    if (wanted->length == 0 || start == end)
        return NULL;
    return memmem(start, (size_t)(end - start), wanted->bytes, wanted->length);
}

static bool evaluate_replace(struct arena *arena, const struct function_call *call,
                             const struct value *arguments, struct value *out)
{
    const struct value *old = &arguments[1];
    const struct value *replacement = &arguments[2];
    const char *rest = arguments[0].bytes;
    const char *end = rest + arguments[0].length;

    size_t length = arguments[0].length;
    for (const char *found = find(rest, end, old); found; found = find(found + old->length, end, old))
        length = length - old->length + replacement->length;
    char *bytes = result_allocate(arena, length, out);
    if (!bytes)
        return false;

    for (const char *found = find(rest, end, old); found; found = find(rest, end, old)) {
        bytes = append(bytes, rest, (size_t)(found - rest));
        bytes = append(bytes, replacement->bytes, replacement->length);
        rest = found + old->length;
    }
    append(bytes, rest, (size_t)(end - rest));
    return check_result_length(arena, call, out);
}

const struct builtin_function text_functions[] = {
    {"||", 2, 2, resolve_concatenate, evaluate_concatenate, .variant = 0},
    {"CHAR_LENGTH", 1, 1, resolve_length, evaluate_length, .variant = LENGTH_CHARACTERS},
    {"CHARACTER_LENGTH", 1, 1, resolve_length, evaluate_length, .variant = LENGTH_CHARACTERS},
    {"CONCAT", 2, 2, resolve_concatenate, evaluate_concatenate, .variant = 0},
    {"LCASE", 1, 1, resolve_case, evaluate_case, .variant = CASE_LOWER},
    {"LENGTH", 1, 1, resolve_length, evaluate_length, .variant = LENGTH_NATURAL},
    {"LOCATE", 2, 3, resolve_locate, evaluate_locate, .variant = 0},
    {"LOWER", 1, 1, resolve_case, evaluate_case, .variant = CASE_LOWER},
    {"LTRIM", 1, 2, resolve_trim, evaluate_trim, .variant = TRIM_LEADING},
    {"OCTET_LENGTH", 1, 1, resolve_length, evaluate_length, .variant = LENGTH_BYTES},
    {"POSITION", 2, 2, resolve_locate, evaluate_locate, .variant = 0},
    {"REPLACE", 3, 3, resolve_replace, evaluate_replace, .variant = 0},
    {"RTRIM", 1, 2, resolve_trim, evaluate_trim, .variant = TRIM_TRAILING},
    {"SUBSTR", 2, 3, resolve_substring, evaluate_substr, .variant = 0},
    {"SUBSTRING", 2, 3, resolve_substring, evaluate_substring, .variant = 0},
    {"TRIM", 1, 2, resolve_trim, evaluate_trim, .variant = TRIM_BOTH},
    {"UCASE", 1, 1, resolve_case, evaluate_case, .variant = CASE_UPPER},
    {"UPPER", 1, 1, resolve_case, evaluate_case, .variant = CASE_UPPER},
    {0},
};
