#include "sql/programs/gateway/execute.h"

#include <string.h>

#include "sql/programs/gateway/copy_stream.h"
#include "sql/programs/gateway/database_commands.h"
#include "sql/programs/shell/command.h"
#include "sql/programs/shell/words.h"

/* ---- Statements that concern the gateway too ---- */

/* DEALLOCATE also takes the names that were given in Parse. */
static bool deallocate_own_statement(struct backend *backend, const char *sql)
{
    if (!words_take_keywords(&sql, "deallocate"))
        return false;
    (void)words_take_keywords(&sql, "prepare");
    return words_take_folded_name(&sql, FOLD_TO_LOWER, &backend->scratch) && backend->scratch.length > 0 &&
           statements_close(backend, backend->scratch.bytes);
}

static void follow_tag(struct backend *backend, const char *tag)
{
    if (strcmp(tag, "DEALLOCATE ALL") == 0 || strcmp(tag, "DISCARD ALL") == 0)
        statements_close_all(backend);
}

static bool needs_explicit_transaction(const char *sql)
{
    if (words_take_keywords(&sql, "savepoint") || words_take_keywords(&sql, "release"))
        return true;
    /* Past COMMIT or ROLLBACK, by any of their names. */
    sql = words_skip_blanks(sql);
    while (is_name_character(*sql))
        sql++;
    (void)(words_take_keywords(&sql, "work") || words_take_keywords(&sql, "transaction"));
    return words_take_keywords(&sql, "to") || words_take_keywords(&sql, "and chain");
}

static bool begins_transaction(const char *sql)
{
    return words_take_keywords(&sql, "begin") || words_take_keywords(&sql, "start");
}

/* The client's BEGIN makes an implicit transaction its own, with what has been done in it. */
static bool run_transaction_statement(struct backend *backend, struct portal *portal)
{
    const char *sql = portal->statement->sql;
    bool was_explicit = pdk_in_transaction(backend->conn) && !backend->is_implicit;
    bool begins = begins_transaction(sql);
    if (backend->is_implicit && needs_explicit_transaction(sql))
        return failure_raise(&backend->failure, "25P01",
                             "savepoints and AND CHAIN need a transaction that BEGIN started");
    bool would_be_refused = begins && backend->is_implicit && !speaks_postgres(backend->conn);
    if (!would_be_refused && pdk_execute(portal->stmt) != PDK_OK)
        return backend_fail_as_database(backend);
    backend->is_implicit = false;

    if (begins && was_explicit)
        reply_with_warning(backend, "25001", "there is already a transaction in progress");
    else if (!begins && !was_explicit)
        reply_with_warning(backend, "25P01", "there is no transaction in progress");
    reply_with_tag(backend, pdk_command_tag(portal->stmt));
    return true;
}

/* ---- All others ---- */

/* Left to the library, a change would be committed before we know that its rows can be sent. */
static bool needs_transaction(const pdk_stmt *stmt, struct execution execution)
{
    return !execution.is_last ||
           (pdk_column_count(stmt) > 0 && (execution.row_limit > 0 || pdk_kind(stmt) != PDK_STATEMENT_QUERY));
}

/* DDL in another process can change the columns at any moment until it has started. */
static bool check_columns(struct backend *backend, const struct portal *portal)
{
    size_t formats = portal->formats.count;
    if (formats > 1 && formats != (size_t)pdk_column_count(portal->stmt))
        return failure_raise(&backend->failure, "0A000", RESULT_TYPE_HAS_CHANGED);
    return prepared_check_description(backend, portal->statement, portal->stmt);
}

static bool start(struct backend *backend, struct portal *portal, struct execution execution)
{
    if (!check_columns(backend, portal) ||
        (needs_transaction(portal->stmt, execution) && !backend_begin_implicit(backend)))
        return false;
    if (pdk_execute(portal->stmt) != PDK_OK)
        return backend_fail_as_database(backend);
    if (execution.describes && pdk_column_count(portal->stmt) > 0)
        reply_with_columns(backend, portal->stmt, &portal->formats);
    return check_columns(backend, portal);
}

static bool send_rows(struct backend *backend, struct portal *portal, uint32_t limit, uint64_t *count)
{
    pdk_status status = PDK_DONE;
    while ((limit == 0 || *count < limit) && (status = pdk_step(portal->stmt)) == PDK_ROW) {
        if (pdk_column_count(portal->stmt) > 0 && !reply_with_row(backend, portal->stmt, &portal->formats))
            return false;
        ++*count;
    }
    portal->state = status == PDK_ROW ? PORTAL_SUSPENDED : PORTAL_DONE;
    return status != PDK_ERROR || backend_fail_as_database(backend);
}

static bool has_rows(const pdk_stmt *stmt)
{
    return pdk_column_count(stmt) > 0 || pdk_kind(stmt) == PDK_STATEMENT_QUERY;
}

