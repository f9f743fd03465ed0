/* A growing run of bytes in private memory. A zeroed buffer is empty and ready. */
#ifndef CORE_BASE_BUFFER_H
#define CORE_BASE_BUFFER_H

#include <stddef.h>
#include <stdint.h>

#include "core/base/memory.h"

/* A stretch of memory that belongs to somebody else. */
struct bytes {
    const uint8_t *start;
    size_t length;
};

struct buffer {
    char *bytes;
    size_t length;
    size_t capacity;
};

void buffer_destroy(struct buffer *buffer);

/* Makes room for `size` more bytes and returns where they go, without counting them. */
static inline char *buffer_room(struct buffer *buffer, struct error *error, size_t size)
{
    size_t needed = buffer->length + size + 1;
    if (needed > buffer->capacity && !memory_reserve(error, &buffer->bytes, &buffer->capacity, needed, 1))
        return NULL;
    return buffer->bytes + buffer->length;
}

/* These keep a NUL after the last byte, so that a buffer of text is a C string. */
bool buffer_append(struct buffer *buffer, struct error *error, const void *bytes, size_t size);
bool buffer_append_text(struct buffer *buffer, struct error *error, const char *text);
bool buffer_format(struct buffer *buffer, struct error *error, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
/* Appends `text` between two `quote` characters, doubling those inside it. */
bool buffer_append_quoted(struct buffer *buffer, struct error *error, const char *text, size_t length,
                          char quote);

#endif
