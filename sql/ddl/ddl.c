/* Sets up one run of a DDL statement and hands it to the function for its kind. */
#include "sql/ddl/statements.h"

#include <string.h>

#include "core/base/memory.h"
#include "core/log/notes.h"
#include "sql/connection/search_path.h"
#include "sql/parse/parse.h"

struct statement_kind {
    bool (*run)(struct ddl *ddl);
    const char *operation;
};

static const struct statement_kind statement_kinds[] = {
    [AST_CREATE_SCHEMA] = {ddl_create_schema, "CREATE SCHEMA"},
    [AST_CREATE_TABLE] = {ddl_create_table, "CREATE TABLE"},
    [AST_DECLARE_TEMP_TABLE] = {ddl_declare_temp_table, "DECLARE GLOBAL TEMPORARY TABLE"},
    [AST_CREATE_VIRTUAL_TABLE] = {ddl_create_virtual_table, "CREATE VIRTUAL TABLE"},
    [AST_CREATE_INDEX] = {ddl_create_index, "CREATE INDEX"},
    [AST_CREATE_VIEW] = {ddl_create_view, "CREATE VIEW"},
    [AST_CREATE_SYNONYM] = {ddl_create_synonym, "CREATE SYNONYM"},
    [AST_CREATE_SEQUENCE] = {ddl_create_sequence, "CREATE SEQUENCE"},
    [AST_CREATE_TRIGGER] = {ddl_create_trigger, "CREATE TRIGGER"},
    [AST_ALTER_TABLE] = {ddl_alter_table, "ALTER TABLE"},
    [AST_CREATE_TYPE] = {ddl_create_type, "CREATE TYPE"},
    [AST_ADD_LABEL] = {ddl_add_label, "ALTER TYPE"},
    [AST_RENAME_LABEL] = {ddl_rename_label, "ALTER TYPE"},
    [AST_ALTER_SEQUENCE] = {ddl_alter_sequence, "ALTER SEQUENCE"},
    [AST_COMMENT] = {ddl_comment, "COMMENT ON"},
    [AST_DROP] = {ddl_drop, "DROP"},
    [AST_RENAME] = {ddl_rename, "RENAME"},
    [AST_TRUNCATE] = {ddl_truncate, "TRUNCATE TABLE"},
    [AST_VACUUM] = {ddl_upkeep, "VACUUM"},
    [AST_ANALYZE] = {ddl_upkeep, "ANALYZE"},
    [AST_REINDEX] = {ddl_upkeep, "REINDEX"},
    [AST_DISCARD_TEMP] = {ddl_discard_temp, "DISCARD"},
    [AST_LOCK_TABLE] = {ddl_lock_table, "LOCK TABLE"},
    [AST_SET_CONSTRAINTS] = {ddl_set_constraints, "SET CONSTRAINTS"},
};

bool ddl_run_part(struct ddl *ddl, const char *text)
{
    struct ddl part = *ddl;
    part.text = text;
    part.syntax = text ? parse_only_statement(ddl->arena, text, strlen(text), NULL) : NULL;
    return part.syntax && ddl_qualify_new_name(&part) && statement_kinds[part.syntax->kind].run(&part);
}

/* What DDL has changed it keeps locked, so a snapshot that is taken later agrees with it, and shows the rows
 * of the writers that it waited for. That does not go for a query inside it, or for finding nothing to do. */
static bool needs_its_snapshot(const struct ddl *ddl)
{
    enum ast_statement_kind kind = ddl->syntax->kind;
    if (kind == AST_CREATE_TABLE || kind == AST_DECLARE_TEMP_TABLE) {
        if (ddl->syntax->create_table.query)
            return true;
    }
    if (kind == AST_LOCK_TABLE || kind == AST_DECLARE_TEMP_TABLE)
        return false;
    return ddl->session->txn.write_count == ddl->statement->start.writes;
}

static bool run_and_note_for_feeds(struct ddl *ddl, const struct statement_kind *kind)
{
    const char *text = ddl->text ? ddl->text : "";
    struct search_path path = search_path_of(ddl->conn, ddl->schema);
    if (!notes_prepare_statement(ddl->session, text, path.schema, path.following) ||
        !ddl_qualify_new_name(ddl) || !kind->run(ddl))
        return false;
    const struct ddl_progress *steps = ddl->progress;
    bool is_complete = !steps || steps->index_id == 0 || steps->is_finished;
    notes_add_statement(ddl->session, ddl->statement->start.writes, is_complete);
    return true;
}

static void settle_failure(const struct ddl *ddl)
{
    struct session *session = ddl->session;
    if (error_is(session->error, "40001")) {
        /* A restart would keep the locks, though after a rename they are on objects that it no longer means.
         */
        if (!session->txn.blocker)
            txn_roll_back_to(session, ddl->statement->start);
    } else if (ddl->statement->is_first && ddl->statement->latest.is_held) {
        /* The error may tell of rows that it waited for. */
        txn_renew_snapshot(session);
    }
}

bool ddl_execute(const struct ddl_request *request)
{
    const struct statement_kind *kind = &statement_kinds[request->syntax->kind];
    struct session *session = request->execution->session;
    struct arena arena;
    arena_create(&arena, session->error);

    struct ddl ddl = {
        .conn = request->conn,
        .session = session,
        .statement = request->execution->statement,
        .execution = request->execution,
        .syntax = request->syntax,
        .text = request->text,
        .schema = request->schema,
        .rules = &dialect_of(session->error)->definitions,
        .error = session->error,
        .arena = &arena,
        .catalog = catalog_open(session, request->execution->statement, &arena),
        .operation = kind->operation,
        .progress = request->progress,
        .filled_rows = request->filled_rows,
        .is_for_commit = request->is_for_commit,
    };
    ddl.catalog.is_observed = session->txn.snapshot.is_held;

    if (ddl.syntax->kind != AST_DECLARE_TEMP_TABLE)
        txn_note_intent_to_change(session);

    /* These two free memory in the end, and must work when the region is full. */
    session->peer.uses_reserve = ddl.syntax->kind == AST_DROP || ddl.syntax->kind == AST_TRUNCATE;
    bool succeeded = run_and_note_for_feeds(&ddl, kind);
    session->peer.uses_reserve = false;
    if (succeeded && ddl.statement->is_first && !needs_its_snapshot(&ddl))
        txn_forget_snapshot(session);
    if (!succeeded)
        settle_failure(&ddl);
    if (succeeded || !error_is(session->error, "40001"))
        ddl.conn->hidden_columns.count = 0;
    arena_destroy(&arena);
    return succeeded;
}
