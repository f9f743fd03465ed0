/* The keys of GROUP BY. The select list, HAVING and ORDER BY are first bound against the sources. Then each
 * part of them that equals a key is replaced by the key's result, and no column of a source may be left. */
#include "core/catalog/catalog.h"
#include "sql/bind/scope.h"
#include "sql/bind/walk.h"

#include <stdlib.h>
#include <string.h>

/* A key that names a result is that very expression, until the select list is made to refer to it. */
static struct bound_group_key *find_key(const struct block *block, const struct bound_expr *expr)
{
    struct hash_search search = {.hash = expr_hash(expr)};
    while (hash_index_next(&block->key_index, &search)) {
        struct bound_group_key *key = &block->select->keys[search.position];
        if (key->expr == expr || expr_equal(key->expr, expr))
            return key;
    }
    return NULL;
}

/* ---- Binding a key ---- */

static enum walk_step refuse_varying_key(struct walker *walker, struct bound_expr **slot)
{
    if ((*slot)->subquery)
        error_set(walker->error, "42Y26", "a subquery cannot appear in GROUP BY");
    else if (expr_node_is_volatile(*slot))
        error_set(walker->error, "42Y30", "a function that is not deterministic cannot appear in GROUP BY");
    else
        return WALK_DESCEND;
    return WALK_FAIL;
}

static bool is_aggregate_result(const struct bound_select *select, const struct bound_column *column)
{
    for (size_t i = 0; i < select->aggregate_count; i++) {
        if (select->aggregates[i].result == column)
            return true;
    }
    return false;
}

static bool is_window_result(const struct bound_window *window, const struct bound_column *column)
{
    for (size_t i = 0; i < window->call_count; i++) {
        if (window->calls[i].aggregate.result == column)
            return true;
    }
    return column->id >= window->numbers[0]->id && column->id <= window->numbers[WINDOW_NUMBER_COUNT - 1]->id;
}

static enum walk_step refuse_later_result(struct walker *walker, struct bound_expr **slot)
{
    const struct bound_select *select = walker->context;
    if ((*slot)->kind != EXPR_COLUMN || (*slot)->column->source)
        return WALK_DESCEND;
    const struct bound_column *column = (*slot)->column;
    const char *sqlstate = is_aggregate_result(select, column) ? "42Y26" : NULL;
    for (size_t i = 0; i < select->window_count; i++) {
        if (is_window_result(select->windows[i], column))
            sqlstate = "42ZC2";
    }
    if (sqlstate)
        error_set(walker->error, sqlstate, "%s cannot appear in GROUP BY", column->name);
    return sqlstate ? WALK_FAIL : WALK_SKIP;
}

static bool find_result_at(struct binder *binder, const struct ast_expr *key, const struct bound_list *list,
                           size_t *position)
{
    if (key->kind == AST_EXPR_NULL || key->literal.kind != AST_LITERAL_INTEGER)
        return error_raise(binder->error, "42X01", "a constant in GROUP BY must be the position of a result");
    long long number = strtoll(key->literal.text, NULL, 10);
    if (number < 1 || (unsigned long long)number > list->count)
        return error_raise(binder->error, "42X77",
                           "GROUP BY %.40s is out of range: the query has %zu column%s", key->literal.text,
                           COUNTED(list->count));
    *position = (size_t)number - 1;
    return true;
}

/* Unlike in ORDER BY, a column of FROM comes before a result with the same name. */
static bool find_result_named(const struct clause *clause, const char *name, const struct bound_list *list,
                              size_t *position)
{
    struct scope_match match;
    struct scope_range all = {clause->scope, 0, clause->scope->table_count};
    if (!scope_find_column(clause->binder, all, name, &match))
        return false;
    for (size_t i = 0; !match.column && i < list->count; i++) {
        if (!list->columns[i]->is_named || strcmp(list->columns[i]->name, name) != 0)
            continue;
        if (*position == list->count)
            *position = i;
        else if (!expr_equal(list->exprs[*position], list->exprs[i]))
            return error_raise(clause->binder->error, "42X79",
                               "GROUP BY %s is ambiguous: several results have that name; use a position",
                               name);
    }
    return true;
}

