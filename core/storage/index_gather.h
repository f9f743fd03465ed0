/* Finding the rows of many keys at once. A row costs several cache misses, each of which waits for the one
 * before, but those of different rows can overlap. */
#ifndef CORE_STORAGE_INDEX_GATHER_H
#define CORE_STORAGE_INDEX_GATHER_H

#include "core/storage/index.h"

#define GATHER_MAX_ROWS 256

struct index_gather {
    const struct bytes *keys; /* of the leading columns; an empty one has no rows */
    size_t key_count;
    size_t capacity;    /* of `rows` and `owners`; at most GATHER_MAX_ROWS */
    size_t sample_size; /* unless it is 0, no more entries than this are read for a key */

    /* The answer. It ends before the first key for which there was no room. */
    struct row *rows; /* in the order of `keys`, and then of the index */
    uint16_t *owners; /* for each row, the position of its key */
    bool *has_more;   /* with a sample, for each key: whether entries were left unread */
    size_t row_count;
    size_t keys_done;
};

bool index_gather(struct session *session, const struct view *view, struct index *index,
                  struct index_gather *gather);

#endif
