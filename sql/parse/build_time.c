/* The types of times and intervals, their literals, and make_interval()'s named arguments. */
#include <string.h>

#include "core/value/times.h"
#include "sql/parse/build.h"

struct type build_time_type(struct parser *parser, struct lexeme word, int64_t digits, bool has_zone)
{
    bool is_timestamp = lexeme_is(parser, word, "TIMESTAMP");
    if (has_zone && !is_timestamp)
        parser_fail(parser, word.start, "0A000", "the type time with time zone is not supported");
    if (has_zone)
        return build_type(parser, TYPE_TIMESTAMPTZ, digits, 0);
    if (lexeme_is(parser, word, "INTERVAL"))
        return build_type(parser, TYPE_INTERVAL, digits, 0);
    /* Derby's own types take no precision. */
    if (digits != SIZE_NOT_GIVEN)
        return build_type(parser, is_timestamp ? TYPE_LOCAL_TIMESTAMP : TYPE_LOCAL_TIME, digits, 0);
    return type_of(is_timestamp ? parser->dialect->types.timestamp : parser->dialect->types.time);
}

enum time_unit interval_field_of(const struct parser *parser, uint32_t start, uint32_t end)
{
    enum time_unit unit = unit_named(parser->text + start, end - start);
    bool is_field = interval_fields_are_valid((struct interval_fields){unit, unit});
    return is_field && strlen(unit_name(unit)) == end - start ? unit : UNIT_NONE;
}

struct type build_interval_type(struct parser *parser, struct lexeme first, struct lexeme last,
                                int64_t digits)
{
    struct interval_fields fields = {interval_field_of(parser, first.start, first.end),
                                     interval_field_of(parser, last.start, last.end)};
    if (!interval_fields_are_valid(fields) || (first.start != last.start && fields.first == fields.last))
        parser_fail(parser, last.start, "42X01", "syntax error: an interval cannot have these fields");
    if (digits != SIZE_NOT_GIVEN && fields.last != UNIT_SECOND)
        parser_fail(parser, last.start, "42X01", "syntax error: only SECOND takes a precision");
    return interval_type_with_fields(build_type(parser, TYPE_INTERVAL, digits, 0), fields);
}

/* The places that are passed over hold DEFAULT until the call ends. */
struct ast_expr *build_named_argument(struct parser *parser, struct ast_expr *call, const char *name,
                                      struct ast_expr *value)
{
    static const char *const names[] = {"years", "months", "weeks", "days", "hours", "mins", "secs"};
    size_t place = 0;
    while (!parser->failed && place < COUNT_OF(names) && strcmp(names[place], name) != 0)
        place++;
    if (!parser->failed && strcmp(call->function.name.name, "MAKE_INTERVAL") != 0)
        parser_fail(parser, call->span.start, "0A000", "only make_interval takes named arguments");
    if (place == COUNT_OF(names))
        parser_fail(parser, value->span.start, "42883", "make_interval has no argument named %s", name);

    while (!parser->failed && call->operands.count <= place)
        build_add_operand(parser, call, build_leaf(parser, AST_EXPR_DEFAULT, call->span.start));
    if (!parser->failed && call->operands.items[place]->kind != AST_EXPR_DEFAULT)
        parser_fail(parser, value->span.start, "42X01", "the argument %s is given twice", name);
    if (!parser->failed)
        call->operands.items[place] = value;
    return call;
}

struct ast_expr *build_finish_named_call(struct parser *parser, struct ast_expr *call)
{
    for (size_t i = 0; !parser->failed && i < call->operands.count; i++) {
        if (call->operands.items[i]->kind == AST_EXPR_DEFAULT)
            call->operands.items[i] = build_text(parser, "0");
    }
    call->span = parser_span(parser, call->span.start);
    call->depth = parser_deepen(parser, exprs_depth(call->operands));
    return call;
}
