/* Writing and reading checkpoint files. */
#ifndef CORE_LOG_CHECKPOINT_FILE_H
#define CORE_LOG_CHECKPOINT_FILE_H

#include "core/log/format.h"
#include "core/storage/layout.h"

/* Writes and syncs all that `view` sees, or an empty database if it is NULL. Removes the file on failure. */
bool checkpoint_file_write(struct session *session, int directory_fd, const char *name,
                           const struct file_header *header, const struct view *view);

/* Takes a run of whole changes. */
typedef bool changes_consumer(struct session *session, struct bytes changes);

/* Verifies the database's checkpoint, and hands its changes to `consume` unless that is NULL. */
bool checkpoint_file_read(struct session *session, changes_consumer *consume, struct file_header *header);

#endif
