/* SELECT, clause by clause. */
#include "sql/bind/scope.h"
#include "sql/bind/walk.h"

bool bind_list_add(struct binder *binder, struct bound_list *list, struct bound_expr *expr, const char *alias)
{
    if (!expr || !bind_check_column_count(binder, list->count + 1))
        return false;
    struct bound_column *column = expr->kind == EXPR_COLUMN ? bind_column_like(binder, expr->column)
                                                            : bind_new_column(binder, NULL, expr->type, true);
    if (!column)
        return false;
    column->is_nullable = expr->is_nullable;
    if (alias) {
        column->name = alias;
        column->is_named = true;
    } else if ((expr->kind != EXPR_COLUMN || !column->is_named) &&
               !bind_name_by_position(binder, column, list->count)) {
        return false;
    }

    size_t expr_count = list->count;
    if (!ARENA_APPEND(binder->arena, list->exprs, expr_count) ||
        !ARENA_APPEND(binder->arena, list->columns, list->count))
        return false;
    list->exprs[list->count - 1] = expr;
    list->columns[list->count - 1] = column;
    return true;
}

static bool bind_item(const struct clause *clause, const struct ast_select_item *item,
                      struct bound_list *list)
{
    if (!item->expr)
        return scope_expand_star(clause->binder, clause->scope, item->star_table, list);

    bool is_row_text = clause->shows_rows && bind_is_row(clause, item->expr);
    struct bound_expr *expr =
        is_row_text ? bind_row_as_text(clause, item->expr) : bind_scalar(clause, item->expr);
    const char *name = item->alias;
    if (!name && item->expr->kind == AST_EXPR_COLUMN)
        name = item->expr->column.name;
    else if (!name && expr && expr->kind == EXPR_TRANSITION)
        name =
            catalog_column_with_id(clause->binder->trigger->table, expr->transition.column->place.id)->name;
    if (!name && expr && clause->binder->dialect->unnamed_column &&
        !bind_name_of_expr(clause->binder, item->expr, expr, &name))
        return false;
    if (!bind_list_add(clause->binder, list, expr, name))
        return false;

    /* +x, or a CAST that changes nothing, is bound as the bare column, but does not take its name. */
    return name || bind_name_by_position(clause->binder, list->columns[list->count - 1], list->count - 1);
}

/* With `skips_stars`, a `*` stands for a constant, and so depends on no column. */
static bool bind_items(const struct clause *clause, const struct ast_select_items *syntax, bool skips_stars,
                       struct bound_list *list)
{
    struct binder *binder = clause->binder;
    for (size_t i = 0; i < syntax->count; i++) {
        const struct ast_select_item *item = &syntax->items[i];
        if (!item->expr && skips_stars) {
            if (!scope_check_star(binder, clause->scope, item->star_table) ||
                !bind_list_add(binder, list, expr_boolean(binder->arena, true), NULL))
                return false;
        } else if (!bind_item(clause, item, list)) {
            return false;
        }
    }
    return list->count > 0 || binder->dialect->has_postgres_tokens ||
           error_raise(binder->error, "42X81", "the select list has no columns");
}

bool bind_list(struct binder *binder, struct scope *scope, const struct ast_select_items *syntax,
               struct bound_list *out)
{
    struct clause clause = {.binder = binder, .scope = scope, .name = "RETURNING", .place = BIND_IN_VALUE};
    *out = (struct bound_list){0};
    if (syntax->count > 0 && !bind_items(&clause, syntax, false, out))
        return false;
    for (size_t i = 0; i < out->count; i++) {
        if (!bind_settle_alone(binder, out->exprs[i]))
            return false;
        out->columns[i]->type = out->exprs[i]->type;
    }
    return true;
}

struct bound_query *bind_simple_select(struct binder *binder, struct bound_source *source,
                                       struct bound_expr *where, struct bound_expr **items, size_t count)
{
    struct bound_query *query = bind_new_query(binder, QUERY_SELECT);
    if (!query)
        return NULL;
    if (source) {
        query->select.sources = arena_copy(binder->arena, &source, sizeof(struct bound_source *));
        query->select.source_count = 1;
        if (!query->select.sources)
            return NULL;
    }

    struct bound_list list = {0};
    for (size_t i = 0; i < count; i++) {
        if (!bind_list_add(binder, &list, items[i], NULL))
            return NULL;
    }
    query->select.where = where;
    query->select.items = list.exprs;
    query->columns = list.columns;
    query->column_count = count;
    if (!bind_offer_computed_indexes(binder, query))
        return NULL;
    query->end_column_id = binder->column_count;
    return query;
}

