/* Words whose meaning depends on the tokens around them. The grammar sees one token ahead; looking
 * further here is what keeps words such as NEXT, CURRENT, NEW and LIMIT free for use as names. */
#include "grammar.h"
#include "sql/parse/build.h"

bool terminal_can_be_identifier(int code)
{
    return code == TK_ID || grammarFallback(code) == TK_ID;
}

static bool can_follow_current(int code)
{
    return code == TK_DATE || code == TK_TIME || code == TK_TIMESTAMP || code == TK_SCHEMA ||
           code == TK_SQLID || code == TK_ISOLATION || code == TK_ROLE || code == TK_OF;
}

static bool is_in_frame(int previous)
{
    return previous == TK_ROWS || previous == TK_RANGE || previous == TK_GROUPS || previous == TK_BETWEEN ||
           previous == TK_AND || previous == TK_EXCLUDE;
}

static bool can_start_row_count(int code)
{
    return code == TK_INTEGER_LITERAL || code == TK_DECIMAL_LITERAL || code == TK_APPROXIMATE_LITERAL ||
           code == TK_PARAMETER || code == TK_QUESTION || code == TK_PLUS || code == TK_MINUS ||
           code == TK_LP || code == TK_ALL || code == TK_CAST || code == TK_NULL;
}

/* Whether `name(`, or `a.b.name(`, starts at `token`. */
static bool starts_call(const struct parser *parser, struct token token)
{
    if (!terminal_can_be_identifier(token.code))
        return false;
    for (;;) {
        token = token_scan(parser->dialect, parser->text, parser->length, token.end);
        if (token.code != TK_DOT)
            return token.code == TK_LP;
        token = token_scan(parser->dialect, parser->text, parser->length, token.end);
        if (token.kind != TOKEN_WORD && token.kind != TOKEN_QUOTED_IDENTIFIER)
            return false;
    }
}

/* double precision '1.5', after its first word. */
static bool starts_two_word_literal(const struct parser *parser, struct token next)
{
    return (next.code == TK_PRECISION || next.code == TK_VARYING) && parser->dialect->has_untyped_literals &&
           token_scan(parser->dialect, parser->text, parser->length, next.end).code == TK_STRING;
}

/* Whether VALUES is the keyword, where a column may also have that name. */
static bool starts_rows(int previous, struct token next)
{
    return previous == TK_START_STATEMENT || previous == TK_DEFAULT || next.code == TK_LP ||
           next.kind == TOKEN_NUMBER || next.kind == TOKEN_STRING;
}

static int keyword_if(bool condition, struct token token)
{
    return condition ? token.code : TK_ID;
}

static struct token token_after(const struct parser *parser, struct token token)
{
    return token_scan(parser->dialect, parser->text, parser->length, token.end);
}

static bool can_follow_select_list(struct token token)
{
    int code = token.code;
    return code == TK_FROM || code == TK_WHERE || code == TK_GROUP || code == TK_HAVING || code == TK_ORDER ||
           code == TK_LIMIT || code == TK_OFFSET || code == TK_FETCH || code == TK_UNION ||
           code == TK_EXCEPT || code == TK_INTERSECT || code == TK_RP || token.kind == TOKEN_END ||
           token.kind == TOKEN_SEMICOLON;
}

static bool can_precede_table(int code)
{
    return code == TK_FROM || code == TK_COMMA || code == TK_JOIN || code == TK_LP || code == TK_LATERAL;
}

/* Where LATERAL is not reserved, it is the keyword only before a query. */
static bool starts_lateral(const struct parser *parser, int previous, struct token next)
{
    if (parser->dialect->has_postgres_tokens)
        return true;
    if (!can_precede_table(previous) || next.code != TK_LP)
        return false;
    int first = token_after(parser, next).code;
    return first == TK_SELECT || first == TK_VALUES || first == TK_WITH;
}

static bool starts_rows_from(const struct parser *parser, int previous, struct token next)
{
    if (next.code != TK_FROM || !can_precede_table(previous) || previous == TK_LP)
        return false;
    struct token opening = token_after(parser, next);
    return opening.code == TK_LP && starts_call(parser, token_after(parser, opening));
}

static bool starts_ordinality(const struct parser *parser, int previous, struct token next)
{
    struct lexeme word = {next.code, (uint32_t)next.start, (uint32_t)next.end};
    return previous == TK_RP && lexeme_is(parser, word, "ORDINALITY");
}

