/* The syntax of arrays. */
#include <string.h>

#include "sql/parse/build.h"

void parser_refuse_dimensions(struct parser *parser)
{
    parser_fail(parser, parser->consumed_end - 1, "0A000",
                "arrays of more than one dimension are not supported");
}

struct ast_expr *build_array(struct parser *parser, struct lexeme first, struct ast_exprs elements)
{
    struct ast_expr *array = build_leaf(parser, AST_EXPR_ARRAY, first.start);
    array->operands = elements;
    array->depth = parser_deepen(parser, exprs_depth(elements));
    return array;
}

struct ast_expr *build_implied_integer(struct parser *parser, const char *digits)
{
    struct ast_expr *integer = build_leaf(parser, AST_EXPR_LITERAL, parser->consumed_end);
    integer->literal.kind = AST_LITERAL_INTEGER;
    integer->literal.text = digits;
    integer->literal.length = strlen(digits);
    return integer;
}

static struct ast_expr *bound_or(struct parser *parser, struct ast_expr *bound, const char *digits)
{
    return bound ? bound : build_implied_integer(parser, digits);
}

struct ast_expr *build_subscript(struct parser *parser, struct ast_expr *value, struct subscript subscript)
{
    if (!subscript.is_slice)
        return build_predicate(parser, AST_EXPR_SUBSCRIPT, false, value, subscript.first, NULL);
    return build_predicate(parser, AST_EXPR_SUBSCRIPT, false, value, bound_or(parser, subscript.first, "1"),
                           bound_or(parser, subscript.last, "2147483647"));
}

struct ast_expr *build_set_element(struct parser *parser, struct ast_expr *place, struct ast_expr *value)
{
    return build_predicate(parser, AST_EXPR_SET_ELEMENT, false, place, value, NULL);
}

bool build_joins_assignment(struct parser *parser, struct ast_assignments earlier, struct ast_assignment next)
{
    if (parser->failed || next.value->kind != AST_EXPR_SET_ELEMENT)
        return false;
    for (size_t i = 0; i < earlier.count; i++) {
        struct ast_assignment *assignment = &earlier.items[i];
        if (assignment->value->kind == AST_EXPR_SET_ELEMENT &&
            strcmp(assignment->column->column.name, next.column->column.name) == 0) {
            build_add_operand(parser, next.value, assignment->value);
            assignment->value = next.value;
            return true;
        }
    }
    return false;
}

struct ast_expr *build_element(struct parser *parser)
{
    return build_leaf(parser, AST_EXPR_ELEMENT, parser->consumed_end);
}

/* A test holds for all elements if it fails for none. */
struct ast_expr *build_any_element(struct parser *parser, struct quantified_array elements,
                                   struct ast_expr *test)
{
    if (elements.is_all)
        test = build_predicate(parser, AST_EXPR_NOT, false, test, NULL, NULL);
    return build_predicate(parser, AST_EXPR_ANY_ELEMENT, elements.is_all, test, elements.array, NULL);
}
