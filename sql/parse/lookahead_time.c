/* The phrases of times.y. Outside them, their words are names like any other. */
#include "grammar.h"
#include "sql/parse/build.h"

static struct token token_after(const struct parser *parser, struct token token)
{
    return token_scan(parser->dialect, parser->text, parser->length, token.end);
}

static bool starts_time_zone(const struct parser *parser, struct token token)
{
    return token.code == TK_TIME && token_after(parser, token).code == TK_ZONE;
}

static bool is_interval_field(const struct parser *parser, struct token token)
{
    return token.code == TK_ID && interval_field_of(parser, token.start, token.end) != UNIT_NONE;
}

/* Whether a precision, a zone clause or both lead from `next` to a string. */
static bool leads_to_string(const struct parser *parser, struct token next)
{
    if (next.code == TK_STRING)
        return false;
    if (next.code == TK_LP) {
        next = token_after(parser, next);
        if (next.code != TK_INTEGER_LITERAL)
            return false;
        next = token_after(parser, token_after(parser, next));
    }
    if (next.code == TK_WITH || next.code == TK_WITHOUT) {
        next = token_after(parser, next);
        if (!starts_time_zone(parser, next))
            return false;
        next = token_after(parser, token_after(parser, next));
    }
    return next.code == TK_STRING;
}

int lookahead_time_terminal(const struct parser *parser, struct token token, struct token next)
{
    switch (token.code) {
    case TK_WITH:
        return starts_time_zone(parser, next) ? TK_WITH_TIME : TK_WITH;
    case TK_AT:
    case TK_WITHOUT:
        return starts_time_zone(parser, next) ? token.code : TK_ID;
    case TK_INTERVAL_TYPE:
        if (is_interval_field(parser, next))
            return TK_INTERVAL_TYPE;
        if (next.code == TK_STRING && is_interval_field(parser, token_after(parser, next)))
            return TK_INTERVAL_LITERAL;
        return leads_to_string(parser, next) ? TK_TIME_LITERAL : TK_ID;
    default:
        return leads_to_string(parser, next) ? TK_TIME_LITERAL : token.code;
    }
}
