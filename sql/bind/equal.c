/* Structural equality and hashing of bound expressions. */
#include "core/base/stack.h"
#include "core/value/compare.h"
#include "sql/bind/walk.h"
#include "sql/vti/function.h"

#include <string.h>

#define HASHED_NODE_COUNT 24

bool expr_node_is_volatile(const struct bound_expr *expr)
{
    if (expr->kind == EXPR_FUNCTION)
        return expr->function->is_volatile;
    if (expr->kind == EXPR_USER_FUNCTION)
        return !expr->user_function->is_deterministic;
    return expr->kind == EXPR_NEXT_VALUE;
}

/* For two nodes of one kind and type: whether they agree in what is neither that nor an operand. */
static bool details_equal(const struct bound_expr *left, const struct bound_expr *right)
{
    switch (left->kind) {
    case EXPR_CONSTANT:
        return value_identical(left->type, &left->constant, &right->constant);
    case EXPR_PARAMETER:
        return left->parameter == right->parameter;
    case EXPR_COLUMN:
        return left->column == right->column;
    case EXPR_TRANSITION:
        return left->transition.is_new == right->transition.is_new &&
               left->transition.column == right->transition.column;
    case EXPR_CONTEXT:
        return left->context == right->context;
    case EXPR_CAST:
        return left->conversion == right->conversion;
    case EXPR_ARITHMETIC:
        return left->operation == right->operation;
    case EXPR_FUNCTION:
        return function_is_same(left->function->function, right->function->function);
    case EXPR_USER_FUNCTION:
        return strcmp(left->user_function->name, right->user_function->name) == 0;
    case EXPR_COMPARE:
    case EXPR_ANY:
        return left->comparison == right->comparison;
    default:
        return true;
    }
}

/* Not inlined, so that the error takes no room in a recursive frame. */
static __attribute__((noinline)) bool stack_is_low(void)
{
    struct error ignored;
    return !stack_check(&ignored);
}

static bool same_subquery(const struct bound_query *left, const struct bound_query *right)
{
    if (!left || !right || left->text.length == 0)
        return left == right;
    return left->outer_scope == right->outer_scope && left->text.length == right->text.length &&
           memcmp(left->text.start, right->text.start, left->text.length) == 0;
}

struct bound_expr *expr_without_text_cast(struct bound_expr *expr)
{
    bool changes_nothing =
        expr->kind == EXPR_CAST && expr->type.id == TYPE_TEXT && expr->operands[0]->type.id == TYPE_VARYING;
    return changes_nothing ? expr->operands[0] : expr;
}

/* Django writes upper(name::text), and pg_dump writes it into the indexes that were made on upper(name). */
static const struct bound_expr *operand_of(const struct bound_expr *expr, size_t position)
{
    struct bound_expr *operand = expr->operands[position];
    return expr->kind == EXPR_FUNCTION || expr->kind == EXPR_LIKE ? expr_without_text_cast(operand) : operand;
}

bool expr_equal(const struct bound_expr *left, const struct bound_expr *right)
{
    if (left->kind != right->kind || !type_equal(left->type, right->type) ||
        left->operand_count != right->operand_count || !same_subquery(left->subquery, right->subquery))
        return false;
    if (expr_node_is_volatile(left) || !details_equal(left, right))
        return false;
    if (left->operand_count > 0 && stack_is_low())
        return false;

    for (size_t i = 0; i < left->operand_count; i++) {
        if (!expr_equal(operand_of(left, i), operand_of(right, i)))
            return false;
    }
    return true;
}

static uint64_t hash_node(const struct bound_expr *expr, uint64_t seed)
{
    uint64_t hash = hash_integer(expr->kind, seed);
    switch (expr->kind) {
    case EXPR_CONSTANT:
        return value_hash(expr->type, &expr->constant, hash);
    case EXPR_PARAMETER:
        return hash_integer((int64_t)expr->parameter, hash);
    case EXPR_COLUMN:
        return hash_integer(expr->column->id, hash);
    default:
        if (expr->subquery && expr->subquery->text.length > 0)
            return hash_integer((int64_t)expr->subquery->text.length, hash);
        return hash_integer((int64_t)(uintptr_t)expr->subquery, hash);
    }
}

uint64_t expr_hash(const struct bound_expr *expr)
{
    const struct bound_expr *queue[HASHED_NODE_COUNT] = {expr};
    size_t queued = 1;
    uint64_t hash = 0;
    for (size_t next = 0; next < queued; next++) {
        hash = hash_node(queue[next], hash);
        for (size_t i = 0; i < queue[next]->operand_count && queued < HASHED_NODE_COUNT; i++)
            queue[queued++] = operand_of(queue[next], i);
    }
    return hash;
}
