/* The definition of a table: its columns and constraints, and ALTER TABLE. */
#include "sql/parse/build.h"

static void forget_clauses(struct parser *parser, enum once first, enum once last)
{
    for (unsigned clause = first; clause <= last; clause++)
        parser->seen[clause] = false;
}

void define_column(struct parser *parser, const char *name, struct type type)
{
    parser->definition.column = (struct ast_column){.name = name, .type = type};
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
    struct ast_optional_integer given = {true, value};

    parser_once(parser, option);
    if (option == ONCE_START)
        options->start = given;
    else if (option == ONCE_INCREMENT)
        options->increment = given;
    else if (option == ONCE_MINIMUM)
        options->minimum = given;
    else
        options->maximum = given;
}

void define_column_end(struct parser *parser)
{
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
    parser_fail(parser, parser->consumed_end, "42X01", "syntax error: only a constraint can be deferred");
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

struct ast_statement *build_create_table(struct parser *parser, enum ast_statement_kind kind,
                                         struct ast_name name)
{
    struct ast_statement *statement = build_statement(parser, kind);
    statement->create_table.name = name;
    statement->create_table.columns = parser->definition.columns;
    statement->create_table.constraints = parser->definition.constraints;
    return statement;
}

struct ast_statement *build_create_table_as(struct parser *parser, struct ast_name name,
                                            struct ast_identifiers columns, struct ast_query *query,
                                            bool with_no_data)
{
    struct ast_statement *statement = build_create_table(parser, AST_CREATE_TABLE, name);
    statement->create_table.query = query;
    statement->create_table.query_columns = columns;
    statement->create_table.with_no_data = with_no_data;
    return statement;
}

struct ast_statement *build_alteration(struct parser *parser, enum ast_alter_action action)
{
    struct ast_statement *statement = build_statement(parser, AST_ALTER_TABLE);
    statement->alter_table.action = action;
    statement->alter_table.column = parser->definition.column;
    statement->alter_table.constraints = parser->definition.constraints;
    return statement;
}

struct ast_statement *build_drop_part(struct parser *parser, enum ast_alter_action action, bool if_exists,
                                      struct ast_name constraint, enum ast_drop_behaviour behaviour)
{
    struct ast_statement *statement = build_alteration(parser, action);
    statement->alter_table.if_column_exists = if_exists;
    statement->alter_table.constraint_name = constraint;
    statement->alter_table.behaviour = behaviour;
    return statement;
}
