/* PostgreSQL's encodings, and its other functions on bytes. */
#include <stdio.h>
#include <string.h>

#include "core/value/bytea.h"
#include "core/value/like.h"
#include "core/value/utf8.h"
#include "sql/function/builtin.h"

#define BASE64_LINE_LENGTH 76

static const char base64_digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

/* ---- Bytes as text ---- */

static bool write_hexadecimal(struct arena *arena, const struct value *bytes, struct value *out)
{
    char *text = result_allocate(arena, 2 * bytes->length, out);
    if (text)
        bytea_write_hexadecimal(bytes, text);
    return text != NULL;
}

static bool write_escaped(struct arena *arena, const struct value *bytes, struct value *out)
{
    char *next = result_allocate(arena, bytes->length * strlen("\\000"), out);
    if (!next)
        return false;
    for (size_t i = 0; i < bytes->length; i++) {
        unsigned char byte = (unsigned char)bytes->bytes[i];
        if (byte == 0 || byte >= 0x80)
            next += snprintf(next, sizeof "\\000", "\\%03o", byte);
        else if (byte == '\\')
            next = stpcpy(next, "\\\\");
        else
            *next++ = (char)byte;
    }
    out->length = (size_t)(next - out->bytes);
    return true;
}

static bool write_base64(struct arena *arena, const struct value *bytes, struct value *out)
{
    const size_t bytes_in_line = (size_t)BASE64_LINE_LENGTH / 4 * 3;
    char *next = result_allocate(arena, (bytes->length + 2) / 3 * 4 + bytes->length / bytes_in_line, out);
    for (size_t start = 0; next && start < bytes->length; start += 3) {
        size_t count = bytes->length - start < 3 ? bytes->length - start : 3;
        uint32_t bits = 0;
        for (size_t i = 0; i < 3; i++)
            bits = bits << 8 | (i < count ? (unsigned char)bytes->bytes[start + i] : 0);
        for (size_t i = 0; i < 4; i++)
            *next++ = (char)(i <= count ? base64_digits[bits >> (18 - 6 * i) & 0x3f] : '=');
        if ((start + count) % bytes_in_line == 0)
            *next++ = '\n';
    }
    return next != NULL;
}

static bool read_base64(struct arena *arena, const char *text, size_t length, struct value *out)
{
    char *bytes = result_allocate(arena, length, out);
    size_t digit_count = 0;
    size_t padding = 0;
    uint32_t bits = 0;
    out->length = 0;
    for (size_t i = 0; bytes && i < length; i++) {
        if (text[i] == ' ' || text[i] == '\t' || text[i] == '\n' || text[i] == '\r')
            continue;
        const char *digit = memchr(base64_digits, text[i], sizeof base64_digits - 1);
        padding += text[i] == '=';
        if (text[i] == '=' ? digit_count % 4 < 2 : !digit || padding > 0)
            return error_raise(arena->error, "22023", "'%.*s' is not base64", utf8_excerpt(text, length),
                               text);
        bits = bits << 6 | (digit ? (uint32_t)(digit - base64_digits) : 0);
        if (++digit_count % 4 != 0)
            continue;
        for (size_t byte = 0; byte + padding < 3; byte++)
            bytes[out->length++] = (char)(bits >> (16 - 8 * byte));
    }
    return bytes &&
           (digit_count % 4 == 0 || error_raise(arena->error, "22023", "the base64 text is cut short"));
}

/* The variant is true to encode. */
static bool recode(struct arena *arena, const struct function_call *call, const struct value *arguments,
                   struct value *out)
{
    static const struct {
        const char *name;
        bool (*write)(struct arena *arena, const struct value *bytes, struct value *out);
        bool (*read)(struct arena *arena, const char *text, size_t length, struct value *out);
    } formats[] = {
        {"hex", write_hexadecimal, bytea_read_hexadecimal},
        {"escape", write_escaped, bytea_read_escaped},
        {"base64", write_base64, read_base64},
    };
    for (size_t i = 0; i < sizeof formats / sizeof *formats; i++) {
        if (argument_is_word(&arguments[1], formats[i].name))
            return call->function->variant
                       ? formats[i].write(arena, &arguments[0], out)
                       : formats[i].read(arena, arguments[0].bytes, arguments[0].length, out);
    }
    return error_raise(arena->error, "22023", "the encodings are hex, escape and base64");
}

/* ---- Character sets ---- */

static bool from_latin1(struct arena *arena, const struct value *bytes, struct value *out)
{
    char *next = result_allocate(arena, 2 * bytes->length, out);
    if (!next)
        return false;
    for (size_t i = 0; i < bytes->length; i++) {
        unsigned char byte = (unsigned char)bytes->bytes[i];
        if (byte >= 0x80)
            *next++ = (char)(0xc0 | byte >> 6);
        *next++ = (char)(byte >= 0x80 ? byte & 0xbf : byte);
    }
    out->length = (size_t)(next - out->bytes);
    return true;
}

