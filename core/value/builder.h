/* The bytes of a value, put together piece by piece in an arena. The first failure is raised on the arena's
 * error and then remembered, so that only builder_finish() needs checking. */
#ifndef CORE_VALUE_BUILDER_H
#define CORE_VALUE_BUILDER_H

#include <string.h>

#include "core/base/arena.h"
#include "core/value/value.h"

/* Start with {.arena = arena}. */
struct builder {
    struct arena *arena;
    char *bytes;
    size_t length;
    size_t capacity;
    bool has_failed;
};

/* Counts `size` more bytes and returns where they go, or NULL. Raises 54000 past VALUE_MAX_BYTES. */
char *builder_extend(struct builder *builder, size_t size);

static inline void builder_add(struct builder *builder, const void *bytes, size_t size)
{
    char *place = builder_extend(builder, size);
    if (place && size > 0)
        memcpy(place, bytes, size);
}

static inline void builder_add_byte(struct builder *builder, char byte)
{
    builder_add(builder, &byte, 1);
}

static inline void builder_add_text(struct builder *builder, const char *text)
{
    builder_add(builder, text, strlen(text));
}

static inline void builder_add_value(struct builder *builder, const struct value *value)
{
    builder_add(builder, value->bytes, value->length);
}

void builder_repeat(struct builder *builder, char byte, size_t count);

/* A NUL follows the bytes. */
bool builder_finish(struct builder *builder, struct value *out);

#endif
