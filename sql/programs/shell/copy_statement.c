#include "sql/programs/shell/copy_statement.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "sql/programs/shell/command.h"
#include "sql/programs/shell/words.h"

struct parser {
    const char *next;
    struct copy_statement *statement;
    struct failure *failure;
    struct text word; /* the last name or value */
};

bool copy_is_statement(const char *sql)
{
    return words_take_keywords(&sql, "copy");
}

/* ---- Lists of columns ---- */

static void add_name(struct copy_names *names, const char *name)
{
    names->items = resize_array(names->items, names->count + 1, sizeof *names->items);
    names->items[names->count++] = copy_string(name);
}

static void destroy_names(struct copy_names *names)
{
    for (size_t i = 0; i < names->count; i++)
        free(names->items[i]);
    free(names->items);
    *names = (struct copy_names){0};
}

bool copy_names_hold(const struct copy_names *names, const char *name)
{
    for (size_t i = 0; i < names->count; i++) {
        if (strcmp(names->items[i], name) == 0)
            return true;
    }
    return names->is_all;
}

void copy_names_append_quoted(const struct copy_names *names, struct text *sql)
{
    for (size_t i = 0; i < names->count; i++) {
        text_append_string(sql, i > 0 ? ", " : "");
        text_append_quoted(sql, names->items[i], '"');
    }
}

/* ---- Syntax ---- */

static bool refuse_syntax(struct parser *parser)
{
    const char *rest = words_skip_blanks(parser->next);
    if (*rest == '\0')
        return failure_raise(parser->failure, "42601", "syntax error at the end of COPY");
    return failure_raise(parser->failure, "42601", "syntax error in COPY at \"%.30s\"", rest);
}

static bool expect_symbol(struct parser *parser, char symbol)
{
    return words_take_symbol(&parser->next, symbol) || refuse_syntax(parser);
}

static bool take_names(struct parser *parser, struct copy_names *names)
{
    bool is_enclosed = words_take_symbol(&parser->next, '(');
    do {
        if (!words_take_folded_name(&parser->next, FOLD_TO_LOWER, &parser->word))
            return refuse_syntax(parser);
        add_name(names, text_string(&parser->word));
    } while (words_take_symbol(&parser->next, ','));
    return !is_enclosed || expect_symbol(parser, ')');
}

static bool take_escape_string(struct parser *parser)
{
    const char *next = words_skip_blanks(parser->next);
    if (strncasecmp(next, "e'", 2) != 0)
        return false;
    const char *end = next + strlen(next);
    text_clear(&parser->word);
    for (next += 2; next < end;) {
        if (*next == '\\' && next + 1 < end) {
            next = copy_read_escape(next + 1, end, &parser->word);
        } else if (*next == '\'' && *++next != '\'') {
            parser->next = next;
            return true;
        } else {
            text_append_character(&parser->word, *next++);
        }
    }
    return false;
}

static bool take_value(struct parser *parser)
{
    (void)words_take_keywords(&parser->next, "as");
    return take_escape_string(parser) || words_take_string(&parser->next, &parser->word) ||
           words_take_folded_name(&parser->next, FOLD_TO_LOWER, &parser->word) || refuse_syntax(parser);
}

static bool take_character(struct parser *parser, const char *option, char *out)
{
    if (!take_value(parser))
        return false;
    *out = *text_string(&parser->word);
    if (parser->word.length == 1 && (unsigned char)*out < 0x80 && !strchr("\r\n", *out))
        return true;
    return failure_raise(parser->failure, "22023",
                         "the %s of COPY is one ASCII character, and no line ending", option);
}

static bool take_format(struct parser *parser)
{
    static const char *const names[] = {[COPY_TEXT] = "text", [COPY_CSV] = "csv", [COPY_BINARY] = "binary"};
    if (!take_value(parser))
        return false;
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        if (strcasecmp(names[i], text_string(&parser->word)) == 0) {
            parser->statement->format.encoding = (enum copy_encoding)i;
            return true;
        }
    }
    return failure_raise(parser->failure, "22023", "the format of COPY is text, csv or binary, not \"%s\"",
                         text_string(&parser->word));
}

