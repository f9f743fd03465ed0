/* A session's slot in the region: entering it, emptying it, and doing that for the dead. Cleaning up is
 * closing: the cleaner takes the dead peer's slot, becomes a ghost of that session, and closes it as it would
 * its own. */
#ifndef CORE_TXN_SLOT_H
#define CORE_TXN_SLOT_H

#include "core/state/session.h"

void slot_enter(struct session *session);
void slot_empty(struct session *session);
void slot_destroy_private_state(struct session *session);

/* Cleans up after every dead peer. A system call per connection; not to be called under a latch. */
void session_sweep_dead_peers(struct session *session);
void session_clean_up_if_dead(struct session *session, uint32_t slot);

/* After a failure. If it was a restart that a dead peer caused, cleans up, clears it and returns true. */
bool session_clear_dead_peer(struct session *session);

#endif
