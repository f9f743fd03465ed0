/* Settings and the modes of transactions. */
#include <string.h>
#include <strings.h>

#include "core/base/buffer.h"
#include "sql/parse/build.h"
#include "sql/parse/parse.h"

static const char *checked(struct parser *parser, const char *text)
{
    if (!text)
        parser_note_failure(parser);
    return text ? text : "";
}

void build_expect_word(struct parser *parser, struct lexeme word, const char *upper_case)
{
    if (!lexeme_is(parser, word, upper_case))
        parser_fail(parser, word.start, "42X01", "syntax error: expected %s", upper_case);
}

/* Takes the buffer's text into the arena, and destroys the buffer. */
static const char *keep(struct parser *parser, struct buffer *text, bool is_whole)
{
    const char *kept = is_whole ? arena_copy_text(parser->arena, text->bytes, text->length) : NULL;
    buffer_destroy(text);
    return checked(parser, kept);
}

const char *build_setting_name(struct parser *parser, struct path path)
{
    struct buffer name = {0};
    bool is_whole = true;
    for (size_t i = 0; is_whole && i < path.parts.count; i++)
        is_whole = buffer_format(&name, parser->arena->error, "%s%s", i > 0 ? "." : "", path.parts.items[i]);
    return keep(parser, &name, is_whole && name.length > 0);
}

const char *build_setting_word(struct parser *parser, struct lexeme word)
{
    struct token token = {.start = word.start, .end = word.end};
    return checked(parser, token_identifier(parser->arena, parser->text, token));
}

const char *build_setting_string(struct parser *parser, struct lexeme string)
{
    size_t length = 0;
    return checked(
        parser, token_string(parser->arena, parser->text + string.start, string.end - string.start, &length));
}

const char *build_setting_text(struct parser *parser, struct lexeme first, struct lexeme last)
{
    return checked(parser,
                   arena_copy_text(parser->arena, parser->text + first.start, last.end - first.start));
}

struct ast_statement *build_setting(struct parser *parser, const char *name, struct ast_identifiers values)
{
    struct ast_statement *statement = build_statement(parser, AST_SET);
    statement->setting = (struct ast_setting){.name = name, .values = values};
    return statement;
}

struct ast_statement *build_single_setting(struct parser *parser, const char *name, const char *value)
{
    struct ast_identifiers values = {0};
    if (value)
        PARSER_APPEND(parser, values, value);
    return build_setting(parser, name, values);
}

struct ast_statement *build_time_zone_setting(struct parser *parser, const char *value)
{
    return build_single_setting(parser, "TimeZone", value && strcasecmp(value, "local") != 0 ? value : NULL);
}

struct ast_statement *build_setting_scope(struct parser *parser, struct lexeme scope,
                                          struct ast_statement *set)
{
    if (!lexeme_is(parser, scope, "LOCAL"))
        build_expect_word(parser, scope, "SESSION");
    else if (set->kind == AST_SET)
        set->setting.is_local = true;
    return set;
}

struct ast_statement *build_show(struct parser *parser, const char *name)
{
    struct error *error = parser->arena->error;
    struct buffer sql = {0};
    const char *heading = strcasecmp(name, "timezone") == 0 ? "TimeZone" : name;
    bool is_whole = buffer_append_text(&sql, error, "SELECT v AS ") &&
                    buffer_append_quoted(&sql, error, heading, strlen(heading), '"') &&
                    buffer_append_text(&sql, error, " FROM (VALUES (current_setting(") &&
                    buffer_append_quoted(&sql, error, name, strlen(name), '\'') &&
                    buffer_append_text(&sql, error, "))) AS setting (v)");
    const char *text = keep(parser, &sql, is_whole);
    struct ast_query *query = is_whole ? parse_query(parser->arena, text, strlen(text)) : NULL;
    if (!query) {
        parser_note_failure(parser);
        return build_statement(parser, AST_EMPTY);
    }
    struct ast_statement *statement = build_cursor(parser, query);
    statement->cursor.is_show = true;
    return statement;
}

/* ---- Modes ---- */

struct mode_reader {
    struct parser *parser;
    uint32_t next;
    uint32_t end;
};

