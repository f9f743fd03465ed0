/* ORDER BY, OFFSET and FETCH. A sort key is the position of a result column, else the name of one, else
 * an expression over the sources, which becomes a hidden column unless the select list has it. */
#include "core/base/stack.h"
#include "sql/bind/internal.h"
#include "sql/bind/walk.h"

#include <stdlib.h>
#include <string.h>

#define NO_POSITION SIZE_MAX

static bool is_position(const struct ast_expr *key)
{
    return key->kind == AST_EXPR_LITERAL && key->literal.kind == AST_LITERAL_INTEGER;
}

static bool is_bare_name(const struct ast_expr *key)
{
    return key->kind == AST_EXPR_COLUMN && !key->column.table.name;
}

static bool read_position(struct binder *binder, const struct ast_expr *key, const struct bound_query *query,
                          size_t *position)
{
    long long number = strtoll(key->literal.text, NULL, 10);
    if (number < 1 || (unsigned long long)number > query->column_count)
        return error_raise(binder->error, "42X77",
                           "ORDER BY %.40s is out of range: the query has %zu column%s", key->literal.text,
                           COUNTED(query->column_count));
    *position = (size_t)number - 1;
    return true;
}

static bool column_is_called(const struct bound_column *column, const char *name)
{
    return column->is_named && strcmp(column->name, name) == 0;
}

static bool refuse_ambiguous(struct binder *binder, const char *name)
{
    return error_raise(binder->error, "42X79",
                       "ORDER BY %s is ambiguous: several result columns have that name; use a position",
                       name);
}

static bool is_ordered_by(const struct bound_query *query, size_t key_count, size_t position)
{
    for (size_t i = 0; i < key_count; i++) {
        if (query->order[i].position == position)
            return true;
    }
    return false;
}

/* A key that repeats an earlier one can change nothing, and is left out. */
static bool add_key(struct binder *binder, struct bound_query *query, const struct ast_order_item *item,
                    size_t position, struct type type)
{
    if (!bind_check_sortable(binder, type, "ORDER BY"))
        return false;
    if (is_ordered_by(query, query->order_count, position))
        return true;
    struct bound_order *key = ARENA_APPEND(binder->arena, query->order, query->order_count);
    if (key)
        *key = (struct bound_order){position, item->descending, item->nulls_first};
    return key != NULL;
}

/* Leaves NO_POSITION if no item has the name. Items that share it must be the same expression. */
static bool find_named_item(struct binder *binder, const struct bound_list *list, size_t visible_count,
                            const char *name, size_t *position)
{
    for (size_t i = 0; i < visible_count; i++) {
        if (!column_is_called(list->columns[i], name))
            continue;
        if (*position == NO_POSITION)
            *position = i;
        else if (!expr_equal(list->exprs[*position], list->exprs[i]))
            return refuse_ambiguous(binder, name);
    }
    return true;
}

static size_t find_equal_item(const struct bound_list *list, size_t count, const struct bound_expr *expr)
{
    for (size_t i = 0; i < count; i++) {
        if (expr_equal(list->exprs[i], expr))
            return i;
    }
    return NO_POSITION;
}

struct distinct_check {
    const struct bound_list *list;
    size_t visible_count;
    uint32_t first_own_column; /* the SELECT's own columns end where the key's subqueries start */
    uint32_t end_own_column;
};

static enum walk_step refuse_unselected_column(struct walker *walker, struct bound_expr **slot)
{
    const struct distinct_check *check = walker->context;
    const struct bound_expr *expr = *slot;
    if (find_equal_item(check->list, check->visible_count, expr) != NO_POSITION)
        return WALK_SKIP;

    bool is_own_column = expr->kind == EXPR_COLUMN && expr->column->id >= check->first_own_column &&
                         (expr->column->id < check->end_own_column || !expr->column->source);
    if (!is_own_column && !expr_node_is_volatile(expr))
        return WALK_DESCEND;
    error_set(walker->error, "42879",
              "with SELECT DISTINCT, ORDER BY can use only what is selected, and not %s",
              is_own_column ? expr->column->name : "a function that is not deterministic");
    return WALK_FAIL;
}

