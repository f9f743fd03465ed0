/* GROUP BY. The select list, HAVING and ORDER BY are first bound against the sources. Then each part of
 * them that equals a key is replaced by the key's result, and no column of a source may be left. */
#include "sql/bind/internal.h"
#include "sql/bind/walk.h"

static struct bound_group_key *find_key(const struct block *block, const struct bound_expr *expr)
{
    struct hash_search search = {.hash = expr_hash(expr)};
    while (hash_index_next(&block->key_index, &search)) {
        struct bound_group_key *key = &block->select->keys[search.position];
        if (expr_equal(key->expr, expr))
            return key;
    }
    return NULL;
}

static enum walk_step refuse_unfit_key(struct walker *walker, struct bound_expr **slot)
{
    if ((*slot)->subquery)
        error_set(walker->error, "42Y26", "a subquery cannot appear in GROUP BY");
    else if (expr_node_is_volatile(*slot))
        error_set(walker->error, "42Y30", "a function that is not deterministic cannot appear in GROUP BY");
    else
        return WALK_DESCEND;
    return WALK_FAIL;
}

static bool add_key(struct binder *binder, struct block *block, struct bound_expr *expr)
{
    struct bound_select *select = block->select;
    if (!select->is_rollup && find_key(block, expr))
        return true;

    struct bound_column *result = expr->kind == EXPR_COLUMN
                                      ? bind_column_like(binder, expr->column)
                                      : bind_new_column(binder, "KEY", expr->type, true);
    struct bound_group_key *key =
        result ? ARENA_APPEND(binder->arena, select->keys, select->key_count) : NULL;
    if (!key)
        return false;
    result->is_nullable = expr->is_nullable || select->is_rollup;
    *key = (struct bound_group_key){expr, result};
    return hash_index_add(binder->arena, &block->key_index, expr_hash(expr), select->key_count - 1);
}

bool bind_group_keys(struct binder *binder, struct scope *scope, struct block *block,
                     const struct ast_exprs *syntax)
{
    struct clause clause = {
        .binder = binder,
        .scope = scope,
        .name = "GROUP BY",
        .place = BIND_IN_WHERE,
        .aggregate_sqlstate = "42Y26",
    };
    struct walker checker = {.error = binder->error, .visit_expr = refuse_unfit_key};
    if (!bind_check_column_count(binder, syntax->count))
        return false;

    for (size_t i = 0; i < syntax->count; i++) {
        struct bound_expr *expr = bind_settle_alone(binder, bind_scalar(&clause, syntax->items[i]));
        if (!expr || !walk_expr(&checker, &expr) || !bind_check_sortable(binder, expr->type, "GROUP BY") ||
            !add_key(binder, block, expr))
            return false;
    }
    return true;
}

struct regrouping {
    struct binder *binder;
    const struct block *block;
    const char *sqlstate;
};

static enum walk_step replace_key(struct walker *walker, struct bound_expr **slot)
{
    const struct regrouping *regrouping = walker->context;
    const struct block *block = regrouping->block;
    struct bound_expr *expr = *slot;
    if (expr->kind == EXPR_CONSTANT)
        return WALK_SKIP;

    const struct bound_group_key *key = find_key(block, expr);
    if (key) {
        *slot = expr_column(regrouping->binder->arena, key->result);
        return *slot ? WALK_SKIP : WALK_FAIL;
    }
    if (expr->kind == EXPR_COLUMN && expr->column->id >= block->first_source_column &&
        expr->column->id < block->end_source_column) {
        error_set(walker->error, regrouping->sqlstate,
                  "column %s must be in GROUP BY, or else be used inside an aggregate", expr->column->name);
        return WALK_FAIL;
    }

    /* ROLLUP makes a key NULL even if its expression never is. Inside a subquery, that may reach any column.
     */
    if (block->select->is_rollup && (expr->kind != EXPR_COLUMN || expr->column->source))
        expr->is_nullable = true;
    return WALK_DESCEND;
}

bool bind_apply_grouping(struct binder *binder, struct block *block, size_t item_count)
{
    struct bound_select *select = block->select;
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
