/* Comparisons, logic and the other predicates. bind_scalar() adds the NOT of a negated one. */
#include "core/value/like.h"
#include "sql/bind/internal.h"
#include "sql/bind/walk.h"

enum expr_comparison bind_comparison_of(enum ast_operator written)
{
    static const enum expr_comparison comparisons[] = {
        [AST_OP_EQUAL] = EXPR_EQUAL,     [AST_OP_NOT_EQUAL] = EXPR_NOT_EQUAL,
        [AST_OP_LESS] = EXPR_LESS,       [AST_OP_LESS_EQUAL] = EXPR_LESS_EQUAL,
        [AST_OP_GREATER] = EXPR_GREATER, [AST_OP_GREATER_EQUAL] = EXPR_GREATER_EQUAL,
    };
    return comparisons[written];
}

static struct bound_expr *bind_compared(const struct clause *clause, const struct ast_expr *syntax,
                                        enum expr_kind kind)
{
    struct bound_expr *expr = bind_operands(clause, syntax, kind, BOOLEAN_TYPE);
    return expr && bind_make_comparable(clause->binder, expr->operands, expr->operand_count) ? expr : NULL;
}

struct bound_expr *bind_compare(const struct clause *clause, const struct ast_expr *syntax)
{
    struct bound_expr *expr = bind_compared(clause, syntax, EXPR_COMPARE);
    if (expr)
        expr->comparison = bind_comparison_of(syntax->op);
    return expr;
}

struct bound_expr *bind_is_distinct(const struct clause *clause, const struct ast_expr *syntax)
{
    struct bound_expr *expr = bind_compared(clause, syntax, EXPR_IS_DISTINCT);
    if (expr)
        expr->is_nullable = false;
    return expr;
}

struct bound_expr *bind_connective(const struct clause *clause, const struct ast_expr *syntax)
{
    bool is_and = syntax->kind == AST_EXPR_AND;
    struct bound_expr **terms =
        ARENA_ARRAY(clause->binder->arena, struct bound_expr *, syntax->operands.count);
    if (!terms)
        return NULL;

    for (size_t i = 0; i < syntax->operands.count; i++) {
        terms[i] = bind_boolean(clause, syntax->operands.items[i], "42Y94", is_and ? "AND" : "OR");
        if (!terms[i])
            return NULL;
    }
    return expr_connect(clause->binder->arena, is_and ? EXPR_AND : EXPR_OR, terms, syntax->operands.count);
}

struct bound_expr *bind_not(const struct clause *clause, const struct ast_expr *syntax)
{
    return expr_not(clause->binder->arena, bind_boolean(clause, syntax->operands.items[0], "42X40", "NOT"));
}

struct bound_expr *bind_is_null(const struct clause *clause, const struct ast_expr *syntax)
{
    struct bound_expr *operand = bind_scalar(clause, syntax->operands.items[0]);
    return expr_is_null(clause->binder->arena,
                        bind_settle(clause->binder, operand, type_of(clause->binder->dialect->types.text)));
}

struct bound_expr *bind_truth_test(const struct clause *clause, const struct ast_expr *syntax)
{
    struct arena *arena = clause->binder->arena;
    bool wants_true = syntax->kind == AST_EXPR_IS_TRUE;
    struct bound_expr *operand =
        bind_boolean(clause, syntax->operands.items[0], "42X40", wants_true ? "IS TRUE" : "IS FALSE");
    if (!wants_true)
        operand = expr_not(arena, operand);
    if (!operand)
        return NULL;
    return bind_first_not_null(clause->binder, operand, expr_boolean(arena, false));
}

/* A literal escape that is not one character is refused even if no row is ever tested. */
static bool check_literal_escape(struct binder *binder, const struct bound_expr *like)
{
    const struct bound_expr *escape = like->operand_count > 2 ? like->operands[2] : NULL;
    if (!escape || escape->kind != EXPR_CONSTANT || escape->constant.is_null)
        return true;
    struct value empty_pattern = {.bytes = ""};
    struct like_pattern compiled;
    return like_compile(binder->arena, &empty_pattern, &escape->constant, &compiled);
}

struct bound_expr *bind_like(const struct clause *clause, const struct ast_expr *syntax)
{
    struct binder *binder = clause->binder;
    struct bound_expr *expr = bind_operands(clause, syntax, EXPR_LIKE, BOOLEAN_TYPE);
    if (!expr)
        return NULL;
    if (expr->operands[0]->type.id == TYPE_BYTEA)
        return bind_overload(clause, expr, "~~");

    for (size_t i = 0; i < expr->operand_count; i++) {
        const struct bound_expr *operand =
            bind_settle_comparand(binder, expr->operands[i], type_of(binder->dialect->types.text));
        if (!operand)
            return NULL;
        if (!type_is_text(operand->type))
            return bind_fail(binder, "42884", "LIKE needs text, but was given %s; CAST it",
                             type_id_name(operand->type.id));
    }
    /* So that an index is searched. After grouping, the cast may be the key. */
    if (clause->place == BIND_IN_WHERE && !clause->block)
        expr->operands[0] = expr_without_text_cast(expr->operands[0]);
    return check_literal_escape(binder, expr) ? expr : NULL;
}
