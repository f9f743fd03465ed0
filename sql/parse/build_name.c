/* Identifiers and dotted names. */
#include <string.h>

#include "core/catalog/kind.h"
#include "core/value/utf8.h"
#include "sql/parse/build.h"
#include "sql/parse/keyword.h"

#define PATH_MAX_PARTS 16

static const char *checked_identifier(struct parser *parser, const char *identifier, uint32_t offset)
{
    if (!identifier) {
        parser_note_failure(parser);
        return "";
    }

    size_t length = strlen(identifier);
    if (length == 0)
        parser_fail(parser, offset, "42X01", "syntax error: an empty name");
    if (length > PARSE_MAX_IDENTIFIER_LENGTH && utf8_count(identifier, length) > PARSE_MAX_IDENTIFIER_LENGTH)
        parser_fail(parser, offset, "42622", "the name \"%.*s...\" is longer than %d characters",
                    utf8_excerpt(identifier, length), identifier, PARSE_MAX_IDENTIFIER_LENGTH);
    return identifier;
}

const char *build_identifier(struct parser *parser, struct lexeme word)
{
    struct token token = {.start = word.start, .end = word.end};
    return checked_identifier(parser, token_identifier(parser->arena, parser->text, token), word.start);
}

const char *build_lower_case_name(struct parser *parser, struct lexeme word)
{
    struct token token = {.start = word.start, .end = word.end};
    return checked_identifier(parser, token_folded_name(parser->arena, parser->text, token, true),
                              word.start);
}

const char *build_string_name(struct parser *parser, struct lexeme string)
{
    size_t length = 0;
    char *name = token_string(parser->arena, parser->text + string.start, string.end - string.start, &length);
    return checked_identifier(parser, name, string.start);
}

bool lexeme_is(const struct parser *parser, struct lexeme word, const char *upper_case)
{
    size_t length = word.end - word.start;
    if (length != strlen(upper_case))
        return false;
    for (size_t i = 0; i < length; i++) {
        if (ascii_upper(parser->text[word.start + i]) != upper_case[i])
            return false;
    }
    return true;
}

static void limit_parts(struct parser *parser, struct path path, size_t most)
{
    if (path.parts.count > most)
        parser_fail(parser, path.span.start, "42X01", "syntax error: too many dots in the name");
}

struct path build_path(struct parser *parser, struct path path, struct lexeme word)
{
    PARSER_APPEND(parser, path.parts, build_identifier(parser, word));
    path.span.end = word.end;
    limit_parts(parser, path, PATH_MAX_PARTS);
    return path;
}

/* Counted from the last part, which is 0. */
static const char *part_from_end(struct path path, size_t index)
{
    if (index < path.parts.count)
        return path.parts.items[path.parts.count - 1 - index];
    return index == 0 ? "" : NULL;
}

/* The schema of declared temp tables has one name in every dialect. */
static const char *schema_part(const struct parser *parser, struct path path, size_t index)
{
    const char *schema = part_from_end(path, index);
    return schema && parser->dialect->folds_to_lower_case && strcmp(schema, "session") == 0 ? TEMP_SCHEMA_NAME
                                                                                            : schema;
}

/* `start` is where the name is written. */
void build_check_not_reserved(struct parser *parser, const char *name, uint32_t start)
{
    if (ascii_lower(parser->text[start]) == name[0] && dialect_reserves(parser->dialect, name))
        parser_fail(parser, start, "42X01", "syntax error: unexpected reserved word \"%s\"", name);
}

struct ast_name build_name(struct parser *parser, struct path path)
{
    limit_parts(parser, path, 2);
    if (path.parts.count == 1)
        build_check_not_reserved(parser, path.parts.items[0], path.span.start);
    return (struct ast_name){schema_part(parser, path, 1), part_from_end(path, 0)};
}

const char *build_builtin_name(struct parser *parser, const char *name)
{
    const char *builtin_name = name ? dialect_name_of_builtin(parser->arena, name) : NULL;
    if (name && !builtin_name)
        parser_note_failure(parser);
    return builtin_name ? builtin_name : name;
}

