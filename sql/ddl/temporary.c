/* CREATE TEMP. A temp object is an ordinary one in the schema pg_temp; see core/state/companion.h. */
#include <string.h>

#include "core/session.h"
#include "core/temp/temp.h"
#include "sql/ddl/parts.h"
#include "sql/ddl/statements.h"
#include "sql/statement/statement.h"

static struct ast_name *name_created_by(struct ast_statement *syntax)
{
    switch (syntax->kind) {
    case AST_CREATE_TABLE:
        return &syntax->create_table.name;
    case AST_CREATE_VIRTUAL_TABLE:
        return &syntax->create_virtual_table.name;
    case AST_CREATE_VIEW:
        return &syntax->create_view.name;
    case AST_CREATE_SYNONYM:
        return &syntax->create_synonym.name;
    case AST_CREATE_SEQUENCE:
        return &syntax->sequence.name;
    case AST_CREATE_TYPE:
        return &syntax->enum_type.name;
    default:
        return NULL;
    }
}

bool ddl_qualify_new_name(struct ddl *ddl)
{
    struct ast_statement *syntax = arena_copy(ddl->arena, ddl->syntax, sizeof *syntax);
    struct ast_name *name = syntax ? name_created_by(syntax) : NULL;
    if (!name)
        return syntax != NULL;
    ddl->syntax = syntax;
    if (syntax->is_temporary && !ddl->rules->has_temp_schema)
        return error_raise(ddl->error, "0A000",
                           "CREATE TEMP needs the PostgreSQL dialect; use DECLARE GLOBAL "
                           "TEMPORARY TABLE");
    if (!name->schema)
        name->schema = syntax->is_temporary ? PRIVATE_SCHEMA_NAME : ddl->schema;
    if (ddl->rules->has_temp_schema && strcmp(name->schema, PRIVATE_SCHEMA_NAME) == 0)
        return ddl_provide_temp_schema(ddl);
    return !syntax->is_temporary ||
           error_raise(ddl->error, "42P16", "a temp object cannot be in schema '%s'", name->schema);
}

/* The statement starts again, so that its snapshot covers the companion too. */
bool ddl_provide_temp_schema(struct ddl *ddl)
{
    return ddl->session->companion || (session_open_companion(ddl->session) && error_restart(ddl->error));
}

bool ddl_note_on_commit(struct ddl *ddl, const struct catalog_table *table, enum ast_on_commit action)
{
    struct api_state *state = &ddl->conn->state;
    if (action != AST_ON_COMMIT_DELETE_ROWS && action != AST_ON_COMMIT_DROP)
        return true;
    if (!memory_reserve(ddl->error, &state->commit_actions, &state->commit_action_capacity,
                        state->commit_action_count + 1, sizeof *state->commit_actions))
        return false;
    state->commit_actions[state->commit_action_count++] =
        (struct commit_action){table->object.id, action == AST_ON_COMMIT_DROP};
    return true;
}

bool ddl_discard_temp(struct ddl *ddl)
{
    for (struct temp_table *table = ddl->session->temp.tables, *next; table; table = next) {
        next = table->next;
        if (temp_find(ddl->session, table->name) != table)
            continue;
        if (!results_check_temp_not_in_use(ddl->conn, ddl->operation, table->name))
            return false;
        temp_drop(ddl->session, table);
    }
    return !ddl->session->companion || schema_drop_contents(ddl, PRIVATE_SCHEMA_ID);
}
