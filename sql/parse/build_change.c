/* The clauses of changes and of locking that need more than a constructor. */
#include "core/base/memory.h"
#include "sql/parse/build.h"

struct ast_query *build_locked(struct parser *parser, struct ast_query *query, struct ast_locks locks)
{
    for (size_t i = 0; i < locks.count; i++)
        PARSER_APPEND(parser, query->locks, locks.items[i]);
    query->span.end = parser->consumed_end;
    return query;
}

struct ast_statement *build_change_with(struct parser *parser, struct ast_with with,
                                        struct ast_statement *change)
{
    if (with.recursive && change->kind == AST_MERGE && parser->dialect->has_strict_recursion)
        parser_fail(parser, parser->consumed_end, "42X01", "syntax error: MERGE cannot have WITH RECURSIVE");
    change->with = with;
    return change;
}

enum ast_overriding build_overriding(struct parser *parser, struct lexeme first, struct lexeme whose)
{
    build_expect_word(parser, first, "OVERRIDING");
    if (lexeme_is(parser, whose, "USER"))
        return AST_OVERRIDING_USER_VALUE;
    build_expect_word(parser, whose, "SYSTEM");
    return AST_OVERRIDING_SYSTEM_VALUE;
}

static bool has_element(struct ast_exprs targets)
{
    for (size_t i = 0; i < targets.count; i++) {
        if (targets.items[i]->kind == AST_EXPR_SET_ELEMENT)
            return true;
    }
    return false;
}

static void refuse_element_from_query(struct parser *parser, struct ast_exprs targets)
{
    parser_fail(parser, targets.items[0]->span.start, "0A000",
                "elements of a column cannot be assigned from a query; assign the whole column");
}

static struct ast_assignments add_assignments(struct parser *parser, struct ast_assignments list,
                                              struct ast_exprs targets, struct ast_exprs values)
{
    if (values.count != targets.count)
        parser_fail(parser, values.items[0]->span.start, "42802",
                    "the numbers of columns (%zu) and of values (%zu) differ", targets.count, values.count);
    for (size_t i = 0; !parser->failed && i < targets.count; i++) {
        struct ast_expr *target = targets.items[i];
        struct ast_assignment assignment = {.column = target, .value = values.items[i]};
        if (target->kind == AST_EXPR_SET_ELEMENT) {
            assignment.column = target->operands.items[1];
            assignment.value = build_set_element(parser, target->operands.items[0], values.items[i]);
        }
        if (!build_joins_assignment(parser, list, assignment))
            PARSER_APPEND(parser, list, assignment);
    }
    return list;
}

struct ast_exprs build_inserted_row(struct parser *parser, struct ast_exprs targets, struct ast_exprs values,
                                    struct ast_exprs *columns)
{
    *columns = targets;
    if (parser->failed || !has_element(targets))
        return values;
    struct ast_assignments list = add_assignments(parser, (struct ast_assignments){0}, targets, values);
    struct ast_exprs row = {0};
    *columns = (struct ast_exprs){0};
    for (size_t i = 0; i < list.count; i++) {
        PARSER_APPEND(parser, *columns, list.items[i].column);
        PARSER_APPEND(parser, row, list.items[i].value);
    }
    return row;
}

struct ast_exprs build_inserted_rows(struct parser *parser, struct ast_exprs targets,
                                     struct ast_query *source)
{
    if (parser->failed || !has_element(targets))
        return targets;
    if (source->kind != AST_QUERY_VALUES || source->order_by.count > 0 || source->offset || source->limit)
        refuse_element_from_query(parser, targets);
    struct ast_exprs columns = targets;
    for (size_t i = 0; !parser->failed && i < source->values.count; i++)
        source->values.items[i] = build_inserted_row(parser, targets, source->values.items[i], &columns);
    return columns;
}

static bool has_star(struct ast_exprs values)
{
    for (size_t i = 0; i < values.count; i++) {
        if (values.items[i]->kind == AST_EXPR_WHOLE_ROW)
            return true;
    }
    return false;
}

/* Only the binder knows how wide ROW(t.*) is, as with (SELECT t.*). */
static struct ast_exprs select_values(struct parser *parser, struct ast_exprs values)
{
    uint32_t start = values.items[0]->span.start;
    struct ast_select select = {0};
    for (size_t i = 0; i < values.count; i++)
        PARSER_APPEND(parser, select.items, *build_select_item(parser, values.items[i], NULL));
    struct ast_exprs subquery = {0};
    PARSER_APPEND(parser, subquery,
                  build_subquery(parser, AST_EXPR_SUBQUERY, start, build_select(parser, start, &select)));
    return subquery;
}

struct ast_assignments build_row_assignment(struct parser *parser, struct ast_assignments list,
                                            struct ast_exprs columns, struct ast_exprs values)
{
    if (parser->failed)
        return list;
    if (has_star(values))
        values = select_values(parser, values);
    if (parser->failed)
        return list;
    if (values.count > 1 || values.items[0]->kind != AST_EXPR_SUBQUERY)
        return add_assignments(parser, list, columns, values);
    if (has_element(columns))
        refuse_element_from_query(parser, columns);
    for (size_t i = 0; i < columns.count; i++)
        PARSER_APPEND(parser, list,
                      (struct ast_assignment){columns.items[i], values.items[0], columns.count});
    return list;
}

struct ast_common_table *build_common_change(struct parser *parser, const char *name,
                                             struct ast_identifiers columns, struct ast_statement *change)
{
    struct ast_common_table *table = PARSER_NEW(parser, common_table);
    *table = (struct ast_common_table){.name = name, .columns = columns, .change = change};
    return table;
}
