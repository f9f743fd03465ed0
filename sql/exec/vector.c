#include "sql/exec/vector.h"

#include "sql/exec/kernel.h"
#include "sql/exec/prefetch.h"
#include "sql/plan/rule.h"

/* Smaller batches are evaluated row by row. */
#define VECTOR_MIN_ROWS 4

const struct row *batch_rows_of(const struct batch *batch, const struct slot *slot)
{
    for (size_t i = 0; i < batch->lane_count; i++) {
        if (batch->lanes[i].slot == slot)
            return batch->lanes[i].rows;
    }
    return NULL;
}

bool term_varies(const struct term *term, const struct batch *batch)
{
    for (size_t i = 0; i < term->slots.count; i++) {
        if (batch_rows_of(batch, term->slots.items[i]))
            return true;
    }
    return term->is_volatile;
}

bool kernel_row_by_row(const struct kernel *kernel)
{
    if (!subquery_prefetch(kernel->program, kernel->term, kernel->batch))
        return false;
    for (size_t i = 0; i < kernel->batch->count; i++) {
        batch_stand_on(kernel->batch, i);
        if (!term_compute(kernel->program, kernel->term, kernel->arena, &kernel->out[i]))
            return false;
    }
    return true;
}

/* ---- Columns ---- */

SPECIALISED void read_as(enum type_layout layout, const struct row *rows, size_t count,
                         struct column_place place, struct value *out)
{
    for (size_t i = 0; i < count; i++) {
        if (rows[i].record)
            record_read_base_as(rows[i].record, layout, &place, &out[i]);
        else
            out[i] = (struct value){.is_null = true};
    }
}

static void read_fields(const struct row *rows, size_t count, const struct record_column *column,
                        struct value *out)
{
    enum type_layout layout = type_layout(column->place.type);
    bool is_base = !column->place.is_added;
    if (is_base && layout == LAYOUT_INT32) {
        read_as(LAYOUT_INT32, rows, count, column->place, out);
    } else if (is_base && layout == LAYOUT_INT64) {
        read_as(LAYOUT_INT64, rows, count, column->place, out);
    } else if (is_base && layout == LAYOUT_DOUBLE) {
        read_as(LAYOUT_DOUBLE, rows, count, column->place, out);
    } else if (is_base && layout == LAYOUT_DECIMAL) {
        read_as(LAYOUT_DECIMAL, rows, count, column->place, out);
    } else if (is_base && layout == LAYOUT_SCALED) {
        read_as(LAYOUT_SCALED, rows, count, column->place, out);
    } else if (is_base && layout == LAYOUT_VARIABLE) {
        read_as(LAYOUT_VARIABLE, rows, count, column->place, out);
    } else {
        for (size_t i = 0; i < count; i++)
            field_read(rows[i].record, column, &out[i]);
    }
}

static void read_cells(const struct row *rows, size_t count, size_t position, struct value *out)
{
    for (size_t i = 0; i < count; i++)
        out[i] = rows[i].record ? row_values(rows[i])[position] : (struct value){.is_null = true};
}

/* ---- Choosing a kernel ---- */

/* NOT, IS NULL and IS NOT NULL. */
static bool compute_unary_test(const struct kernel *kernel)
{
    struct vector operand;
    if (!kernel_operand(kernel, 0, &operand))
        return false;
    const enum term_kind kind = kernel->term->kind;
    struct value *out = kernel->out;
    for (size_t i = 0, count = kernel->batch->count; i < count; i++) {
        const struct value *value = vector_at(operand, i);
        if (kind == TERM_NOT)
            value_set_truth(&out[i], value->integer == 0, value->is_null);
        else
            value_set_truth(&out[i], value->is_null == (kind == TERM_IS_NULL), false);
    }
    return true;
}

static bool compute(const struct kernel *kernel)
{
    const struct term *term = kernel->term;
    const struct batch *batch = kernel->batch;
    if (batch->count < VECTOR_MIN_ROWS || term->depth > UNCHECKED_DEPTH || term->is_volatile ||
        !rule_try(&kernel->program->planner, RULE_BATCH_KERNELS))
        return kernel_row_by_row(kernel);
    switch (term->kind) {
    case TERM_FIELD:
        read_fields(batch_rows_of(batch, term->slot), batch->count, term->stored, kernel->out);
        return true;
    case TERM_CELL:
        read_cells(batch_rows_of(batch, term->slot), batch->count, term->position, kernel->out);
        return true;
    case TERM_COMPARE:
        return kernel_compare(kernel);
    case TERM_IN_LIST:
        return kernel_in_list(kernel);
    case TERM_ANY:
        return kernel_any(kernel);
    case TERM_LIKE:
        return kernel_like(kernel);
    case TERM_ARITHMETIC:
        return kernel_arithmetic(kernel);
    case TERM_CAST:
        return kernel_cast(kernel);
    case TERM_FUNCTION:
        return kernel_function(kernel);
    case TERM_NOT:
    case TERM_IS_NULL:
    case TERM_IS_NOT_NULL:
        return compute_unary_test(kernel);
    case TERM_AND:
    case TERM_OR:
        return kernel_connective(kernel);
    case TERM_CASE:
        return kernel_case(kernel);
    case TERM_COALESCE:
        return kernel_coalesce(kernel);
    default:
        return kernel_row_by_row(kernel);
    }
}

bool vector_evaluate(struct program *program, struct term *term, const struct batch *batch,
                     struct arena *arena, struct vector *out)
{
    bool is_varying = term_varies(term, batch);
    struct value *values = arena_allocate(arena, (is_varying ? batch->count : 1) * sizeof *values);
    if (!values)
        return false;
    *out = (struct vector){values, is_varying ? 1 : 0, .is_lasting = term->kind == TERM_FIELD};
    if (!is_varying)
        return term_compute(program, term, arena, values);
    return compute(&(struct kernel){program, term, batch, arena, values});
}

struct vector *vectors_evaluate(struct program *program, const struct term_list *terms,
                                const struct batch *batch)
{
    struct vector *vectors = arena_allocate(&program->scratch, terms->count * sizeof *vectors);
    for (size_t i = 0; vectors && i < terms->count; i++) {
        if (!vector_evaluate(program, terms->items[i], batch, &program->scratch, &vectors[i]))
            return NULL;
    }
    return vectors;
}
