/* The definition of a table: its columns and constraints, and ALTER TABLE. */
#include <string.h>

#include "core/base/memory.h"
#include "core/value/type.h"
#include "core/value/utf8.h"
#include "sql/parse/build.h"

static void forget_clauses(struct parser *parser, enum once first, enum once last)
{
    for (unsigned clause = first; clause <= last; clause++)
        parser->seen[clause] = false;
}

void define_column(struct parser *parser, const char *name, struct type type)
{
    parser->definition.column =
        (struct ast_column){.name = name, .type = type, .type_name = build_type_name(parser, type)};
    parser->definition.constraint_is_open = false;
    forget_clauses(parser, ONCE_VALUE_SOURCE, ONCE_CYCLE);
}

void define_nullability(struct parser *parser, bool not_null)
{
    if (parser->seen[not_null ? ONCE_NULL : ONCE_NOT_NULL])
        parser_fail(parser, parser->consumed_end, "42613", "column %s is declared both NULL and NOT NULL",
                    parser->definition.column.name);
    parser->seen[not_null ? ONCE_NOT_NULL : ONCE_NULL] = true;
    parser->definition.column.not_null = not_null;
}

static void define_value_source(struct parser *parser)
{
    if (parser->seen[ONCE_VALUE_SOURCE])
        parser_fail(parser, parser->consumed_end, "42613",
                    "column %s has more than one DEFAULT or GENERATED clause",
                    parser->definition.column.name);
    parser->seen[ONCE_VALUE_SOURCE] = true;
}

void define_serial(struct parser *parser, const char *name, struct lexeme serial)
{
    enum type_id id = TYPE_INTEGER;
    if (lexeme_is(parser, serial, "BIGSERIAL") || lexeme_is(parser, serial, "SERIAL8"))
        id = TYPE_BIGINT;
    else if (lexeme_is(parser, serial, "SMALLSERIAL") || lexeme_is(parser, serial, "SERIAL2"))
        id = TYPE_SMALLINT;
    define_column(parser, name, type_of(id));
    define_value_source(parser);
    define_nullability(parser, true);
    parser->definition.column.is_serial = true;
}

void define_default(struct parser *parser, struct ast_expr *value)
{
    define_value_source(parser);
    parser->definition.column.default_value = value;
}

void define_generation(struct parser *parser, struct ast_expr *expr)
{
    define_value_source(parser);
    parser->definition.column.generated = expr;
}

void define_identity(struct parser *parser, enum ast_identity identity)
{
    define_value_source(parser);
    parser->definition.column.identity = identity;
}

void define_option(struct parser *parser, enum once option, int64_t value)
{
    struct ast_sequence_options *options = &parser->definition.column.identity_options;
    struct ast_optional_integer *places[ONCE_COUNT] = {
        [ONCE_START] = &options->start,     [ONCE_INCREMENT] = &options->increment,
        [ONCE_MINIMUM] = &options->minimum, [ONCE_MAXIMUM] = &options->maximum,
        [ONCE_CACHE] = &options->cache,     [ONCE_RESTART] = &options->restart,
        [ONCE_CYCLE] = &options->cycle,
    };
    parser_once(parser, option);
    *places[option] = (struct ast_optional_integer){true, value};
}

void define_owner(struct parser *parser, struct path column)
{
    struct ast_sequence_options *options = &parser->definition.column.identity_options;
    const struct ast_expr *owner = build_column(parser, column);
    parser_once(parser, ONCE_OWNER);
    options->sets_owner = true;
    if (!owner->column.table.name) {
        build_expect(parser, (struct lexeme){.start = column.span.start, .end = column.span.end}, "NONE");
        return;
    }
    options->owner = owner->column.table;
    options->owner_column = owner->column.name;
}

void define_like(struct parser *parser, struct ast_name table)
{
    PARSER_APPEND(parser, parser->definition.likes,
                  (struct ast_like){table, parser->definition.columns.count, 0});
}

void define_like_part(struct parser *parser, bool is_included, struct lexeme part)
{
    static const struct {
        const char *word;
        unsigned parts;
    } choices[] = {
        {"ALL", AST_LIKE_ALL},
        {"COMMENTS", AST_LIKE_COMMENTS},
        {"CONSTRAINTS", AST_LIKE_CONSTRAINTS},
        {"DEFAULTS", AST_LIKE_DEFAULTS},
        {"GENERATED", AST_LIKE_GENERATED},
        {"IDENTITY", AST_LIKE_IDENTITY},
        {"INDEXES", AST_LIKE_INDEXES},
    };
    if (parser->failed)
        return;
    struct ast_like *like = &parser->definition.likes.items[parser->definition.likes.count - 1];
    for (size_t i = 0; i < COUNT_OF(choices); i++) {
        if (lexeme_is(parser, part, choices[i].word)) {
            like->parts = is_included ? like->parts | choices[i].parts : like->parts & ~choices[i].parts;
            return;
        }
    }
    build_expect(parser, part, "COMPRESSION STATISTICS STORAGE");
}

