/* How a record lies in memory. Files hold only its bytes, which record.h describes.
 *
 *     [u32 size, if it does not fit in the form] | form | bytes
 *
 * A record that replaces a large one may borrow stretches of its bytes from that one instead of copying
 * them; see loan.h. Offsets in such a record count the borrowed bytes as if they were in place. Its null
 * bits and fixed places are always its own, and no value lies partly in a loan. */
#ifndef CORE_VALUE_RECORD_FRAME_H
#define CORE_VALUE_RECORD_FRAME_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#define RECORD_MAX_LENGTH ((uint32_t)1 << 30)

#define RECORD_SIZE_BITS 0x3FU /* all set: the size stands before the form */
#define RECORD_IS_SPARSE 0x40U
#define RECORD_BORROWS 0x80U

struct record {
    uint8_t form;
    uint8_t bytes[];
};

static inline uint32_t load_uint32(const uint8_t *bytes)
{
    uint32_t word;
    memcpy(&word, bytes, sizeof word);
    return word;
}

/* The room that a record of this size needs before its form. */
static inline size_t record_prefix(uint32_t size)
{
    return size < RECORD_SIZE_BITS ? 0 : sizeof size;
}

/* All the room that it needs. */
static inline size_t record_footprint(uint32_t size)
{
    return record_prefix(size) + sizeof(struct record) + size;
}

/* Starts a record in record_footprint() bytes at any address. */
static inline struct record *record_create(void *room, uint32_t size)
{
    struct record *record = (struct record *)((uint8_t *)room + record_prefix(size));
    if (record_prefix(size) > 0)
        memcpy(room, &size, sizeof size);
    record->form = (uint8_t)(size < RECORD_SIZE_BITS ? size : RECORD_SIZE_BITS);
    return record;
}

/* How much of `bytes` there is. Unless the record borrows, that is its length. */
static inline uint32_t record_size(const struct record *record)
{
    uint32_t size = record->form & RECORD_SIZE_BITS;
    return size < RECORD_SIZE_BITS ? size : load_uint32((const uint8_t *)record - sizeof size);
}

/* What was given to record_create(). */
static inline void *record_room(const struct record *record)
{
    return (uint8_t *)record - record_prefix(record->form & RECORD_SIZE_BITS);
}

static inline bool record_is_sparse(const struct record *record)
{
    return record->form & RECORD_IS_SPARSE;
}

static inline bool record_borrows(const struct record *record)
{
    return record->form & RECORD_BORROWS;
}

#endif
