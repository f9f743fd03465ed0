/* A rehearsal goes through every step in order, in all arms of an \if. It compiles each statement, but
 * executes only the DDL, in a transaction that it rolls back. NULL stands for a value that it cannot know. */
#include "sql/programs/load/rehearsal.h"

#include <string.h>

#include "sql/programs/load/client.h"

struct rehearsal {
    struct client client;
    bool is_check;
    bool has_run_ddl;
    bool has_skipped_writes;
    bool is_unsure_of_schema;      /* so a name that is unknown here may be known in the run */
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
    rehearsal->is_unsure_of_schema |= rehearsal->has_run_ddl && sql_starts_with(step->sql, "rollback");
}

static bool changes_rows(pdk_statement_kind kind)
{
    return kind == PDK_STATEMENT_INSERT || kind == PDK_STATEMENT_UPDATE || kind == PDK_STATEMENT_DELETE ||
           kind == PDK_STATEMENT_MERGE;
}

static const pdk_edge *find_edge(const pdk_edges *edges, pdk_object_kind dependent, pdk_object_kind provider)
{
    for (size_t i = 0; i < edges->count; i++) {
        if (edges->items[i].dependent_kind == dependent && edges->items[i].provider_kind == provider)
            return &edges->items[i];
    }
    return NULL;
}

static bool writes_a_table(const pdk_edges *edges)
{
    for (size_t i = 0; i < edges->count; i++) {
        if (edges->items[i].type == PDK_EDGE_WRITES || edges->items[i].provider_kind == PDK_OBJECT_TEMP_TABLE)
            return true;
    }
    return false;
}

/* The file behind a virtual table is not copied with the database. Edges do not tell what a trigger writes,
 * so any trigger that uses a virtual table counts. */
static bool stays_within_the_copy(struct client *client, pdk_stmt *stmt)
{
    if (option_value(client->workload->call, "in-place"))
        return true;
    pdk_object statement = {.kind = PDK_OBJECT_STATEMENT, .id = pdk_statement_id(stmt)};
    pdk_edges *own = NULL;
    pdk_edges *all = NULL;
    bool stays = pdk_list_edges(client->conn, &(pdk_edge_filter){.dependent = &statement}, &own) == PDK_OK;
    if (stays && find_edge(own, PDK_OBJECT_STATEMENT, PDK_OBJECT_TRIGGER))
        stays = pdk_list_edges(client->conn, NULL, &all) == PDK_OK;

    const pdk_edge *outside = NULL;
    if (!stays)
        fault_from_database(&client->fault, client->conn);
    else if (all)
        outside = find_edge(all, PDK_OBJECT_TRIGGER, PDK_OBJECT_VIRTUAL_TABLE);
    else if (!writes_a_table(own))
        outside = find_edge(own, PDK_OBJECT_STATEMENT, PDK_OBJECT_VIRTUAL_TABLE);
    if (outside)
        stays =
            fault_raise(&client->fault, "25006",
                        "the virtual table %s has no temporary copy; to let it be changed, add --in-place",
                        outside->provider);
    pdk_edges_free(own);
    pdk_edges_free(all);
    return stays;
}

/* The last three: rows break a new foreign key, CHECK or NOT NULL. */
static bool is_about_rows(const char *sqlstate)
{
    static const char *const starts[] = {"22", "23", "X0Y45", "X0Y59", "X0Y80"};
    for (size_t i = 0; i < COUNT_OF(starts); i++) {
        if (strncmp(sqlstate, starts[i], strlen(starts[i])) == 0)
            return true;
    }
    return false;
}

static bool rehearse_ddl(struct rehearsal *rehearsal, const struct step *step, pdk_stmt *stmt)
{
    struct client *client = &rehearsal->client;
    rehearsal->is_unsure_of_schema |= step->is_conditional || pdk_parameter_count(stmt) > 0;
    if (rehearsal->is_unsure_of_schema)
        return true;
    rehearsal->has_run_ddl = true;
    if (pdk_execute(stmt) == PDK_OK)
        return true;

    const char *sqlstate = pdk_sqlstate(client->conn);
    bool may_need_other_rows = rehearsal->has_skipped_writes && is_about_rows(sqlstate);
    rehearsal->is_unsure_of_schema = true;
    return may_need_other_rows || workload_allows(client->workload, sqlstate) ||
           fault_from_database(&client->fault, client->conn);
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

    if (changes_rows(kind)) {
        rehearsal->has_skipped_writes = true;
        return stays_within_the_copy(client, stmt);
    }
    bool sets_schema =
        sql_starts_with(step->sql, "set schema") || sql_starts_with(step->sql, "set current schema");
    return (kind != PDK_STATEMENT_DDL && !sets_schema) || rehearse_ddl(rehearsal, step, stmt);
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
    rehearsal->is_unsure_of_schema |= step->takes_literals && (has_unknown_value || step->is_conditional);
    if (step->takes_literals && has_unknown_value)
        return true;

    pdk_stmt *stmt = client_compile(client, step);
    if (!stmt) {
        if (step->capture != CAPTURE_NOTHING)
            forget_variables(&client->variables);
        return strcmp(client->fault.sqlstate, SYNTAX_ERROR) != 0 &&
               strcmp(client->fault.sqlstate, POSTGRES_SYNTAX_ERROR) != 0 &&
               (rehearsal->is_unsure_of_schema || workload_allows(client->workload, client->fault.sqlstate));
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