void define_on_commit(struct parser *parser, enum ast_on_commit on_commit)
{
    parser_once(parser, ONCE_ON_COMMIT);
    parser->definition.on_commit = on_commit;
}

void define_column_end(struct parser *parser)
{
    if (parser->definition.column.identity != AST_IDENTITY_NONE &&
        parser->dialect->definitions.identity_has_sequence)
        define_nullability(parser, true);
    PARSER_APPEND(parser, parser->definition.columns, parser->definition.column);
}

struct ast_constraint *build_constraint(struct parser *parser, enum ast_constraint_kind kind)
{
    struct ast_constraint *constraint = PARSER_NEW(parser, constraint);
    constraint->kind = kind;
    forget_clauses(parser, ONCE_ON_DELETE, ONCE_INITIALLY);
    return constraint;
}

struct ast_constraint *build_foreign_key(struct parser *parser, struct ast_name table,
                                         struct ast_identifiers columns)
{
    struct ast_constraint *constraint = build_constraint(parser, AST_CONSTRAINT_FOREIGN_KEY);
    constraint->referenced_table = table;
    constraint->referenced_columns = columns;
    return constraint;
}

void define_constraint(struct parser *parser, struct ast_constraint *constraint)
{
    if (constraint->on_column)
        PARSER_APPEND(parser, constraint->columns, parser->definition.column.name);
    PARSER_APPEND(parser, parser->definition.constraints, *constraint);
    parser->definition.constraint_is_open = !parser->failed;
}

static struct ast_constraint *open_constraint(struct parser *parser, enum once clause)
{
    struct ast_constraints constraints = parser->definition.constraints;
    parser_once(parser, clause);
    if (parser->definition.constraint_is_open)
        return &constraints.items[constraints.count - 1];
    parser_fail(parser, parser->consumed_end, "42XAN",
                "only a key, a foreign key or a check can be deferred");
    return &parser->spare.constraint;
}

static void check_deferral(struct parser *parser, const struct ast_constraint *constraint)
{
    if (constraint->initially_deferred && !constraint->deferrable)
        parser_fail(parser, parser->consumed_end, "42X97",
                    "NOT DEFERRABLE conflicts with INITIALLY DEFERRED");
}

void define_deferrable(struct parser *parser, bool deferrable)
{
    struct ast_constraint *constraint = open_constraint(parser, ONCE_DEFERRABLE);
    constraint->deferrable = deferrable;
    check_deferral(parser, constraint);
}

void define_initially(struct parser *parser, bool deferred)
{
    struct ast_constraint *constraint = open_constraint(parser, ONCE_INITIALLY);
    constraint->initially_deferred = deferred;
    if (!parser->seen[ONCE_DEFERRABLE])
        constraint->deferrable = deferred;
    check_deferral(parser, constraint);
}

void define_not_valid(struct parser *parser)
{
    struct ast_constraint *constraint = open_constraint(parser, ONCE_NOT_VALID);
    constraint->not_valid = true;
    if (constraint->kind == AST_CONSTRAINT_PRIMARY_KEY || constraint->kind == AST_CONSTRAINT_UNIQUE)
        parser_fail(parser, parser->consumed_end, "0A000", "a key cannot be NOT VALID");
}

struct ast_statement *build_create_table(struct parser *parser, struct ast_statement *statement,
                                         struct ast_name name)
{
    statement->create_table = (struct ast_create_table){
        .name = name,
        .columns = parser->definition.columns,
        .constraints = parser->definition.constraints,
        .likes = parser->definition.likes,
        .on_commit = parser->definition.on_commit,
    };
    return statement;
}

/* Takes what has been defined, so that the statement's next action starts afresh. */
struct ast_alteration build_alteration(struct parser *parser, enum ast_alter_action action)
{
    struct ast_alteration alteration = {
        .action = action,
        .column = parser->definition.column,
        .constraints = parser->definition.constraints,
        .is_conditional = parser->if_not_exists,
    };
    define_column(parser, NULL, (struct type){0});
    parser->definition.constraints = (struct ast_constraints){0};
    parser->if_not_exists = false;
    return alteration;
}

struct ast_alteration build_drop_part(struct parser *parser, enum ast_alter_action action, bool if_exists,
                                      struct ast_name constraint, enum ast_drop_behaviour behaviour)
{
    struct ast_alteration alteration = build_alteration(parser, action);
    alteration.is_conditional = if_exists;
    alteration.constraint_name = constraint;
    alteration.behaviour = behaviour;
    return alteration;
}

void build_expect(struct parser *parser, struct lexeme word, const char *words)
{
    const char *spelling = parser->text + word.start;
    size_t length = word.end - word.start;
    for (const char *next = words; *next; next += strspn(next, " ")) {
        size_t same = 0;
        while (same < length && ascii_upper(spelling[same]) == next[same])
            same++;
        if (same == length && strcspn(next, " ") == length)
            return;
        next += strcspn(next, " ");
    }
    parser_fail(parser, word.start, "42X01", "syntax error: unexpected \"%.*s\"",
                utf8_excerpt(spelling, length), spelling);
}
