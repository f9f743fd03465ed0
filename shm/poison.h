/* Poison for freed blocks, in sanitizer builds only. ASan's shadow memory is private to a process,
 * and a block is often freed in one process and reused in another, so the pattern is in the block:
 * a stale reader meets wild offsets, and a stale writer or a second free traps. */
#ifndef SHM_POISON_H
#define SHM_POISON_H

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#ifdef PADDOCK_POISON
#define POISON_IS_ON true
#else
#define POISON_IS_ON false
#endif

#define POISON_FREED 0xDB
#define POISON_UNINITIALISED 0xA5
#define POISON_START sizeof(uint64_t) /* the first word links the free list */

static inline bool poison_is_whole(const uint8_t *block, size_t size)
{
    for (size_t i = POISON_START; i < size; i++) {
        if (block[i] != POISON_FREED)
            return false;
    }
    return true;
}

static inline void poison_fresh_block(uint8_t *block, size_t size)
{
    if (POISON_IS_ON)
        memset(block, POISON_FREED, size);
}

static inline void poison_freed_block(uint8_t *block, size_t size)
{
    /* In a smaller block, users' data could look like the poison. */
    if (POISON_IS_ON && size >= 3 * POISON_START && poison_is_whole(block, size))
        __builtin_trap();
    poison_fresh_block(block, size);
}

static inline void poison_check_and_lift(uint8_t *block, size_t size)
{
    if (!POISON_IS_ON)
        return;
    if (!poison_is_whole(block, size))
        __builtin_trap();
    memset(block, POISON_UNINITIALISED, size);
}

#endif