/* A SELECT being bound. It lives in the arena, to keep the frames of nested queries small. */
struct selecting {
    const struct ast_query *syntax;
    struct bound_query *query;
    struct block block;
    struct clause clause;
    struct bound_list list;
    struct set_calls set_calls;
};

static bool bind_from(struct selecting *selecting)
{
    struct binder *binder = selecting->clause.binder;
    const struct ast_tables *from = &selecting->syntax->select.from;
    struct bound_select *select = &selecting->query->select;
    select->sources = ARENA_ARRAY(binder->arena, struct bound_source *, from->count + MAX_SET_CALL_DEPTH);
    if (!select->sources)
        return false;

    selecting->clause.name = "a FROM clause";
    selecting->block.first_source_column = binder->column_count;
    selecting->block.end_source_column = UINT32_MAX; /* for an aggregate in a lateral subquery */
    for (size_t i = 0; i < from->count; i++) {
        select->sources[i] = bind_table(binder, selecting->clause.scope, from->items[i]);
        if (!select->sources[i])
            return false;
    }
    select->source_count = from->count;
    selecting->block.end_source_column = binder->column_count;
    return true;
}

static bool bind_where(struct selecting *selecting)
{
    const struct ast_expr *syntax = selecting->syntax->select.where;
    if (!syntax)
        return true;
    selecting->clause.name = "a WHERE clause";
    selecting->clause.place = BIND_IN_WHERE;
    selecting->query->select.where = bind_filter(&selecting->clause, syntax, "42X19");
    return selecting->query->select.where != NULL;
}

static bool bind_groups(struct selecting *selecting)
{
    const struct ast_select *syntax = &selecting->syntax->select;
    struct bound_select *select = &selecting->query->select;
    struct clause *clause = &selecting->clause;
    select->is_grouped |= syntax->group_by.parts.count > 0 || syntax->having;
    clause->block = &selecting->block;
    clause->allows_windows = false;
    clause->set_calls = NULL;
    if (!bind_group_by(clause, &syntax->group_by, &selecting->list))
        return false;
    if (!syntax->having)
        return true;
    clause->name = "a HAVING clause";
    clause->place = BIND_IN_WHERE;
    select->having = bind_filter(clause, syntax->having, "42X19");
    return select->having != NULL;
}

static bool check_distinct_items(struct binder *binder, const struct bound_list *list,
                                 size_t next_value_count)
{
    for (size_t i = 0; i < list->count; i++) {
        if (!bind_check_sortable(binder, list->exprs[i]->type, "SELECT DISTINCT"))
            return false;
    }
    return bind_check_no_next_value(binder, next_value_count, "SELECT DISTINCT");
}

static enum walk_step refuse_result_of_select(struct walker *walker, struct bound_expr **slot)
{
    if ((*slot)->kind != EXPR_COLUMN || (*slot)->column->source)
        return WALK_DESCEND;
    error_set(walker->error, "0A000",
              "a set-returning function cannot take an aggregate here; call it in the FROM clause of an "
              "outer query");
    return WALK_FAIL;
}

/* The set-returning calls are joined to the rows of FROM, so they come before any grouping. */
static bool join_set_calls(struct selecting *selecting)
{
    struct bound_select *select = &selecting->query->select;
    struct set_calls *calls = &selecting->set_calls;
    struct walker walker = {.error = selecting->clause.binder->error, .visit_expr = refuse_result_of_select};
    if (calls->depth > 0 && select->window_count > 0 && !select->is_grouped)
        return error_raise(walker.error, "0A000",
                           "set-returning function %s is not supported beside a window; call it in FROM",
                           calls->tables[0]->alias);
    for (size_t i = 0; select->is_grouped && i < calls->placed.count; i++) {
        if (!walk_expr(&walker, &calls->placed.exprs[i]))
            return false;
    }
    for (size_t i = 0; i < calls->depth; i++)
        select->sources[select->source_count++] = calls->tables[i];
    return true;
}

