#include "core/base/memory.h"

#include <jemalloc/jemalloc.h>
#include <pthread.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#include "shm/inject.h"

#pragma weak mallctl
#pragma weak mallocx
#pragma weak rallocx
#pragma weak dallocx

/* Enough for jemalloc to give a new thread an arena and a cache. */
#define THREAD_START_SIZE ((size_t)4 << 20)

static pthread_once_t allocator_chosen = PTHREAD_ONCE_INIT;
static int arena_flags; /* 0 when libc serves */

static void choose_allocator(void)
{
    if (!mallctl || !mallocx || !rallocx || !dallocx)
        return;
    unsigned arena = 0;
    size_t size = sizeof arena;
    if (mallctl("arenas.create", &arena, &size, NULL, 0) == 0)
        arena_flags = MALLOCX_ARENA(arena);
}

/* jemalloc 5.3 crashes if it cannot make a thread's cache at that thread's first call, so look first. */
static bool thread_can_allocate(void)
{
    static THREAD_LOCAL bool has_found_room;
    if (has_found_room || !mallocx)
        return true;
    void *room = mmap(NULL, THREAD_START_SIZE, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    has_found_room = room != MAP_FAILED && munmap(room, THREAD_START_SIZE) == 0;
    return has_found_room;
}

bool memory_uses_jemalloc(void)
{
    return pthread_once(&allocator_chosen, choose_allocator) == 0 && arena_flags != 0;
}

void *memory_resize(struct error *error, void *block, size_t size)
{
    void *resized = NULL;
    if (size == 0)
        size = 1;
    if (FAULT_FIRES(FAULT_PRIVATE_ALLOCATION) || !thread_can_allocate())
        resized = NULL;
    else if (!memory_uses_jemalloc())
        resized = realloc(block, size);
    else if (block)
        resized = rallocx(block, size, arena_flags);
    else
        /* NOLINTNEXTLINE(clang-analyzer-core.CallAndMessage): choose_allocator() saw it */
        resized = mallocx(size, arena_flags);
    if (!resized)
        error_out_of_memory(error);
    return resized;
}

void *memory_allocate(struct error *error, size_t size)
{
    return memory_resize(error, NULL, size);
}

void *memory_allocate_zeroed(struct error *error, size_t size)
{
    void *block = memory_allocate(error, size);
    return block ? memset(block, 0, size) : NULL;
}

char *memory_copy_text(struct error *error, const char *text)
{
    size_t size = strlen(text) + 1;
    char *copy = memory_allocate(error, size);
    return copy ? memcpy(copy, text, size) : NULL;
}

void memory_free(void *block)
{
    if (!block)
        return;
    if (arena_flags)
        dallocx(block, 0);
    else
        free(block);
}

bool memory_reserve(struct error *error, void *array, size_t *capacity, size_t needed, size_t item_size)
{
    if (needed <= *capacity)
        return true;
    if (needed > SIZE_MAX / 2 / item_size)
        return error_out_of_memory(error);
    size_t grown = *capacity ? *capacity * 2 : 8;
    if (grown < needed)
        grown = needed;

    void *items = NULL;
    memcpy(&items, array, sizeof items);
    items = memory_resize(error, items, grown * item_size);
    if (!items)
        return false;
    memcpy(array, &items, sizeof items);
    *capacity = grown;
    return true;
}
