#include "core/base/arena.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

#include "core/base/memory.h"
#include "shm/inject.h"

#define FIRST_BLOCK_SIZE ((size_t)4096)
#define LARGEST_BLOCK_SIZE ((size_t)1 << 20)
#define LARGEST_SPARE_SIZE ((size_t)128 << 10)
#define SMALLEST_LOOSE_SIZE ((size_t)16 << 10)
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

void arena_create_like(struct arena *arena, const struct arena *other)
{
    *arena = (struct arena){.error = other->error, .budget = other->budget};
}

static bool check_budget(const struct arena *arena, size_t more)
{
    const struct arena_budget *budget = arena->budget;
    if (!budget || *budget->limit == 0 || budget->used + more <= *budget->limit)
        return true;
    return error_raise(arena->error, "53200",
                       "the statement needs more than its %" PRIu64
                       " MB of private memory; let it sort, group or "
                       "join fewer rows, or raise statement_memory",
                       *budget->limit >> 20);
}

/* `block` may be NULL, and survives a failure. It does not shrink. */
static struct arena_block *resize_block(struct arena *arena, struct arena_block *block, size_t size)
{
    size_t more = size - (block ? block->size : 0);
    block = check_budget(arena, more) ? memory_resize(arena->error, block, sizeof *block + size) : NULL;
    if (!block)
        return NULL;
    block->size = size;
    struct arena_budget *budget = arena->budget;
    if (budget) {
        budget->used += more;
        budget->peak = budget->used > budget->peak ? budget->used : budget->peak;
    }
    return block;
}

static void free_block(struct arena *arena, struct arena_block *block)
{
    if (block && arena->budget)
        arena->budget->used -= block->size;
    memory_free(block);
}

void arena_destroy(struct arena *arena)
{
    arena_reset(arena);
    free_block(arena, arena->spare);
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
    return resize_block(arena, NULL, size);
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

static struct arena_block **link_to_loose(struct arena *arena, const void *array)
{
    struct arena_block **link = &arena->loose;
    while ((*link)->bytes != array)
        link = &(*link)->older;
    return link;
}

static void *allocate_loose(struct arena *arena, size_t size)
{
    /* A reset looks no further if there is no ordinary block. */
    struct arena_block *block = arena_allocate(arena, 0) ? resize_block(arena, NULL, size) : NULL;
    if (!block)
        return NULL;
    block->older = arena->loose;
    arena->loose = block;
    return block->bytes;
}

void *arena_resize(struct arena *arena, void *array, size_t old_size, size_t size)
{
    if (old_size >= SMALLEST_LOOSE_SIZE) {
        struct arena_block **link = link_to_loose(arena, array);
        struct arena_block *block = resize_block(arena, *link, size);
        if (block)
            *link = block;
        return block ? block->bytes : NULL;
    }
    void *grown = size >= SMALLEST_LOOSE_SIZE ? allocate_loose(arena, size) : arena_allocate(arena, size);
    if (grown && old_size > 0)
        memcpy(grown, array, old_size);
    return grown;
}

static void free_loose(struct arena *arena, struct arena_block **link)
{
    struct arena_block *block = *link;
    *link = block->older;
    free_block(arena, block);
}

void arena_release(struct arena *arena, void *array, size_t size)
{
    if (size >= SMALLEST_LOOSE_SIZE)
        free_loose(arena, link_to_loose(arena, array));
}

static void release_block(struct arena *arena, struct arena_block *block)
{
    if (block->size <= LARGEST_SPARE_SIZE && (!arena->spare || arena->spare->size < block->size)) {
        free_block(arena, arena->spare);
        arena->spare = block;
    } else {
        free_block(arena, block);
    }
}

void arena_rewind(struct arena *arena, struct arena_mark mark)
{
    while (arena->block != mark.block) {
        struct arena_block *block = arena->block;
        arena->block = block->older;
        release_block(arena, block);
    }
    while (!mark.block && arena->loose)
        free_loose(arena, &arena->loose);
    arena->next = mark.next;
    arena->end = mark.block ? mark.block->bytes + mark.block->size : NULL;
}
