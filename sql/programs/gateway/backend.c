#include "sql/programs/gateway/backend.h"

#include <time.h>

bool backend_fail_as_database(struct backend *backend)
{
    return failure_from_database(&backend->failure, backend->conn);
}

static uint64_t milliseconds_now(void)
{
    struct timespec now = {0};
    (void)clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * 1000 + (uint64_t)now.tv_nsec / 1000000;
}

void backend_start_timer(struct backend *backend)
{
    uint64_t timeout = pdk_timeout(backend->conn);
    backend->deadline = timeout > 0 ? milliseconds_now() + timeout : 0;
}

static bool is_out_of_time(const struct backend *backend)
{
    return backend->deadline != 0 && milliseconds_now() > backend->deadline;
}

static bool has_reason_to_stop(const struct backend *backend)
{
    return backend->entry->is_cancelled || backend->channel.is_lost || process_must_end ||
           is_out_of_time(backend);
}

bool backend_check_interrupt(struct backend *backend)
{
    return !has_reason_to_stop(backend) ||
           failure_raise(&backend->failure, "57014", "the statement was cancelled%s",
                         is_out_of_time(backend) ? " by statement_timeout" : "");
}

bool backend_is_interrupted(void *context)
{
    struct backend *backend = context;
    if (!has_reason_to_stop(backend) && channel_is_abandoned(&backend->channel))
        backend->channel.is_lost = !process_must_end;
    return has_reason_to_stop(backend);
}

bool backend_check_not_aborted(struct backend *backend)
{
    return !pdk_transaction_is_aborted(backend->conn) ||
           failure_raise(
               &backend->failure, "25P02",
               "the transaction is aborted by an earlier error; ROLLBACK, or ROLLBACK TO a savepoint");
}

bool backend_begin_implicit(struct backend *backend)
{
    if (pdk_in_transaction(backend->conn))
        return true;
    backend->is_implicit = true;
    return pdk_exec(backend->conn, "BEGIN") == PDK_OK || backend_fail_as_database(backend);
}

bool backend_commit_implicit(struct backend *backend)
{
    if (!backend->is_implicit)
        return true;
    backend->is_implicit = false;
    return pdk_commit(backend->conn) == PDK_OK || backend_fail_as_database(backend);
}

void backend_abort(struct backend *backend)
{
    if (backend->is_implicit)
        (void)pdk_rollback(backend->conn);
    else
        (void)pdk_abort_transaction(backend->conn);
    backend->is_implicit = false;
}

bool backend_receive(struct backend *backend, struct message *message)
{
    backend->is_fatal = !channel_receive(&backend->channel, message, &backend->failure);
    return !backend->is_fatal;
}

bool backend_check_end(struct backend *backend, const struct message *message)
{
    return wire_is_used_up(&message->body) ||
           failure_raise(&backend->failure, "08P01", "a message of type '%c' is malformed", message->type);
}