static __attribute__((noinline)) bool check_follows_from_items(const struct clause *clause,
                                                               const struct bound_list *list,
                                                               size_t visible_count, struct bound_expr *expr)
{
    struct distinct_check check = {list, visible_count, clause->block->first_source_column,
                                   clause->block->end_source_column};
    struct walker walker = {
        .error = clause->binder->error,
        .context = &check,
        .enters_subqueries = true,
        .visit_expr = refuse_unselected_column,
    };
    return walk_expr(&walker, &expr);
}

static bool find_select_key(const struct clause *clause, const struct ast_expr *key,
                            const struct bound_query *query, struct bound_list *list, size_t *position)
{
    struct binder *binder = clause->binder;
    if (is_position(key))
        return read_position(binder, key, query, position);
    bool is_strict = binder->dialect->has_postgres_ordering;
    if (is_strict && (key->kind == AST_EXPR_NULL || key->kind == AST_EXPR_LITERAL))
        return error_raise(binder->error, "42X01", "a constant in %s must be the position of a result column",
                           clause->name);
    if (is_bare_name(key) && !find_named_item(binder, list, query->column_count, key->column.name, position))
        return false;
    if (*position != NO_POSITION)
        return true;

    struct bound_expr *expr = bind_settle_alone(binder, bind_scalar(clause, key));
    if (!expr)
        return false;
    *position = find_equal_item(list, list->count, expr);
    if (*position != NO_POSITION)
        return true;
    if (query->select.is_distinct && is_strict)
        return error_raise(binder->error, "42879",
                           "with SELECT DISTINCT, each key of ORDER BY must be in the select list");
    if (query->select.is_distinct && !check_follows_from_items(clause, list, query->column_count, expr))
        return false;
    *position = list->count;
    return bind_list_add(binder, list, expr, NULL);
}

bool bind_select_order(const struct clause *clause, const struct ast_order *syntax, struct bound_query *query,
                       struct bound_list *list)
{
    if (!bind_check_column_count(clause->binder, syntax->count))
        return false;
    for (size_t i = 0; i < syntax->count; i++) {
        size_t position = NO_POSITION;
        if (!find_select_key(clause, syntax->items[i].expr, query, list, &position) ||
            !add_key(clause->binder, query, &syntax->items[i], position, list->columns[position]->type))
            return false;
    }
    return true;
}

bool bind_distinct_on(const struct clause *clause, const struct ast_exprs *syntax, struct bound_query *query,
                      struct bound_list *list)
{
    struct binder *binder = clause->binder;
    if (syntax->count == 0)
        return true;
    size_t *positions = ARENA_ARRAY(binder->arena, size_t, syntax->count);
    if (!positions || !bind_check_column_count(binder, syntax->count))
        return false;

    for (size_t i = 0; i < syntax->count; i++) {
        positions[i] = NO_POSITION;
        if (!find_select_key(clause, syntax->items[i], query, list, &positions[i]) ||
            !add_key(binder, query, &(struct ast_order_item){0}, positions[i],
                     list->columns[positions[i]]->type))
            return false;
        size_t first = 0;
        while (positions[first] != positions[i])
            first++;
        query->distinct_count += first == i;
    }
    for (size_t i = 0; i < syntax->count; i++) {
        if (!is_ordered_by(query, query->distinct_count, positions[i]))
            return error_raise(binder->error, "42879",
                               "the expressions of DISTINCT ON must be the first of ORDER BY");
    }
    return true;
}

/* A column of a set operation can be named only if every operand gives it that name. */
static bool check_operands_agree(struct binder *binder, const struct bound_query *query, size_t position,
                                 const char *name)
{
    if (!stack_check(binder->error))
        return false;
    if (!column_is_called(query->columns[position], name))
        return error_raise(binder->error, "42X78",
                           "ORDER BY %s needs that name on every side of the operator; write ORDER BY %zu",
                           name, position + 1);
    for (size_t i = 0; i < query->input_count; i++) {
        if (!check_operands_agree(binder, query->inputs[i], position, name))
            return false;
    }
    return true;
}

static bool find_result_key(struct binder *binder, const struct ast_expr *key,
                            const struct bound_query *query, size_t *position)
{
    if (is_position(key))
        return read_position(binder, key, query, position);
    if (key->kind != AST_EXPR_COLUMN)
        return error_raise(binder->error, query->kind == QUERY_VALUES ? "4287B" : "42878",
                           "this ORDER BY can have only the names or positions of result columns");
    const char *name = key->column.name;
    if (key->column.table.name)
        return error_raise(binder->error, "42877", "this ORDER BY cannot qualify column %s with a table",
                           name);

    for (size_t i = 0; i < query->column_count; i++) {
        if (!column_is_called(query->columns[i], name))
            continue;
        if (*position != NO_POSITION)
            return refuse_ambiguous(binder, name);
        *position = i;
    }
    if (*position == NO_POSITION)
        return error_raise(binder->error, "42X78", "ORDER BY %s names no column of the result", name);
    return binder->dialect->has_postgres_ordering || check_operands_agree(binder, query, *position, name);
}