static bool to_latin1(struct arena *arena, const struct value *text, struct value *out)
{
    char *next = result_allocate(arena, utf8_count(text->bytes, text->length), out);
    for (size_t i = 0; next && i < text->length; i++) {
        unsigned char byte = (unsigned char)text->bytes[i];
        if (byte > 0xc3)
            return error_raise(arena->error, "22P05", "the text has a character that LATIN1 has not");
        *next++ = (char)(byte < 0x80 ? byte : byte << 6 | (text->bytes[++i] & 0x3f));
    }
    return next != NULL;
}

static bool convert_characters(struct arena *arena, const struct function_call *call,
                               const struct value *arguments, struct value *out)
{
    const struct value *name = &arguments[1];
    bool makes_text = type_is_text(call->result);
    if (makes_text && arguments[0].length > 0 && memchr(arguments[0].bytes, 0, arguments[0].length))
        return error_raise(arena->error, "22021", "text cannot hold a zero byte");
    if (argument_is_word(name, "latin1") || argument_is_word(name, "iso-8859-1"))
        return (makes_text ? from_latin1 : to_latin1)(arena, &arguments[0], out);
    if (!argument_is_word(name, "utf8") && !argument_is_word(name, "utf-8") &&
        !argument_is_word(name, "sql_ascii"))
        return error_raise(arena->error, "22023", "the character sets are UTF8, LATIN1 and SQL_ASCII");
    *out = arguments[0];
    return utf8_check(arena->error, out->bytes, out->length);
}

/* As LATIN1 every byte is a character, and so the matcher for text will do. */
static bool match_like(struct arena *arena, const struct function_call *call, const struct value *arguments,
                       struct value *out)
{
    struct value texts[3] = {0};
    for (size_t i = 0; i < call->argument_count; i++) {
        if (!from_latin1(arena, &arguments[i], &texts[i]))
            return false;
    }
    struct like_pattern pattern;
    if (!like_compile(arena, &texts[1], call->argument_count > 2 ? &texts[2] : NULL, &pattern))
        return false;
    *out = (struct value){.integer = like_match(&pattern, texts[0].bytes, texts[0].length)};
    return true;
}

/* ---- Single bytes ---- */

static bool check_offset(struct error *error, const struct value *bytes, int64_t offset)
{
    return (uint64_t)offset < bytes->length ||
           error_raise(error, "2202E", "there is no byte %lld among %zu, counted from 0", (long long)offset,
                       bytes->length);
}

static bool get_byte(struct arena *arena, const struct function_call *call, const struct value *arguments,
                     struct value *out)
{
    (void)call;
    if (!check_offset(arena->error, &arguments[0], arguments[1].integer))
        return false;
    *out = (struct value){.integer = (unsigned char)arguments[0].bytes[arguments[1].integer]};
    return true;
}

static bool set_byte(struct arena *arena, const struct function_call *call, const struct value *arguments,
                     struct value *out)
{
    (void)call;
    if (!check_offset(arena->error, &arguments[0], arguments[1].integer))
        return false;
    char *bytes = arena_copy(arena, arguments[0].bytes, arguments[0].length);
    if (bytes)
        bytes[arguments[1].integer] = (char)arguments[2].integer;
    *out = (struct value){.bytes = bytes, .length = arguments[0].length};
    return bytes != NULL;
}

const struct builtin_function bytea_overloads[] = {
    {"encode", .takes = {TYPE_BYTEA, TYPE_TEXT}, .gives = TYPE_TEXT, .evaluate = recode, .variant = true},
    {"decode", .takes = {TYPE_TEXT, TYPE_TEXT}, .gives = TYPE_BYTEA, .evaluate = recode, .variant = false},
    {"convert_from", .takes = {TYPE_BYTEA, TYPE_TEXT}, .gives = TYPE_TEXT, .evaluate = convert_characters},
    {"convert_to", .takes = {TYPE_TEXT, TYPE_TEXT}, .gives = TYPE_BYTEA, .evaluate = convert_characters},
    {"~~", .takes = {TYPE_BYTEA, TYPE_BYTEA, TYPE_BYTEA}, .optional = 1, .gives = TYPE_BOOLEAN,
     .evaluate = match_like},
    {"get_byte", .takes = {TYPE_BYTEA, TYPE_INTEGER}, .gives = TYPE_INTEGER, .evaluate = get_byte},
    {"set_byte", .takes = {TYPE_BYTEA, TYPE_INTEGER, TYPE_INTEGER}, .gives = TYPE_BYTEA,
     .evaluate = set_byte},
    {0},
};
