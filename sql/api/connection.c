/* Opening and closing connections, and their errors and settings. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/session.h"
#include "core/value/utf8.h"
#include "shm/cancellation.h"
#include "shm/wait.h"
#include "sql/api/builtins.h"
#include "sql/api/cursors.h"
#include "sql/api/depend.h"
#include "sql/api/named_statements.h"
#include "sql/api/transaction.h"
#include "sql/connection/deferred.h"
#include "sql/connection/settings.h"
#include "sql/procedures/procedure.h"
#include "sql/vti/transaction.h"

#define DEFAULT_CACHE_SIZE 128
#define LONGEST_TIMEOUT (UINT64_MAX / MILLISECOND / 2)

/* Carries the error when there is no memory for a connection. Never written. */
static const pdk_conn unallocated = {
    .state = {.error_position = -1,
              .reported = {.sqlstate = "53200", .message = "out of memory in this process"}}};

const char *pdk_version(void)
{
    return PADDOCK_VERSION;
}

static void initialize(pdk_conn *conn)
{
    struct api_state *state = &conn->state;
    error_clear(&conn->error);
    error_clear(&state->reported);
    conn->value_settings = default_value_settings;
    conn->value_settings.enums = &conn->enums;
    conn->error.settings = &conn->value_settings;
    arena_create(&state->scratch, &conn->error);
    conn->builtin_modules = builtin_modules;
    conn->procedures = builtin_procedures;
    state->error_position = -1;
    state->autocommit = true;
    state->cache.limit = DEFAULT_CACHE_SIZE;
    state->execution =
        (struct connection_state){.handle = conn, .current_schema = conn->schema, .user = USER_NAME};
}

static void name_database(pdk_conn *conn, const char *path)
{
    char resolved[PATH_MAX];
    const char *whole = realpath(path, resolved) ? resolved : path;
    const char *slash = strrchr(whole, '/');
    const char *name = slash && slash[1] ? slash + 1 : whole;
    (void)snprintf(conn->database_name, sizeof conn->database_name, "%.*s", NAME_MAX,
                   utf8_valid_length(name, strlen(name)) == strlen(name) ? name : "paddock");
}

static bool open_session(pdk_conn *conn, const char *path, const char *option_text,
                         pdk_interrupt_handler *handler, void *context)
{
    struct options options;
    if (!path || *path == '\0')
        return error_raise(&conn->error, "XJ081", "no path was given for the database");
    if (!options_parse(&conn->error, option_text, &options))
        return false;
    options.interrupt_handler = handler;
    options.interrupt_context = context;
    conn->state.isolation = options.isolation;
    conn->state.opened_isolation = options.isolation;
    int cancellation = cancellation_disable();
    conn->session = session_open(&conn->error, path, &options);
    cancellation_restore(cancellation);
    if (!conn->session)
        return false;
    conn->value_settings.dialect = session_dialect(conn->session);
    connection_use_default_schema(conn);
    name_database(conn, path);
    return true;
}

pdk_status pdk_open(const char *path, const char *options, pdk_conn **out)
{
    return pdk_open_interruptible(path, options, NULL, NULL, out);
}

pdk_status pdk_open_interruptible(const char *path, const char *options, pdk_interrupt_handler *handler,
                                  void *context, pdk_conn **out)
{
    struct error error;
    if (!out)
        return PDK_ERROR;
    *out = NULL;
    pthread_testcancel();
    pdk_conn *conn = memory_allocate_zeroed(&error, sizeof *conn);
    *out = conn ? conn : (pdk_conn *)&unallocated;
    if (!conn)
        return PDK_ERROR;
    initialize(conn);
    return open_session(conn, path, options, handler, context) ? PDK_OK : connection_report(conn);
}

static void close_session(pdk_conn *conn)
{
    struct api_state *state = &conn->state;
    state->is_busy = true;

    /* What ended the last statement must not cut the last sync short. */
    struct wait_limits *limits = &conn->session->peer.limits;
    *limits = (struct wait_limits){.lock_timeout = limits->lock_timeout};
    cursors_destroy(conn);
    named_statements_deallocate_all(conn);
    if (session_is_inherited(conn->session))
        vti_abandon(conn);
    else
        transaction_roll_back(conn);
    while (state->statements)
        statement_destroy(state->statements);
    watches_destroy(conn);
    while (conn->feeds)
        pdk_feed_close(conn->feeds);
    savepoints_forget(conn, 0);
    deferred_forget(conn);
    settings_destroy(conn);
    buffer_destroy(&state->following_schemas);
    memory_free(state->commit_actions);
    memory_free(state->savepoints);
    memory_free(state->cache.buckets);
    memory_free(state->trigger_cache.buckets);
    session_close(conn->session);
}

void pdk_close(pdk_conn *conn)
{
    if (!conn || conn == &unallocated)
        return;
    if (conn->state.is_busy && !session_is_inherited(conn->session)) {
        connection_refuse(conn);
        return;
    }
    /* Another thread was inside it at the fork, so its memory may be half changed. */
    if (conn->state.is_busy)
        return;
    int cancellation = cancellation_disable();
    if (conn->session)
        close_session(conn);
    cancellation_restore(cancellation);
    arena_destroy(&conn->state.scratch);
    memory_free(conn->hidden_columns.uses);
    memory_free(conn->drawn.items);
    enum_cache_destroy(&conn->enums);
    memory_free(conn);
}

const char *pdk_dialect(const pdk_conn *conn)
{
    return conn && conn->session ? conn->value_settings.dialect->name : NULL;
}

void pdk_cancel(pdk_conn *conn)
{
    if (conn && conn->session)
        atomic_store_explicit(&conn->session->peer.limits.is_cancelled, true, memory_order_relaxed);
}

pdk_status pdk_set_interrupt_handler(pdk_conn *conn, pdk_interrupt_handler *handler, void *context)
{
    if (!connection_enter(conn))
        return PDK_ERROR;
    conn->session->peer.limits.interrupt_handler = handler;
    conn->session->peer.limits.interrupt_context = context;
    return connection_leave(conn, true);
}

pdk_status pdk_set_timeout(pdk_conn *conn, uint64_t milliseconds)
{
    if (!connection_enter(conn))
        return PDK_ERROR;
    conn->session->options.statement_timeout = milliseconds < LONGEST_TIMEOUT ? milliseconds : 0;
    conn->session->peer.limits.deadline = 0;
    return connection_leave(conn, true);
}

const char *pdk_setting(pdk_conn *conn, const char *name)
{
    return conn && conn->session && name ? settings_get(conn, name, conn->state.setting_text) : NULL;
}

const char *pdk_sqlstate(const pdk_conn *conn)
{
    return conn ? conn->state.reported.sqlstate : "08003";
}

const char *pdk_errmsg(const pdk_conn *conn)
{
    return conn ? conn->state.reported.message : "the connection is NULL";
}

int64_t pdk_error_position(const pdk_conn *conn)
{
    return conn ? conn->state.error_position : -1;
}

const char *pdk_error_field(const pdk_conn *conn, pdk_field field)
{
    bool is_known = conn && (unsigned)field < ERROR_FIELD_COUNT;
    return is_known ? error_get_field(&conn->state.reported, (enum error_field)field) : NULL;
}
