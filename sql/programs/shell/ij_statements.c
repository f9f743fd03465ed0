/* The commands for prepared statements and cursors, which belong to the current connection. */
#include "sql/programs/shell/ij.h"
#include "sql/programs/shell/interrupt.h"
#include "sql/programs/shell/words.h"

/* An operand of `execute`: the name of a prepared statement, or SQL in quotes. */
struct operand {
    const struct text *text;
    bool is_sql;
    pdk_stmt *stmt;
};

static bool no_such_statement(const char *name)
{
    return report_error("26000", "this connection has no prepared statement named %s", name);
}

static bool no_such_cursor(const char *name)
{
    return report_error("42X30", "this connection has no open cursor named %s", name);
}

static bool take_definition(struct ij_call *call)
{
    return words_take_name(&call->cursor, &call->name) && words_take_keywords(&call->cursor, "as") &&
           words_take_string(&call->cursor, &call->string);
}

/* SQL has statements of the same names, for what ij's commands have not prepared or opened. */
static bool leave_to_sql(struct ij_call *call)
{
    return shell_run_sql(call->shell, call->shell->statement);
}

bool ij_prepare(struct ij_call *call)
{
    if (!take_definition(call) || !words_at_end(call->cursor))
        return leave_to_sql(call);
    pdk_stmt *stmt = shell_prepare(call->shell, text_string(&call->string));
    if (stmt)
        named_add(&call->shell->current->prepared, text_string(&call->name), stmt);
    return stmt != NULL;
}

bool ij_remove(struct ij_call *call)
{
    if (!ij_check_syntax(call, words_take_name(&call->cursor, &call->name)))
        return false;
    const char *name = text_string(&call->name);
    return named_remove(&call->shell->current->prepared, name) || no_such_statement(name);
}

static bool take_operand(struct ij_call *call, struct text *room, struct operand *out)
{
    out->text = room;
    out->is_sql = words_take_string(&call->cursor, room);
    return out->is_sql || words_take_name(&call->cursor, room);
}

static bool resolve_operand(struct shell *shell, struct operand *operand)
{
    const char *text = text_string(operand->text);
    if (operand->is_sql) {
        operand->stmt = shell_prepare(shell, text);
        return operand->stmt != NULL;
    }
    struct named_statement *named = named_find(shell->current->prepared, text);
    if (!named)
        return no_such_statement(text);
    operand->stmt = named->stmt;
    return true;
}

static void release_operand(const struct operand *operand)
{
    if (operand->is_sql)
        pdk_finalize(operand->stmt);
    else if (operand->stmt)
        pdk_reset(operand->stmt);
}

static bool bind_row(pdk_stmt *stmt, pdk_stmt *source)
{
    int count = pdk_column_count(source);
    if (count != pdk_parameter_count(stmt))
        return report_error("07000", "the statement has %d parameter%s, but USING gives %d value%s",
                            pdk_parameter_count(stmt), plural((unsigned)pdk_parameter_count(stmt)), count,
                            plural((unsigned)count));
    for (int i = 0; i < count; i++) {
        struct output_cell cell = column_cell(source, i);
        if (pdk_bind_text(stmt, i + 1, cell.text, cell.length) != PDK_OK)
            return report_database_error(pdk_connection(stmt));
    }
    return true;
}

static bool execute_for_each_row(struct shell *shell, pdk_stmt *stmt, pdk_stmt *source)
{
    if (stmt == source || pdk_column_count(source) == 0)
        return report_error("07005", "USING takes a query other than the statement itself");
    pdk_status status;
    while ((status = interruptible_step(source)) == PDK_ROW) {
        if (!bind_row(stmt, source) || !shell_execute(shell, stmt))
            return false;
    }
    return status == PDK_DONE || report_step_error(source);
}

bool ij_execute(struct ij_call *call)
{
    struct operand target = {0};
    struct operand source = {0};
    bool well_formed = take_operand(call, &call->string, &target);
    bool has_source = well_formed && words_take_keywords(&call->cursor, "using");
    if (well_formed && !has_source && !target.is_sql &&
        !named_find(call->shell->current->prepared, text_string(target.text)))
        return leave_to_sql(call);
    if (!ij_check_syntax(call, well_formed && (!has_source || take_operand(call, &call->other, &source))))
        return false;

    struct shell *shell = call->shell;
    bool succeeded = resolve_operand(shell, &target);
    if (succeeded && has_source)
        succeeded = resolve_operand(shell, &source) && execute_for_each_row(shell, target.stmt, source.stmt);
    else if (succeeded)
        succeeded = shell_execute(shell, target.stmt);
    release_operand(&source);
    release_operand(&target);
    return succeeded;
}

static bool open_cursor(pdk_stmt *stmt, const char *name, bool holdable)
{
    if (pdk_kind(stmt) != PDK_STATEMENT_QUERY)
        return report_error("07005", "a cursor takes a query");
    return (pdk_set_cursor(stmt, name, holdable) == PDK_OK && pdk_execute(stmt) == PDK_OK) ||
           report_database_error(pdk_connection(stmt));
}

bool ij_get_cursor(struct ij_call *call)
{
    struct shell_connection *connection = call->shell->current;
    bool holdable = !connection->closes_cursors_at_commit;
    if (words_take_keywords(&call->cursor, "with hold"))
        holdable = true;
    else if (words_take_keywords(&call->cursor, "with nohold"))
        holdable = false;
    if (!ij_check_syntax(call, words_take_keywords(&call->cursor, "cursor") && take_definition(call)))
        return false;

    const char *name = text_string(&call->name);
    pdk_stmt *stmt = shell_prepare(call->shell, text_string(&call->string));
    if (!stmt || !open_cursor(stmt, name, holdable)) {
        pdk_finalize(stmt);
        return false;
    }
    named_add(&connection->cursors, name, stmt);
    return true;
}

bool ij_next(struct ij_call *call)
{
    if (!ij_check_syntax(call, words_take_name(&call->cursor, &call->name)))
        return false;
    struct named_statement *cursor = named_find(call->shell->current->cursors, text_string(&call->name));
    if (!cursor)
        return no_such_cursor(text_string(&call->name));

    uint64_t row_count = 0;
    bool succeeded = cursor->is_exhausted || output_result(call->shell->style, cursor->stmt, 1, &row_count);
    if (!succeeded) {
        named_remove(&call->shell->current->cursors, text_string(&call->name));
        return false;
    }
    cursor->is_exhausted = row_count == 0;
    if (cursor->is_exhausted)
        shell_say(call->shell, "No current row");
    return true;
}

bool ij_close(struct ij_call *call)
{
    if (!ij_check_syntax(call, words_take_name(&call->cursor, &call->name)))
        return false;
    const char *name = text_string(&call->name);
    return named_remove(&call->shell->current->cursors, name) || leave_to_sql(call);
}
