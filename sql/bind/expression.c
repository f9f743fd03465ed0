/* Constructors of bound expressions. */
#include "sql/bind/expression.h"

#include "core/base/stack.h"

static const struct type boolean_type = {.id = TYPE_BOOLEAN};

struct bound_expr *expr_create(struct arena *arena, enum expr_kind kind, struct type type,
                               size_t operand_count)
{
    struct bound_expr *expr = ARENA_NEW(arena, struct bound_expr);
    if (!expr)
        return NULL;

    expr->kind = kind;
    expr->type = type;
    expr->is_nullable = true;
    expr->operand_count = operand_count;
    if (operand_count == 0)
        return expr;
    expr->operands = ARENA_ARRAY(arena, struct bound_expr *, operand_count);
    return expr->operands ? expr : NULL;
}

struct bound_expr *expr_constant(struct arena *arena, struct type type, struct value value)
{
    struct bound_expr *expr = expr_create(arena, EXPR_CONSTANT, type, 0);
    if (!expr)
        return NULL;
    expr->constant = value;
    expr->is_nullable = value.is_null;
    return expr;
}

struct bound_expr *expr_null(struct arena *arena, struct type type)
{
    return expr_constant(arena, type, (struct value){.is_null = true});
}

struct bound_expr *expr_boolean(struct arena *arena, bool truth)
{
    return expr_constant(arena, boolean_type, (struct value){.integer = truth});
}

struct bound_expr *expr_column(struct arena *arena, struct bound_column *column)
{
    struct bound_expr *expr = column ? expr_create(arena, EXPR_COLUMN, column->type, 0) : NULL;
    if (!expr)
        return NULL;
    expr->column = column;
    expr->is_nullable = column->is_nullable;
    column->is_used = true;
    return expr;
}

static struct bound_expr *unary_predicate(struct arena *arena, enum expr_kind kind,
                                          struct bound_expr *operand)
{
    struct bound_expr *expr = operand ? expr_create(arena, kind, boolean_type, 1) : NULL;
    if (!expr)
        return NULL;
    expr->operands[0] = operand;
    expr->is_nullable = kind == EXPR_NOT && operand->is_nullable;
    return expr;
}

struct bound_expr *expr_not(struct arena *arena, struct bound_expr *operand)
{
    return unary_predicate(arena, EXPR_NOT, operand);
}

struct bound_expr *expr_is_null(struct arena *arena, struct bound_expr *operand)
{
    return unary_predicate(arena, EXPR_IS_NULL, operand);
}

struct bound_expr *expr_exists(struct arena *arena, struct bound_query *query)
{
    struct bound_expr *expr = query ? expr_create(arena, EXPR_EXISTS, boolean_type, 0) : NULL;
    if (!expr)
        return NULL;
    expr->subquery = query;
    expr->is_nullable = false;
    return expr;
}

struct bound_expr *expr_compare(struct arena *arena, enum expr_comparison comparison, struct bound_expr *left,
                                struct bound_expr *right)
{
    struct bound_expr *expr = left && right ? expr_create(arena, EXPR_COMPARE, boolean_type, 2) : NULL;
    if (!expr)
        return NULL;
    expr->comparison = comparison;
    expr->operands[0] = left;
    expr->operands[1] = right;
    expr->is_nullable = left->is_nullable || right->is_nullable;
    return expr;
}

struct bound_expr *expr_connect(struct arena *arena, enum expr_kind kind, struct bound_expr *const *terms,
                                size_t count)
{
    size_t flat_count = 0;
    for (size_t i = 0; i < count; i++) {
        if (!terms[i])
            return NULL;
        flat_count += terms[i]->kind == kind ? terms[i]->operand_count : 1;
    }
    if (count == 1)
        return terms[0];

    struct bound_expr *expr = expr_create(arena, kind, boolean_type, flat_count);
    if (!expr)
        return NULL;
    expr->is_nullable = false;
    struct bound_expr **next = expr->operands;
    for (size_t i = 0; i < count; i++) {
        expr->is_nullable |= terms[i]->is_nullable;
        if (terms[i]->kind != kind) {
            *next++ = terms[i];
            continue;
        }
        for (size_t j = 0; j < terms[i]->operand_count; j++)
            *next++ = terms[i]->operands[j];
    }
    return expr;
}

struct bound_expr *expr_copy(struct arena *arena, const struct bound_expr *expr)
{
    if (!expr || !stack_check(arena->error))
        return NULL;
    struct bound_expr *copy = expr_create(arena, expr->kind, expr->type, expr->operand_count);
    if (!copy)
        return NULL;

    struct bound_expr **operands = copy->operands;
    *copy = *expr;
    copy->operands = operands;
    for (size_t i = 0; i < expr->operand_count; i++) {
        operands[i] = expr_copy(arena, expr->operands[i]);
        if (!operands[i])
            return NULL;
    }
    return copy;
}

enum expr_comparison expr_comparison_negated(enum expr_comparison comparison)
{
    static const enum expr_comparison negated[] = {
        [EXPR_EQUAL] = EXPR_NOT_EQUAL,    [EXPR_NOT_EQUAL] = EXPR_EQUAL,    [EXPR_LESS] = EXPR_GREATER_EQUAL,
        [EXPR_LESS_EQUAL] = EXPR_GREATER, [EXPR_GREATER] = EXPR_LESS_EQUAL, [EXPR_GREATER_EQUAL] = EXPR_LESS,
    };
    return negated[comparison];
}
