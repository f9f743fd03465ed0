/* PostgreSQL's operators, and the predicates that stand for others. */
#include <string.h>

#include "sql/parse/build.h"

static struct ast_expr *lower_cased(struct parser *parser, struct ast_expr *text)
{
    return text ? build_builtin(parser, "LOWER", text->span.start, text, NULL, NULL) : NULL;
}

struct ast_expr *build_ilike(struct parser *parser, bool negated, struct ast_expr *text,
                             struct ast_expr *pattern, struct ast_expr *escape)
{
    return build_predicate(parser, AST_EXPR_LIKE, negated, lower_cased(parser, text),
                           lower_cased(parser, pattern), lower_cased(parser, escape));
}

struct ast_expr *build_named_operator(struct parser *parser, struct lexeme symbol, struct ast_expr *left,
                                      struct ast_expr *right)
{
    if (left && (lexeme_is(parser, symbol, "~~") || lexeme_is(parser, symbol, "!~~")))
        return build_predicate(parser, AST_EXPR_LIKE, parser->text[symbol.start] == '!', left, right, NULL);
    if (left && (lexeme_is(parser, symbol, "~~*") || lexeme_is(parser, symbol, "!~~*")))
        return build_ilike(parser, parser->text[symbol.start] == '!', left, right, NULL);

    const char *name = arena_copy_text(parser->arena, parser->text + symbol.start, symbol.end - symbol.start);
    if (!name)
        parser_note_failure(parser);
    struct ast_expr *call =
        build_builtin(parser, name ? name : "", left ? left->span.start : symbol.start, left, right, NULL);
    call->function.is_operator = true;
    return call;
}

struct ast_expr *build_cast(struct parser *parser, struct ast_expr *value, struct type type)
{
    struct ast_expr *cast = build_predicate(parser, AST_EXPR_CAST, false, value, NULL, NULL);
    cast->type = type;
    return cast;
}

/* All text sorts by code point, which is what these three name. */
struct ast_expr *build_collated(struct parser *parser, struct ast_expr *value, struct path collation)
{
    const char *name = parser->failed ? "C" : collation.parts.items[collation.parts.count - 1];
    if (strcmp(name, "C") != 0 && strcmp(name, "POSIX") != 0 && strcmp(name, "default") != 0)
        parser_fail(parser, collation.span.start, "0A000", "collations other than \"C\" are not supported");
    value->span.end = parser->consumed_end;
    return value;
}

static bool is_bare_comparison(const struct ast_expr *expr)
{
    return expr->kind == AST_EXPR_COMPARE && expr->span.start == expr->operands.items[0]->span.start;
}

/* The grammar reads `a = b IN (c)` from left to right, as Derby does. In PostgreSQL it is a = (b IN (c)). */
struct ast_expr *build_test(struct parser *parser, struct ast_expr *test)
{
    if (parser->failed || !parser->dialect->has_postgres_tokens ||
        !is_bare_comparison(test->operands.items[0]))
        return test;
    struct ast_expr *comparison = test->operands.items[0];
    test->operands.items[0] = comparison->operands.items[1];
    test->span.start = test->operands.items[0]->span.start;
    return build_operator(parser, comparison->op, comparison->operands.items[0], test);
}
