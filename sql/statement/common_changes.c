/* A statement whose WITH clause changes data. Its parts run one after another in the statement's view, so
 * none sees what another wrote. Keys are checked and AFTER triggers fire when all have written their rows. */
#include "sql/statement/change.h"
#include "sql/statement/plan.h"

static bool list_query_rows(const struct statement_plan *plan, struct arena *arena, struct dml_result *result)
{
    struct value *values = NULL;
    size_t count = 0;
    struct query_row row;
    if (!query_open(plan->query))
        return false;
    while (query_next(plan->query, &row)) {
        if (!row.values)
            return true;
        for (size_t i = 0; i < plan->column_count; i++) {
            struct value *kept = ARENA_APPEND(arena, values, count);
            if (!kept)
                return false;
            *kept = row.values[i];
            if (!value_keep(arena, plan->column_types[i], kept))
                return false;
        }
        result->returned = values;
        result->returned_rows++;
    }
    return false;
}

static bool run_common_change(struct dml_run *run)
{
    if (!dml_change_rows(run))
        return false;
    const struct bound_change *change = run->dml->bound;
    if (change->returned)
        *change->returned = (struct returned_rows){.values = run->result->returned,
                                                   .width = change->returning.count,
                                                   .count = run->result->returned_rows};
    return true;
}

static bool run_parts(const struct statement_plan *plan, const struct execution *execution,
                      struct dml_result *result)
{
    size_t count = plan->common_change_count;
    struct dml_run *runs = ARENA_ARRAY(execution->arena, struct dml_run, count + 1);
    struct dml_result *results = runs ? ARENA_ARRAY(execution->arena, struct dml_result, count) : NULL;
    if (!results)
        return false;
    for (size_t i = 0; i < count; i++) {
        runs[i] = dml_run_create(plan->common_changes[i], execution, &results[i]);
        if (runs[i].dml->bound->is_read && !run_common_change(&runs[i]))
            return false;
    }
    if (plan->dml)
        runs[count++] = dml_run_create(plan->dml, execution, result);
    if (plan->dml ? !dml_change_rows(&runs[count - 1]) : !list_query_rows(plan, execution->arena, result))
        return false;
    /* As in PostgreSQL, the changes that nothing reads come last, and in reverse. */
    for (size_t i = plan->common_change_count; i-- > 0;) {
        if (!runs[i].dml->bound->is_read && !run_common_change(&runs[i]))
            return false;
    }
    for (size_t i = 0; i < count; i++) {
        if (!dml_finish(&runs[i]))
            return false;
    }
    return true;
}

bool common_changes_execute(const struct statement_plan *plan, const struct execution *execution,
                            struct dml_result *result)
{
    program_begin(plan->program, execution);
    bool succeeded = run_parts(plan, execution, result);
    program_end(plan->program);
    return succeeded;
}
