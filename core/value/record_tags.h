/* The tagged part of a record (see record.h), for the files that read and write it. */
#ifndef CORE_VALUE_RECORD_TAGS_H
#define CORE_VALUE_RECORD_TAGS_H

#include "core/value/loan.h"

#define HAS_TAGS_BIT 1U            /* of the first byte */
#define TAG_IS_NULL 0x80000000U    /* of a start */
#define TAGS_HOLD_BASE 0x80000000U /* of the count */
#define WORD_SIZE ((uint32_t)sizeof(uint32_t))
#define TAG_SIZE (2 * WORD_SIZE)

/* A run of tags, up to the last. */
struct tags {
    uint32_t directory; /* offset of all the tags, which is where the columns' bytes end */
    uint32_t first;     /* offset of the run */
    uint32_t count;
};

static inline uint32_t record_word(const struct record *record, uint32_t offset)
{
    return load_uint32(record_at(record, offset));
}

/* The tags whose id is `lowest_id` or more. */
static inline struct tags tags_from(const struct record *record, uint32_t lowest_id)
{
    if (!record || !(record->bytes[0] & HAS_TAGS_BIT))
        return (struct tags){0};

    uint32_t end = record_length(record) - WORD_SIZE;
    uint32_t count = record_word(record, end) & ~TAGS_HOLD_BASE;
    uint32_t directory = end - count * TAG_SIZE;
    uint32_t low = 0;
    uint32_t high = count;
    while (low < high) {
        uint32_t middle = (low + high) / 2;
        if (record_word(record, directory + middle * TAG_SIZE) < lowest_id)
            low = middle + 1;
        else
            high = middle;
    }
    return (struct tags){directory, directory + low * TAG_SIZE, count - low};
}

/* Where the bytes of the run's column `index` start; one past the last, where they all end. */
static inline uint32_t tag_start(const struct record *record, struct tags run, uint32_t index)
{
    if (index == run.count)
        return run.directory;
    return record_word(record, run.first + index * TAG_SIZE + WORD_SIZE) & ~TAG_IS_NULL;
}

#endif
