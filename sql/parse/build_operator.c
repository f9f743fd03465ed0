/* PostgreSQL's operators, and the predicates that stand for others. */
#include <string.h>

#include "grammar.h"
#include "sql/parse/build.h"

/* Makes an ILIKE of a LIKE, which may be the right side of a comparison. */
struct ast_expr *build_folded_like(struct parser *parser, struct ast_expr *expr)
{
    if (parser->failed)
        return expr;
    struct ast_expr *like = expr->kind == AST_EXPR_LIKE ? expr : expr->operands.items[1];
    /* The escape character has its case, so it is turned into a backslash first. */
    struct ast_expr **operands = like->operands.items;
    if (like->operands.count > 2) {
        operands[1] =
            build_builtin(parser, "LIKE_ESCAPE", operands[1]->span.start, operands[1], operands[2], NULL);
        like->operands.count = 2;
    }
    for (size_t i = 0; i < like->operands.count; i++) {
        struct ast_expr **text = &like->operands.items[i];
        *text = build_builtin(parser, i == 0 ? "LIKE_FOLD" : "LOWER", (*text)->span.start, *text, NULL, NULL);
    }
    expr->depth = parser_deepen(parser, expr->depth + 1U);
    return expr;
}

struct ast_expr *build_named_operator(struct parser *parser, struct lexeme symbol, struct ast_expr *left,
                                      struct ast_expr *right)
{
    /* OPERATOR(pg_catalog.=) names one that has a node of its own. */
    static const int codes[] = {
        [AST_OP_ADD] = TK_PLUS,
        [AST_OP_SUBTRACT] = TK_MINUS,
        [AST_OP_MULTIPLY] = TK_STAR,
        [AST_OP_DIVIDE] = TK_SLASH,
        [AST_OP_MODULO] = TK_PERCENT,
        [AST_OP_EQUAL] = TK_EQUAL,
        [AST_OP_NOT_EQUAL] = TK_NOT_EQUAL,
        [AST_OP_LESS] = TK_LESS,
        [AST_OP_LESS_EQUAL] = TK_LESS_EQUAL,
        [AST_OP_GREATER] = TK_GREATER,
        [AST_OP_GREATER_EQUAL] = TK_GREATER_EQUAL,
    };
    for (enum ast_operator op = 0; op <= AST_OP_GREATER_EQUAL; op++) {
        if (codes[op] == symbol.code)
            return build_operator(parser, op, left, right);
    }

    bool is_negated = parser->text[symbol.start] == '!';
    struct lexeme positive = {.start = symbol.start + is_negated, .end = symbol.end};
    if (left && lexeme_is(parser, positive, "~~"))
        return build_predicate(parser, AST_EXPR_LIKE, is_negated, left, right, NULL);
    if (left && lexeme_is(parser, positive, "~~*"))
        return build_folded_like(parser,
                                 build_predicate(parser, AST_EXPR_LIKE, is_negated, left, right, NULL));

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
    cast->type_name = build_type_name(parser, type);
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
