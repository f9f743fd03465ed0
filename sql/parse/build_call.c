/* Function calls, and the special syntax and JDBC escapes that become calls. */
#include <string.h>

#include "core/base/memory.h"
#include "sql/parse/build.h"

static bool calls(const struct ast_expr *call, const char *name)
{
    return !call->function.name.schema && strcmp(call->function.name.name, name) == 0;
}

/* The unit of TIMESTAMPADD and TIMESTAMPDIFF is written like a column. */
static void turn_unit_into_string(struct ast_expr *unit)
{
    static const char prefix[] = "SQL_TSI_";
    if (unit->kind != AST_EXPR_COLUMN || unit->column.table.name)
        return;
    const char *name = unit->column.name;
    if (strncmp(name, prefix, strlen(prefix)) != 0)
        return;

    unit->kind = AST_EXPR_LITERAL;
    unit->literal.kind = AST_LITERAL_STRING;
    unit->literal.text = name;
    unit->literal.length = strlen(name);
}

struct ast_expr *build_call(struct parser *parser, struct path name, struct ast_exprs arguments)
{
    struct lexeme whole_name = {.start = name.span.start, .end = name.span.end};
    if (parser->dialect->has_postgres_tokens && lexeme_is(parser, whole_name, "ROW"))
        return build_row(parser, name.span.start, arguments);

    struct ast_expr *call = build_leaf(parser, AST_EXPR_FUNCTION, name.span.start);
    call->function.name = build_function_name(parser, name);
    call->operands = arguments;
    call->depth = parser_deepen(parser, exprs_depth(arguments));

    if (!parser->failed && arguments.count > 0 &&
        (calls(call, "TIMESTAMPADD") || calls(call, "TIMESTAMPDIFF")))
        turn_unit_into_string(arguments.items[0]);
    return call;
}

struct ast_expr *build_builtin(struct parser *parser, const char *name, uint32_t start,
                               struct ast_expr *first, struct ast_expr *second, struct ast_expr *third)
{
    struct ast_expr *call = build_leaf(parser, AST_EXPR_FUNCTION, start);
    call->function.name.name = name;
    build_add_operand(parser, call, first);
    build_add_operand(parser, call, second);
    build_add_operand(parser, call, third);
    return call;
}

struct ast_expr *build_extract(struct parser *parser, struct lexeme first, const char *field,
                               struct ast_expr *value)
{
    static const char *const fields[] = {"YEAR", "MONTH", "DAY", "HOUR", "MINUTE", "SECOND"};
    if (parser->dialect->overloads_functions)
        return build_builtin(parser, "EXTRACT", first.start, build_text(parser, field), value, NULL);
    for (size_t i = 0; i < COUNT_OF(fields); i++) {
        if (strcmp(field, fields[i]) == 0)
            return build_builtin(parser, field, first.start, value, NULL, NULL);
    }
    parser_fail(parser, first.start, "42X01", "syntax error: %s is not a field for EXTRACT", field);
    return build_builtin(parser, field, first.start, value, NULL, NULL);
}

/* {fn ...}: a few of JDBC's functions differ from SQL's. */
struct ast_expr *build_escaped_call(struct parser *parser, struct lexeme brace, struct ast_expr *call)
{
    if (parser->failed)
        return call;
    call->span = parser_span(parser, brace.start);
    struct ast_expr **arguments = call->operands.items;

    if (calls(call, "CURDATE")) {
        call->function.name.name = "CURRENT_DATE";
    } else if (calls(call, "CURTIME")) {
        call->function.name.name = "CURRENT_TIME";
    } else if (calls(call, "SUBSTRING")) {
        call->function.name.name = "SUBSTR";
    } else if (calls(call, "CONCAT") && call->operands.count == 2) {
        call = build_operator(parser, AST_OP_CONCATENATE, arguments[0], arguments[1]);
        call->span.start = brace.start;
    } else if (calls(call, "LENGTH") && call->operands.count == 1) {
        struct ast_expr *trimmed = build_builtin(parser, "RTRIM", brace.start, arguments[0], NULL, NULL);
        call = build_builtin(parser, "LENGTH", brace.start, trimmed, NULL, NULL);
    }
    return call;
}
