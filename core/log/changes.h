/* Changes: what commits and checkpoints are made of. */
#ifndef CORE_LOG_CHANGES_H
#define CORE_LOG_CHANGES_H

#include "core/log/format.h"
#include "core/storage/layout.h"

struct change_writer {
    struct buffer *buffer;
    struct error *error;
    uint32_t store_id; /* of the last change; 0 to have the next one name its store */
};

/* `record` is NULL for a deletion. With `old`, only the part that differs may be written. */
bool changes_write_row(struct change_writer *writer, uint32_t store_id, row_id row,
                       const struct record *record, const struct record *old);
bool changes_write_counter(struct change_writer *writer, uint32_t store_id, uint64_t draws,
                           uint64_t position);

/* Returns where its bytes go, or NULL. */
uint8_t *changes_add_note(struct change_writer *writer, enum note_kind kind, size_t length);

/* Applies them to a region that is being loaded. Raises XX001 if they make no sense. */
bool changes_apply(struct session *session, struct bytes changes);

#endif
