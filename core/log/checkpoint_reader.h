/* Reading a checkpoint, and telling which of the log's changes it holds already. */
#ifndef CORE_LOG_CHECKPOINT_READER_H
#define CORE_LOG_CHECKPOINT_READER_H

#include "core/log/format.h"
#include "core/storage/layout.h"

/* Takes a run of whole changes. */
typedef bool changes_consumer(struct session *session, struct bytes changes);

struct checkpoint_contents {
    struct file_header header;
    uint64_t last_stamp; /* at which any of its rows was read */
    struct checkpoint_mark *marks;
    size_t mark_count;
    size_t mark_capacity;
    size_t marks_passed;
};

/* Verifies the database's checkpoint, and hands its changes to `consume` unless that is NULL. Free the
 * marks whether it succeeds or not. */
bool checkpoint_read(struct session *session, changes_consumer *consume,
                     struct checkpoint_contents *contents);

/* The place from which on the rows were read after the commit at `stamp`. Ask in the order of the log. */
uint64_t checkpoint_first_place_with(struct checkpoint_contents *contents, uint64_t stamp);

/* 0 if the header cannot be read, or is another database's. */
uint64_t checkpoint_stamp_on_disk(struct session *session);

#endif