static bool run_sql(struct backend *backend, struct portal *portal, struct execution execution)
{
    bool is_resumed = portal->state == PORTAL_SUSPENDED;
    uint64_t count = 0;
    portal->state = PORTAL_DONE;
    if (!is_resumed && !start(backend, portal, execution))
        return false;
    if (has_rows(portal->stmt) && !send_rows(backend, portal, execution.row_limit, &count))
        return false;
    if (portal->state == PORTAL_SUSPENDED) {
        wire_put_empty_message(&backend->channel.out, 's');
        return true;
    }

    /* A client that sees the last tag takes the whole for done. */
    if (execution.is_last && !backend_commit_implicit(backend))
        return false;
    const char *tag = pdk_command_tag(portal->stmt);
    follow_tag(backend, tag);
    if (is_resumed && strncmp(tag, "SELECT", strlen("SELECT")) == 0)
        reply_with_count(backend, "SELECT", count);
    else
        reply_with_tag(backend, tag);
    return true;
}

/* MOVE also takes the names that were given in Bind, but only forwards. NULL for any other statement. */
static struct portal *find_moved_portal(struct backend *backend, const char *sql, size_t *distance)
{
    if (!words_take_keywords(&sql, "move"))
        return NULL;
    (void)(words_take_keywords(&sql, "forward") || words_take_keywords(&sql, "next"));
    if (!words_take_number(&sql, distance))
        *distance = words_take_keywords(&sql, "all") ? SIZE_MAX : 1;
    (void)(words_take_keywords(&sql, "from") || words_take_keywords(&sql, "in"));
    bool is_named = words_take_folded_name(&sql, FOLD_TO_LOWER, &backend->scratch) &&
                    backend->scratch.length > 0 && words_at_statement_end(sql);
    struct portal *portal = is_named ? portals_find(backend, backend->scratch.bytes) : NULL;
    return portal && pdk_kind(portal->stmt) == PDK_STATEMENT_QUERY ? portal : NULL;
}

static bool move_portal(struct backend *backend, struct portal *portal, size_t distance)
{
    bool is_new = portal->state == PORTAL_BOUND;
    pdk_status status = portal->state == PORTAL_DONE ? PDK_DONE : PDK_ROW;
    size_t count = 0;
    portal->state = PORTAL_DONE;
    if (is_new && !start(backend, portal, (struct execution){.row_limit = 1}))
        return false;
    while (status == PDK_ROW && count < distance && (status = pdk_step(portal->stmt)) == PDK_ROW)
        count++;
    if (status == PDK_ERROR)
        return backend_fail_as_database(backend);
    portal->state = status == PDK_ROW ? PORTAL_SUSPENDED : PORTAL_DONE;
    reply_with_count(backend, "MOVE", count);
    return true;
}

static bool run_again(struct backend *backend, const struct portal *portal)
{
    if (pdk_column_count(portal->stmt) == 0)
        return failure_raise(&backend->failure, "55000", "portal \"%s\" has been run already", portal->name);
    reply_with_count(backend, "SELECT", 0);
    return true;
}

static bool run_own_form(struct backend *backend, const struct prepared *statement,
                         struct execution execution)
{
    if (statement->form == FORM_COPY)
        return copy_run(backend, statement->sql, execution.is_last);
    if (pdk_in_transaction(backend->conn) || (execution.describes && !execution.is_last))
        return failure_raise(
            &backend->failure, "25001",
            "a database cannot be created or dropped in a transaction, or beside other statements");
    return statement->form == FORM_CREATE_DATABASE ? database_create(backend, statement->sql)
                                                   : database_drop(backend, statement->sql);
}

static bool run(struct backend *backend, struct portal *portal, struct execution execution)
{
    pdk_statement_kind kind = pdk_kind(portal->stmt);
    if (kind != PDK_STATEMENT_TRANSACTION &&
        (!backend_check_not_aborted(backend) || !backend_check_interrupt(backend)))
        return false;
    if (portal->state == PORTAL_DONE)
        return run_again(backend, portal);
    if (!portal->stmt || kind == PDK_STATEMENT_TRANSACTION) {
        portal->state = PORTAL_DONE;
        return portal->stmt ? run_transaction_statement(backend, portal)
                            : run_own_form(backend, portal->statement, execution);
    }
    if (kind == PDK_STATEMENT_OTHER && deallocate_own_statement(backend, portal->statement->sql)) {
        portal->state = PORTAL_DONE;
        reply_with_tag(backend, "DEALLOCATE");
        return true;
    }
    size_t distance = 0;
    struct portal *moved =
        kind == PDK_STATEMENT_OTHER ? find_moved_portal(backend, portal->statement->sql, &distance) : NULL;
    if (moved) {
        portal->state = PORTAL_DONE;
        return move_portal(backend, moved, distance);
    }
    return run_sql(backend, portal, execution);
}

bool portal_execute(struct backend *backend, struct portal *portal, struct execution execution)
{
    backend_start_timer(backend);
    bool has_run = run(backend, portal, execution);
    backend->deadline = 0;
    return has_run;
}