/* Leaves the length of the list if the key is an expression of its own. */
static bool find_result(const struct clause *clause, const struct ast_expr *key,
                        const struct bound_list *list, size_t *position)
{
    *position = list->count;
    if (!clause->binder->dialect->groups_by_results)
        return true;
    if (key->kind == AST_EXPR_NULL ||
        (key->kind == AST_EXPR_LITERAL && key->literal.kind != AST_LITERAL_BOOLEAN))
        return find_result_at(clause->binder, key, list, position);
    return key->kind != AST_EXPR_COLUMN || key->column.table.name ||
           find_result_named(clause, key->column.name, list, position);
}

static struct bound_expr *bind_key_expr(const struct clause *clause, const struct ast_expr *syntax,
                                        struct bound_list *list)
{
    struct clause inside = {
        .binder = clause->binder,
        .scope = clause->scope,
        .name = "GROUP BY",
        .place = BIND_IN_WHERE,
        .aggregate_sqlstate = "42Y26",
        .set_calls = clause->block->set_calls,
    };
    size_t position = 0;
    if (!find_result(clause, syntax, list, &position))
        return NULL;
    if (position == list->count)
        return bind_settle_alone(clause->binder, bind_scalar(&inside, syntax));
    struct bound_expr *item = bind_settle_alone(clause->binder, list->exprs[position]);
    if (item) {
        list->exprs[position] = item;
        list->columns[position]->type = item->type;
    }
    return item;
}

static struct bound_group_key *add_key(struct binder *binder, struct block *block, struct bound_expr *expr)
{
    struct bound_select *select = block->select;
    struct bound_column *result = expr->kind == EXPR_COLUMN
                                      ? bind_column_like(binder, expr->column)
                                      : bind_new_column(binder, "KEY", expr->type, true);
    struct bound_group_key *key =
        result ? ARENA_APPEND(binder->arena, select->keys, select->key_count) : NULL;
    if (!key || !bind_check_column_count(binder, select->key_count))
        return NULL;
    result->is_nullable = expr->is_nullable;
    *key = (struct bound_group_key){expr, result};
    return hash_index_add(binder->arena, &block->key_index, expr_hash(expr), select->key_count - 1) ? key
                                                                                                    : NULL;
}

bool bind_group_key(const struct clause *clause, const struct ast_expr *syntax, struct bound_list *list,
                    size_t *position)
{
    struct binder *binder = clause->binder;
    struct block *block = clause->block;
    struct walker checker = {
        .error = binder->error,
        .context = block->select,
        .enters_subqueries = true,
        .visit_expr = binder->dialect->groups_by_results ? refuse_later_result : refuse_varying_key,
    };
    struct bound_expr *expr = bind_key_expr(clause, syntax, list);
    if (!expr || !walk_expr(&checker, &expr) || !bind_check_sortable(binder, expr->type, "GROUP BY"))
        return false;
    const struct bound_group_key *key = find_key(block, expr);
    if (!key)
        key = add_key(binder, block, expr);
    if (key)
        *position = (size_t)(key - block->select->keys);
    return key != NULL;
}

/* ---- Columns that a primary key determines ---- */

static bool is_in_every_set(const struct block *block, struct bound_column *column)
{
    struct bound_expr reference = {.kind = EXPR_COLUMN, .type = column->type, .column = column};
    const struct bound_group_key *key = find_key(block, &reference);
    for (size_t i = 0; key && i < block->select->set_count; i++) {
        if (!block->select->sets[i][key - block->select->keys])
            return false;
    }
    return key != NULL;
}

static bool covers_key(const struct block *block, const struct bound_source *source,
                       const struct catalog_constraint *key)
{
    for (size_t i = 0; i < source->table->column_count; i++) {
        if (id_list_contains(&key->columns, catalog_column_id(&source->table->columns[i])) &&
            !is_in_every_set(block, source->columns[i]))
            return false;
    }
    return true;
}

/* The statement then depends on that key. */
static bool find_grouped_primary_key(struct binder *binder, const struct block *block,
                                     const struct bound_source *source, bool *is_found)
{
    *is_found = false;
    if (!binder->dialect->groups_by_primary_key || !source || source->kind != SOURCE_TABLE)
        return true;
    if (!catalog_load_table_parts(binder->catalog, source->table))
        return false;
    for (size_t i = 0; i < source->table->constraint_count; i++) {
        struct catalog_constraint *key = source->table->constraints[i];
        *is_found =
            key->kind == CONSTRAINT_PRIMARY_KEY && !key->is_deferrable && covers_key(block, source, key);
        if (*is_found)
            return bind_use_object(binder, &key->object);
    }
    return true;
}

