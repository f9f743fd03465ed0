/* The stores and key ranges that a serializable transaction has read, which its commit checks. */
#ifndef CORE_STORAGE_READ_SET_H
#define CORE_STORAGE_READ_SET_H

#include "core/storage/layout.h"

struct read_range {
    struct read_range *older;
    uint32_t store_id;
    uint32_t index_id; /* 0 for the whole store */
    struct key_range range;
};

/* These two pass over the catalog, most of whose reads have no bearing on a result. */
bool read_set_note_store(struct session *session, const struct store *store);
bool read_set_note_range(struct session *session, const struct index *index, const struct key_range *range);
bool read_set_note_any_range(struct session *session, const struct index *index,
                             const struct key_range *range);

void read_set_clear(struct session *session);

#endif