/* Takes these words, which have spaces between them, if they come next. */
static bool take_words(struct mode_reader *reader, const char *words)
{
    const struct parser *parser = reader->parser;
    uint32_t position = reader->next;
    while (*words) {
        size_t length = strcspn(words, " ");
        struct token token =
            token_scan(dialect_of(parser->arena->error), parser->text, reader->end, position);
        if (token.end - token.start != length || strncasecmp(parser->text + token.start, words, length) != 0)
            return false;
        position = token.end;
        words += length + (words[length] == ' ');
    }
    reader->next = position;
    return true;
}

static enum ast_isolation read_isolation(struct mode_reader *reader)
{
    static const struct {
        const char *words;
        enum ast_isolation isolation;
    } levels[] = {
        {"UR", AST_ISOLATION_READ_UNCOMMITTED},
        {"READ UNCOMMITTED", AST_ISOLATION_READ_UNCOMMITTED},
        {"DIRTY READ", AST_ISOLATION_READ_UNCOMMITTED},
        {"CS", AST_ISOLATION_READ_COMMITTED},
        {"READ COMMITTED", AST_ISOLATION_READ_COMMITTED},
        {"CURSOR STABILITY", AST_ISOLATION_READ_COMMITTED},
        {"RS", AST_ISOLATION_SNAPSHOT},
        {"SNAPSHOT", AST_ISOLATION_SNAPSHOT},
        {"RR", AST_ISOLATION_SERIALIZABLE},
        {"SERIALIZABLE", AST_ISOLATION_SERIALIZABLE},
        {"RESET", AST_ISOLATION_UNSPECIFIED},
    };
    if (take_words(reader, "REPEATABLE READ")) {
        bool is_snapshot = dialect_of(reader->parser->arena->error)->repeatable_read_is_snapshot;
        return is_snapshot ? AST_ISOLATION_SNAPSHOT : AST_ISOLATION_SERIALIZABLE;
    }
    for (size_t i = 0; i < COUNT_OF(levels); i++) {
        if (take_words(reader, levels[i].words))
            return levels[i].isolation;
    }
    reader->next = reader->end + 1;
    return AST_ISOLATION_UNSPECIFIED;
}

static void refuse_isolation(struct parser *parser, uint32_t start)
{
    parser_fail(parser, start, "42X01",
                "syntax error: expected READ COMMITTED, SNAPSHOT, SERIALIZABLE, UR, CS, RS or RR");
}

enum ast_isolation build_isolation(struct parser *parser, struct lexeme first, struct lexeme last)
{
    struct mode_reader reader = {parser, first.start, last.end};
    enum ast_isolation isolation = read_isolation(&reader);
    if (reader.next != reader.end)
        refuse_isolation(parser, first.start);
    return isolation;
}

static bool read_mode(struct mode_reader *reader, struct ast_transaction *modes)
{
    uint32_t start = reader->next;
    if (take_words(reader, "ISOLATION LEVEL")) {
        start = reader->next;
        modes->names_isolation = true;
        modes->isolation = read_isolation(reader);
        if (reader->next > reader->end)
            refuse_isolation(reader->parser, start);
    } else if (take_words(reader, "READ ONLY")) {
        modes->read_only = "on";
    } else if (take_words(reader, "READ WRITE")) {
        modes->read_only = "off";
    } else if (!take_words(reader, "DEFERRABLE") && !take_words(reader, "NOT DEFERRABLE")) {
        parser_fail(reader->parser, start, "42X01",
                    "syntax error: expected ISOLATION LEVEL, READ ONLY or READ WRITE");
        return false;
    }
    (void)take_words(reader, ",");
    return true;
}

struct ast_statement *build_transaction(struct parser *parser, enum ast_statement_kind kind,
                                        struct ast_span modes)
{
    struct ast_statement *statement = build_statement(parser, kind);
    struct mode_reader reader = {parser, modes.start, modes.end};
    while (reader.next < reader.end && read_mode(&reader, &statement->transaction))
        continue;
    return statement;
}

struct ast_statement *build_default_modes(struct parser *parser, struct lexeme session,
                                          struct lexeme characteristics, struct ast_span modes)
{
    build_expect_word(parser, session, "SESSION");
    build_expect_word(parser, characteristics, "CHARACTERISTICS");
    struct ast_statement *statement = build_transaction(parser, AST_SET_TRANSACTION, modes);
    statement->transaction.is_for_session = true;
    return statement;
}
