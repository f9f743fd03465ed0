/* The values that a step assigns, and what it reports for each row. */
#include "core/catalog/counter.h"
#include "sql/exec/dml/run.h"

static bool draw_identity(struct dml_run *run, const struct identity *identity, struct value *out)
{
    out->is_null = false;
    return catalog_counter_next(run->session, identity->store, identity->counter, &identity->table->object,
                                &out->integer);
}

bool inputs_evaluate(struct dml_run *run, struct input_list inputs, const struct value *columns,
                     struct value *values)
{
    for (size_t i = 0; i < inputs.count; i++) {
        const struct input *input = &inputs.items[i];
        struct value *out = &values[input->position];
        if (input->kind == INPUT_QUERY) {
            /* NOLINTNEXTLINE(clang-analyzer-core.NullDereference): only a query's step has such inputs */
            *out = columns[input->number];
        } else if (input->kind == INPUT_PARAMETER) {
            *out = run->execution->parameters[input->number];
        } else if (input->kind == INPUT_CONSTANT) {
            *out = *input->constant;
        } else if (input->kind == INPUT_SCALAR) {
            if (!scalar_evaluate(input->scalar, &run->dml->scratch, out))
                return false;
        } else if (!draw_identity(run, input->identity, out)) {
            return false;
        }
    }
    return true;
}

static bool load_row_query(struct dml_run *run, struct row_query *assigned)
{
    const struct bound_source *source = assigned->source;
    struct arena *arena = assigned->is_correlated ? &run->dml->scratch : run->execution->arena;
    struct value *values = ARENA_ARRAY(arena, struct value, source->column_count);
    struct query_row row;
    if (!values || !query_open(assigned->query) || !query_next(assigned->query, &row))
        return false;
    for (size_t i = 0; i < source->column_count; i++) {
        values[i] = row.values ? row.values[i] : (struct value){.is_null = true};
        if (!value_keep(arena, source->columns[i]->type, &values[i]))
            return false;
    }
    if (row.values && !query_next(assigned->query, &row))
        return false;
    if (row.values)
        return error_raise(run->session->error, "21000", "a subquery that is assigned has more than one row");
    hand_hold_values(assigned->hand, values);
    assigned->loaded_in = run->dml->execution_count;
    return true;
}

bool step_load_row_queries(struct dml_run *run, const struct step *step)
{
    for (size_t i = 0; i < step->row_query_count; i++) {
        struct row_query *assigned = &step->row_queries[i];
        bool is_loaded = !assigned->is_correlated && assigned->loaded_in == run->dml->execution_count;
        if (!is_loaded && !load_row_query(run, assigned))
            return false;
    }
    return true;
}

bool step_applies(struct dml_run *run, const struct step *step, bool *applies)
{
    struct value truth = {.integer = 1};
    if (step->condition && !scalar_evaluate(step->condition, &run->dml->scratch, &truth))
        return false;
    *applies = !truth.is_null && truth.integer;
    return true;
}

static __attribute__((noinline)) bool return_row(struct dml_run *run, const struct value *values)
{
    struct dml *dml = run->dml;
    struct arena *arena = run->execution->arena;
    hand_hold_values(dml->returning_hand, values);
    for (size_t i = 0; i < dml->bound->returning.count; i++) {
        struct value *out = ARENA_APPEND(arena, run->returned, run->returned_count);
        if (!out || !scalar_evaluate(dml->returning[i], &dml->scratch, out) ||
            !value_keep(arena, dml->bound->returning.exprs[i]->type, out))
            return false;
    }
    run->result->returned = run->returned;
    run->result->returned_rows++;
    return true;
}

bool step_report_row(struct dml_run *run, const struct step *step)
{
    const struct dml *dml = run->dml;
    run->result->changes++;
    if (dml->identity_value && step->event == TRIGGER_ON_INSERT) {
        run->result->has_generated_key = true;
        run->result->generated_key = dml->identity_value->integer;
    }
    return !dml->returning || return_row(run, step->values);
}