/* The value of HEADER or FREEZE, which may be left out. */
static enum copy_header take_switch(struct parser *parser)
{
    static const struct {
        const char *word;
        enum copy_header meaning;
    } values[] = {{"true", COPY_HEADER},          {"on", COPY_HEADER},     {"1", COPY_HEADER},
                  {"false", COPY_NO_HEADER},      {"off", COPY_NO_HEADER}, {"0", COPY_NO_HEADER},
                  {"match", COPY_MATCHING_HEADER}};
    const char *next = parser->next;
    bool has_word = words_take_string(&next, &parser->word) || words_take_name(&next, &parser->word);
    for (size_t i = 0; has_word && i < COUNT_OF(values); i++) {
        if (strcasecmp(values[i].word, text_string(&parser->word)) == 0) {
            parser->next = next;
            return values[i].meaning;
        }
    }
    return COPY_HEADER;
}

static bool take_null_text(struct parser *parser)
{
    struct copy_statement *statement = parser->statement;
    if (!take_value(parser))
        return false;
    text_clear(&statement->null_text);
    text_append_string(&statement->null_text, text_string(&parser->word));
    statement->format.null_text = statement->null_text.bytes;
    return true;
}

static bool take_encoding(struct parser *parser)
{
    return take_value(parser) &&
           (words_name_utf8(text_string(&parser->word)) ||
            failure_raise(parser->failure, "0A000", "COPY reads and writes only UTF-8"));
}

static bool take_keywords(struct parser *parser, const char *keywords)
{
    return words_take_keywords(&parser->next, keywords);
}

static bool take_option(struct parser *parser)
{
    struct copy_statement *statement = parser->statement;
    if (take_keywords(parser, "format"))
        return take_format(parser);
    if (take_keywords(parser, "delimiter"))
        return take_character(parser, "delimiter", &statement->format.delimiter);
    if (take_keywords(parser, "quote"))
        return take_character(parser, "quote", &statement->format.quote);
    if (take_keywords(parser, "escape"))
        return take_character(parser, "escape", &statement->format.escape);
    if (take_keywords(parser, "null"))
        return take_null_text(parser);
    if (take_keywords(parser, "encoding"))
        return take_encoding(parser);
    if (take_keywords(parser, "force_not_null") || take_keywords(parser, "force not null"))
        return take_names(parser, &statement->force_not_null);
    if (take_keywords(parser, "force_null") || take_keywords(parser, "force null"))
        return take_names(parser, &statement->force_null);
    if (take_keywords(parser, "force_quote") || take_keywords(parser, "force quote")) {
        statement->force_quote.is_all = words_take_symbol(&parser->next, '*');
        return statement->force_quote.is_all || take_names(parser, &statement->force_quote);
    }
    if (take_keywords(parser, "where"))
        return failure_raise(parser->failure, "0A000", "COPY with WHERE is not supported");

    if (take_keywords(parser, "csv"))
        statement->format.encoding = COPY_CSV;
    else if (take_keywords(parser, "binary"))
        statement->format.encoding = COPY_BINARY;
    else if (take_keywords(parser, "header"))
        statement->header = take_switch(parser);
    else if (take_keywords(parser, "freeze"))
        (void)take_switch(parser);
    else
        return refuse_syntax(parser);
    return true;
}

static bool take_options(struct parser *parser)
{
    (void)take_keywords(parser, "with");
    if (words_take_symbol(&parser->next, '(')) {
        do {
            if (!take_option(parser))
                return false;
        } while (words_take_symbol(&parser->next, ','));
        if (!expect_symbol(parser, ')'))
            return false;
    }
    while (!words_at_statement_end(parser->next)) {
        if (!take_option(parser))
            return false;
    }
    return true;
}

