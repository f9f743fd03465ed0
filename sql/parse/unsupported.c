/* Definitions and queries that PostgreSQL has and Paddock has not. The grammar has no rules for them, so each
 * shows as a syntax error at a certain word, and is told from one here. */
#include <string.h>

#include "core/base/memory.h"
#include "grammar.h"
#include "sql/parse/build.h"

struct feature {
    const char *word;
    const char *name;
};

/* By the first word. */
static const struct feature statements[] = {
    {"CLUSTER", "CLUSTER statements"},   {"COPY", "COPY statements outside the shell"},
    {"DO", "blocks of procedural code"}, {"GRANT", "privileges"},
    {"REFRESH", "materialized views"},   {"REVOKE", "privileges"},
};

/* By the word at which a definition goes wrong. */
static const struct feature features[] = {
    {"AGGREGATE", "aggregates defined in SQL"},
    {"CAST", "casts defined in SQL"},
    {"COLLATION", "collations"},
    {"DATABASE", "statements about whole databases"},
    {"DISABLE", "disabled triggers and row security"},
    {"DOMAIN", "domains"},
    {"ENABLE", "disabled triggers and row security"},
    {"EXCLUDE", "exclusion constraints"},
    {"EXECUTE", "triggers that call a function"},
    {"EXTENSION", "extensions"},
    {"FOREIGN", "foreign tables"},
    {"FUNCTION", "functions defined in SQL"},
    {"GRANT", "privileges"},
    {"INHERIT", "inherited tables"},
    {"INHERITS", "inherited tables"},
    {"MATERIALIZED", "materialized views"},
    {"OF", "typed tables"},
    {"OPERATOR", "operators defined in SQL"},
    {"PARTITION", "partitioned tables"},
    {"ATTACH", "partitioned tables"},
    {"DETACH", "partitioned tables"},
    {"POLICY", "row security policies"},
    {"PROCEDURE", "procedures defined in SQL"},
    {"PUBLICATION", "publications"},
    {"REVOKE", "privileges"},
    {"ROLE", "roles"},
    {"RULE", "rules"},
    {"STATISTICS", "extended statistics"},
    {"TABLESPACE", "tablespaces"},
    {"USER", "roles"},
};

static bool starts_definition(const struct parser *parser)
{
    struct token first = token_scan(parser->dialect, parser->text, parser->length, 0);
    if (first.start == parser->token.start)
        return false;
    return first.code == TK_CREATE || first.code == TK_ALTER || first.code == TK_DROP ||
           first.code == TK_COMMENT;
}

static bool previous_ends_with(const struct parser *parser, char character)
{
    return parser->consumed_end > 0 && parser->text[parser->consumed_end - 1] == character;
}

/* Whether the previous token is this word, which was taken for an alias. */
static bool follows_word(const struct parser *parser, const char *word)
{
    uint32_t length = (uint32_t)strlen(word);
    return parser->consumed_end > length &&
           lexeme_is(parser,
                     (struct lexeme){.start = parser->consumed_end - length, .end = parser->consumed_end},
                     word);
}

static const char *find_query_feature(const struct parser *parser)
{
    struct lexeme token = parser->token;
    if (token.code == TK_DOT && previous_ends_with(parser, ')'))
        return "values of composite types";
    if (lexeme_is(parser, token, "TABLESAMPLE") || follows_word(parser, "TABLESAMPLE"))
        return "table samples";
    if (previous_ends_with(parser, ')') && (lexeme_is(parser, token, "SEARCH") || token.code == TK_CYCLE))
        return "SEARCH and CYCLE clauses";
    if (token.code == TK_INTO &&
        token_scan(parser->dialect, parser->text, parser->length, 0).code == TK_SELECT)
        return "tables made by SELECT INTO";
    return NULL;
}

static void refuse_statement(struct parser *parser)
{
    struct token token = token_scan(parser->dialect, parser->text, parser->length, 0);
    struct lexeme first = {.start = token.start, .end = token.end};
    for (size_t i = 0; i < COUNT_OF(statements); i++) {
        if (lexeme_is(parser, first, statements[i].word))
            parser_fail(parser, first.start, "0A000", "%s are not supported", statements[i].name);
    }
    if (token.code == TK_PREPARE && follows_word(parser, "TRANSACTION"))
        parser_fail(parser, first.start, "0A000", "prepared transactions are not supported");
}

void parser_refuse_unsupported(struct parser *parser)
{
    if (!parser->dialect->has_postgres_tokens)
        return;
    refuse_statement(parser);
    const char *query_feature = find_query_feature(parser);
    if (query_feature)
        parser_fail(parser, parser->token.start, "0A000", "%s are not supported", query_feature);
    if (!starts_definition(parser))
        return;
    for (size_t i = 0; i < COUNT_OF(features); i++) {
        if (lexeme_is(parser, parser->token, features[i].word))
            parser_fail(parser, parser->token.start, "0A000", "%s are not supported", features[i].name);
    }
}
