/* Appending to the log. The latch is held only to write a small record and move the tail. */
#ifndef CORE_LOG_APPEND_H
#define CORE_LOG_APPEND_H

#include "core/log/format.h"
#include "core/state/session.h"

struct log_entry {
    enum log_kind kind;
    const void *payload; /* NULL for a part, which is filled in later */
    size_t length;
    uint64_t position; /* set by log_begin_append() */
};

/* Takes the latch and writes the record at the tail. Holds the latch only if it succeeds. */
bool log_begin_append(struct session *session, struct log_entry *entry);

/* The same for a record that can be done without: gives up sooner than wait for anyone. */
bool log_begin_optional_append(struct session *session, struct log_entry *entry);

/* Moves the tail past the record and releases the latch. */
void log_end_append(struct session *session, const struct log_entry *entry);

static inline uint64_t log_entry_end(const struct log_entry *entry)
{
    return entry->position + log_record_size(entry->length);
}

bool log_raise_sync_failure(struct session *session, int failure);

#endif
