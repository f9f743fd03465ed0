/* The history: the notices of recent DDL commits, newest first. Read it under RCU.
 *
 * A notice joins before its commit point, so whoever has read a stamp finds every notice up to that
 * stamp, unless it has been trimmed. Only a notice that is done is ever trimmed. One that is linked and
 * not above a stamp read earlier has committed; one above it may yet be withdrawn. */
#ifndef CORE_DEPEND_HISTORY_H
#define CORE_DEPEND_HISTORY_H

#include "core/depend/notice.h"

/* A compilation holds back no more notices than this; past it, its plan is compiled once more. */
#define HISTORY_MAX_HELD 4096

/* Both under the log latch. */
void history_add(struct session *session, struct notice *notice, uint64_t stamp);
void history_withdraw_above(struct session *session, uint64_t last_stamp);

/* Steps through the notices above `after` and up to `through`. Start with `previous` NULL. */
struct notice *history_next(const struct session *session, const struct notice *previous, uint64_t after,
                            uint64_t through);

/* Trims what is older than the caller's own notice, which has committed and is not done yet. */
void history_trim(struct session *session, struct notice *own);

#endif
