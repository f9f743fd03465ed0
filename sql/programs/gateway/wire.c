#include "sql/programs/gateway/wire.h"

#include <endian.h>
#include <string.h>

#define NULL_LENGTH UINT32_MAX

const char *wire_read_bytes(struct wire_reader *reader, size_t length)
{
    if (length > wire_left(reader)) {
        reader->is_spoilt = true;
        reader->next = reader->end;
        return NULL;
    }
    reader->next += length;
    return reader->next - length;
}

const char *wire_read_string(struct wire_reader *reader)
{
    const char *string = wire_read_bytes(reader, strnlen(reader->next, wire_left(reader)) + 1);
    return string ? string : "";
}

static uint64_t read_number(struct wire_reader *reader, size_t size)
{
    const char *bytes = wire_read_bytes(reader, size);
    uint64_t number = 0;
    for (size_t i = 0; bytes && i < size; i++)
        number = number << 8 | (uint8_t)bytes[i];
    return number;
}

uint8_t wire_read_byte(struct wire_reader *reader)
{
    return (uint8_t)read_number(reader, sizeof(uint8_t));
}

uint16_t wire_read_16(struct wire_reader *reader)
{
    return (uint16_t)read_number(reader, sizeof(uint16_t));
}

uint32_t wire_read_32(struct wire_reader *reader)
{
    return (uint32_t)read_number(reader, sizeof(uint32_t));
}

uint64_t wire_read_64(struct wire_reader *reader)
{
    return read_number(reader, sizeof(uint64_t));
}

struct wire_reader wire_read_value(struct wire_reader *reader)
{
    uint32_t length = wire_read_32(reader);
    const char *bytes = length == NULL_LENGTH ? NULL : wire_read_bytes(reader, length);
    return bytes ? wire_reader_of(bytes, length) : (struct wire_reader){0};
}

void wire_put_string(struct text *out, const char *string)
{
    text_append(out, string, strlen(string) + 1);
}

void wire_put_16(struct text *out, uint16_t number)
{
    uint16_t ordered = htobe16(number);
    text_append(out, (const char *)&ordered, sizeof ordered);
}

void wire_put_32(struct text *out, uint32_t number)
{
    uint32_t ordered = htobe32(number);
    text_append(out, (const char *)&ordered, sizeof ordered);
}

void wire_put_64(struct text *out, uint64_t number)
{
    uint64_t ordered = htobe64(number);
    text_append(out, (const char *)&ordered, sizeof ordered);
}

void wire_put_null(struct text *out)
{
    wire_put_32(out, NULL_LENGTH);
}

static void patch_length(struct text *out, size_t position, size_t length)
{
    uint32_t ordered = htobe32((uint32_t)length);
    memcpy(out->bytes + position, &ordered, sizeof ordered);
}

size_t wire_begin_value(struct text *out)
{
    size_t start = out->length;
    wire_put_32(out, 0);
    return start;
}

void wire_end_value(struct text *out, size_t start)
{
    patch_length(out, start, out->length - start - sizeof(uint32_t));
}

size_t wire_begin_message(struct text *out, char type)
{
    const char header[1 + sizeof(uint32_t)] = {type};
    text_append(out, header, sizeof header);
    return out->length - sizeof header;
}

/* A message's length counts itself, but not the type. */
void wire_end_message(struct text *out, size_t start)
{
    patch_length(out, start + 1, out->length - start - 1);
}

void wire_put_empty_message(struct text *out, char type)
{
    wire_end_message(out, wire_begin_message(out, type));
}