struct ast_name build_function_name(struct parser *parser, struct path path)
{
    limit_parts(parser, path, 2);
    const char *schema = part_from_end(path, 1);
    bool is_builtin =
        !schema || strcmp(schema, "pg_catalog") == 0 || strcmp(schema, "information_schema") == 0;
    return (struct ast_name){is_builtin ? NULL : schema, build_builtin_name(parser, part_from_end(path, 0))};
}

/* Derby names a module by its Java class, which can have any number of parts. */
struct ast_name build_module_name(struct parser *parser, struct path path)
{
    struct ast_name name = {part_from_end(path, 1), part_from_end(path, 0)};
    for (size_t i = 2; i < path.parts.count && !parser->failed; i++) {
        name.schema = arena_format(parser->arena, "%s.%s", part_from_end(path, i), name.schema);
        if (!name.schema)
            parser_note_failure(parser);
    }
    return (struct ast_name){build_builtin_name(parser, name.schema), build_builtin_name(parser, name.name)};
}

struct ast_expr *build_column(struct parser *parser, struct path path)
{
    limit_parts(parser, path, 3);
    struct ast_expr *expr = build_leaf(parser, AST_EXPR_COLUMN, path.span.start);
    expr->span = path.span;
    expr->column.table = (struct ast_name){schema_part(parser, path, 2), part_from_end(path, 1)};
    expr->column.name = part_from_end(path, 0);
    return expr;
}

/* A word that only PostgreSQL's dialect takes for a call without parentheses. */
static bool is_bare_word(const struct parser *parser, struct path path, const char *word)
{
    return parser->dialect->has_postgres_tokens && !parser->failed && path.parts.count == 1 &&
           parser->text[path.span.start] != '"' && strcmp(path.parts.items[0], word) == 0;
}

struct ast_expr *build_column_reference(struct parser *parser, struct path path)
{
    if (is_bare_word(parser, path, "current_schema") || is_bare_word(parser, path, "current_catalog"))
        return build_call(parser, path, (struct ast_exprs){0});
    struct ast_expr *expr = build_column(parser, path);
    if (parser->in_trigger)
        PARSER_APPEND(parser, parser->column_references, expr);
    return expr;
}

struct ast_expr *build_whole_row(struct parser *parser, struct ast_name table, uint32_t start)
{
    struct ast_expr *expr = build_leaf(parser, AST_EXPR_WHOLE_ROW, start);
    expr->column.table = table;
    return expr;
}

/* The JDBC driver reads keys through _pg_expandarray(), which gives its fields x and n as an array. */
static const char *place_in_expansion(const struct ast_expr *row, const char *name)
{
    bool may_be_one =
        row->kind == AST_EXPR_COLUMN
            ? row->column.table.name != NULL
            : row->kind == AST_EXPR_FUNCTION && strcmp(row->function.name.name, "_PG_EXPANDARRAY") == 0;
    if (!may_be_one || !name)
        return NULL;
    return strcmp(name, "x") == 0 ? "1" : strcmp(name, "n") == 0 ? "2" : NULL;
}

struct ast_expr *build_field(struct parser *parser, struct lexeme first, struct ast_expr *row,
                             const char *name)
{
    const char *place =
        parser->dialect->has_postgres_tokens && !parser->failed ? place_in_expansion(row, name) : NULL;
    if (place)
        return build_subscript(parser, row,
                               (struct subscript){.first = build_implied_integer(parser, place)});

    bool is_bare = row->kind == AST_EXPR_COLUMN && !row->column.table.name;
    if (!parser->dialect->has_postgres_tokens)
        parser_fail(parser, row->span.end, "42X01", "syntax error: a value has no fields");
    else if (!is_bare && row->kind != AST_EXPR_WHOLE_ROW)
        parser_fail(parser, first.start, "0A000",
                    "only the row of a table has fields: composite types are not supported");
    if (parser->failed)
        return build_leaf(parser, AST_EXPR_NULL, first.start);

    struct ast_name table = is_bare ? (struct ast_name){.name = row->column.name} : row->column.table;
    struct ast_expr *expr = build_leaf(parser, name ? AST_EXPR_COLUMN : AST_EXPR_WHOLE_ROW, first.start);
    expr->column.table = table;
    expr->column.name = name;
    return expr;
}
