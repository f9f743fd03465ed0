/* Whether two terms are written alike. */
#include "sql/plan/term.h"

/* Deeper terms are taken to differ, which bounds the recursion. */
#define COMPARED_MAX_DEPTH 16

static bool have_equal_details(const struct term *left, const struct term *right)
{
    switch (left->kind) {
    case TERM_CONSTANT:
        return value_identical(left->type, &left->constant, &right->constant);
    case TERM_PARAMETER:
        return left->parameter == right->parameter;
    case TERM_COMPARE:
        return left->outcomes == right->outcomes;
    case TERM_CAST:
        return left->bound->conversion == right->bound->conversion;
    case TERM_ARITHMETIC:
        return left->bound->operation == right->bound->operation;
    case TERM_FUNCTION:
        return function_is_same(left->bound->function->function, right->bound->function->function);
    case TERM_NEGATE:
    case TERM_IS_DISTINCT:
    case TERM_IN_LIST:
    case TERM_IN_ARRAY:
    case TERM_LIKE:
    case TERM_IS_NULL:
    case TERM_IS_NOT_NULL:
    case TERM_NOT:
    case TERM_AND:
    case TERM_OR:
    case TERM_CASE:
    case TERM_COALESCE:
        return true;
    default:
        return false; /* a column has only one term */
    }
}

static bool is_mirror_image(const struct term *left, const struct term *right)
{
    return left->kind == TERM_COMPARE && left->outcomes == outcomes_mirrored(right->outcomes) &&
           left->operands.items[0] == right->operands.items[1] &&
           left->operands.items[1] == right->operands.items[0];
}

bool term_equal(const struct term *left, const struct term *right)
{
    if (left->is_volatile)
        return false;
    if (left == right)
        return true;
    if (left->kind != right->kind || left->operands.count != right->operands.count ||
        left->depth > COMPARED_MAX_DEPTH || !type_equal(left->type, right->type))
        return false;
    if (is_mirror_image(left, right))
        return true;
    for (size_t i = 0; i < left->operands.count; i++) {
        if (!term_equal(left->operands.items[i], right->operands.items[i]))
            return false;
    }
    return have_equal_details(left, right);
}
