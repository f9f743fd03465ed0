/* Receiving notifications. A sender marks the slots that listen to its channels with the place to read from,
 * so a listener is neither woken nor overtaken by traffic that does not concern it. */
#ifndef CORE_TXN_LISTEN_H
#define CORE_TXN_LISTEN_H

#include "core/txn/ring.h"

/* These take effect at the commit. To stop listening to all channels, give none. */
bool listen_start(struct session *session, struct bytes channel);
bool listen_stop(struct session *session, const struct bytes *channel);

/* Before and after the commit; the second cannot fail. */
bool listen_prepare(struct session *session);
void listen_commit(struct session *session);

enum listen_outcome {
    LISTEN_NOTHING,
    LISTEN_RECEIVED,
    LISTEN_GAP /* some were overwritten before they were read */
};

enum listen_outcome listen_receive(struct session *session, struct notification *notification);
void listen_discard(struct session *session); /* all that listen_receive() would give now */

/* After LISTEN_NOTHING: sleeps until there may be more, or for about `nanoseconds`. */
void listen_sleep(struct session *session, uint64_t nanoseconds);

/* A descriptor that is readable while listen_receive() may have something; -1 on failure. */
int listen_descriptor(struct session *session);

void listen_clear_slot(struct session *session);
void listen_destroy_session(struct session *session);

#endif
