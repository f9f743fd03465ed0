/* Comparisons, IN and LIKE for a batch. */
#include "sql/exec/equality.h"
#include "sql/exec/kernel.h"

SPECIALISED void compare_as(enum value_form form, const struct kernel *kernel, struct vector left,
                            struct vector right)
{
    const struct term *term = kernel->term;
    const unsigned outcomes = term->outcomes;
    const bool is_numeric = form == FORM_OWN && term->compared_type.id == TYPE_NUMERIC;
    struct value *out = kernel->out;
    for (size_t i = 0, count = kernel->batch->count; i < count; i++) {
        const struct value *first = vector_at(left, i);
        const struct value *second = vector_at(right, i);
        bool has_null = first->is_null | second->is_null;
        int order = 0;
        if (form == FORM_INTEGER)
            order = order_of_integers(first->integer, second->integer);
        else if (form == FORM_REAL)
            order = order_of_reals(first->real, second->real);
        else if (form == FORM_DECIMAL || (is_numeric && first->scale == second->scale))
            order = (first->decimal > second->decimal) - (first->decimal < second->decimal);
        else if (!has_null)
            order = order_of_integers(term->compare(term->compared_type, first, second), 0);
        value_set_truth(&out[i], outcomes_accept(outcomes, order), has_null);
    }
}

static void equate_strings(const struct kernel *kernel, struct vector left, struct vector right)
{
    const bool is_padded = kernel->term->form == FORM_BYTES;
    const bool wants_equal = kernel->term->outcomes == OUTCOME_EQUAL;
    struct value *out = kernel->out;
    for (size_t i = 0, count = kernel->batch->count; i < count; i++) {
        const struct value *first = vector_at(left, i);
        const struct value *second = vector_at(right, i);
        bool has_null = first->is_null | second->is_null;
        value_set_truth(&out[i], !has_null && strings_equal(is_padded, first, second) == wants_equal,
                        has_null);
    }
}

bool kernel_compare(const struct kernel *kernel)
{
    struct vector left;
    struct vector right;
    if (!kernel_operand(kernel, 0, &left) || !kernel_operand(kernel, 1, &right))
        return false;
    const enum value_form form = kernel->term->form;
    const unsigned outcomes = kernel->term->outcomes;
    if (form == FORM_INTEGER)
        compare_as(FORM_INTEGER, kernel, left, right);
    else if (form == FORM_REAL)
        compare_as(FORM_REAL, kernel, left, right);
    else if (form == FORM_DECIMAL)
        compare_as(FORM_DECIMAL, kernel, left, right);
    else if ((form == FORM_BYTES || form == FORM_UNPADDED) &&
             (outcomes == OUTCOME_EQUAL || outcomes == (OUTCOME_ALL ^ OUTCOME_EQUAL)))
        equate_strings(kernel, left, right);
    else
        compare_as(FORM_OWN, kernel, left, right);
    return true;
}

/* ---- IN ---- */

/* The items of a short list that are not NULL. */
struct short_list {
    struct value items[LIST_MAX_SCANNED];
    size_t count;
    bool has_null;
};

SPECIALISED void scan_list_as(enum value_form form, const struct kernel *kernel,
                              const struct short_list *list, struct vector values)
{
    const struct type type = kernel->term->compared_type;
    struct value *out = kernel->out;
    for (size_t i = 0, count = kernel->batch->count; i < count; i++) {
        const struct value *value = vector_at(values, i);
        bool is_found = false;
        for (size_t item = 0; !value->is_null && item < list->count; item++)
            is_found |= values_equal(form, type, value, &list->items[item]);
        value_set_truth(&out[i], is_found, !is_found && (value->is_null | list->has_null));
    }
}

static bool scan_list(const struct kernel *kernel, struct vector values)
{
    const struct term *term = kernel->term;
    struct short_list list = {0};
    for (size_t i = 1; i < term->operands.count; i++) {
        struct value *item = &list.items[list.count];
        if (!term_evaluate(kernel->program, term->operands.items[i], kernel->arena, item))
            return false;
        list.has_null |= item->is_null;
        list.count += !item->is_null;
    }
    if (term->form == FORM_INTEGER)
        scan_list_as(FORM_INTEGER, kernel, &list, values);
    else if (term->form == FORM_BYTES)
        scan_list_as(FORM_BYTES, kernel, &list, values);
    else if (term->form == FORM_UNPADDED)
        scan_list_as(FORM_UNPADDED, kernel, &list, values);
    else
        scan_list_as(FORM_OWN, kernel, &list, values);
    return true;
}

bool kernel_in_list(const struct kernel *kernel)
{
    struct vector values;
    if (!kernel->term->is_fixed_list)
        return kernel_row_by_row(kernel);
    if (!kernel_operand(kernel, 0, &values))
        return false;
    if (kernel->term->operands.count - 1 <= LIST_MAX_SCANNED)
        return scan_list(kernel, values);
    return set_contains_all(kernel->program, kernel->term, values, kernel->batch->count, kernel->out);
}

bool kernel_any(const struct kernel *kernel)
{
    struct vector values;
    if (!subquery_is_set(kernel->term))
        return kernel_row_by_row(kernel);
    return kernel_operand(kernel, 0, &values) &&
           set_contains_all(kernel->program, kernel->term, values, kernel->batch->count, kernel->out);
}

/* ---- LIKE ---- */

bool kernel_like(const struct kernel *kernel)
{
    const struct term_list *operands = &kernel->term->operands;
    for (size_t i = 1; i < operands->count; i++) {
        if (term_varies(operands->items[i], kernel->batch))
            return kernel_row_by_row(kernel);
    }
    struct vector texts;
    struct like_pattern pattern;
    if (!kernel_operand(kernel, 0, &texts) ||
        !like_pattern_of(kernel->program, kernel->term, kernel->arena, &pattern))
        return false;
    /* A scan has asked only for the start of each record. */
    for (size_t i = 0; i < kernel->batch->count; i++) {
        const struct value *text = vector_at(texts, i);
        if (!text->is_null && text->length > 0)
            __builtin_prefetch(text->bytes + text->length - 1);
    }
    for (size_t i = 0; i < kernel->batch->count; i++) {
        const struct value *text = vector_at(texts, i);
        bool is_unknown = text->is_null || !pattern.bytes;
        value_set_truth(&kernel->out[i], !is_unknown && like_match(&pattern, text->bytes, text->length),
                        is_unknown);
    }
    return true;
}
