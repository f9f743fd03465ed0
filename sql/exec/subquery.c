/* Subqueries and IN lists. What depends on no row is worked out once in a run, and kept. */
#include "core/value/array.h"
#include "sql/exec/key_table.h"
#include "sql/plan/cost.h"

/* What is kept of the values that ANY or IN compares with. */
struct runner {
    struct stage stage;
    struct stage *rows;
    bool is_known;
    double search_cost; /* what searching for single values has cost in this run */

    struct value result;  /* of a scalar subquery or EXISTS */
    struct key_table set; /* for equality */
    struct value least;   /* for the other comparisons; NULL if there is no value */
    struct value greatest;
    bool has_rows;
    bool has_null;
};

static void forget(struct stage *stage)
{
    struct runner *runner = (struct runner *)stage;
    runner->is_known = false;
    runner->search_cost = 0;
}

static const struct stage_class runner_stage = {.size = sizeof(struct runner), .release = forget};

static bool start_rows(struct runner *runner, const struct subquery *subquery)
{
    struct program *program = runner->stage.program;
    if (!stack_check(program->error))
        return false;
    if (!runner->rows)
        runner->rows = stage_create(program, subquery->plan);
    return runner->rows && stage_open(runner->rows);
}

/* ---- EXISTS and scalar subqueries ---- */

static bool gather_array(struct runner *runner, const struct term *term, struct arena *arena,
                         struct value *out)
{
    if (!start_rows(runner, term->subquery))
        return false;
    struct array_builder builder = array_start(arena, term->type);
    while (!builder.elements.has_failed) {
        const struct batch *batch = stage_next(runner->rows);
        if (!batch)
            return false;
        if (batch->count == 0)
            break;
        for (size_t i = 0; i < batch->count; i++) {
            struct value element;
            batch_stand_on(batch, i);
            if (!term_compute(runner->stage.program, term->subquery->result, arena, &element))
                return false;
            array_add(&builder, &element);
        }
    }
    return array_finish(&builder, out);
}

static bool run_scalar(struct runner *runner, const struct term *term, struct arena *arena, struct value *out)
{
    if (term->subquery->gathers_array)
        return gather_array(runner, term, arena, out);
    struct program *program = runner->stage.program;
    const struct batch *batch = start_rows(runner, term->subquery) ? stage_next(runner->rows) : NULL;
    if (!batch)
        return false;
    if (term->kind == TERM_EXISTS) {
        value_set_truth(out, batch->count > 0, false);
        return true;
    }
    *out = (struct value){.is_null = true};
    if (batch->count == 1) {
        batch_stand_on(batch, 0);
        if (!term_compute(program, term->subquery->result, arena, out) || !value_keep(arena, term->type, out))
            return false;
        batch = stage_next(runner->rows);
    }
    if (batch && batch->count > 0)
        return error_raise(program->error, "21000", "a subquery that stands for one value gave several rows");
    return batch != NULL;
}

static bool evaluate_scalar(struct runner *runner, const struct term *term, struct arena *arena,
                            struct value *out)
{
    if (term->subquery->is_correlated)
        return run_scalar(runner, term, arena, out);
    if (!runner->is_known && !run_scalar(runner, term, &runner->stage.arena, &runner->result))
        return false;
    runner->is_known = true;
    *out = runner->result;
    return true;
}

/* ---- ANY ---- */

static bool start_summary(struct runner *runner, struct term *sample)
{
    runner->has_rows = false;
    runner->has_null = false;
    runner->least = runner->greatest = (struct value){.is_null = true};
    return key_table_create(&runner->set, &runner->stage.arena, &(struct term_list){&sample, 1}, 0);
}

static bool is_hashed(const struct term *term)
{
    return term->kind != TERM_ANY || term->outcomes == OUTCOME_EQUAL;
}

static bool add_to_summary(struct runner *runner, const struct term *term, const struct value *value)
{
    runner->has_rows = true;
    runner->has_null |= value->is_null;
    if (value->is_null)
        return true;
    if (is_hashed(term))
        return key_table_add(&runner->set, value) != NULL;

    struct value *extremes[] = {&runner->least, &runner->greatest};
    for (size_t i = 0; i < COUNT_OF(extremes); i++) {
        if (!extremes[i]->is_null && term_order(term, value, extremes[i]) != (i == 0 ? -1 : 1))
            continue;
        *extremes[i] = *value;
        if (!value_keep(&runner->stage.arena, term->subquery->result->type, extremes[i]))
            return false;
    }
    return true;
}

