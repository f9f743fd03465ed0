/* Failures and allocation during a parse. */
#include "sql/parse/parser.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "core/value/utf8.h"
#include "sql/parse/parse.h"

#define CAUSE_SIZE 512
#define PLACE_OPENING " at line "

static void append_place(struct error *error, const char *text, size_t length, size_t offset)
{
    size_t line = 1;
    size_t line_start = 0;
    for (size_t i = 0; i < offset; i++) {
        bool before_line_feed = i + 1 < length && text[i + 1] == '\n';
        if (text[i] == '\n' || (text[i] == '\r' && !before_line_feed)) {
            line++;
            line_start = i + 1;
        }
    }
    size_t column = utf8_count(text + line_start, offset - line_start) + 1;
    size_t used = strlen(error->message);
    (void)snprintf(error->message + used, sizeof error->message - used, PLACE_OPENING "%zu, column %zu", line,
                   column);
}

void parse_move_error(struct error *error, const char *text, size_t length, size_t offset)
{
    char *last = NULL;
    for (char *at = strstr(error->message, PLACE_OPENING); at; at = strstr(at + 1, PLACE_OPENING))
        last = at;
    if (!last)
        return;
    *last = '\0';
    append_place(error, text, length, offset);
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

    error_set(parser->arena->error, sqlstate, "%s", cause);
    append_place(parser->arena->error, parser->text, parser->length, offset);
}

void parser_fail_syntax(struct parser *parser)
{
    struct lexeme token = parser->token;
    if (token.code == 0) {
        parser_fail(parser, token.start, "42X01", "syntax error: the statement ends too early");
        return;
    }

    parser_refuse_unsupported(parser);
    const char *spelling = parser->text + token.start;
    bool is_word = token_scan(parser->dialect, parser->text, token.end, token.start).kind == TOKEN_WORD;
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
