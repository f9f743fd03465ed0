/* A public call that waits for something that others send. They wake it; it also wakes by itself now and
 * then, to notice a cancellation, or a sender that died before it could wake anybody. */
#ifndef SQL_API_LISTENER_H
#define SQL_API_LISTENER_H

#include "sql/connection/connection.h"

struct listener {
    pdk_conn *conn;
    struct wait wait;
    uint64_t deadline;
    uint64_t slice; /* how long to sleep next, in nanoseconds */
    unsigned slice_count;
};

/* After connection_enter(). A negative time is for ever. */
void listener_begin(struct listener *listener, pdk_conn *conn, enum wait_reason reason, int64_t milliseconds);

/* Before each sleep. PDK_OK to go on, PDK_DONE once the time is up, or PDK_ERROR. */
pdk_status listener_next_slice(struct listener *listener);

/* Leaves the connection, and returns `status`. */
pdk_status listener_leave(struct listener *listener, pdk_status status);

#endif
