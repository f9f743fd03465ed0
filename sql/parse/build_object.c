/* Schemas, indexes, virtual tables and triggers; DROP, RENAME and COMMENT ON. */
#include <string.h>

#include "core/base/memory.h"
#include "core/value/utf8.h"
#include "sql/parse/build.h"

struct ast_statement *build_creation(struct parser *parser, enum ast_statement_kind kind,
                                     struct creation creation)
{
    struct ast_statement *statement = build_statement(parser, kind);
    statement->is_temporary = creation.is_temporary;
    if (creation.or_replace && kind != AST_CREATE_VIEW)
        parser_fail(parser, 0, "42X01", "syntax error: only a view can be replaced");
    return statement;
}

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

struct ast_index_column build_index_column(struct parser *parser, struct ast_expr *key,
                                           struct ast_index_column order)
{
    if (key->kind == AST_EXPR_COLUMN && !key->column.table.name) {
        order.name = key->column.name;
        return order;
    }
    bool is_call = key->kind == AST_EXPR_FUNCTION || key->kind == AST_EXPR_CAST;
    if (!is_call && parser->text[key->span.start] != '(')
        parser_fail(parser, key->span.start, "42X01",
                    "syntax error: a key is a column, a call, or an expression in parentheses");
    order.expr = key;
    return order;
}

/* Each type has one order here, and text is ordered by its bytes, so these classes change nothing. */
bool build_is_pattern_class(struct parser *parser, struct path name)
{
    static const char *const classes[] = {
        "array_ops",
        "bool_ops",
        "bpchar_ops",
        "bpchar_pattern_ops",
        "bytea_ops",
        "date_ops",
        "enum_ops",
        "float4_ops",
        "float8_ops",
        "int2_ops",
        "int4_ops",
        "int8_ops",
        "interval_ops",
        "jsonb_ops",
        "numeric_ops",
        "text_ops",
        "text_pattern_ops",
        "time_ops",
        "timestamp_ops",
        "timestamptz_ops",
        "uuid_ops",
        "varchar_ops",
        "varchar_pattern_ops",
    };
    const char *wanted = build_name(parser, name).name;
    for (size_t i = 0; i < COUNT_OF(classes); i++) {
        if (ascii_names_match(classes[i], wanted))
            return strstr(classes[i], "_pattern_") != NULL;
    }
    parser_fail(parser, name.span.start, "42X94", "there is no operator class named %s", wanted);
    return false;
}

/* An ordered index answers all that a hash index does. */
void build_check_index_method(struct parser *parser, struct lexeme method)
{
    const char *name = build_identifier(parser, method);
    if (!ascii_names_match("btree", name) && !ascii_names_match("hash", name))
        parser_fail(parser, method.start, "0A000", "%s indexes are not supported; use btree", name);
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

struct ast_statement *build_drop(struct parser *parser, enum ast_object_kind object, struct ast_names names,
                                 enum ast_drop_behaviour behaviour)
{
    struct ast_statement *statement = build_statement(parser, AST_DROP);
    statement->drop = (struct ast_drop){object, names, behaviour};
    return statement;
}

struct ast_statement *build_rename(struct parser *parser, enum ast_object_kind object, struct ast_name name,
                                   const char *part, struct ast_name new_name)
{
    struct ast_statement *statement = build_statement(parser, AST_RENAME);
    statement->rename = (struct ast_rename){object, name, part, new_name};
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

struct ast_comment build_column_comment(struct parser *parser, struct path column)
{
    const struct ast_expr *named = build_column(parser, column);
    if (!named->column.table.name)
        parser_fail(parser, column.span.start, "42X01", "COMMENT ON COLUMN needs the table, as in t.%s",
                    named->column.name);
    return (struct ast_comment){AST_OBJECT_COLUMN, named->column.table, named->column.name, NULL};
}

/* An empty comment is none. */
const char *build_comment_text(struct parser *parser, struct lexeme string)
{
    const struct ast_expr *literal = build_literal(parser, string);
    return !parser->failed && literal->literal.length > 0 ? literal->literal.text : NULL;
}
