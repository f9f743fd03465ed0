#include "core/value/builder.h"

#include "core/value/type.h"

#define FIRST_CAPACITY 64

static bool grow(struct builder *builder, size_t size)
{
    if (size > VALUE_MAX_BYTES - builder->length)
        return error_raise(builder->arena->error, "54000", "a value would be over the limit of %zu bytes",
                           VALUE_MAX_BYTES);
    size_t capacity = builder->capacity > 0 ? 2 * builder->capacity : FIRST_CAPACITY;
    if (capacity <= builder->length + size)
        capacity = builder->length + size + FIRST_CAPACITY;
    if (capacity > VALUE_MAX_BYTES)
        capacity = VALUE_MAX_BYTES + 1;

    char *bytes = arena_allocate(builder->arena, capacity);
    if (!bytes)
        return false;
    if (builder->length > 0)
        memcpy(bytes, builder->bytes, builder->length);
    builder->bytes = bytes;
    builder->capacity = capacity;
    return true;
}

char *builder_extend(struct builder *builder, size_t size)
{
    /* One byte is kept for the NUL. */
    if (!builder->has_failed && size >= builder->capacity - builder->length)
        builder->has_failed = !grow(builder, size);
    if (builder->has_failed)
        return NULL;
    builder->length += size;
    return builder->bytes + builder->length - size;
}

void builder_repeat(struct builder *builder, char byte, size_t count)
{
    char *place = builder_extend(builder, count);
    if (place)
        memset(place, byte, count);
}

bool builder_finish(struct builder *builder, struct value *out)
{
    char *end = builder_extend(builder, 0);
    if (!end)
        return false;
    *end = '\0';
    *out = (struct value){.bytes = builder->bytes, .length = builder->length};
    return true;
}
