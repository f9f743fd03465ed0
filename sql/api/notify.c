/* Waiting for notifications. */
#include <stdio.h>

#include "core/txn/listen.h"
#include "sql/api/listener.h"

_Static_assert(sizeof((pdk_notification *)0)->channel == CHANNEL_NAME_SIZE,
               "the public size is the engine's");
_Static_assert(sizeof((pdk_notification *)0)->payload == PAYLOAD_SIZE, "the public size is the engine's");

static void fill_notification(pdk_notification *out, const struct notification *received)
{
    out->is_gap = !received;
    out->pid = received ? received->pid : 0;
    (void)snprintf(out->channel, sizeof out->channel, "%s", received ? received->channel : "");
    (void)snprintf(out->payload, sizeof out->payload, "%s", received ? received->payload : "");
}

static pdk_status await_notification(struct listener *listener, pdk_notification *out)
{
    struct session *session = listener->conn->session;
    struct notification received;
    enum listen_outcome outcome = LISTEN_NOTHING;
    while ((outcome = listen_receive(session, &received)) == LISTEN_NOTHING) {
        pdk_status status = listener_next_slice(listener);
        if (status != PDK_OK)
            return status;
        listen_sleep(session, listener->slice);
    }
    fill_notification(out, outcome == LISTEN_RECEIVED ? &received : NULL);
    return PDK_ROW;
}

pdk_status pdk_next_notification(pdk_conn *conn, int64_t milliseconds, pdk_notification *notification)
{
    if (!connection_enter(conn))
        return PDK_ERROR;
    if (!notification)
        return connection_leave(conn, error_raise(&conn->error, "XJ081", "notification is NULL"));
    struct listener listener;
    listener_begin(&listener, conn, WAIT_NOTIFICATION, milliseconds);
    return listener_leave(&listener, await_notification(&listener, notification));
}

pdk_status pdk_discard_notifications(pdk_conn *conn)
{
    if (!connection_enter(conn))
        return PDK_ERROR;
    listen_discard(conn->session);
    return connection_leave(conn, true);
}

int pdk_notification_fd(pdk_conn *conn)
{
    if (!connection_enter(conn))
        return -1;
    int fd = listen_descriptor(conn->session);
    connection_leave(conn, fd >= 0);
    return fd;
}
