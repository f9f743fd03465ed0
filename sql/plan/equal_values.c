/* Values can be equal and yet be told apart: 'a' and 'a ' by LENGTH, LIKE and ||, 0.0 and -0.0 by ATAN2.
 * GROUP BY, DISTINCT and the set operations keep one value for all that equal it, so a condition may go
 * below them only if it says the same of every one. */
#include "sql/plan/term.h"

/* Deeper terms are not inspected, which bounds the recursion. */
#define INSPECTION_MAX_DEPTH 32

/* The values of one CHAR type have one length, and those of one DECIMAL type one scale. */
static bool equal_means_identical(struct type type)
{
    if (type_form(type) == FORM_BYTES)
        return type_is_padded(type);
    return type_form(type) != FORM_REAL && type_form(type) != FORM_OWN;
}

/* Whether the pattern ends in a % that takes up all trailing spaces, as in 'ab%' but not in 'a_%'. */
static bool like_ignores_padding(const struct term *like)
{
    if (!like->pattern || like->operands.count > 2)
        return false;
    const struct value *pattern = &like->operands.items[1]->constant;
    size_t end = pattern->length;
    while (end > 0 && pattern->bytes[end - 1] == '%')
        end--;
    if (end == pattern->length)
        return false;
    return end == 0 || (pattern->bytes[end - 1] != ' ' && pattern->bytes[end - 1] != '_');
}

static bool only_compares_operands(const struct term *term)
{
    switch (term->kind) {
    case TERM_COMPARE:
    case TERM_IS_DISTINCT:
    case TERM_IN_LIST:
    case TERM_IS_NULL:
    case TERM_IS_NOT_NULL:
        return true;
    case TERM_LIKE:
        return like_ignores_padding(term);
    default:
        return false;
    }
}

bool term_treats_equals_alike(const struct term *term, const struct slot *slot)
{
    if (!slot_list_contains(&term->slots, slot))
        return true;
    if (term_is_column(term))
        return equal_means_identical(term->type);
    if (term->has_subquery || term->depth > INSPECTION_MAX_DEPTH)
        return false;

    for (size_t i = 0; i < term->operands.count; i++) {
        const struct term *operand = term->operands.items[i];
        bool is_only_compared = term_is_column(operand) && only_compares_operands(term);
        if (!is_only_compared && !term_treats_equals_alike(operand, slot))
            return false;
    }
    return true;
}