/* A value that compares as asked with any of the values does so with the least or the greatest. */
static void consult_summary(const struct runner *runner, const struct term *term, const struct value *value,
                            struct value *out)
{
    bool is_found = false;
    if (!value->is_null && is_hashed(term)) {
        is_found = key_table_find(&runner->set, value) != NULL;
    } else if (!value->is_null && !runner->least.is_null) {
        is_found = outcomes_accept(term->outcomes, term_order(term, value, &runner->least)) ||
                   outcomes_accept(term->outcomes, term_order(term, value, &runner->greatest));
    }
    value_set_truth(out, is_found, !is_found && runner->has_rows && (value->is_null || runner->has_null));
}

/* Sets *count to 0 at the end. The values are in the scratch arena. */
static bool next_results(struct runner *runner, const struct term *term, struct vector *results,
                         size_t *count)
{
    struct program *program = runner->stage.program;
    const struct batch *batch = stage_next(runner->rows);
    if (!batch)
        return false;
    *count = batch->count;
    return *count == 0 || vector_evaluate(program, term->subquery->result, batch, &program->scratch, results);
}

static bool add_all_to_summary(struct runner *runner, const struct term *term, struct vector values,
                               size_t count)
{
    if (is_hashed(term)) {
        runner->has_rows = true;
        for (size_t i = 0; i < count; i++)
            runner->has_null |= vector_at(values, i)->is_null;
        return key_table_add_all(&runner->set, &values, count, &runner->stage.program->scratch) != NULL;
    }
    for (size_t i = 0; i < count; i++) {
        if (!add_to_summary(runner, term, vector_at(values, i)))
            return false;
    }
    return true;
}

static bool summarise_subquery(struct runner *runner, const struct term *term)
{
    struct arena *scratch = &runner->stage.program->scratch;
    if (!start_summary(runner, term->subquery->result) || !start_rows(runner, term->subquery))
        return false;
    struct arena_mark mark = arena_mark(scratch);
    for (size_t count = 1; count > 0;) {
        struct vector results;
        if (!next_results(runner, term, &results, &count))
            return false;
        if (count > 0 && !add_all_to_summary(runner, term, results, count))
            return false;
        arena_rewind(scratch, mark);
    }
    runner->is_known = true;
    return true;
}

/* Folds one comparison into the truth so far, which is not yet true. */
static void fold_comparison(const struct term *term, unsigned outcomes, const struct value *value,
                            const struct value *other, struct value *truth)
{
    if (value->is_null || other->is_null)
        truth->is_null = true;
    else if (outcomes_accept(outcomes, term_order(term, value, other)))
        value_set_truth(truth, true, false);
}

static bool search_subquery(struct runner *runner, const struct term *term, const struct value *value,
                            struct value *out)
{
    struct arena *scratch = &runner->stage.program->scratch;
    if (!start_rows(runner, term->subquery))
        return false;
    struct arena_mark mark = arena_mark(scratch);
    value_set_truth(out, false, false);
    for (size_t count = 1; count > 0 && !value_is_true(out);) {
        struct vector results;
        if (!next_results(runner, term, &results, &count))
            return false;
        for (size_t i = 0; i < count && !value_is_true(out); i++)
            fold_comparison(term, term->outcomes, value, vector_at(results, i), out);
        arena_rewind(scratch, mark);
    }
    return true;
}

static bool is_still_searched(const struct subquery *subquery)
{
    const struct runner *runner = (const struct runner *)subquery->runner;
    return subquery->search && (!runner || (!runner->is_known && runner->search_cost < subquery->cost));
}

static bool search_for_value(struct runner *runner, const struct term *term, struct arena *arena,
                             struct value *out)
{
    struct program *program = runner->stage.program;
    uint64_t rows_before = program->rows_filtered;
    bool succeeded = term_compute(program, term->subquery->search, arena, out);
    runner->search_cost +=
        COST_SINGLE_SEARCH + COST_INDEX_ROW * (double)(program->rows_filtered - rows_before);
    return succeeded;
}

bool subquery_evaluate(struct program *program, struct term *term, struct arena *arena, struct value *out)
{
    struct runner *runner = (struct runner *)stage_hold(program, &runner_stage, &term->subquery->runner);
    if (!runner)
        return false;
    if (term->kind != TERM_ANY)
        return evaluate_scalar(runner, term, arena, out);

    struct value value;
    if (!term_compute(program, term->operands.items[0], arena, &value))
        return false;
    if (term->subquery->is_correlated)
        return search_subquery(runner, term, &value, out);
    if (is_still_searched(term->subquery))
        return search_for_value(runner, term, arena, out);
    if (!runner->is_known && !summarise_subquery(runner, term))
        return false;
    consult_summary(runner, term, &value, out);
    return true;
}

