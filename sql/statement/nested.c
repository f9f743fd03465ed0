#include "sql/statement/nested.h"

#include <string.h>

#include "core/base/stack.h"
#include "sql/exec/trigger_context.h"
#include "sql/statement/run.h"

pdk_stmt *nested_open(pdk_conn *conn, const struct nested_source *source)
{
    struct statement_key key = {.sql = source->sql,
                                .length = strlen(source->sql),
                                .schema = source->schema,
                                .trigger_id = source->trigger_id,
                                .is_nested = true};
    /* DDL's own queries run once. */
    return source->trigger_id ? cache_take(conn, &key) : statement_create(conn, &key);
}

void nested_close(pdk_stmt *stmt)
{
    if (stmt)
        statement_release(stmt);
}

bool nested_compile(pdk_stmt *stmt)
{
    return statement_refresh(stmt);
}

bool nested_start(pdk_stmt *stmt)
{
    const struct trigger_context *trigger = stmt->conn->trigger;
    stmt->execution.clock = stmt->conn->state.clock;
    stmt->execution.transition = trigger ? &trigger->transition : NULL;
    stmt->execution.trigger_depth = trigger ? trigger->depth : 0;
    return stack_check(&stmt->conn->error) && execution_start(stmt);
}

bool nested_run(pdk_stmt *stmt)
{
    if (!nested_start(stmt))
        return false;
    if (stmt->result == RESULT_NONE)
        return true;
    bool succeeded = execution_fetch(stmt);
    while (succeeded && stmt->row)
        succeeded = execution_fetch(stmt);
    result_close(stmt);
    return succeeded;
}

bool nested_is_true(pdk_stmt *stmt, bool *is_true)
{
    bool succeeded = nested_start(stmt) && execution_fetch(stmt);
    *is_true = succeeded && stmt->row && stmt->plan->column_types[0].id == TYPE_BOOLEAN &&
               !stmt->row[0].is_null && stmt->row[0].integer != 0;
    result_close(stmt);
    return succeeded;
}
