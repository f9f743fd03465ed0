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

bool step_applies(struct dml_run *run, const struct step *step, bool *applies)
{
    struct value truth = {.integer = 1};
    if (step->condition && !scalar_evaluate(step->condition, &run->dml->scratch, &truth))
        return false;
    *applies = !truth.is_null && truth.integer;
    return true;
}

static bool return_row(struct dml_run *run, const struct value *values)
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
