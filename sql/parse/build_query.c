/* Queries and the tables they read. */
#include <string.h>

#include "sql/parse/build.h"

static unsigned optional_depth(const struct ast_expr *expr)
{
    return expr ? expr->depth : 0;
}

static struct ast_table *new_table(struct parser *parser, enum ast_table_kind kind, uint32_t start,
                                   unsigned depth_below)
{
    struct ast_table *table = PARSER_NEW(parser, table);
    table->kind = kind;
    table->span = parser_span(parser, start);
    table->depth = parser_deepen(parser, depth_below);
    return table;
}

struct ast_table *build_named_table(struct parser *parser, struct path name)
{
    struct ast_table *table = new_table(parser, AST_TABLE_NAMED, name.span.start, 0);
    table->name = build_name(parser, name);
    table->name_span = name.span;
    PARSER_APPEND(parser, parser->table_references, table);
    return table;
}

struct ast_table *build_module_table(struct parser *parser, struct lexeme first, struct path name,
                                     struct ast_exprs arguments)
{
    struct ast_table *table = new_table(parser, AST_TABLE_MODULE, first.start, exprs_depth(arguments));
    table->name = build_module_name(parser, name);
    table->name_span = name.span;
    table->arguments = arguments;
    return table;
}

struct ast_table *build_derived_table(struct parser *parser, uint32_t start, struct ast_query *query)
{
    struct ast_table *table = new_table(parser, AST_TABLE_QUERY, start, query->depth);
    table->query = query;
    return table;
}

struct ast_table *build_call_table(struct parser *parser, uint32_t start, struct ast_exprs calls,
                                   bool has_ordinality)
{
    struct ast_table *table = new_table(parser, AST_TABLE_CALLS, start, exprs_depth(calls));
    table->arguments = calls;
    table->has_ordinality = has_ordinality;
    return table;
}

struct ast_table *build_aliased(struct parser *parser, struct ast_table *table, const char *alias,
                                struct ast_identifiers columns)
{
    table->alias = alias;
    table->column_aliases = columns;
    table->span.end = parser->consumed_end;
    return table;
}

struct ast_table *build_join(struct parser *parser, enum ast_join_kind kind, struct ast_table *left,
                             struct ast_table *right, struct ast_expr *on)
{
    unsigned below = deeper_of(deeper_of(left->depth, right->depth), optional_depth(on));
    struct ast_table *table = new_table(parser, AST_TABLE_JOIN, left->span.start, below);
    table->join.kind = kind;
    table->join.left = left;
    table->join.right = right;
    table->join.on = on;
    return table;
}

struct ast_select_item *build_star(struct parser *parser, uint32_t start, struct ast_name table)
{
    struct ast_select_item *item = PARSER_NEW(parser, select_item);
    item->star_table = table;
    item->span = parser_span(parser, start);
    return item;
}

struct ast_select_item *build_select_item(struct parser *parser, struct ast_expr *expr, const char *alias)
{
    if (expr->kind == AST_EXPR_WHOLE_ROW)
        return build_star(parser, expr->span.start, expr->column.table);
    struct ast_select_item *item = PARSER_NEW(parser, select_item);
    item->expr = expr;
    item->alias = alias;
    item->span = parser_span(parser, expr->span.start);
    return item;
}

static struct ast_query *new_query(struct parser *parser, enum ast_query_kind kind, uint32_t start,
                                   unsigned depth_below)
{
    struct ast_query *query = PARSER_NEW(parser, query);
    query->kind = kind;
    query->span = parser_span(parser, start);
    query->depth = parser_deepen(parser, depth_below);
    return query;
}

static void add_child_depth(struct parser *parser, struct ast_query *query, unsigned child_depth)
{
    if (child_depth >= query->depth)
        query->depth = parser_deepen(parser, child_depth);
}

static unsigned select_depth(const struct ast_select *select)
{
    unsigned depth = deeper_of(optional_depth(select->where), optional_depth(select->having));
    depth = deeper_of(depth, exprs_depth(select->group_by.parts));
    depth = deeper_of(depth, exprs_depth(select->distinct_on));
    for (size_t i = 0; i < select->items.count; i++)
        depth = deeper_of(depth, optional_depth(select->items.items[i].expr));
    for (size_t i = 0; i < select->from.count; i++)
        depth = deeper_of(depth, select->from.items[i]->depth);
    for (size_t i = 0; i < select->windows.count; i++)
        depth = deeper_of(depth, window_depth(&select->windows.items[i]));
    return depth;
}

struct ast_query *build_select(struct parser *parser, uint32_t start, const struct ast_select *select)
{
    struct ast_query *query = new_query(parser, AST_QUERY_SELECT, start, select_depth(select));
    query->select = *select;
    return query;
}

struct ast_query *build_select_with_head(struct parser *parser, struct select_head head,
                                         struct ast_select *select)
{
    select->distinct = head.distinct;
    select->distinct_on = head.distinct_on;
    select->items = head.items;
    return build_select(parser, head.start, select);
}

