/* The binary forms that are little more than their bytes. */
#include <ctype.h>

#include "sql/programs/gateway/binary.h"

#define UUID_SIZE 16
#define JSONB_VERSION 1

static void read_boolean(struct wire_reader *binary, struct text *text)
{
    text_append_string(text, wire_read_byte(binary) ? "true" : "false");
}

static void write_boolean(const char *text, size_t length, struct text *binary)
{
    text_append_character(binary, (char)(length > 0 && text[0] == 't'));
}

const struct binary_form boolean_form = {read_boolean, write_boolean};

static void read_text(struct wire_reader *binary, struct text *text)
{
    size_t length = wire_left(binary);
    text_append(text, wire_read_bytes(binary, length), length);
}

static void write_text(const char *text, size_t length, struct text *binary)
{
    text_append(binary, text, length);
}

const struct binary_form text_form = {read_text, write_text};

static void read_jsonb(struct wire_reader *binary, struct text *text)
{
    if (wire_read_byte(binary) != JSONB_VERSION)
        binary->is_spoilt = true;
    read_text(binary, text);
}

static void write_jsonb(const char *text, size_t length, struct text *binary)
{
    text_append_character(binary, JSONB_VERSION);
    text_append(binary, text, length);
}

const struct binary_form jsonb_form = {read_jsonb, write_jsonb};

void append_hexadecimal(struct text *out, const char *bytes, size_t length)
{
    static const char digits[] = "0123456789abcdef";
    char piece[512];
    for (size_t done = 0; done < length;) {
        size_t filled = 0;
        for (; filled < sizeof piece && done < length; done++) {
            piece[filled++] = digits[(uint8_t)bytes[done] >> 4];
            piece[filled++] = digits[(uint8_t)bytes[done] & 0xf];
        }
        text_append(out, piece, filled);
    }
}

static int digit_value(char digit)
{
    return digit <= '9' ? digit - '0' : digit - 'a' + 10;
}

/* Passes over the \x of a bytea and the hyphens of a uuid. */
static void write_from_hexadecimal(const char *text, size_t length, struct text *binary)
{
    for (size_t i = 0; i + 1 < length; i++) {
        if (!isxdigit((unsigned char)text[i]))
            continue;
        text_append_character(binary, (char)(digit_value(text[i]) << 4 | digit_value(text[i + 1])));
        i++;
    }
}

static void read_bytea(struct wire_reader *binary, struct text *text)
{
    size_t length = wire_left(binary);
    text_append_string(text, "\\x");
    append_hexadecimal(text, wire_read_bytes(binary, length), length);
}

const struct binary_form bytea_form = {read_bytea, write_from_hexadecimal};

static void read_uuid(struct wire_reader *binary, struct text *text)
{
    static const size_t groups[] = {4, 2, 2, 2, 6};
    const char *bytes = wire_read_bytes(binary, UUID_SIZE);
    for (size_t i = 0; bytes && i < COUNT_OF(groups); i++) {
        text_append_string(text, i > 0 ? "-" : "");
        append_hexadecimal(text, bytes, groups[i]);
        bytes += groups[i];
    }
}

const struct binary_form uuid_form = {read_uuid, write_from_hexadecimal};
