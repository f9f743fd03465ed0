#include "core/base/buffer.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void buffer_destroy(struct buffer *buffer)
{
    memory_free(buffer->bytes);
    *buffer = (struct buffer){0};
}

bool buffer_append(struct buffer *buffer, struct error *error, const void *bytes, size_t size)
{
    char *room = buffer_room(buffer, error, size);
    if (!room)
        return false;
    if (size > 0)
        memcpy(room, bytes, size);
    room[size] = '\0';
    buffer->length += size;
    return true;
}

bool buffer_append_text(struct buffer *buffer, struct error *error, const char *text)
{
    return buffer_append(buffer, error, text, strlen(text));
}

bool buffer_format(struct buffer *buffer, struct error *error, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    int length = vsnprintf(NULL, 0, format, arguments);
    va_end(arguments);
    if (length < 0)
        return error_out_of_memory(error);

    char *room = buffer_room(buffer, error, (size_t)length);
    if (!room)
        return false;
    va_start(arguments, format);
    (void)vsnprintf(room, (size_t)length + 1, format, arguments);
    va_end(arguments);
    buffer->length += (size_t)length;
    return true;
}

bool buffer_append_quoted(struct buffer *buffer, struct error *error, const char *text, size_t length,
                          char quote)
{
    char *next = buffer_room(buffer, error, 2 * length + 2);
    if (!next)
        return false;
    *next++ = quote;
    for (size_t i = 0; i < length; i++) {
        if (text[i] == quote)
            *next++ = quote;
        *next++ = text[i];
    }
    *next++ = quote;
    *next = '\0';
    buffer->length = (size_t)(next - buffer->bytes);
    return true;
}
