/* The driver: feeds tokens to the grammar. The grammar's stack is on the heap and nothing here
 * recurses, so the depth of the input does not matter to the thread's stack. */
#include "sql/parse/parse.h"

#include <stdatomic.h>

#include "core/base/memory.h"
#include "grammar.h"
#include "sql/parse/parser.h"

/* The grammar's stack is too large for the allocator's fast path, so the process keeps one for the next
 * parse. */
static void *_Atomic spare_engine;

static void *take_engine(struct error *error)
{
    void *engine = atomic_exchange(&spare_engine, NULL);
    return engine ? engine : memory_allocate(error, grammar_size());
}

static void give_back_engine(void *engine)
{
    memory_free(atomic_exchange(&spare_engine, engine));
}

static struct token scan(const struct parser *parser, size_t offset)
{
    return token_scan(parser->dialect, parser->text, parser->length, offset);
}

static bool ends_statement(struct token token)
{
    return token.kind == TOKEN_END || token.kind == TOKEN_SEMICOLON;
}

static struct token skip_semicolons(const struct parser *parser, size_t offset)
{
    struct token token = scan(parser, offset);
    while (token.kind == TOKEN_SEMICOLON)
        token = scan(parser, token.end);
    return token;
}

static const char *unterminated_thing(char first)
{
    if (first == '/')
        return "comment";
    return first == '"' ? "quoted identifier" : "string";
}

static bool accept_token(struct parser *parser, struct token token)
{
    const char *spelling = parser->text + token.start;
    if (token.end > PARSE_MAX_STATEMENT_BYTES)
        parser_fail(parser, token.start, "54000", "the statement grows longer than %u MB",
                    PARSE_MAX_STATEMENT_BYTES >> 20);
    else if (token.kind == TOKEN_BAD_ENCODING)
        parser_fail(parser, token.start, "22021", "the statement is not valid UTF-8 text: byte 0x%02x",
                    (unsigned char)*spelling);
    else if (token.kind == TOKEN_UNTERMINATED)
        parser_fail(parser, token.start, "42X01", "syntax error: no end to the %s that starts",
                    unterminated_thing(*spelling));
    else if (token.kind == TOKEN_ILLEGAL)
        parser_fail(parser, token.start, "42X01", "syntax error: unexpected character \"%.*s\"",
                    (int)(token.end - token.start), spelling);
    return !parser->failed;
}

static void feed(struct parser *parser, void *engine, int code, struct token token)
{
    parser->token = (struct lexeme){code, (uint32_t)token.start, (uint32_t)token.end};
    grammar(engine, code, parser->token);
    parser->consumed_end = parser->token.end;
}

/* Parses up to a semicolon or the end of the text, and returns the offset after it. */
static size_t run(struct parser *parser, int start_symbol)
{
    void *engine = take_engine(parser->arena->error);
    if (!engine) {
        parser_note_failure(parser);
        return 0;
    }
    grammarInit(engine, parser);
    feed(parser, engine, start_symbol, (struct token){0});

    struct token token = skip_semicolons(parser, 0);
    while (accept_token(parser, token) && !ends_statement(token)) {
        struct token next = scan(parser, token.end);
        feed(parser, engine, lookahead_terminal(parser, parser->token.code, token, next), token);
        token = next;
    }
    if (!parser->failed)
        feed(parser, engine, 0, token);

    give_back_engine(engine);
    return token.end;
}

static void expect_end(struct parser *parser, size_t offset)
{
    if (parser->failed)
        return;
    struct token token = skip_semicolons(parser, offset);
    if (accept_token(parser, token) && token.kind != TOKEN_END)
        parser_fail(parser, token.start, "42X01",
                    "syntax error: only one statement is allowed; another starts");
}

struct ast_statement *parse_only_statement(struct arena *arena, const char *text, size_t length,
                                           size_t *error_offset)
{
    struct parser parser = {
        .arena = arena, .dialect = dialect_of(arena->error), .text = text, .length = length};
    expect_end(&parser, run(&parser, TK_START_STATEMENT));
    if (error_offset)
        *error_offset = parser.error_offset;
    return parser.failed ? NULL : parser.result.statement;
}

struct ast_expr *parse_expression(struct arena *arena, const char *text, size_t length)
{
    struct parser parser = {
        .arena = arena, .dialect = dialect_of(arena->error), .text = text, .length = length};
    expect_end(&parser, run(&parser, TK_START_EXPRESSION));
    return parser.failed ? NULL : parser.result.expr;
}

struct ast_query *parse_query(struct arena *arena, const char *text, size_t length)
{
    struct parser parser = {
        .arena = arena, .dialect = dialect_of(arena->error), .text = text, .length = length};
    expect_end(&parser, run(&parser, TK_START_QUERY));
    return parser.failed ? NULL : parser.result.query;
}