struct ast_expr *build_row(struct parser *parser, uint32_t start, struct ast_exprs fields)
{
    struct ast_expr *row = build_leaf(parser, AST_EXPR_ROW, start);
    row->operands = fields;
    row->depth = parser_deepen(parser, exprs_depth(fields));
    return row;
}

struct ast_exprs build_values_row(struct parser *parser, struct ast_expr *row)
{
    if (row->kind == AST_EXPR_ROW && row->operands.count > 0)
        return row->operands;
    struct ast_exprs cells = {0};
    PARSER_APPEND(parser, cells, row);
    return cells;
}

struct ast_query *build_values(struct parser *parser, struct lexeme first, struct ast_rows rows)
{
    struct ast_query *query = new_query(parser, AST_QUERY_VALUES, first.start, 0);
    query->values = rows;
    for (size_t i = 0; i < rows.count; i++)
        add_child_depth(parser, query, exprs_depth(rows.items[i]));
    return query;
}

static bool has_range(const struct ast_query *query)
{
    return query->offset || query->limit;
}

static bool has_clauses(const struct ast_query *query)
{
    return query->with.count > 0 || query->order_by.count > 0 || has_range(query);
}

static void add_set_operand(struct parser *parser, struct ast_query *set, struct ast_query *operand)
{
    PARSER_APPEND(parser, set->set.operands, operand);
    add_child_depth(parser, set, operand->depth);
}

struct ast_query *build_set(struct parser *parser, enum ast_set_operator op, bool all, struct ast_query *left,
                            struct ast_query *right)
{
    struct ast_query *set = left;
    if (left->kind != AST_QUERY_SET || left->set.op != op || left->set.all != all || has_clauses(left)) {
        set = new_query(parser, AST_QUERY_SET, left->span.start, 0);
        set->set.op = op;
        set->set.all = all;
        add_set_operand(parser, set, left);
    }
    add_set_operand(parser, set, right);
    set->span.end = parser->consumed_end;
    return set;
}

static struct ast_query *select_all_of(struct parser *parser, uint32_t start, struct ast_table *table)
{
    struct ast_select select = {0};
    PARSER_APPEND(parser, select.items, (struct ast_select_item){.span = {start, start}});
    PARSER_APPEND(parser, select.from, table);
    return build_select(parser, start, &select);
}

struct ast_query *build_table_query(struct parser *parser, struct lexeme first, struct path name)
{
    return select_all_of(parser, first.start, build_named_table(parser, name));
}

/* SELECT * FROM (query), for a query that has clauses of its own in the way. */
static struct ast_query *select_all_from(struct parser *parser, struct ast_query *query)
{
    return select_all_of(parser, query->span.start, build_derived_table(parser, query->span.start, query));
}

static bool has_computed_key(struct ast_order order)
{
    for (size_t i = 0; i < order.count; i++) {
        enum ast_expr_kind kind = order.items[i].expr->kind;
        if (kind != AST_EXPR_COLUMN && kind != AST_EXPR_LITERAL)
            return true;
    }
    return false;
}

/* Whether the query can be given this ORDER BY itself. */
static bool takes_order(const struct parser *parser, const struct ast_query *query, struct ast_order order)
{
    if (!parser->dialect->has_postgres_ordering)
        return !has_clauses(query);
    return query->order_by.count == 0 && !(query->kind == AST_QUERY_VALUES && has_computed_key(order));
}

struct ast_query *build_ordered(struct parser *parser, struct ast_query *query, struct ast_order order,
                                struct range range)
{
    if (has_range(query) || (order.count > 0 && !takes_order(parser, query, order)))
        query = select_all_from(parser, query);

    if (order.count > 0)
        query->order_by = order;
    query->offset = range.offset;
    query->limit = range.limit;
    query->limit_is_fetch = range.is_fetch;
    query->keeps_ties = range.keeps_ties;
    if (range.keeps_ties && query->order_by.count == 0)
        parser_fail(parser, query->span.start, "42X01", "WITH TIES needs an ORDER BY in the query");
    query->span.end = parser->consumed_end;
    add_child_depth(parser, query, order_depth(order));
    add_child_depth(parser, query, deeper_of(optional_depth(range.offset), optional_depth(range.limit)));
    return query;
}

struct ast_query *build_with(struct parser *parser, struct lexeme first, struct ast_with with,
                             struct ast_query *query)
{
    if (query->with.count > 0)
        query = select_all_from(parser, query);

    query->with = with;
    query->span = parser_span(parser, first.start);
    for (size_t i = 0; i < with.count; i++)
        add_child_depth(parser, query, with.items[i].query ? with.items[i].query->depth : 0);
    return query;
}

/* To JDBC, {limit 0} means no limit. */
struct range build_escaped_range(struct ast_expr *limit, struct ast_expr *offset)
{
    bool is_zero = limit->kind == AST_EXPR_LITERAL && strcmp(limit->literal.text, "0") == 0;
    return (struct range){.offset = offset, .limit = is_zero ? NULL : limit};
}