/* ---- Referring to the keys ---- */

struct regrouping {
    struct binder *binder;
    struct block *block;
    const char *sqlstate;
};

static struct bound_column *find_value_in_group(const struct regrouping *regrouping,
                                                struct bound_expr *column)
{
    struct binder *binder = regrouping->binder;
    bool is_determined = false;
    if (!find_grouped_primary_key(binder, regrouping->block, column->column->source, &is_determined))
        return NULL;
    if (!is_determined)
        return bind_fail(binder, regrouping->sqlstate,
                         "column %s must be in GROUP BY, or else be used inside an aggregate",
                         column->column->name);
    struct bound_aggregate any = {
        .kind = AGGREGATE_ANY_VALUE,
        .name = "ANY_VALUE",
        .inputs = arena_copy(binder->arena, &column, sizeof(struct bound_expr *)),
        .input_count = 1,
    };
    return any.inputs ? bind_intern_aggregate(binder, regrouping->block, &any, column->type) : NULL;
}

static enum walk_step replace_key(struct walker *walker, struct bound_expr **slot)
{
    const struct regrouping *regrouping = walker->context;
    const struct block *block = regrouping->block;
    struct bound_expr *expr = *slot;
    const struct bound_group_key *key = find_key(block, expr);
    if (expr->kind == EXPR_CONSTANT && (!key || key->expr != expr))
        return WALK_SKIP;
    if (!key && expr->kind == EXPR_COLUMN && set_calls_have(block->set_calls, expr->column)) {
        error_set(walker->error, "0A000",
                  "set-returning function %s is supported beside grouping only as a key; call it in FROM",
                  expr->column->source->alias);
        return WALK_FAIL;
    }

    if (key || (expr->kind == EXPR_COLUMN && expr->column->id >= block->first_source_column &&
                expr->column->id < block->end_source_column)) {
        *slot =
            expr_column(regrouping->binder->arena, key ? key->result : find_value_in_group(regrouping, expr));
        return *slot ? WALK_SKIP : WALK_FAIL;
    }

    /* A set makes a key NULL even if its expression never is. Inside a subquery, that may reach any column.
     */
    if (block->select->sets && (expr->kind != EXPR_COLUMN || expr->column->source))
        expr->is_nullable = true;
    return WALK_DESCEND;
}

static bool find_asked_keys(struct binder *binder, const struct block *block,
                            struct bound_aggregate *grouping)
{
    grouping->asked_keys = ARENA_ARRAY(binder->arena, size_t, grouping->input_count);
    for (size_t i = 0; grouping->asked_keys && i < grouping->input_count; i++) {
        const struct bound_group_key *key = find_key(block, grouping->inputs[i]);
        if (!key)
            return error_raise(binder->error, "42803", "the arguments of GROUPING must be keys of GROUP BY");
        grouping->asked_keys[grouping->asked_count++] = (size_t)(key - block->select->keys);
    }
    grouping->input_count = 0;
    return grouping->asked_keys != NULL;
}

bool bind_apply_grouping(struct binder *binder, struct block *block, size_t item_count)
{
    struct bound_select *select = block->select;
    for (size_t i = 0; i < select->aggregate_count; i++) {
        if (select->aggregates[i].kind == AGGREGATE_GROUPING &&
            !find_asked_keys(binder, block, &select->aggregates[i]))
            return false;
    }

    bool has_keys = select->key_count > 0;
    struct regrouping regrouping = {binder, block, has_keys ? "42Y36" : "42Y35"};
    struct walker walker = {
        .error = binder->error,
        .context = &regrouping,
        .enters_subqueries = true,
        .visit_expr = replace_key,
    };
    for (size_t i = 0; i < item_count; i++) {
        if (!walk_expr(&walker, &select->items[i]))
            return false;
    }
    if (!walk_windows(&walker, select))
        return false;
    regrouping.sqlstate = "42X24";
    return walk_expr(&walker, &select->having);
}
