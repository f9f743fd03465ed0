/* Statements and cursors that a connection keeps by name, upkeep, and LOCK TABLE. */
#include "core/base/memory.h"
#include "grammar.h"
#include "sql/parse/build.h"

struct ast_statement *build_named(struct parser *parser, enum ast_statement_kind kind, const char *name)
{
    struct ast_statement *statement = build_statement(parser, kind);
    statement->named.name = name;
    return statement;
}

struct ast_statement *build_prepare(struct parser *parser, const char *name, struct ast_statement *body)
{
    if (body->kind < AST_QUERY || body->kind > AST_MERGE)
        parser_fail(parser, body->span.start, "42X01",
                    "syntax error: PREPARE takes a query, INSERT, UPDATE, DELETE or MERGE");
    struct ast_statement *statement = build_named(parser, AST_PREPARE, name);
    statement->named.body = body;
    statement->named.typed_parameters = parser->parameter_types.count;
    if (body->parameter_count < parser->parameter_types.count)
        body->parameter_count = parser->parameter_types.count;
    parser->parameter_count = 0; /* they are the body's */
    return statement;
}

struct ast_statement *build_execute(struct parser *parser, const char *name, struct ast_exprs arguments)
{
    struct ast_statement *statement = build_named(parser, AST_EXECUTE, name);
    statement->named.arguments = arguments;
    if (parser->parameter_count > 0)
        parser_fail(parser, arguments.items[0]->span.start, "42P02", "EXECUTE cannot have parameters");
    return statement;
}

bool build_cursor_option(struct parser *parser, struct lexeme word)
{
    if (lexeme_is(parser, word, "BINARY"))
        parser_fail(parser, word.start, "0A000", "binary cursors are not supported");
    if (lexeme_is(parser, word, "INSENSITIVE") || lexeme_is(parser, word, "ASENSITIVE"))
        return false;
    build_expect_word(parser, word, "SCROLL");
    return true;
}

struct ast_statement *build_declare_cursor(struct parser *parser, const char *name,
                                           struct ast_statement *body)
{
    struct ast_statement *statement = build_named(parser, AST_DECLARE_CURSOR, name);
    statement->named.body = body;
    return statement;
}

/* ---- FETCH and MOVE ---- */

struct word_reader {
    struct parser *parser;
    const struct lexeme *next;
    const struct lexeme *end;
};

static bool take_word(struct word_reader *reader, const char *word)
{
    bool is_next = reader->next < reader->end && lexeme_is(reader->parser, *reader->next, word);
    reader->next += is_next;
    return is_next;
}

static bool take_number(struct word_reader *reader, int64_t *number)
{
    bool is_negative = take_word(reader, "-");
    bool has_sign = is_negative || take_word(reader, "+");
    if (reader->next == reader->end || reader->next->code != TK_INTEGER_LITERAL) {
        reader->next -= has_sign;
        return false;
    }
    int64_t size = build_integer(reader->parser, *reader->next++, false);
    *number = is_negative ? -size : size;
    return true;
}

static bool read_movement(struct word_reader *reader, struct ast_fetch *fetch)
{
    static const struct {
        const char *word;
        struct ast_fetch fetch;
    } single_rows[] = {
        {"NEXT", {.way = AST_FETCH_EACH, .count = 1}},
        {"PRIOR", {.way = AST_FETCH_EACH, .count = -1}},
        {"FIRST", {.way = AST_FETCH_ABSOLUTE, .count = 1}},
        {"LAST", {.way = AST_FETCH_ABSOLUTE, .count = -1}},
    };
    for (size_t i = 0; i < COUNT_OF(single_rows); i++) {
        if (take_word(reader, single_rows[i].word)) {
            *fetch = single_rows[i].fetch;
            return true;
        }
    }
    bool is_absolute = take_word(reader, "ABSOLUTE");
    if (is_absolute || take_word(reader, "RELATIVE")) {
        fetch->way = is_absolute ? AST_FETCH_ABSOLUTE : AST_FETCH_RELATIVE;
        return take_number(reader, &fetch->count);
    }
    bool is_backward = !take_word(reader, "FORWARD") && take_word(reader, "BACKWARD");
    if (!take_number(reader, &fetch->count))
        fetch->count = take_word(reader, "ALL") ? AST_FETCH_ALL : 1;
    if (is_backward)
        fetch->count = -fetch->count;
    return true;
}

struct ast_statement *build_fetch(struct parser *parser, struct lexeme verb, struct lexemes words)
{
    struct ast_statement *statement = build_statement(parser, verb.code == TK_FETCH ? AST_FETCH : AST_MOVE);
    if (parser->failed)
        return statement;
    const struct lexeme *name = &words.items[words.count - 1];
    struct word_reader reader = {parser, words.items, name};
    bool is_read = read_movement(&reader, &statement->fetch);
    if (!take_word(&reader, "FROM"))
        (void)take_word(&reader, "IN");
    if (!is_read || reader.next != name || !terminal_can_be_identifier(name->code))
        parser_fail(parser, reader.next->start, "42X01", "syntax error: expected a direction and a cursor");
    else
        statement->fetch.cursor = build_identifier(parser, *name);
    return statement;
}

/* ---- Upkeep ---- */

struct ast_statement *build_discard(struct parser *parser, struct lexeme what)
{
    if (what.code == TK_TEMPORARY)
        return build_statement(parser, AST_DISCARD_TEMP);
    struct ast_statement *statement = build_statement(parser, AST_DISCARD);
    if (lexeme_is(parser, what, "PLANS"))
        statement->discard = AST_DISCARD_PLANS;
    else if (lexeme_is(parser, what, "SEQUENCES"))
        statement->discard = AST_DISCARD_SEQUENCES;
    else
        build_expect_word(parser, what, "ALL");
    return statement;
}

struct ast_statement *build_upkeep_end(struct parser *parser, struct lexeme verb,
                                       struct ast_statement *upkeep)
{
    upkeep->upkeep.object = AST_OBJECT_TABLE;
    if (lexeme_is(parser, verb, "ANALYZE")) {
        upkeep->kind = AST_ANALYZE;
        upkeep->upkeep.analyzes = true;
    }
    return upkeep;
}

struct ast_statement *build_reindex(struct parser *parser, struct lexeme kind, struct ast_name name)
{
    struct ast_statement *statement = build_statement(parser, AST_REINDEX);
    statement->upkeep.object = AST_OBJECT_TABLE;
    if (lexeme_is(parser, kind, "DATABASE") || lexeme_is(parser, kind, "SYSTEM"))
        return statement;
    if (kind.code == TK_INDEX)
        statement->upkeep.object = AST_OBJECT_INDEX;
    else if (kind.code == TK_SCHEMA)
        statement->upkeep.object = AST_OBJECT_SCHEMA;
    else
        build_expect_word(parser, kind, "TABLE");
    PARSER_APPEND(parser, statement->upkeep.names, name);
    return statement;
}

struct ast_statement *build_lock_table(struct parser *parser, struct ast_names tables,
                                       enum ast_lock_mode mode, enum row_locking locking)
{
    struct ast_statement *statement = build_statement(parser, AST_LOCK_TABLE);
    statement->lock_table = (struct ast_lock_table){tables, mode, locking == ROW_LOCKING_NOWAIT};
    if (locking == ROW_LOCKING_SKIP_LOCKED)
        parser_fail(parser, parser->consumed_end, "42X01", "syntax error: a table cannot be skipped");
    return statement;
}
