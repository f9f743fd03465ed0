/* Receiving what NOTIFY and pg_notify() send to the channels that the connection LISTENs to. Include
 * <paddock.h>, not this file. Notifications come in the order of their commits. */
#ifndef PADDOCK_NOTIFY_H
#define PADDOCK_NOTIFY_H

PDK_BEGIN_API

typedef struct {
    /* The connection fell more than 1 MB of notifications behind, and some are lost. Whatever they would
     * have announced is committed by now, so look for it. The other fields are empty. */
    bool is_gap;
    int32_t pid; /* of the sender */
    char channel[64];
    char payload[8000];
} pdk_notification;

/* PDK_ROW with the next notification, or PDK_DONE if none has come after `milliseconds`. A negative
 * time waits for ever; pdk_cancel() ends the wait with XCL52. */
pdk_status pdk_next_notification(pdk_conn *conn, int64_t milliseconds, pdk_notification *notification);

/* Drops the notifications that have come and are unread, at one cost however many they are. It is for a
 * worker that is about to look for whatever they announce. */
pdk_status pdk_discard_notifications(pdk_conn *conn);

/* A descriptor for poll(), which the connection owns; -1 on failure. When it is readable, call
 * pdk_next_notification() with 0 milliseconds until that gives PDK_DONE, which may be at once. */
int pdk_notification_fd(pdk_conn *conn);

PDK_END_API

#endif
