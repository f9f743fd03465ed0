/* `x IN (SELECT c FROM t ...)` usually reads all of the subquery once, for many values of x. Where x comes
 * from parameters or a trigger's row there is only one, and an index on c answers in three searches:
 *
 *     CASE WHEN EXISTS (... AND c = x) THEN TRUE
 *          WHEN EXISTS (... AND c IS NULL) OR (x IS NULL AND EXISTS (...)) THEN NULL
 *          ELSE FALSE END
 *
 * Where x comes from rows, the executor searches for the first few and reads the subquery if more follow. */
#include <string.h>

#include "sql/bind/walk.h"
#include "sql/plan/join.h"

static enum walk_step classify_value(struct walker *walker, struct bound_expr **slot)
{
    enum in_search *search = walker->context;
    const struct bound_expr *expr = *slot;
    if (expr->kind == EXPR_COLUMN)
        *search = IN_SEARCH_AT_FIRST;
    if (expr->kind != EXPR_LET_VALUE && !expr->subquery && !expr_node_is_volatile(expr))
        return WALK_DESCEND;
    *search = IN_SEARCH_NEVER;
    return WALK_STOP;
}

static bool selects_indexed_column(const struct bound_query *query)
{
    struct bound_query with_repeats = *query;
    with_repeats.select.is_distinct = false;
    if (!query_is_simple_select(&with_repeats) || query->select.source_count != 1)
        return false;
    const struct bound_source *source = query->select.sources[0];
    const struct bound_expr *item = query->select.items[0];
    if (source->kind != SOURCE_TABLE || item->kind != EXPR_COLUMN || item->column->source != source)
        return false;

    uint32_t column_id = catalog_column_id(&source->table->columns[item->column->position]);
    for (size_t i = 0; i < source->table->index_count; i++) {
        if (source->table->indexes[i]->columns[0].column_id == column_id)
            return true;
    }
    return false;
}

static struct bound_expr *connect_two(struct arena *arena, enum expr_kind kind, struct bound_expr *left,
                                      struct bound_expr *right)
{
    return expr_connect(arena, kind, (struct bound_expr *[]){left, right}, 2);
}

static struct bound_expr *exists_where(struct arena *arena, const struct bound_query *query,
                                       struct bound_expr *condition)
{
    if (query->select.where)
        condition = connect_two(arena, EXPR_AND, condition, query->select.where);
    struct bound_query *narrowed = condition ? arena_copy(arena, query, sizeof *query) : NULL;
    if (!narrowed)
        return NULL;
    narrowed->select.where = condition;
    narrowed->select.is_distinct = false;
    return expr_exists(arena, narrowed);
}

struct bound_expr *searched_in_as_condition(struct arena *arena, const struct bound_expr *in)
{
    struct bound_expr *column = in->subquery->select.items[0];
    return exists_where(arena, in->subquery, expr_compare(arena, EXPR_EQUAL, column, in->operands[0]));
}

struct bound_expr *searched_in_as_value(struct arena *arena, const struct bound_expr *in)
{
    struct bound_query *query = in->subquery;
    struct bound_expr *value = in->operands[0];
    struct bound_expr *column = query->select.items[0];
    struct bound_expr *is_found = searched_in_as_condition(arena, in);
    struct bound_expr *meets_null = exists_where(arena, query, expr_is_null(arena, column));
    struct bound_expr *is_null =
        connect_two(arena, EXPR_AND, expr_is_null(arena, value), expr_exists(arena, query));

    struct bound_expr *operands[] = {is_found, expr_boolean(arena, true),
                                     connect_two(arena, EXPR_OR, meets_null, is_null),
                                     expr_null(arena, in->type), expr_boolean(arena, false)};
    for (size_t i = 0; i < COUNT_OF(operands); i++) {
        if (!operands[i])
            return NULL;
    }
    struct bound_expr *choice = expr_create(arena, EXPR_CASE, in->type, COUNT_OF(operands));
    if (choice)
        memcpy(choice->operands, operands, sizeof operands);
    return choice;
}

bool check_searched_in(struct error *error, const struct bound_expr *any, enum in_search *search)
{
    bool is_repeatable = false;
    *search = IN_SEARCH_NEVER;
    if (any->comparison != EXPR_EQUAL || !selects_indexed_column(any->subquery))
        return true;
    if (!check_repeatable(error, any->subquery->select.where, &is_repeatable))
        return false;
    if (!is_repeatable)
        return true;
    *search = IN_SEARCH_ALWAYS;
    struct walker value = {.error = error, .context = search, .visit_expr = classify_value};
    return walk_expr(&value, &any->operands[0]);
}
