/* The aggregates that keep their rows until the end, to sort them or to build a value from them. */
#include <stdlib.h>

#include "sql/exec/accumulate.h"

struct gathered_row {
    const struct gathered_row *previous;
    const struct value *inputs;
    size_t number; /* from 1 */
};

static const struct value *keep_inputs(struct arena *arena, const struct term_list *terms,
                                       const struct value *inputs)
{
    struct value *kept = arena_copy(arena, inputs, terms->count * sizeof *kept);
    for (size_t i = 0; kept && i < terms->count; i++) {
        if (terms->items[i]->kind != TERM_FIELD && !value_keep(arena, terms->items[i]->type, &kept[i]))
            return NULL;
    }
    return kept;
}

bool gather_evaluate(struct program *program, const struct plan_aggregate *aggregate, struct arena *arena,
                     struct value *out)
{
    struct arena *scratch = &program->scratch;
    struct value passes = {.integer = true};
    *out = (struct value){.is_null = true};
    if (aggregate->filter && !term_evaluate(program, aggregate->filter, scratch, &passes))
        return false;
    if (!value_is_true(&passes))
        return true;
    struct value *inputs = ARENA_ARRAY(scratch, struct value, aggregate->inputs.count);
    if (!inputs || !terms_evaluate(program, &aggregate->inputs, scratch, inputs))
        return false;
    *out = (struct value){.bytes = (const char *)keep_inputs(arena, &aggregate->inputs, inputs)};
    return out->bytes != NULL;
}

bool gather_add(const struct accumulation *accumulation, union accumulator *accumulator,
                const struct value *row)
{
    struct gathered_row *added = arena_allocate(accumulation->arena, sizeof *added);
    if (!added)
        return false;
    const struct gathered_row *last = accumulator->last_row;
    *added = (struct gathered_row){last, gathered_inputs(row), last ? last->number + 1 : 1};
    accumulator->last_row = added;
    return true;
}

static int compare_inputs(const struct plan_aggregate *aggregate, const struct value *left,
                          const struct value *right)
{
    for (size_t i = 0; i < aggregate->bound->order_count; i++) {
        const struct bound_order *key = &aggregate->bound->order[i];
        const struct value *first = &left[key->position];
        const struct value *second = &right[key->position];
        int order = value_compare(aggregate->inputs.items[key->position]->type, first, second);
        bool is_reversed = first->is_null || second->is_null ? key->nulls_first : key->is_descending;
        if (order != 0)
            return (order < 0) != is_reversed ? -1 : 1;
    }
    return 0;
}

static int compare_rows(const void *left, const void *right, void *aggregate)
{
    const struct gathered_row *first = left;
    const struct gathered_row *second = right;
    int order = compare_inputs(aggregate, first->inputs, second->inputs);
    return order != 0 ? order : order_of_integers((int64_t)first->number, (int64_t)second->number);
}

const struct value **gather_list(const struct accumulation *accumulation, const struct gathered_row *last,
                                 size_t *count)
{
    struct plan_aggregate aggregate = *accumulation->aggregate;
    struct arena *scratch = &accumulation->program->scratch;
    size_t row_count = last ? last->number : 0;
    struct gathered_row *rows = ARENA_ARRAY(scratch, struct gathered_row, row_count + 1);
    const struct value **list = rows ? ARENA_ARRAY(scratch, const struct value *, row_count + 1) : NULL;
    if (!list)
        return NULL;
    for (const struct gathered_row *row = last; row; row = row->previous)
        rows[row->number - 1] = *row;
    if (aggregate.bound->order_count > 0)
        qsort_r(rows, row_count, sizeof *rows, compare_rows, &aggregate);

    *count = 0;
    for (size_t i = 0; i < row_count; i++) {
        if (i == 0 || !aggregate.bound->is_distinct ||
            compare_inputs(&aggregate, rows[i - 1].inputs, rows[i].inputs) != 0)
            list[(*count)++] = rows[i].inputs;
    }
    return list;
}
