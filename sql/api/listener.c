#include "sql/api/listener.h"

#define LONGEST_SLICE (50 * MILLISECOND)
#define SLICES_BETWEEN_SWEEPS 10

void listener_begin(struct listener *listener, pdk_conn *conn, enum wait_reason reason, int64_t milliseconds)
{
    bool is_for_ever = milliseconds < 0 || (uint64_t)milliseconds > INT64_MAX / MILLISECOND;
    *listener = (struct listener){
        .conn = conn,
        .deadline = is_for_ever ? UINT64_MAX : clock_now() + (uint64_t)milliseconds * MILLISECOND,
    };
    wait_begin(&listener->wait, &conn->session->peer, reason);
}

pdk_status listener_next_slice(struct listener *listener)
{
    struct session *session = listener->conn->session;
    uint64_t now = clock_now();
    if (now >= listener->deadline)
        return PDK_DONE;
    if (!session_check_not_private_copy(session, "waiting for others"))
        return PDK_ERROR;
    wait_show(&listener->wait, UNKNOWN_BLOCKER);
    if (!wait_check_cancel(&session->peer)) {
        error_set(session->error, "XCL52", "the wait was cancelled");
        return PDK_ERROR;
    }
    if (++listener->slice_count % SLICES_BETWEEN_SWEEPS == 0)
        session_sweep_dead_peers(session);
    listener->slice = listener->deadline - now < LONGEST_SLICE ? listener->deadline - now : LONGEST_SLICE;
    return PDK_OK;
}

pdk_status listener_leave(struct listener *listener, pdk_status status)
{
    wait_end(&listener->wait);
    connection_leave(listener->conn, status != PDK_ERROR);
    return status;
}
