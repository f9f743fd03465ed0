/* The ring that notifications pass through. A writer never waits for a reader: one that is overtaken finds
 * out by looking at the writer's position again after it has copied. */
#ifndef CORE_TXN_RING_H
#define CORE_TXN_RING_H

#include "core/state/session.h"

struct notification {
    int32_t pid;
    const char *channel;
    const char *payload;
    char text[CHANNEL_NAME_SIZE + PAYLOAD_SIZE]; /* the two point into it */
};

/* Makes the ring unless it is there. */
bool ring_provide(struct session *session);

/* For the holder of the notifiers' lock. `text` is the channel, a NUL and the payload. Moves `*position` on.
 */
void ring_write(struct session *session, uint64_t *position, struct bytes text);

/* Moves `*position` on. False if what was there has been overwritten. */
bool ring_read(const struct session *session, uint64_t *position, struct notification *notification);

/* The bit that stands for a channel, and for others with it. */
uint64_t channel_bit(const char *name);

#endif