/* The text of a row must not stand in for it where rows are compared. */
static bool may_show_rows(const struct selecting *selecting)
{
    const struct ast_query *syntax = selecting->syntax;
    const struct binder *binder = selecting->clause.binder;
    if (syntax != binder->state->shown_query || !binder->dialect->overloads_functions ||
        syntax->select.distinct)
        return false;
    for (size_t i = 0; i < syntax->order_by.count; i++) {
        const struct ast_expr *key = syntax->order_by.items[i].expr;
        if (key->kind == AST_EXPR_LITERAL || bind_is_row(&selecting->clause, key))
            return false;
    }
    return true;
}

static bool bind_select_list(struct selecting *selecting, bool is_existence_test)
{
    const struct ast_query *syntax = selecting->syntax;
    struct clause *clause = &selecting->clause;
    size_t next_value_count = clause->binder->state->next_value_count;
    clause->name = "a select list";
    clause->place = BIND_IN_VALUE;
    clause->block = &selecting->block;
    clause->allows_windows = true;
    clause->set_calls = &selecting->set_calls;
    clause->shows_rows = may_show_rows(selecting);

    bool skips_stars = is_existence_test && syntax->order_by.count == 0 && !syntax->offset &&
                       syntax->select.distinct_on.count == 0;
    if (!bind_items(clause, &syntax->select.items, skips_stars, &selecting->list))
        return false;
    selecting->query->column_count = selecting->list.count;
    selecting->query->select.is_distinct = syntax->select.distinct;
    return !syntax->select.distinct ||
           check_distinct_items(clause->binder, &selecting->list, next_value_count);
}

static bool finish_select(struct selecting *selecting)
{
    struct bound_query *query = selecting->query;
    const struct bound_list *list = &selecting->list;
    query->select.items = list->exprs;
    query->columns = list->columns;
    query->hidden_count = list->count - query->column_count;
    if (!query->select.is_grouped)
        return true;

    if (!bind_apply_grouping(selecting->clause.binder, &selecting->block, list->count))
        return false;
    for (size_t i = 0; i < list->count; i++)
        list->columns[i]->is_nullable = list->exprs[i]->is_nullable;
    return true;
}

static bool check_window_names(struct binder *binder, const struct ast_windows *windows)
{
    if (windows->count < 2)
        return true;
    if (!bind_check_column_count(binder, windows->count))
        return false;
    struct ast_identifiers names = {ARENA_ARRAY(binder->arena, const char *, windows->count), windows->count};
    if (!names.items)
        return false;
    for (size_t i = 0; i < windows->count; i++)
        names.items[i] = windows->items[i].name;
    return bind_check_names_differ(binder, &names, "42ZC1", "a WINDOW clause");
}

static bool bind_clauses(struct selecting *selecting, const struct query_request *request)
{
    struct clause *clause = &selecting->clause;
    bool lists_first = clause->binder->dialect->groups_by_results;
    if (!bind_from(selecting) || !bind_where(selecting) || (!lists_first && !bind_groups(selecting)) ||
        !bind_select_list(selecting, request->is_existence_test) || (lists_first && !bind_groups(selecting)))
        return false;

    clause->name = "ORDER BY";
    clause->place = BIND_IN_VALUE;
    clause->allows_windows = true;
    clause->set_calls = &selecting->set_calls;
    return bind_select_order(clause, &selecting->syntax->order_by, selecting->query, &selecting->list) &&
           bind_distinct_on(clause, &selecting->syntax->select.distinct_on, selecting->query,
                            &selecting->list) &&
           join_set_calls(selecting);
}

struct bound_query *bind_select(struct binder *binder, const struct ast_query *syntax,
                                const struct query_request *request)
{
    struct selecting *selecting = ARENA_NEW(binder->arena, struct selecting);
    struct bound_query *query = selecting ? bind_new_query(binder, QUERY_SELECT) : NULL;
    struct scope *scope = query ? bind_scope(binder, request->outer) : NULL;
    if (!scope || !check_window_names(binder, &syntax->select.windows))
        return NULL;

    selecting->syntax = syntax;
    selecting->query = query;
    selecting->block.select = &query->select;
    selecting->block.set_calls = &selecting->set_calls;
    selecting->block.windows = &syntax->select.windows;
    selecting->clause.binder = binder;
    selecting->clause.scope = scope;
    selecting->block.clause = &selecting->clause;
    selecting->block.outer = binder->state->block;
    binder->state->block = &selecting->block;
    bool is_bound = bind_clauses(selecting, request);
    binder->state->block = selecting->block.outer;
    return is_bound && finish_select(selecting) ? query : NULL;
}
