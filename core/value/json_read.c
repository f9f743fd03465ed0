/* Finding the parts of valid JSON, in place. */
#include <utf8proc.h>

#include "core/value/json.h"
#include "core/value/utf8.h"

#define ESCAPE_LENGTH 6 /* \uXXXX */

static const struct value null = {.is_null = true};

enum json_kind json_kind_of(const struct value *json)
{
    const char *first = json->bytes;
    while (json_is_space(*first))
        first++;
    switch (*first) {
    case '{':
        return JSON_OBJECT;
    case '[':
        return JSON_ARRAY;
    case '"':
        return JSON_STRING;
    case 't':
    case 'f':
        return JSON_BOOLEAN;
    case 'n':
        return JSON_NULL;
    default:
        return JSON_NUMBER;
    }
}

struct value json_trimmed(struct value json)
{
    for (; json_is_space(json.bytes[0]); json.length--)
        json.bytes++;
    while (json_is_space(json.bytes[json.length - 1]))
        json.length--;
    return json;
}

const char *json_kind_name(enum json_kind kind)
{
    static const char *const names[] = {"null", "string", "number", "boolean", "array", "object"};
    return names[kind];
}

/* ---- Tokens and parts ---- */

static bool is_between_tokens(char character)
{
    return json_is_space(character) || character == ',' || character == ':';
}

static bool is_opening(char character)
{
    return character == '{' || character == '[';
}

static bool is_closing(char character)
{
    return character == '}' || character == ']';
}

static const char *end_of_string(const char *quote)
{
    const char *next = quote + 1;
    while (*next != '"')
        next += *next == '\\' ? 2 : 1;
    return next + 1;
}

struct value json_next_token(const char **next, const char *end)
{
    const char *start = *next;
    while (start < end && is_between_tokens(*start))
        start++;
    const char *stop = start;
    if (start < end && *start == '"') {
        stop = end_of_string(start);
    } else if (start < end && (is_opening(*start) || is_closing(*start))) {
        stop++;
    } else {
        while (stop < end && !is_between_tokens(*stop) && !is_closing(*stop))
            stop++;
    }
    *next = stop;
    return (struct value){.bytes = start, .length = (size_t)(stop - start)};
}

/* As json_next_token(), but with all that an opening bracket encloses. */
static struct value next_part(const char **next, const char *end)
{
    struct value part = json_next_token(next, end);
    const char *stop = *next;
    for (int depth = is_opening(part.bytes[0]); depth > 0;) {
        depth += is_opening(*stop) - is_closing(*stop);
        stop = *stop == '"' ? end_of_string(stop) : stop + 1;
    }
    *next = stop;
    part.length = (size_t)(stop - part.bytes);
    return part;
}

struct json_cursor json_open(const struct value *json)
{
    struct json_cursor cursor = {.next = json->bytes, .end = json->bytes + json->length};
    char first = json_next_token(&cursor.next, cursor.end).bytes[0];
    cursor.is_object = first == '{';
    if (!is_opening(first))
        cursor.next = cursor.end;
    return cursor;
}

bool json_next(struct json_cursor *cursor)
{
    if (cursor->next == cursor->end)
        return false;
    struct value part = next_part(&cursor->next, cursor->end);
    if (is_closing(part.bytes[0])) {
        cursor->next = cursor->end;
        return false;
    }
    if (cursor->is_object)
        cursor->key = part;
    cursor->value = cursor->is_object ? next_part(&cursor->next, cursor->end) : part;
    return true;
}

size_t json_count(const struct value *json)
{
    size_t count = 0;
    for (struct json_cursor cursor = json_open(json); json_next(&cursor);)
        count++;
    return count;
}

struct value json_element(const struct value *json, int64_t position)
{
    if (json_kind_of(json) != JSON_ARRAY)
        return null;
    if (position < 0)
        position += (int64_t)json_count(json);
    for (struct json_cursor cursor = json_open(json); position >= 0 && json_next(&cursor); position--) {
        if (position == 0)
            return cursor.value;
    }
    return null;
}

bool json_member(struct arena *arena, const struct value *json, const struct value *key, struct value *out)
{
    struct json_cursor cursor = json_open(json);
    *out = null;
    while (cursor.is_object && json_next(&cursor)) {
        struct value name;
        if (!json_decode_string(arena, &cursor.key, &name))
            return false;
        if (name.length == key->length &&
            (key->length == 0 || memcmp(name.bytes, key->bytes, key->length) == 0))
            *out = cursor.value;
    }
    return true;
}

/* ---- Strings ---- */

static int32_t code_unit_at(const char *escape)
{
    int32_t unit = 0;
    for (size_t i = strlen("\\u"); i < ESCAPE_LENGTH; i++)
        unit = unit * 16 + hexadecimal_digit(escape[i]);
    return unit;
}

/* Moves `*next` past one \uXXXX, or past the two of a surrogate pair. */
static bool read_code_point(struct error *error, const char **next, int32_t *code_point)
{
    *code_point = code_unit_at(*next);
    *next += ESCAPE_LENGTH;
    if (*code_point == 0)
        return error_raise(error, "22P05", "\\u0000 in JSON cannot be converted to text");
    if (*code_point < 0xd800 || *code_point > 0xdfff)
        return true;

    int32_t low = (*next)[0] == '\\' && (*next)[1] == 'u' ? code_unit_at(*next) : 0;
    if (*code_point >= 0xdc00 || low < 0xdc00 || low > 0xdfff)
        return error_raise(error, "22P02", "this is not valid JSON: it has half of a surrogate pair");
    *next += ESCAPE_LENGTH;
    *code_point = 0x10000 + ((*code_point - 0xd800) << 10) + (low - 0xdc00);
    return true;
}

char json_unescaped(char letter)
{
    static const char letters[] = "bfnrt";
    const char *found = strchr(letters, letter);
    return (char)(found ? "\b\f\n\r\t"[found - letters] : letter);
}

bool json_decode_string(struct arena *arena, const struct value *string, struct value *out)
{
    const char *next = string->bytes + 1;
    const char *end = string->bytes + string->length - 1;
    *out = (struct value){.bytes = next, .length = (size_t)(end - next)};
    if (!memchr(out->bytes, '\\', out->length))
        return true;

    char *text = arena_allocate(arena, out->length);
    *out = (struct value){.bytes = text};
    while (text && next < end) {
        int32_t code_point = 0;
        if (*next != '\\') {
            text[out->length++] = *next++;
        } else if (next[1] != 'u') {
            text[out->length++] = json_unescaped(next[1]);
            next += 2;
        } else if (read_code_point(arena->error, &next, &code_point)) {
            out->length += (size_t)utf8proc_encode_char(code_point, (uint8_t *)text + out->length);
        } else {
            return false;
        }
    }
    return text != NULL;
}

bool json_as_text(struct arena *arena, const struct value *json, struct value *out)
{
    struct value part = *json;
    if (part.is_null || json_kind_of(&part) == JSON_NULL) {
        *out = null;
        return true;
    }
    *out = part;
    return json_kind_of(&part) != JSON_STRING || json_decode_string(arena, &part, out);
}