/* The query ends at the last parenthesis that TO follows, which spares us reading its quotes. */
static bool take_query(struct parser *parser)
{
    const char *start = parser->next;
    for (const char *end = start + strlen(start); end > start; end--) {
        const char *rest = end;
        if (end[-1] == ')' && words_take_keywords(&rest, "to")) {
            text_append(&parser->statement->query, start, (size_t)(end - 1 - start));
            parser->next = end;
            return true;
        }
    }
    return refuse_syntax(parser);
}

static bool take_source(struct parser *parser)
{
    if (words_take_symbol(&parser->next, '('))
        return take_query(parser);
    if (take_keywords(parser, "binary"))
        parser->statement->format.encoding = COPY_BINARY;
    if (!words_take_qualified_name(&parser->next, FOLD_TO_LOWER, &parser->statement->table))
        return refuse_syntax(parser);
    return *words_skip_blanks(parser->next) != '(' || take_names(parser, &parser->statement->columns);
}

static bool take_direction(struct parser *parser)
{
    parser->statement->reads_input = take_keywords(parser, "from stdin");
    if (parser->statement->reads_input || take_keywords(parser, "to stdout") ||
        take_keywords(parser, "to stdin"))
        return true;
    if (!take_keywords(parser, "from") && !take_keywords(parser, "to"))
        return refuse_syntax(parser);
    return failure_raise(parser->failure, "0A000",
                         "COPY takes only FROM STDIN and TO STDOUT; for a file use psql's \\copy, or paddock "
                         "import and paddock export");
}

/* ---- Which options go together ---- */

static bool is_given(const struct copy_names *names)
{
    return names->count > 0 || names->is_all;
}

static const char *misplaced_option(const struct copy_statement *statement)
{
    const struct copy_format *format = &statement->format;
    bool forces_input = is_given(&statement->force_not_null) || is_given(&statement->force_null);
    bool forces_output = is_given(&statement->force_quote);
    if (format->encoding == COPY_BINARY && (format->delimiter || format->null_text || statement->header))
        return "the binary format takes no DELIMITER, NULL or HEADER";
    if (format->encoding != COPY_CSV && (format->quote || format->escape || forces_input || forces_output))
        return "QUOTE, ESCAPE and the FORCE options are for the csv format";
    if (statement->reads_input && forces_output)
        return "FORCE_QUOTE is for COPY TO";
    if (!statement->reads_input && (forces_input || statement->header == COPY_MATCHING_HEADER))
        return "FORCE_NULL, FORCE_NOT_NULL and HEADER MATCH are for COPY FROM";
    return NULL;
}

static void fill_in_defaults(struct copy_format *format)
{
    struct copy_format defaults = COPY_PLAIN_TEXT;
    if (format->encoding == COPY_CSV)
        defaults = (struct copy_format){.delimiter = ',', .quote = '"', .null_text = ""};
    if (!format->delimiter)
        format->delimiter = defaults.delimiter;
    if (!format->quote)
        format->quote = defaults.quote;
    if (!format->escape)
        format->escape = format->quote;
    if (!format->null_text)
        format->null_text = defaults.null_text;
}

static bool is_ambiguous(const struct copy_format *format)
{
    const char special[] = {'\r', '\n', format->delimiter, format->quote, '\0'};
    if (strpbrk(format->null_text, special) || format->delimiter == format->quote)
        return true;
    return format->encoding == COPY_TEXT &&
           strchr("\\.abcdefghijklmnopqrstuvwxyz0123456789", format->delimiter);
}

static bool settle_options(struct copy_statement *statement, struct failure *failure)
{
    const char *misplaced = misplaced_option(statement);
    if (misplaced)
        return failure_raise(failure, "0A000", "in COPY, %s", misplaced);
    fill_in_defaults(&statement->format);
    return !is_ambiguous(&statement->format) ||
           failure_raise(failure, "22023",
                         "with this DELIMITER, QUOTE and NULL, rows could not be read back");
}

