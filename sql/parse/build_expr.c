/* Operators and predicates. */
#include "sql/parse/build.h"

struct ast_expr *build_leaf(struct parser *parser, enum ast_expr_kind kind, uint32_t start)
{
    struct ast_expr *expr = PARSER_NEW(parser, expr);
    expr->kind = kind;
    expr->span = parser_span(parser, start);
    expr->depth = 1;
    return expr;
}

void build_add_operand(struct parser *parser, struct ast_expr *expr, struct ast_expr *operand)
{
    if (!operand)
        return;
    PARSER_APPEND(parser, expr->operands, operand);
    if (operand->depth >= expr->depth)
        expr->depth = parser_deepen(parser, operand->depth);
}

static void add_operands(struct parser *parser, struct ast_expr *expr, struct ast_exprs operands)
{
    for (size_t i = 0; i < operands.count && !parser->failed; i++)
        build_add_operand(parser, expr, operands.items[i]);
}

unsigned exprs_depth(struct ast_exprs exprs)
{
    unsigned depth = 0;
    for (size_t i = 0; i < exprs.count; i++)
        depth = deeper_of(depth, exprs.items[i]->depth);
    return depth;
}

struct ast_exprs build_prepended(struct parser *parser, struct ast_expr *first, struct ast_exprs rest)
{
    PARSER_APPEND(parser, rest, first);
    if (parser->failed)
        return rest;
    for (size_t i = rest.count - 1; i > 0; i--)
        rest.items[i] = rest.items[i - 1];
    rest.items[0] = first;
    return rest;
}

/* $1 is 0. */
static size_t parameter_number(struct parser *parser, struct lexeme token)
{
    int64_t number = build_size(parser, (struct lexeme){.start = token.start + 1, .end = token.end});
    if (number >= 1 && number <= PARSE_MAX_PARAMETER_NUMBER)
        return (size_t)number - 1;
    parser_fail(parser, token.start, "42P02", "parameters are numbered from $1 to $%d",
                PARSE_MAX_PARAMETER_NUMBER);
    return 0;
}

struct ast_expr *build_parameter(struct parser *parser, struct lexeme token)
{
    struct ast_expr *expr = build_leaf(parser, AST_EXPR_PARAMETER, token.start);
    bool is_numbered = parser->text[token.start] == '$';
    parser->has_numbered_parameter |= is_numbered;
    parser->has_unnumbered_parameter |= !is_numbered;
    if (parser->has_numbered_parameter && parser->has_unnumbered_parameter)
        parser_fail(parser, token.start, "42X01", "syntax error: a statement cannot have both ? and $1");

    expr->parameter = is_numbered ? parameter_number(parser, token) : parser->parameter_count;
    if (expr->parameter >= parser->parameter_count)
        parser->parameter_count = expr->parameter + 1;
    if (expr->parameter < parser->parameter_types.count)
        return build_cast(parser, expr, parser->parameter_types.items[expr->parameter]);
    return expr;
}

struct ast_expr *build_prefix(struct parser *parser, enum ast_expr_kind kind, struct lexeme first,
                              struct ast_expr *operand)
{
    struct ast_expr *expr = build_leaf(parser, kind, first.start);
    build_add_operand(parser, expr, operand);
    return expr;
}

struct ast_expr *build_predicate(struct parser *parser, enum ast_expr_kind kind, bool negated,
                                 struct ast_expr *first, struct ast_expr *second, struct ast_expr *third)
{
    struct ast_expr *expr = build_leaf(parser, kind, first->span.start);
    expr->negated = negated;
    build_add_operand(parser, expr, first);
    build_add_operand(parser, expr, second);
    build_add_operand(parser, expr, third);
    return expr;
}

struct ast_expr *build_chain(struct parser *parser, enum ast_expr_kind kind, struct ast_expr *left,
                             struct ast_expr *right)
{
    if (left->kind != kind)
        return build_predicate(parser, kind, false, left, right, NULL);
    build_add_operand(parser, left, right);
    left->span.end = parser->consumed_end;
    return left;
}

struct ast_expr *build_operator(struct parser *parser, enum ast_operator op, struct ast_expr *left,
                                struct ast_expr *right)
{
    enum ast_expr_kind kind = op >= AST_OP_EQUAL ? AST_EXPR_COMPARE : AST_EXPR_ARITHMETIC;
    struct ast_expr *expr = build_predicate(parser, kind, false, left, right, NULL);
    expr->op = op;
    return expr;
}

struct ast_expr *build_in_list(struct parser *parser, bool negated, struct ast_expr *value,
                               struct ast_exprs items)
{
    struct ast_expr *expr = build_predicate(parser, AST_EXPR_IN_LIST, negated, value, NULL, NULL);
    add_operands(parser, expr, items);
    return expr;
}

/* Two subqueries are the same if their text is, which a ? would belie. */
static struct bytes text_of_query(struct parser *parser, const struct ast_query *query)
{
    if (parser->failed || !parser->dialect->groups_by_results || parser->has_unnumbered_parameter)
        return (struct bytes){0};
    if (!parser->kept_text)
        parser->kept_text = arena_copy(parser->arena, parser->text, parser->length);
    if (!parser->kept_text) {
        parser_note_failure(parser);
        return (struct bytes){0};
    }
    return (struct bytes){(const uint8_t *)parser->kept_text + query->span.start,
                          query->span.end - query->span.start};
}

struct ast_expr *build_subquery(struct parser *parser, enum ast_expr_kind kind, uint32_t start,
                                struct ast_query *query)
{
    struct ast_expr *expr = build_leaf(parser, kind, start);
    expr->query = query;
    expr->query_text = text_of_query(parser, query);
    expr->depth = parser_deepen(parser, query->depth);
    return expr;
}

struct ast_expr *build_quantified(struct parser *parser, enum ast_expr_kind kind, enum ast_operator op,
                                  struct ast_expr *value, struct ast_query *query)
{
    struct ast_expr *expr = build_subquery(parser, kind, value->span.start, query);
    expr->op = op;
    build_add_operand(parser, expr, value);
    return expr;
}

struct ast_expr *build_case_value(struct parser *parser)
{
    return build_leaf(parser, AST_EXPR_CASE_VALUE, parser->consumed_end);
}

static struct ast_expr *as_case_test(struct parser *parser, struct ast_expr *when)
{
    return ast_is_case_test(when) ? when
                                  : build_operator(parser, AST_OP_EQUAL, build_case_value(parser), when);
}

struct ast_expr *build_case_tests(struct parser *parser, struct ast_expr *earlier, struct ast_expr *next)
{
    return build_chain(parser, AST_EXPR_OR, as_case_test(parser, earlier), as_case_test(parser, next));
}

struct ast_expr *build_case(struct parser *parser, struct lexeme first, struct ast_expr *value,
                            struct ast_exprs whens, struct ast_expr *otherwise)
{
    struct ast_expr *expr =
        build_prefix(parser, value ? AST_EXPR_SIMPLE_CASE : AST_EXPR_SEARCHED_CASE, first, value);
    add_operands(parser, expr, whens);
    build_add_operand(parser, expr, otherwise);
    return expr;
}