bool bind_result_order(struct binder *binder, const struct ast_order *syntax, struct bound_query *query)
{
    if (!bind_check_column_count(binder, syntax->count))
        return false;
    for (size_t i = 0; i < syntax->count; i++) {
        size_t position = NO_POSITION;
        if (!find_result_key(binder, syntax->items[i].expr, query, &position) ||
            !add_key(binder, query, &syntax->items[i], position, query->columns[position]->type))
            return false;
    }
    return true;
}

struct row_count_rule {
    const char *clause;
    const char *sqlstate;
    int64_t minimum;
};

static struct bound_expr *bind_row_count(struct binder *binder, const struct ast_expr *syntax,
                                         const struct row_count_rule *rule)
{
    struct clause clause = {.binder = binder, .name = rule->clause, .place = BIND_IN_WHERE};
    struct bound_expr *count = bind_settle(binder, bind_scalar(&clause, syntax), type_of(TYPE_BIGINT));
    if (!count)
        return NULL;
    if (count->kind == EXPR_PARAMETER && count->type.id == TYPE_BIGINT)
        return count;
    if (count->kind != EXPR_CONSTANT || !type_is_integer(count->type) || count->constant.is_null)
        return bind_fail(binder, "42X20", "%s needs an integer literal or a parameter", rule->clause);
    if (count->constant.integer < rule->minimum)
        return bind_fail(binder, rule->sqlstate, "%s needs a row count of at least %lld, but was given %lld",
                         rule->clause, (long long)rule->minimum, (long long)count->constant.integer);
    count->type = type_of(TYPE_BIGINT);
    return count;
}

/* Leaves *count NULL for a NULL, which sets no bound. */
static bool bind_computed_count(struct binder *binder, struct scope *outer, const struct ast_expr *syntax,
                                const char *name, struct bound_expr **count)
{
    if (!syntax)
        return true;
    struct clause clause = {.binder = binder, .scope = outer, .name = name, .place = BIND_IN_VALUE};
    struct bound_expr *expr = bind_settle(binder, bind_scalar(&clause, syntax), type_of(TYPE_BIGINT));
    if (expr && !type_is_numeric(expr->type))
        return error_raise(binder->error, "42821", "%s needs a number, but was given %s", name,
                           type_name(expr->type).text);
    expr = bind_convert(binder, expr, type_of(TYPE_BIGINT), CONVERT_WIDEN);
    *count = expr && !expr_is_null_constant(expr) ? expr : NULL;
    return expr != NULL;
}

static bool bind_computed_limits(struct binder *binder, const struct ast_query *syntax, struct scope *outer,
                                 struct bound_query *query)
{
    if (!bind_computed_count(binder, outer, syntax->offset, "OFFSET", &query->offset) ||
        !bind_computed_count(binder, outer, syntax->limit, "LIMIT", &query->limit))
        return false;
    return !query->keeps_ties || query->limit ||
           error_raise(binder->error, "2201W", "the row count of WITH TIES must not be NULL");
}

bool bind_row_limits(struct binder *binder, const struct ast_query *syntax, struct scope *outer,
                     struct bound_query *query)
{
    static const struct row_count_rule offset_rule = {"OFFSET", "2201X", 0};
    static const struct row_count_rule fetch_rule = {"FETCH", "2201W", 1};
    static const struct row_count_rule limit_rule = {"LIMIT", "2201W", 0};

    query->keeps_ties = syntax->keeps_ties;
    if (binder->dialect->limits_by_expressions)
        return bind_computed_limits(binder, syntax, outer, query);
    if (syntax->offset) {
        query->offset = bind_row_count(binder, syntax->offset, &offset_rule);
        if (!query->offset)
            return false;
    }
    if (!syntax->limit)
        return true;
    query->limit = bind_row_count(binder, syntax->limit, syntax->limit_is_fetch ? &fetch_rule : &limit_rule);
    return query->limit != NULL;
}
