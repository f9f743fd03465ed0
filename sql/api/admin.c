/* Checking, backing up and checkpointing. */
#include <pthread.h>
#include <string.h>

#include "core/catalog/check.h"
#include "core/depend/node.h"
#include "core/log/log.h"
#include "core/session.h"
#include "core/txn/space.h"
#include "shm/cancellation.h"
#include "shm/heap.h"
#include "sql/connection/connection.h"
#include "sql/csv/common.h"

pdk_status pdk_backup(pdk_conn *conn, const char *path)
{
    pthread_testcancel();
    if (!connection_enter(conn))
        return PDK_ERROR;
    connection_shield_thread(conn);
    return connection_leave(conn, log_back_up(conn->session, path ? path : ""));
}

pdk_status pdk_checkpoint(pdk_conn *conn)
{
    pthread_testcancel();
    if (!connection_enter(conn))
        return PDK_ERROR;
    return connection_leave(conn, space_tidy_and_checkpoint(conn->session, 0));
}

static bool unload(struct error *error, const char *path, const char *option_text)
{
    struct options options;
    if (!path || *path == '\0')
        return error_raise(error, "XJ081", "no path was given for the database");
    return options_parse(error, option_text, &options) && database_unload(error, path, &options);
}

pdk_status pdk_unload(const char *path, const char *options, pdk_file_error *error)
{
    struct error failure = {0};
    int cancellation = cancellation_disable();
    bool is_unloaded = unload(&failure, path, options);
    cancellation_restore(cancellation);
    return is_unloaded ? PDK_OK : file_error_report(&failure, error);
}

static pdk_status check_structures(pdk_conn *conn, struct check_totals *totals)
{
    bool in_transaction = pdk_in_transaction(conn);
    if (!connection_enter(conn))
        return PDK_ERROR;
    if (in_transaction)
        return connection_leave(conn,
                                error_raise(&conn->error, "25001", "commit or roll back before a check"));

    struct session *session = conn->session;
    struct arena arena;
    struct catalog_visit visit;
    session_sweep_dead_peers(session);
    arena_create(&arena, &conn->error);
    connection_begin_visit(conn, &visit);
    struct catalog catalog = catalog_open(session, &visit.statement, &arena);
    bool is_sound = heap_check(&session->peer) && catalog_check(&catalog, totals) && nodes_check(session);
    connection_end_visit(conn, &visit);
    arena_destroy(&arena);
    return connection_leave(conn, is_sound && log_check_files(session));
}

/* A CHECK constraint, and the query that looks for a row which breaks it. */
struct condition {
    uint32_t id; /* 0 after the last */
    const char *name;
    struct buffer query;
};

static bool write_query(struct condition *condition, struct error *error, const struct catalog_object *table,
                        const char *text)
{
    struct buffer *query = &condition->query;
    query->length = 0;
    return buffer_append_text(query, error, "SELECT 1 FROM ") &&
           buffer_append_quoted(query, error, table->schema_name, strlen(table->schema_name), '"') &&
           buffer_append_text(query, error, ".") &&
           buffer_append_quoted(query, error, table->name, strlen(table->name), '"') &&
           buffer_format(query, error, " WHERE NOT (%s\n)", text);
}

static bool holds_for_every_row(const struct catalog_constraint *check)
{
    return check->kind == CONSTRAINT_CHECK && !check->is_not_valid && !check->may_vary;
}

static bool read_next_condition(const struct catalog *catalog, struct condition *condition)
{
    struct catalog_object *object = NULL;
    do {
        arena_reset(catalog->arena);
        if (!catalog_find_next(catalog, condition->id, 1U << OBJECT_CONSTRAINT, &object))
            return false;
        condition->id = object ? object->id : 0;
    } while (object && !holds_for_every_row(CATALOG_AS(constraint, object)));
    if (!object)
        return true;

    const struct catalog_object *table = catalog_get(catalog, object->owner_id, OBJECT_TABLE);
    condition->name = object->name;
    return table &&
           write_query(condition, catalog->session->error, table, CATALOG_AS(constraint, object)->check_text);
}

static pdk_status find_next_condition(pdk_conn *conn, struct arena *arena, struct condition *condition)
{
    if (!connection_enter(conn))
        return PDK_ERROR;
    struct catalog_visit visit;
    connection_begin_visit(conn, &visit);
    struct catalog catalog = catalog_open(conn->session, &visit.statement, arena);
    bool is_read = read_next_condition(&catalog, condition);
    connection_end_visit(conn, &visit);
    return connection_leave(conn, is_read);
}

/* A table that was dropped or changed just now, or a function that this process lacks, is no damage. */
static pdk_status find_breaking_row(pdk_conn *conn, const struct condition *condition)
{
    pdk_stmt *stmt = NULL;
    pdk_status status = pdk_prepare(conn, condition->query.bytes, &stmt);
    if (status == PDK_OK)
        status = pdk_step(stmt);
    pdk_finalize(stmt);
    return status == PDK_ERROR && strncmp(pdk_sqlstate(conn), "42", 2) == 0 ? PDK_DONE : status;
}

static pdk_status check_conditions(pdk_conn *conn, struct arena *arena, struct condition *condition)
{
    for (uint32_t suspect = 0;;) {
        if (find_next_condition(conn, arena, condition) != PDK_OK)
            return PDK_ERROR;
        if (condition->id == 0)
            return PDK_OK;
        if (condition->id == suspect) {
            error_set(&conn->error, "XX001", "a row breaks the check constraint %s", condition->name);
            return connection_report(conn);
        }

        /* The row may have come after the constraint was dropped, so that is looked up once more. */
        pdk_status status = find_breaking_row(conn, condition);
        if (status == PDK_ERROR)
            return PDK_ERROR;
        if (status == PDK_ROW)
            suspect = condition->id--;
    }
}

pdk_status pdk_check(pdk_conn *conn, pdk_check_totals *totals)
{
    struct check_totals seen = {0};
    if (check_structures(conn, &seen) != PDK_OK)
        return PDK_ERROR;
    if (totals)
        *totals = (pdk_check_totals){seen.tables, seen.rows, seen.indexes, seen.constraints, seen.edges};

    struct arena arena;
    struct condition condition = {0};
    arena_create(&arena, &conn->error);
    pdk_status status = check_conditions(conn, &arena, &condition);
    buffer_destroy(&condition.query);
    arena_destroy(&arena);

    /* With autocommit off, the queries have begun a transaction. */
    return pdk_in_transaction(conn) && pdk_commit(conn) != PDK_OK ? PDK_ERROR : status;
}
