#include "sql/exec/vector.h"

#include <math.h>

/* Smaller batches are evaluated row by row. */
#define VECTOR_MIN_ROWS 4

/* One term over one batch. */
struct kernel {
    struct program *program;
    struct term *term;
    const struct batch *batch;
    struct arena *arena;
    struct value *out;
};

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

static bool evaluate_operand(const struct kernel *kernel, size_t index, struct vector *out)
{
    return vector_evaluate(kernel->program, kernel->term->operands.items[index], kernel->batch, kernel->arena,
                           out);
}

static bool compute_row_by_row(const struct kernel *kernel)
{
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

/* ---- Comparisons ---- */

SPECIALISED void compare_as(enum value_form form, const struct kernel *kernel, struct vector left,
                            struct vector right)
{
    const size_t count = kernel->batch->count;
    const unsigned outcomes = kernel->term->outcomes;
    struct value *out = kernel->out;
    for (size_t i = 0; i < count; i++) {
        const struct value *first = vector_at(left, i);
        const struct value *second = vector_at(right, i);
        bool has_null = first->is_null | second->is_null;
        int order = 0;
        if (form == FORM_INTEGER)
            order = order_of_integers(first->integer, second->integer);
        else if (form == FORM_REAL)
            order = (first->real > second->real) - (first->real < second->real);
        else if (!has_null)
            order = order_of_integers(kernel->term->compare(kernel->term->compared_type, first, second), 0);
        value_set_truth(&out[i], outcomes_accept(outcomes, order), has_null);
    }
}

static bool compute_comparison(const struct kernel *kernel)
{
    struct vector left;
    struct vector right;
    if (!evaluate_operand(kernel, 0, &left) || !evaluate_operand(kernel, 1, &right))
        return false;
    if (kernel->term->form == FORM_INTEGER)
        compare_as(FORM_INTEGER, kernel, left, right);
    else if (kernel->term->form == FORM_REAL)
        compare_as(FORM_REAL, kernel, left, right);
    else
        compare_as(FORM_OWN, kernel, left, right);
    return true;
}

static bool compute_like(const struct kernel *kernel)
{
    const struct term_list *operands = &kernel->term->operands;
    for (size_t i = 1; i < operands->count; i++) {
        if (term_varies(operands->items[i], kernel->batch))
            return compute_row_by_row(kernel);
    }
    struct vector texts;
    struct like_pattern pattern;
    if (!evaluate_operand(kernel, 0, &texts) ||
        !like_pattern_of(kernel->program, kernel->term, kernel->arena, &pattern))
        return false;
    for (size_t i = 0; i < kernel->batch->count; i++) {
        const struct value *text = vector_at(texts, i);
        bool is_unknown = text->is_null || !pattern.bytes;
        value_set_truth(&kernel->out[i], !is_unknown && like_match(&pattern, text->bytes, text->length),
                        is_unknown);
    }
    return true;
}

/* ---- Arithmetic ---- */

/* As integer_operate(). */
static inline bool double_operate(enum arithmetic_operator operation, double left, double right, double *out)
{
    if (operation == ARITHMETIC_ADD)
        *out = left + right;
    else if (operation == ARITHMETIC_SUBTRACT)
        *out = left - right;
    else if (operation == ARITHMETIC_MULTIPLY)
        *out = left * right;
    else if (operation == ARITHMETIC_DIVIDE && right != 0)
        *out = left / right;
    else
        return false;
    return isnormal(*out);
}

SPECIALISED bool operate_as(enum value_form form, enum arithmetic_operator operation,
                            const struct kernel *kernel, struct vector left, struct vector right)
{
    const struct arithmetic *arithmetic = kernel->term->bound->arithmetic;
    const struct type type = kernel->term->type;
    const size_t count = kernel->batch->count;
    struct value *out = kernel->out;
    for (size_t i = 0; i < count; i++) {
        const struct value *first = vector_at(left, i);
        const struct value *second = vector_at(right, i);
        out[i].is_null = first->is_null | second->is_null;
        if (out[i].is_null ||
            (form == FORM_INTEGER &&
             integer_operate(operation, type, first->integer, second->integer, &out[i].integer)) ||
            (form == FORM_REAL && double_operate(operation, first->real, second->real, &out[i].real)))
            continue;
        if (!arithmetic->apply(kernel->program->error, arithmetic, first, second, &out[i]))
            return false;
    }
    return true;
}

SPECIALISED bool operate_on(enum value_form form, const struct kernel *kernel, struct vector left,
                            struct vector right)
{
    enum arithmetic_operator operation = kernel->term->bound->operation;
    switch (operation) {
    case ARITHMETIC_ADD:
        return operate_as(form, ARITHMETIC_ADD, kernel, left, right);
    case ARITHMETIC_SUBTRACT:
        return operate_as(form, ARITHMETIC_SUBTRACT, kernel, left, right);
    case ARITHMETIC_MULTIPLY:
        return operate_as(form, ARITHMETIC_MULTIPLY, kernel, left, right);
    default:
        return operate_as(form, operation, kernel, left, right);
    }
}

static bool compute_arithmetic(const struct kernel *kernel)
{
    struct vector left;
    struct vector right;
    if (!evaluate_operand(kernel, 0, &left) || !evaluate_operand(kernel, 1, &right))
        return false;
    if (type_is_integer(kernel->term->type))
        return operate_on(FORM_INTEGER, kernel, left, right);
    if (kernel->term->type.id == TYPE_DOUBLE)
        return operate_on(FORM_REAL, kernel, left, right);
    return operate_as(FORM_DECIMAL, kernel->term->bound->operation, kernel, left, right);
}

/* ---- One operand ---- */

static bool compute_cast(const struct kernel *kernel, struct vector operand)
{
    const struct term *term = kernel->term;
    const struct type from = term->operands.items[0]->type;
    const size_t count = kernel->batch->count;
    struct value *out = kernel->out;
    if (type_is_integer(from) && term->type.id == TYPE_DOUBLE) {
        for (size_t i = 0; i < count; i++) {
            out[i].real = (double)vector_at(operand, i)->integer;
            out[i].is_null = vector_at(operand, i)->is_null;
        }
        return true;
    }
    for (size_t i = 0; i < count; i++) {
        if (!value_convert(kernel->arena, term->bound->conversion, from, vector_at(operand, i), term->type,
                           &out[i]))
            return false;
    }
    return true;
}

static bool compute_unary(const struct kernel *kernel)
{
    struct vector operand;
    if (!evaluate_operand(kernel, 0, &operand))
        return false;
    const size_t count = kernel->batch->count;
    const enum term_kind kind = kernel->term->kind;
    switch (kind) {
    case TERM_CAST:
        return compute_cast(kernel, operand);
    case TERM_IN_LIST:
        for (size_t i = 0; i < count; i++) {
            if (!list_contains(kernel->program, kernel->term, vector_at(operand, i), kernel->arena,
                               &kernel->out[i]))
                return false;
        }
        return true;
    case TERM_NOT:
        for (size_t i = 0; i < count; i++)
            value_set_truth(&kernel->out[i], vector_at(operand, i)->integer == 0,
                            vector_at(operand, i)->is_null);
        return true;
    default:
        for (size_t i = 0; i < count; i++)
            value_set_truth(&kernel->out[i], vector_at(operand, i)->is_null == (kind == TERM_IS_NULL), false);
        return true;
    }
}

/* ---- AND and OR ---- */

/* Whether no harm comes of evaluating every operand for every row. */
static bool can_skip_short_circuit(const struct term *term)
{
    for (size_t i = 1; i < term->operands.count; i++) {
        if (term->operands.items[i]->can_fail)
            return false;
    }
    return true;
}

static bool compute_connective(const struct kernel *kernel)
{
    const size_t count = kernel->batch->count;
    const bool decisive = kernel->term->kind == TERM_OR;
    struct value *out = kernel->out;
    for (size_t i = 0; i < count; i++)
        value_set_truth(&out[i], !decisive, false);

    struct arena_mark mark = arena_mark(kernel->arena);
    for (size_t index = 0; index < kernel->term->operands.count; index++) {
        struct vector operand;
        if (!evaluate_operand(kernel, index, &operand) || !program_step(kernel->program))
            return false;
        for (size_t i = 0; i < count; i++) {
            const struct value *truth = vector_at(operand, i);
            bool decides = !truth->is_null & ((truth->integer != 0) == decisive);
            bool is_decided = decides | ((out[i].integer != 0) == decisive);
            value_set_truth(&out[i], is_decided == decisive,
                            !is_decided && (out[i].is_null || truth->is_null));
        }
        arena_rewind(kernel->arena, mark);
    }
    return true;
}

static bool compute(const struct kernel *kernel)
{
    const struct term *term = kernel->term;
    const struct batch *batch = kernel->batch;
    if (batch->count < VECTOR_MIN_ROWS || term->depth > UNCHECKED_DEPTH)
        return compute_row_by_row(kernel);
    switch (term->kind) {
    case TERM_FIELD:
        read_fields(batch_rows_of(batch, term->slot), batch->count, term->stored, kernel->out);
        return true;
    case TERM_CELL:
        read_cells(batch_rows_of(batch, term->slot), batch->count, term->position, kernel->out);
        return true;
    case TERM_COMPARE:
        return compute_comparison(kernel);
    case TERM_LIKE:
        return compute_like(kernel);
    case TERM_ARITHMETIC:
        return compute_arithmetic(kernel);
    case TERM_IN_LIST:
        return term->is_fixed_list ? compute_unary(kernel) : compute_row_by_row(kernel);
    case TERM_CAST:
    case TERM_NOT:
    case TERM_IS_NULL:
    case TERM_IS_NOT_NULL:
        return compute_unary(kernel);
    case TERM_AND:
    case TERM_OR:
        return can_skip_short_circuit(term) ? compute_connective(kernel) : compute_row_by_row(kernel);
    default:
        return compute_row_by_row(kernel);
    }
}

bool vector_evaluate(struct program *program, struct term *term, const struct batch *batch,
                     struct arena *arena, struct vector *out)
{
    bool is_varying = term_varies(term, batch);
    struct value *values = arena_allocate(arena, (is_varying ? batch->count : 1) * sizeof *values);
    if (!values)
        return false;
    *out = (struct vector){values, is_varying ? 1 : 0};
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
