/* Queries as statements, changes to rows, and the statements that control a session. */
#include "core/base/memory.h"
#include "sql/parse/build.h"

struct ast_statement *build_statement(struct parser *parser, enum ast_statement_kind kind)
{
    struct ast_statement *statement = PARSER_NEW(parser, statement);
    statement->kind = kind;
    statement->if_exists = parser->if_exists;
    statement->if_not_exists = parser->if_not_exists;
    parser->if_exists = false;
    parser->if_not_exists = false;
    return statement;
}

struct ast_statement *build_statement_end(struct parser *parser, struct ast_statement *statement,
                                          uint32_t start)
{
    statement->span = parser_span(parser, start);
    statement->parameter_count = parser->parameter_count;
    statement->table_references = parser->table_references;
    statement->type_names = parser->type_names;
    return statement;
}

struct ast_statement *build_cursor(struct parser *parser, struct ast_query *query)
{
    struct ast_statement *statement = build_statement(parser, AST_QUERY);
    statement->cursor.query = query;
    return statement;
}

struct ast_statement *build_insert(struct parser *parser, struct ast_table *target, struct ast_exprs columns,
                                   struct ast_query *source)
{
    struct ast_statement *statement = build_statement(parser, AST_INSERT);
    statement->insert = (struct ast_insert){
        .target = target, .columns = build_inserted_rows(parser, columns, source), .source = source};
    return statement;
}

struct ast_statement *build_merge(struct parser *parser, struct ast_table *target, struct ast_table *source,
                                  struct ast_expr *on)
{
    struct ast_statement *statement = build_statement(parser, AST_MERGE);
    statement->merge = (struct ast_merge){.target = target, .source = source, .on = on};
    return statement;
}

struct ast_merge_clause *build_merge_clause(struct parser *parser, enum ast_merge_action action,
                                            struct ast_expr *condition)
{
    struct ast_merge_clause *clause = PARSER_NEW(parser, merge_clause);
    clause->action = action;
    clause->condition = condition;
    return clause;
}

void build_add_merge_clause(struct parser *parser, struct ast_statement *merge,
                            const struct ast_merge_clause *clause)
{
    struct ast_merge_clause *added =
        ARENA_APPEND(parser->arena, merge->merge.clauses, merge->merge.clause_count);
    if (added)
        *added = *clause;
    else
        parser_note_failure(parser);
}

struct ast_statement *build_channel_call(struct parser *parser, const char *procedure,
                                         struct ast_expr *channel, struct ast_expr *payload)
{
    struct ast_statement *statement = build_statement(parser, AST_CALL);
    statement->call.procedure = (struct ast_name){"SYSCS_UTIL", procedure};
    if (channel)
        PARSER_APPEND(parser, statement->call.arguments, channel);
    if (payload)
        PARSER_APPEND(parser, statement->call.arguments, payload);
    return statement;
}

struct ast_statement *build_savepoint(struct parser *parser, enum ast_statement_kind kind, const char *name)
{
    struct ast_statement *statement = build_statement(parser, kind);
    statement->savepoint.name = name;
    return statement;
}

struct ast_statement *build_set_schema(struct parser *parser, const char *name, struct ast_expr *parameter)
{
    struct ast_statement *statement = build_statement(parser, AST_SET_SCHEMA);
    statement->set_schema = (struct ast_set_schema){name, parameter};
    return statement;
}

void build_add_constraint_name(struct parser *parser, struct ast_statement *statement, struct ast_name name)
{
    struct ast_set_constraints *set = &statement->set_constraints;
    struct ast_name *added = ARENA_APPEND(parser->arena, set->names, set->count);
    if (added)
        *added = name;
    else
        parser_note_failure(parser);
}
