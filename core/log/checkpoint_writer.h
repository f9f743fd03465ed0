/* Writing checkpoint files. */
#ifndef CORE_LOG_CHECKPOINT_WRITER_H
#define CORE_LOG_CHECKPOINT_WRITER_H

#include "core/log/format.h"
#include "core/storage/layout.h"

/* Writes about `size` bytes of what `view` sees, and moves the cursor, which starts as zeros. No slice
 * may be read at an earlier stamp than the one before. The file is complete when the cursor's place is
 * PLACE_AFTER_ALL. */
bool checkpoint_write_slice(struct session *session, int fd, const struct file_header *header,
                            const struct view *view, struct checkpoint_cursor *cursor, uint64_t size);

/* Writes and syncs all that `view` sees, or an empty database if it is NULL. Removes the file on failure. */
bool checkpoint_write_copy(struct session *session, int directory_fd, const char *name,
                           const struct file_header *header, const struct view *view);

#endif
