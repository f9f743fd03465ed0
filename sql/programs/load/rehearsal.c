/* A rehearsal goes through every step in order, in all arms of an \if. It compiles each statement, but
 * executes only the DDL, in a transaction that it rolls back. NULL stands for a value that it cannot know. */
#include "sql/programs/load/rehearsal.h"

#include <string.h>

#include "sql/programs/load/client.h"

struct rehearsal {
    struct client client;
    bool is_check;
    bool has_run_ddl;
    bool has_skipped_ddl;          /* so a name that is unknown here may be known in the run */
    const struct step *open_begin; /* of a transaction that certainly has not ended */
};

static bool has_its_variables(const struct formula *formula, const struct evaluation *with)
{
    struct scalar value;
    if (formula->kind == FORMULA_VARIABLE)
        return formula_evaluate(formula, with, &value);
    for (size_t i = 0; i < formula->operand_count; i++) {
        if (!has_its_variables(formula->operands[i], with))
            return false;
    }
    return true;
}

static bool rehearse_command(struct client *client, const struct step *step)
{
    struct evaluation with = client_evaluation(client);
    if (!has_its_variables(step->formula, &with))
        return false;
    double nanoseconds = 0;
    if (step->kind == STEP_SLEEP)
        return step->is_conditional || client_sleep_time(client, step, &nanoseconds);

    struct scalar value = NULL_SCALAR;
    if (!step->is_conditional && !formula_evaluate(step->formula, &with, &value) &&
        !workload_allows(client->workload, client->fault.sqlstate))
        return false;
    if (step->kind == STEP_SET)
        variables_set(&client->variables, step->slot, value);
    return true;
}

static void follow_transactions(struct rehearsal *rehearsal, const struct step *step)
{
    if (sql_starts_with(step->sql, "begin") || sql_starts_with(step->sql, "start"))
        rehearsal->open_begin = step->is_conditional ? NULL : step;
    else if (sql_starts_with(step->sql, "commit") || sql_starts_with(step->sql, "rollback"))
        rehearsal->open_begin = NULL;
}

static bool rehearse_compiled(struct rehearsal *rehearsal, const struct step *step, pdk_stmt *stmt)
{
    struct client *client = &rehearsal->client;
    pdk_statement_kind kind = pdk_kind(stmt);
    if (rehearsal->is_check && (kind != PDK_STATEMENT_QUERY || step->capture != CAPTURE_NOTHING))
        return fault_raise(&client->fault, "25006", "a check consists of queries that must return no rows");
    if (step->capture != CAPTURE_NOTHING && pdk_column_count(stmt) == 0)
        return fault_raise(&client->fault, SYNTAX_ERROR,
                           "\\gset and \\aset need a statement that gives rows");
    if (step->capture != CAPTURE_NOTHING)
        client_capture(client, step, stmt, false);
    follow_transactions(rehearsal, step);

    bool sets_schema =
        sql_starts_with(step->sql, "set schema") || sql_starts_with(step->sql, "set current schema");
    if (kind != PDK_STATEMENT_DDL && !step->takes_literals && !sets_schema)
        return true;
    rehearsal->has_skipped_ddl |= step->is_conditional || pdk_parameter_count(stmt) > 0;
    if (rehearsal->has_skipped_ddl)
        return true;
    rehearsal->has_run_ddl = true;
    return pdk_execute(stmt) == PDK_OK || workload_allows(client->workload, pdk_sqlstate(client->conn)) ||
           fault_from_database(&client->fault, client->conn);
}

/* Without its columns, a query may have set any variable. */
static void forget_variables(struct variables *variables)
{
    for (size_t slot = 0; slot < variables->count; slot++)
        variables_set(variables, slot, NULL_SCALAR);
}

static bool rehearse_sql(struct rehearsal *rehearsal, const struct step *step)
{
    struct client *client = &rehearsal->client;
    bool has_unknown_value = false;
    for (size_t i = 0; i < step->placeholder_count; i++) {
        struct scalar value;
        if (!variables_get(&client->variables, step->placeholders[i].slot, &value, &client->fault))
            return false;
        has_unknown_value |= value.type == SCALAR_NULL;
    }
    rehearsal->has_skipped_ddl |= step->takes_literals && (has_unknown_value || step->is_conditional);
    if (step->takes_literals && has_unknown_value)
        return true;

    pdk_stmt *stmt = client_compile(client, step);
    if (!stmt) {
        if (step->capture != CAPTURE_NOTHING)
            forget_variables(&client->variables);
        return strcmp(client->fault.sqlstate, SYNTAX_ERROR) != 0 &&
               (rehearsal->has_skipped_ddl || workload_allows(client->workload, client->fault.sqlstate));
    }
    bool succeeded = rehearse_compiled(rehearsal, step, stmt);
    pdk_finalize(stmt);
    return succeeded;
}

static bool rehearse_steps(struct rehearsal *rehearsal, const struct load_script *script)
{
    struct fault *fault = &rehearsal->client.fault;
    for (const struct step *step = script->steps; step < script->steps + script->step_count; step++) {
        fault->line = step->line;
        if (step->kind == STEP_SQL && !rehearse_sql(rehearsal, step))
            return false;
        if (step->formula && !rehearse_command(&rehearsal->client, step))
            return false;
    }
    if (!rehearsal->open_begin)
        return true;
    fault->line = rehearsal->open_begin->line;
    return fault_open_transaction(fault);
}

static bool rehearse_script(struct rehearsal *rehearsal, const struct load_script *script)
{
    struct client *client = &rehearsal->client;
    if (pdk_exec(client->conn, "BEGIN") != PDK_OK)
        return report_database_error(client->conn);
    if (!rehearse_steps(rehearsal, script))
        return fault_report(&client->fault, script->path);
    if (!rehearsal->has_run_ddl || rehearse_steps(rehearsal, script))
        return true;

    struct fault first = client->fault;
    fault_raise(&client->fault, first.sqlstate, "%s (in the script's second run; it must undo what it does)",
                first.message);
    return fault_report(&client->fault, script->path);
}

bool workload_rehearse(const struct workload *workload, const struct workspace *workspace)
{
    bool succeeded = true;
    for (size_t i = 0; succeeded && i < workload->script_count; i++) {
        const struct load_script *script = &workload->scripts[i];
        if (script == workload->setup)
            continue;
        struct rehearsal rehearsal = {.is_check = script == workload->check};
        succeeded =
            client_open(&rehearsal.client, workload, workspace_connect(workspace, ""), 0, workload->seed) &&
            rehearse_script(&rehearsal, script);
        client_close(&rehearsal.client);
    }
    return succeeded;
}