bool copy_statement_parse(struct copy_statement *statement, const char *sql, struct failure *failure)
{
    *statement = (struct copy_statement){0};
    struct parser parser = {.next = sql, .statement = statement, .failure = failure};
    (void)take_keywords(&parser, "copy");
    bool is_parsed = take_source(&parser) && take_direction(&parser) && take_options(&parser);
    text_destroy(&parser.word);
    return is_parsed && settle_options(statement, failure);
}

void copy_statement_destroy(struct copy_statement *statement)
{
    text_destroy(&statement->table);
    text_destroy(&statement->query);
    text_destroy(&statement->null_text);
    destroy_names(&statement->columns);
    destroy_names(&statement->force_quote);
    destroy_names(&statement->force_not_null);
    destroy_names(&statement->force_null);
}

/* ---- Finding the columns ---- */

/* Generated columns are left out. The list stays empty for a table that pg_catalog does not have. */
static bool list_stored_columns(struct copy_statement *statement, pdk_conn *conn, struct failure *failure)
{
    const char *sql = "SELECT attname FROM pg_catalog.pg_attribute WHERE attrelid = to_regclass($1)"
                      " AND attgenerated = '' AND attnum > 0 ORDER BY attnum";
    pdk_stmt *query = NULL;
    pdk_status status = pdk_prepare_cached(conn, sql, &query);
    if (status == PDK_OK)
        status = pdk_bind_text(query, 1, statement->table.bytes, statement->table.length);
    while (status != PDK_ERROR && (status = pdk_step(query)) == PDK_ROW) {
        const char *name = pdk_column_text(query, 0);
        if (name)
            add_name(&statement->columns, name);
        else
            status = PDK_ERROR;
    }
    bool is_listed = status == PDK_DONE || failure_from_database(failure, conn);
    pdk_finalize(query);
    return is_listed;
}

static bool write_table_query(struct copy_statement *statement, pdk_conn *conn, struct failure *failure)
{
    if (statement->columns.count == 0 && !list_stored_columns(statement, conn, failure))
        return false;
    text_append_string(&statement->query, statement->columns.count > 0 ? "SELECT " : "SELECT *");
    copy_names_append_quoted(&statement->columns, &statement->query);
    text_format(&statement->query, " FROM %s", statement->table.bytes);
    return true;
}

static bool check_are_copied(const struct copy_statement *statement, const struct copy_names *names,
                             struct failure *failure)
{
    for (size_t i = 0; i < names->count; i++) {
        if (!copy_names_hold(&statement->columns, names->items[i]))
            return failure_raise(failure, "42P10",
                                 "a FORCE option names \"%s\", which is not among the columns",
                                 names->items[i]);
    }
    return true;
}

static bool adopt_columns(struct copy_statement *statement, const pdk_stmt *query, struct failure *failure)
{
    destroy_names(&statement->columns);
    for (int i = 0; i < pdk_column_count(query); i++)
        add_name(&statement->columns, pdk_column_name(query, i));
    statement->format.has_one_column = statement->columns.count == 1;
    if (statement->columns.count == 0)
        return failure_raise(failure, "0A000", "the statement in COPY must return rows");
    return check_are_copied(statement, &statement->force_quote, failure) &&
           check_are_copied(statement, &statement->force_not_null, failure) &&
           check_are_copied(statement, &statement->force_null, failure);
}

pdk_stmt *copy_statement_resolve(struct copy_statement *statement, pdk_conn *conn, struct failure *failure)
{
    if (!speaks_postgres(conn)) {
        failure_set(failure, "0A000", "COPY needs a database that was created with -o dialect=postgres");
        return NULL;
    }
    if (statement->table.length > 0 && !write_table_query(statement, conn, failure))
        return NULL;
    pdk_stmt *query = NULL;
    if (pdk_prepare_cached(conn, text_string(&statement->query), &query) != PDK_OK) {
        failure_copy_error(failure, conn);
        return NULL;
    }
    if (adopt_columns(statement, query, failure))
        return query;
    pdk_finalize(query);
    return NULL;
}
