#include "core/base/arena.h"

#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

#include "core/base/memory.h"
#include "shm/inject.h"

#define FIRST_BLOCK_SIZE ((size_t)4096)
#define LARGEST_BLOCK_SIZE ((size_t)1 << 20)
#define LARGEST_SPARE_SIZE ((size_t)128 << 10)
#define FIRST_ARRAY_CAPACITY 4

struct arena_block {
    struct arena_block *older;
    size_t size;
    char bytes[];
};

void arena_create(struct arena *arena, struct error *error)
{
    *arena = (struct arena){.error = error};
}

void arena_destroy(struct arena *arena)
{
    arena_reset(arena);
    memory_free(arena->spare);
    arena->spare = NULL;
}

static struct arena_block *obtain_block(struct arena *arena, size_t needed)
{
    struct arena_block *block = arena->spare;
    if (block && block->size >= needed) {
        arena->spare = NULL;
        return block;
    }
    size_t size = arena->block ? arena->block->size * 2 : FIRST_BLOCK_SIZE;
    if (size > LARGEST_BLOCK_SIZE)
        size = LARGEST_BLOCK_SIZE;
    if (size < needed)
        size = needed;
    block = memory_allocate(arena->error, sizeof *block + size);
    if (block)
        block->size = size;
    return block;
}

void *arena_allocate(struct arena *arena, size_t size)
{
    if (size > SIZE_MAX / 2 || FAULT_FIRES(FAULT_ARENA_ALLOCATION)) {
        error_out_of_memory(arena->error);
        return NULL;
    }
    size = (size + 7) & ~(size_t)7;
    if (!arena->block || size > (size_t)(arena->end - arena->next)) {
        struct arena_block *block = obtain_block(arena, size);
        if (!block)
            return NULL;
        block->older = arena->block;
        arena->block = block;
        arena->next = block->bytes;
        arena->end = block->bytes + block->size;
    }
    void *start = arena->next;
    arena->next += size;
    return start;
}

void *arena_allocate_zeroed(struct arena *arena, size_t count, size_t item_size)
{
    size_t size = 0;
    if (__builtin_mul_overflow(count, item_size, &size))
        size = SIZE_MAX;
    void *start = arena_allocate(arena, size);
    return start ? memset(start, 0, size) : NULL;
}

void *arena_copy(struct arena *arena, const void *bytes, size_t size)
{
    void *copy = arena_allocate(arena, size);
    if (copy && size > 0)
        memcpy(copy, bytes, size);
    return copy;
}

char *arena_copy_text(struct arena *arena, const char *text, size_t length)
{
    char *copy = arena_allocate(arena, length + 1);
    if (!copy)
        return NULL;
    if (length > 0)
        memcpy(copy, text, length);
    copy[length] = '\0';
    return copy;
}

char *arena_format(struct arena *arena, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    int length = vsnprintf(NULL, 0, format, arguments);
    va_end(arguments);

    char *text = arena_allocate(arena, length < 0 ? SIZE_MAX : (size_t)length + 1);
    if (!text)
        return NULL;
    va_start(arguments, format);
    (void)vsnprintf(text, (size_t)length + 1, format, arguments);
    va_end(arguments);
    return text;
}

void *arena_append(struct arena *arena, void *array, size_t *count, size_t item_size)
{
    char *items = NULL;
    memcpy(&items, array, sizeof items);

    /* The capacity is not stored: it is the next power of two. */
    bool is_full = *count == 0 || (*count >= FIRST_ARRAY_CAPACITY && (*count & (*count - 1)) == 0);
    if (is_full) {
        char *grown = arena_allocate(arena, (*count ? *count * 2 : FIRST_ARRAY_CAPACITY) * item_size);
        if (!grown)
            return NULL;
        if (*count > 0)
            memcpy(grown, items, *count * item_size);
        items = grown;
        memcpy(array, &items, sizeof items);
    }
    return memset(items + (*count)++ * item_size, 0, item_size);
}

static void release_block(struct arena *arena, struct arena_block *block)
{
    if (block->size <= LARGEST_SPARE_SIZE && (!arena->spare || arena->spare->size < block->size)) {
        memory_free(arena->spare);
        arena->spare = block;
    } else {
        memory_free(block);
    }
}

void arena_rewind(struct arena *arena, struct arena_mark mark)
{
    while (arena->block != mark.block) {
        struct arena_block *block = arena->block;
        arena->block = block->older;
        release_block(arena, block);
    }
    arena->next = mark.next;
    arena->end = mark.block ? mark.block->bytes + mark.block->size : NULL;
}
