/* A feed's file. It is just a header, which lies within one sector and is overwritten in place. */
#ifndef CORE_LOG_FEED_FILE_H
#define CORE_LOG_FEED_FILE_H

#include "core/state/session.h"

bool feed_name_is_valid(const char *name);

/* These three return once the change is on disk. */
bool feed_file_create(struct session *session, const struct feed *feed);
bool feed_file_update(struct session *session, const struct feed *feed, uint64_t confirmed,
                      uint64_t oldest_needed);
bool feed_file_remove(struct session *session, const struct feed *feed);

/* In recovery, once the log's tail is known. A feed whose file makes no sense counts as overrun. */
bool feed_files_load(struct session *session);

#endif
