/* Arenas: private memory that is handed out in order and given back all at once. An arena knows
 * where to report a failure, so callers only test for NULL. */
#ifndef CORE_BASE_ARENA_H
#define CORE_BASE_ARENA_H

#include <stddef.h>
#include <stdint.h>

#include "shm/error.h"

/* What several arenas may hold together. Past the limit they raise 53200. */
struct arena_budget {
    size_t used;
    size_t peak;
    const uint64_t *limit; /* in bytes; 0 for none */
};

struct arena {
    struct error *error;
    struct arena_budget *budget; /* or NULL; set it while the arena is new */
    struct arena_block *block;   /* the newest; it links to the older ones */
    struct arena_block *spare;   /* kept by a rewind, so that a steady loop allocates nothing */
    struct arena_block *loose;   /* the blocks of large arrays, one for each */
    char *next;
    char *end;
};

struct arena_mark {
    struct arena_block *block;
    char *next;
};

void arena_create(struct arena *arena, struct error *error);            /* allocates nothing yet */
void arena_create_like(struct arena *arena, const struct arena *other); /* with its error and budget */
void arena_destroy(struct arena *arena);

/* Aligned to 8 bytes. */
void *arena_allocate(struct arena *arena, size_t size);
void *arena_allocate_zeroed(struct arena *arena, size_t count, size_t item_size);
void *arena_copy(struct arena *arena, const void *bytes, size_t size);
char *arena_copy_text(struct arena *arena, const char *text, size_t length); /* adds the NUL */
char *arena_format(struct arena *arena, const char *format, ...) __attribute__((format(printf, 2, 3)));

#define ARENA_NEW(arena, type) ((type *)arena_allocate_zeroed((arena), 1, sizeof(type)))
#define ARENA_ARRAY(arena, type, count) ((type *)arena_allocate_zeroed((arena), (count), sizeof(type)))

/* Adds one zeroed item to `*array` (the address of a pointer), counts it and returns it. The array
 * must have been built by this call alone, from NULL and 0; it moves as it grows. */
void *arena_append(struct arena *arena, void *array, size_t *count, size_t item_size);
#define ARENA_APPEND(arena, array, count)                                                                    \
    ((__typeof__(array))arena_append((arena), &(array), &(count), sizeof(__typeof__(*(array)))))

/* For an array that may grow large, and whose old memory should then be freed. It starts as NULL and 0, stays
 * as it is after a failure, and goes when the arena is reset. Do not rewind to a mark that is older. */
void *arena_resize(struct arena *arena, void *array, size_t old_size, size_t size);
void arena_release(struct arena *arena, void *array, size_t size);

static inline struct arena_mark arena_mark(const struct arena *arena)
{
    return (struct arena_mark){arena->block, arena->next};
}

/* Gives back everything allocated since the mark. */
void arena_rewind(struct arena *arena, struct arena_mark mark);

static inline void arena_reset(struct arena *arena)
{
    if (arena->block)
        arena_rewind(arena, (struct arena_mark){NULL, NULL});
}

#endif
