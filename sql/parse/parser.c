/* Failures and allocation during a parse. */
#include "sql/parse/parser.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "core/value/utf8.h"

#define CAUSE_SIZE 512

struct place {
    size_t line;
    size_t column; /* in characters */
};

static struct place place_of(const struct parser *parser, size_t offset)
{
    size_t line = 1;
    size_t line_start = 0;
    for (size_t i = 0; i < offset; i++) {
        bool before_line_feed = i + 1 < parser->length && parser->text[i + 1] == '\n';
        if (parser->text[i] == '\n' || (parser->text[i] == '\r' && !before_line_feed)) {
            line++;
            line_start = i + 1;
        }
    }
    return (struct place){line, utf8_count(parser->text + line_start, offset - line_start) + 1};
}

void parser_fail(struct parser *parser, size_t offset, const char *sqlstate, const char *format, ...)
{
    if (parser->failed)
        return;
    parser->failed = true;
    parser->error_offset = offset;

    char cause[CAUSE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);

    struct place place = place_of(parser, offset);
    error_set(parser->arena->error, sqlstate, "%s at line %zu, column %zu", cause, place.line, place.column);
}

void parser_fail_syntax(struct parser *parser)
{
    struct lexeme token = parser->token;
    if (token.code == 0) {
        parser_fail(parser, token.start, "42X01", "syntax error: the statement ends too early");
        return;
    }

    const char *spelling = parser->text + token.start;
    bool is_word = token_scan(parser->text, token.end, token.start).kind == TOKEN_WORD;
    bool is_reserved = is_word && !terminal_can_be_identifier(token.code);
    parser_fail(parser, token.start, "42X01", "syntax error: unexpected %s\"%.*s\"",
                is_reserved ? "reserved word " : "", utf8_excerpt(spelling, token.end - token.start),
                spelling);
}

void parser_fail_depth(struct parser *parser)
{
    parser_fail(parser, parser->token.start, "54001", "the statement is nested too deeply");
}

void parser_note_failure(struct parser *parser)
{
    if (!parser->failed)
        parser->error_offset = parser->token.start;
    parser->failed = true;
}

void parser_once(struct parser *parser, enum once clause)
{
    if (parser->seen[clause])
        parser_fail(parser, parser->consumed_end, "42613", "a repeated or conflicting clause ends");
    parser->seen[clause] = true;
}

uint16_t parser_deepen(struct parser *parser, unsigned below)
{
    if (below < PARSE_MAX_DEPTH)
        return (uint16_t)(below + 1);
    parser_fail_depth(parser);
    return PARSE_MAX_DEPTH;
}

void *parser_allocate(struct parser *parser, size_t size, void *spare)
{
    void *node = arena_allocate(parser->arena, size);
    if (!node) {
        parser_note_failure(parser);
        node = spare;
    }
    return memset(node, 0, size);
}
