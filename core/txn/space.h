/* Giving back what deletions have freed: rows are moved together, idle memory goes back to the system, and
 * the files are written anew. There is no daemon, so this rides on commits, in proportion to what they free.
 */
#ifndef CORE_TXN_SPACE_H
#define CORE_TXN_SPACE_H

#include "core/state/session.h"

#define FREED_BYTES_BETWEEN_TENDINGS ((uint64_t)256 << 10)

static inline bool space_needs_tending(const struct session *session, uint64_t stamp)
{
    return session->peer.freed_bytes >= FREED_BYTES_BETWEEN_TENDINGS || stamp >= session->txn.next_tending;
}

/* Raises nothing. True if the commit should go on to tend the log. */
bool space_tend(struct session *session, uint64_t stamp);

/* Gives back all the memory that can be, however little that is. `idle_statements` of the open ones are known
 * to hold no rows, like the one that asks for this. */
bool space_tidy(struct session *session, uint32_t idle_statements);
bool space_tidy_and_checkpoint(struct session *session, uint32_t idle_statements);

#endif
