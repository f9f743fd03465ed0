/* Evaluating terms for the slots' current rows. New text goes to `arena`. */
#ifndef SQL_EXEC_EVALUATE_H
#define SQL_EXEC_EVALUATE_H

#include "sql/exec/stage.h"

/* Longer IN lists are hashed. */
#define LIST_MAX_SCANNED 8

bool term_compute(struct program *program, struct term *term, struct arena *arena, struct value *out);

static inline void field_read(const struct record *record, const struct record_column *column,
                              struct value *out)
{
    if (!record)
        *out = (struct value){.is_null = true};
    else if (column->place.is_added)
        record_read(record, column, out);
    else
        record_read_base(record, &column->place, out);
}

/* The commonest leaves are read without a call. */
static inline bool term_evaluate(struct program *program, struct term *term, struct arena *arena,
                                 struct value *out)
{
    if (term->kind == TERM_FIELD)
        field_read(term->slot->current.record, term->stored, out);
    else if (term->kind == TERM_PARAMETER)
        *out = program->execution->parameters[term->parameter];
    else if (term->kind == TERM_CONSTANT)
        *out = term->constant;
    else if (term->kind == TERM_ROW)
        *out = value_of_row(term->slot->current);
    else
        return term_compute(program, term, arena, out);
    return true;
}

bool terms_evaluate(struct program *program, const struct term_list *terms, struct arena *arena,
                    struct value *out);

/* Whether all the conditions are true. Stops at the first that is not. */
bool conditions_hold(struct program *program, const struct term_list *conditions, bool *out);

/* A pattern that is NULL leaves out->bytes NULL. */
bool like_pattern_of(struct program *program, const struct term *like, struct arena *arena,
                     struct like_pattern *out);

/* subquery.c */
bool subquery_evaluate(struct program *program, struct term *term, struct arena *arena, struct value *out);
/* The different values of an uncorrelated = ANY subquery, which last as long as the run. */
bool subquery_values(struct program *program, struct term *any, struct value *const **values, size_t *count);
/* Whether `value` is among the items of an IN list, or the elements of an array. */
bool list_contains(struct program *program, struct term *list, const struct value *value, struct arena *arena,
                   struct value *out);

static inline bool value_is_true(const struct value *value)
{
    return !value->is_null && value->integer != 0;
}

static inline void value_set_truth(struct value *out, bool truth, bool is_unknown)
{
    out->integer = truth;
    out->is_null = is_unknown;
}

/* Whether a comparison accepts an order that is -1, 0 or 1. */
static inline bool outcomes_accept(unsigned outcomes, int order)
{
    return (outcomes >> (order + 1)) & 1;
}

static inline int order_of_integers(int64_t left, int64_t right)
{
    return (left > right) - (left < right);
}

/* -1, 0 or 1 for two operands of a comparison, neither of which is NULL. */
static inline int term_order(const struct term *term, const struct value *left, const struct value *right)
{
    if (term->form == FORM_INTEGER)
        return order_of_integers(left->integer, right->integer);
    return order_of_integers(term->compare(term->compared_type, left, right), 0);
}

/* False, with nothing raised, if the result is not a plain one that fits; `apply` then has the answer. */
static inline bool integer_operate(enum arithmetic_operator operation, struct type type, int64_t left,
                                   int64_t right, int64_t *out)
{
    switch (operation) {
    case ARITHMETIC_ADD:
        return !__builtin_add_overflow(left, right, out) && integer_fits(type, *out);
    case ARITHMETIC_SUBTRACT:
        return !__builtin_sub_overflow(left, right, out) && integer_fits(type, *out);
    case ARITHMETIC_MULTIPLY:
        return !__builtin_mul_overflow(left, right, out) && integer_fits(type, *out);
    default:
        if (right <= 0)
            return false;
        *out = operation == ARITHMETIC_DIVIDE ? left / right : left % right;
        return true;
    }
}

#endif
