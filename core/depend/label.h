/* Labels: how providers and dependents are named for display. They may be cut short, between characters. */
#ifndef CORE_DEPEND_LABEL_H
#define CORE_DEPEND_LABEL_H

#include <string.h>

/* The bytes of `text` that fit in `limit`. NULL is as good as "". */
static inline size_t label_fit(const char *text, size_t limit)
{
    size_t length = text ? strnlen(text, limit) : 0;
    while (length > 0 && ((unsigned char)text[length] & 0xC0) == 0x80)
        length--;
    return length;
}

/* Writes what fits and a NUL, and returns the bytes before the NUL. */
static inline size_t label_copy(char *out, size_t size, const char *text)
{
    size_t length = label_fit(text, size - 1);
    if (text)
        memcpy(out, text, length);
    out[length] = '\0';
    return length;
}

/* The size of "SCHEMA.NAME" with its NUL. Either part may be missing. */
static inline size_t label_size(const char *schema, const char *name)
{
    return (schema ? strlen(schema) + 1 : 0) + (name ? strlen(name) : 0) + 1;
}

static inline size_t label_write(char *out, size_t size, const char *schema, const char *name)
{
    size_t length = label_copy(out, size, schema);
    if (length > 0 && name)
        length += label_copy(out + length, size - length, ".");
    return length + label_copy(out + length, size - length, name);
}

#endif
