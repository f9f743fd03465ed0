#include "sql/programs/gateway/session.h"

#include <errno.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>

#include "sql/programs/gateway/login.h"
#include "sql/programs/gateway/queries.h"
#include "sql/programs/gateway/statements.h"

#define LARGEST_IDLE_SCRATCH ((size_t)1 << 20)

/* ---- Waiting ---- */

static bool await_input_or_notifications(struct backend *backend)
{
    struct pollfd waits[] = {{.fd = backend->channel.fd, .events = POLLIN},
                             {.fd = pdk_notification_fd(backend->conn), .events = POLLIN}};
    if (waits[1].fd < 0)
        return backend_fail_as_database(backend);
    while (!waits[0].revents && !backend->channel.is_lost && !process_must_end) {
        if (poll(waits, COUNT_OF(waits), -1) < 0 && errno != EINTR)
            return failure_raise(&backend->failure, "58030", "cannot wait for the client: %s",
                                 strerror(errno));
        if (waits[1].revents)
            reply_with_notifications(backend);
        channel_flush(&backend->channel);
    }
    return true;
}

/* A request to cancel that came while we were waiting was for something that had ended. */
static bool receive_next(struct backend *backend, struct message *message)
{
    bool must_wait = !channel_has_input(&backend->channel);
    bool hears_notifications =
        backend->is_idle && pdk_is_listening(backend->conn) && !pdk_in_transaction(backend->conn);
    if ((must_wait && hears_notifications && !await_input_or_notifications(backend)) ||
        !backend_receive(backend, message))
        return false;
    if (must_wait && backend->entry->is_cancelled)
        backend->entry->is_cancelled = false;
    return true;
}

/* ---- Messages ---- */

static bool has_ended(const struct backend *backend)
{
    return backend->is_fatal || backend->channel.is_lost || process_must_end;
}

static void report_failure(struct backend *backend)
{
    if (has_ended(backend))
        return;
    reply_with_failure(backend);
    backend->entry->is_cancelled = false;
    backend_abort(backend);
}

/* Ends what the client has sent together. */
static void synchronize(struct backend *backend)
{
    if (backend->is_implicit || !pdk_in_transaction(backend->conn))
        portals_close_all(backend);
    if (has_ended(backend))
        return;
    if (!backend_commit_implicit(backend))
        report_failure(backend);
    if (backend->scratch.capacity > LARGEST_IDLE_SCRATCH)
        text_destroy(&backend->scratch);
    reply_ready(backend);
}

static bool take_flush(struct backend *backend, struct message *message)
{
    (void)message;
    channel_flush(&backend->channel);
    return true;
}

static bool take_function_call(struct backend *backend, struct message *message)
{
    (void)message;
    return failure_raise(&backend->failure, "0A000",
                         "there are no fast-path function calls, and no large objects");
}

static bool pass_over(struct backend *backend, struct message *message)
{
    (void)backend;
    (void)message;
    return true;
}

static const struct message_kind {
    bool (*take)(struct backend *backend, struct message *message);
    bool synchronizes; /* it is answered with ReadyForQuery */
} message_kinds[UINT8_MAX + 1] = {
    ['Q'] = {take_query, true},
    ['F'] = {take_function_call, true},
    ['S'] = {pass_over, true},
    ['P'] = {take_parse, false},
    ['B'] = {take_bind, false},
    ['D'] = {take_describe, false},
    ['E'] = {take_execute, false},
    ['C'] = {take_close, false},
    ['H'] = {take_flush, false},
    /* What is left of a COPY that has failed. */
    ['d'] = {pass_over, false},
    ['c'] = {pass_over, false},
    ['f'] = {pass_over, false},
};

/* True if the client said goodbye. A failure in the extended protocol drops what follows, up to Sync. */
static bool serve_messages(struct backend *backend)
{
    bool awaits_sync = false;
    struct message message;
    while (!has_ended(backend) && receive_next(backend, &message)) {
        const struct message_kind *kind = &message_kinds[(uint8_t)message.type];
        if (message.type == 'X')
            return true;
        if (!kind->take)
            return failure_raise(&backend->failure, "08P01", "there is no message of type %d",
                                 (uint8_t)message.type);
        if (awaits_sync && message.type != 'S')
            continue;

        backend->is_idle &= kind->take == pass_over;
        bool is_taken = kind->take(backend, &message);
        if (!is_taken)
            report_failure(backend);
        awaits_sync = !is_taken && !kind->synchronizes;
        if (kind->synchronizes)
            synchronize(backend);
        channel_flush_if_full(&backend->channel);
    }
    return false;
}

/* The database is closed first: a client that sees the socket close can count on its locks being gone. */
static void destroy(struct backend *backend)
{
    portals_close_all(backend);
    statements_close_all(backend);
    pdk_close(backend->conn);
    channel_close(&backend->channel);
    for (size_t i = 0; i < REPORTED_SETTING_COUNT; i++)
        free(backend->reported_settings[i]);
    text_destroy(&backend->scratch);
}

void session_serve(const struct gateway *gateway, struct roster_entry *entry, int fd,
                   enum admission admission)
{
    struct backend backend = {.gateway = gateway, .entry = entry, .channel = {.fd = fd}};
    struct login login = {.backend = &backend};
    bool has_ended_well = login_run(&login, admission) && serve_messages(&backend);
    if (process_must_end)
        failure_set(&backend.failure, "57P01", "terminating connection due to administrator command");
    if (!has_ended_well && backend.failure.sqlstate[0] != '\0')
        put_fatal_error(&backend.channel.out, &backend.failure);
    destroy(&backend);
    login_destroy(&login);
}