bool subquery_values(struct program *program, struct term *any, struct value *const **values, size_t *count)
{
    struct runner *runner = (struct runner *)stage_hold(program, &runner_stage, &any->subquery->runner);
    if (!runner || (!runner->is_known && !summarise_subquery(runner, any)))
        return false;
    *values = runner->set.entries;
    *count = runner->set.count;
    return true;
}

/* ---- IN lists ---- */

static bool summarise_list(struct runner *runner, const struct term *list)
{
    if (!start_summary(runner, list->operands.items[0]))
        return false;
    for (size_t i = 1; i < list->operands.count; i++) {
        struct value item;
        if (!term_evaluate(runner->stage.program, list->operands.items[i], &runner->stage.arena, &item) ||
            !add_to_summary(runner, list, &item))
            return false;
    }
    runner->is_known = true;
    return true;
}

static bool summarise_array(struct runner *runner, const struct term *in, const struct array *array)
{
    if (!start_summary(runner, in->operands.items[0]))
        return false;
    for (size_t i = 0; i < array->count; i++) {
        struct value element = array_element(array, i);
        if (!add_to_summary(runner, in, &element))
            return false;
    }
    runner->is_known = true;
    return true;
}

static bool is_same_throughout(const struct term *array)
{
    while (array->kind == TERM_CAST)
        array = array->operands.items[0];
    return term_is_fixed(array) || (array->kind == TERM_SUBQUERY && !array->subquery->is_correlated);
}

static bool array_contains(struct program *program, struct term *in, const struct value *value,
                           struct arena *arena, struct value *out)
{
    struct term *term = in->operands.items[1];
    struct runner *runner = (struct runner *)in->item_set;
    if (!runner || !runner->is_known) {
        struct value whole;
        if (!term_evaluate(program, term, arena, &whole))
            return false;
        struct array array = array_open(term->type, &whole);
        if (array.count <= LIST_MAX_SCANNED || !is_same_throughout(term)) {
            value_set_truth(out, false, whole.is_null);
            for (size_t i = 0; i < array.count && !value_is_true(out); i++) {
                struct value element = array_element(&array, i);
                fold_comparison(in, OUTCOME_EQUAL, value, &element, out);
            }
            return true;
        }
        runner = (struct runner *)stage_hold(program, &runner_stage, &in->item_set);
        if (!runner || !summarise_array(runner, in, &array))
            return false;
    }
    consult_summary(runner, in, value, out);
    return true;
}

bool list_contains(struct program *program, struct term *list, const struct value *value, struct arena *arena,
                   struct value *out)
{
    if (list->kind == TERM_IN_ARRAY)
        return array_contains(program, list, value, arena, out);
    if (list->is_fixed_list && list->operands.count - 1 > LIST_MAX_SCANNED) {
        struct runner *runner = (struct runner *)stage_hold(program, &runner_stage, &list->item_set);
        if (!runner || (!runner->is_known && !summarise_list(runner, list)))
            return false;
        consult_summary(runner, list, value, out);
        return true;
    }
    value_set_truth(out, false, false);
    for (size_t i = 1; i < list->operands.count && !value_is_true(out); i++) {
        struct value item;
        if (!term_evaluate(program, list->operands.items[i], arena, &item))
            return false;
        fold_comparison(list, OUTCOME_EQUAL, value, &item, out);
    }
    return true;
}

/* ---- Sets, for a batch ---- */

bool subquery_is_set(const struct term *any)
{
    return !any->subquery->is_correlated && is_hashed(any) && !is_still_searched(any->subquery);
}

bool set_contains_all(struct program *program, struct term *term, struct vector values, size_t count,
                      struct value *out)
{
    bool is_list = term->kind == TERM_IN_LIST;
    struct runner *runner = (struct runner *)stage_hold(program, &runner_stage,
                                                        is_list ? &term->item_set : &term->subquery->runner);
    if (!runner ||
        (!runner->is_known && !(is_list ? summarise_list(runner, term) : summarise_subquery(runner, term))))
        return false;
    struct arena_mark mark = arena_mark(&program->scratch);
    struct value **entries = key_table_find_all(&runner->set, &values, count, &program->scratch);
    if (!entries)
        return false;
    for (size_t i = 0; i < count; i++) {
        bool is_null = vector_at(values, i)->is_null;
        bool is_found = !is_null && (entries[i] != NULL);
        value_set_truth(&out[i], is_found, !is_found && runner->has_rows && (is_null | runner->has_null));
    }
    arena_rewind(&program->scratch, mark);
    return true;
}