/* PostgreSQL takes any word after AS as a column's name. */
static bool is_column_label(const struct parser *parser, int previous, struct token token, struct token next)
{
    if (previous != TK_AS || !parser->dialect->has_postgres_tokens || terminal_can_be_identifier(token.code))
        return false;
    return next.code == TK_COMMA || can_follow_select_list(next);
}

int lookahead_terminal(const struct parser *parser, int previous, struct token token, struct token next)
{
    if (token.kind == TOKEN_WORD &&
        (previous == TK_DOT || next.code == TK_DOT || is_column_label(parser, previous, token, next)))
        return TK_ID;

    switch (token.code) {
    case TK_ANY:
    case TK_CAST:
    case TK_CUBE:
    case TK_EXTRACT:
    case TK_FILTER:
    case TK_OPERATOR_WORD:
    case TK_OVERLAY:
    case TK_POSITION:
    case TK_ROLLUP:
    case TK_SUBSTRING:
    case TK_TRIM:
        return keyword_if(next.code == TK_LP, token);
    case TK_LEFT:
    case TK_RIGHT:
        return keyword_if(next.code != TK_LP, token);
    case TK_CHAR:
    case TK_DOUBLE:
        return starts_two_word_literal(parser, next) ? TK_TWO_WORD_TYPE : token.code;
    case TK_EXISTS:
        return keyword_if(!parser->dialect->has_postgres_tokens || next.code == TK_LP || previous == TK_IF ||
                              previous == TK_NOT,
                          token);
    case TK_VALUES:
        return keyword_if(!parser->dialect->has_postgres_tokens || starts_rows(previous, next), token);
    case TK_FOR:
        if (next.code == TK_UPDATE || next.code == TK_SHARE || next.code == TK_NO || next.code == TK_KEY)
            return TK_FOR_LOCK;
        return next.code == TK_BIT ? TK_FOR_BIT : TK_FOR;
    case TK_ONLY:
        return keyword_if(parser->dialect->has_postgres_tokens || previous == TK_READ ||
                              previous == TK_FETCH || previous == TK_ROW || previous == TK_ROWS,
                          token);
    case TK_CURRENT:
        return keyword_if(can_follow_current(next.code) || (next.code == TK_ROW && is_in_frame(previous)),
                          token);
    case TK_GROUPING:
        return keyword_if(next.code == TK_SETS, token);
    case TK_WITHIN:
        return keyword_if(next.code == TK_GROUP && parser->dialect->has_postgres_tokens, token);
    case TK_IF:
        return keyword_if(next.code == TK_EXISTS || next.code == TK_NOT, token);
    case TK_LIMIT:
    case TK_OFFSET:
        return keyword_if(can_start_row_count(next.code) ||
                              (parser->dialect->limits_by_expressions && previous != TK_AS),
                          token);
    case TK_SELECT:
        return parser->dialect->has_postgres_tokens && can_follow_select_list(next) ? TK_SELECT_NOTHING
                                                                                    : TK_SELECT;
    case TK_LATERAL:
        return keyword_if(starts_lateral(parser, previous, next), token);
    case TK_ROWS:
        return starts_rows_from(parser, previous, next) ? TK_ROWS_FROM : TK_ROWS;
    case TK_WITH:
        return starts_ordinality(parser, previous, next) ? TK_WITH_ORDINALITY
                                                         : lookahead_time_terminal(parser, token, next);
    case TK_OVER:
        return keyword_if(next.code == TK_LP || terminal_can_be_identifier(next.code), token);
    case TK_AT:
    case TK_INTERVAL_TYPE:
    case TK_TIME:
    case TK_TIMESTAMP:
    case TK_WITHOUT:
        return lookahead_time_terminal(parser, token, next);
    case TK_NEXT:
        return next.code == TK_VALUE ? TK_NEXT_VALUE : TK_NEXT;
    case TK_NEW:
        return starts_call(parser, next) ? TK_NEW_MODULE : TK_NEW;
    case TK_STAR:
        return previous == TK_DOT && parser->dialect->has_postgres_tokens ? TK_ROW_STAR : TK_STAR;
    case TK_LBRACE:
        return next.code == TK_ESCAPE ? TK_LBRACE_ESCAPE : TK_LBRACE;
    default:
        return token.code;
    }
}
