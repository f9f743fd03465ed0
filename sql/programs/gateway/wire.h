/* The protocol's bytes: big-endian integers and strings that end in a NUL.
 *
 * A reader never leaves its bytes. Once it has been asked for more than there is, it is spoilt and gives
 * zeros and empty strings, so a parser reads all its fields and asks once, at the end, whether they were
 * there. */
#ifndef SQL_PROGRAMS_GATEWAY_WIRE_H
#define SQL_PROGRAMS_GATEWAY_WIRE_H

#include <stdint.h>

#include "sql/programs/shell/text.h"

struct wire_reader {
    const char *next;
    const char *end;
    bool is_spoilt;
};

static inline struct wire_reader wire_reader_of(const char *bytes, size_t length)
{
    return (struct wire_reader){.next = bytes, .end = bytes + length};
}

static inline size_t wire_left(const struct wire_reader *reader)
{
    return (size_t)(reader->end - reader->next);
}

/* Everything has been read, and no more. */
static inline bool wire_is_used_up(const struct wire_reader *reader)
{
    return !reader->is_spoilt && reader->next == reader->end;
}

const char *wire_read_bytes(struct wire_reader *reader, size_t length); /* NULL if there are too few */
const char *wire_read_string(struct wire_reader *reader);
uint8_t wire_read_byte(struct wire_reader *reader);
uint16_t wire_read_16(struct wire_reader *reader);
uint32_t wire_read_32(struct wire_reader *reader);
uint64_t wire_read_64(struct wire_reader *reader);
/* A length and that many bytes. For the length -1, SQL's NULL, `next` is NULL. */
struct wire_reader wire_read_value(struct wire_reader *reader);

void wire_put_string(struct text *out, const char *string);
void wire_put_16(struct text *out, uint16_t number);
void wire_put_32(struct text *out, uint32_t number);
void wire_put_64(struct text *out, uint64_t number);
void wire_put_null(struct text *out);

/* These stand around the bytes of a value or the body of a message, and write its length before it. */
size_t wire_begin_value(struct text *out);
void wire_end_value(struct text *out, size_t start);
size_t wire_begin_message(struct text *out, char type);
void wire_end_message(struct text *out, size_t start);

void wire_put_empty_message(struct text *out, char type);

#endif
