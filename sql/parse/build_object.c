/* Schemas, virtual tables and triggers; DROP and RENAME. */
#include "sql/parse/build.h"

struct ast_statement *build_create_schema(struct parser *parser, const char *name, const char *authorization)
{
    struct ast_statement *statement = build_statement(parser, AST_CREATE_SCHEMA);
    statement->create_schema = (struct ast_create_schema){name, authorization};
    return statement;
}

struct ast_statement *build_create_virtual_table(struct parser *parser, struct ast_name name,
                                                 struct path module, struct ast_exprs arguments)
{
    struct ast_statement *statement = build_statement(parser, AST_CREATE_VIRTUAL_TABLE);
    statement->create_virtual_table = (struct ast_create_virtual_table){
        .name = name,
        .module = build_module_name(parser, module),
        .arguments = arguments,
        .call_span = parser_span(parser, module.span.start),
    };
    return statement;
}

struct ast_statement *build_trigger(struct parser *parser, struct ast_name name, bool before,
                                    struct trigger_clause clause, struct ast_name table)
{
    struct ast_statement *statement = build_statement(parser, AST_CREATE_TRIGGER);
    statement->create_trigger = (struct ast_create_trigger){
        .name = name,
        .table = table,
        .before = before,
        .event = clause.event,
        .update_columns = clause.columns,
    };
    parser->in_trigger = true;
    return statement;
}

void build_transition(struct parser *parser, struct ast_statement *trigger, enum transition transition,
                      const char *name)
{
    static const char *const spellings[] = {"OLD", "NEW", "OLD TABLE", "NEW TABLE"};
    struct ast_create_trigger *create = &trigger->create_trigger;
    const char **names[] = {&create->old_row, &create->new_row, &create->old_table, &create->new_table};

    if (*names[transition])
        parser_fail(parser, parser->consumed_end, "42Y92", "REFERENCING names %s twice",
                    spellings[transition]);
    *names[transition] = name;
}

/* A word that was read as a column can have turned out to be a unit of time. */
static struct ast_exprs remaining_columns(struct ast_exprs references)
{
    size_t kept = 0;
    for (size_t i = 0; i < references.count; i++) {
        if (references.items[i]->kind == AST_EXPR_COLUMN)
            references.items[kept++] = references.items[i];
    }
    references.count = kept;
    return references;
}

struct ast_statement *build_trigger_end(struct parser *parser, struct ast_statement *trigger,
                                        bool for_each_row, struct ast_expr *when,
                                        struct ast_statement *action)
{
    trigger->create_trigger.for_each_row = for_each_row;
    trigger->create_trigger.when = when;
    trigger->create_trigger.action = action;
    trigger->column_references = remaining_columns(parser->column_references);
    trigger->table_references = parser->table_references;
    return trigger;
}

struct ast_statement *build_drop(struct parser *parser, enum ast_object_kind object, struct ast_name name,
                                 enum ast_drop_behaviour behaviour)
{
    struct ast_statement *statement = build_statement(parser, AST_DROP);
    statement->drop = (struct ast_drop){object, name, behaviour};
    return statement;
}

struct ast_statement *build_rename(struct parser *parser, enum ast_object_kind object, struct ast_name name,
                                   const char *column, struct ast_name new_name)
{
    struct ast_statement *statement = build_statement(parser, AST_RENAME);
    statement->rename = (struct ast_rename){object, name, column, new_name};
    return statement;
}

struct ast_statement *build_rename_column(struct parser *parser, struct path column, const char *new_name)
{
    const struct ast_expr *old = build_column(parser, column);
    if (!old->column.table.name)
        parser_fail(parser, column.span.start, "42Y55", "RENAME COLUMN needs the table, as in t.%s",
                    old->column.name);
    return build_rename(parser, AST_OBJECT_COLUMN, old->column.table, old->column.name,
                        (struct ast_name){.name = new_name});
}
