/* EXISTS (SELECT ... FROM s WHERE s.a = t.a AND ...) implies t.a IN (SELECT a FROM s), which can drive an
 * index of t instead of testing all its rows.
 *
 * That is always done for a temp or transition table s: these have no index that the EXISTS could use, and
 * reading them twice gives the same rows. Otherwise it is done if the other conditions can go along and
 * narrow s by themselves. The join order then decides which side drives. */
#include "sql/bind/walk.h"
#include "sql/plan/join.h"
#include "sql/vti/vti.h"

static bool reads_one_private_table(const struct bound_query *query)
{
    if (query->select.source_count != 1)
        return false;
    const struct bound_source *source = query->select.sources[0];
    return source->kind == SOURCE_TEMP ||
           (source->kind == SOURCE_VIRTUAL && source->virtual_table->is_transition);
}

/* The place of the outer column in `inner column = outer column`, or -1 for any other condition. */
static int outer_operand(const struct bound_query *query, const struct bound_expr *condition)
{
    if (condition->kind != EXPR_COMPARE || condition->comparison != EXPR_EQUAL ||
        condition->operands[0]->kind != EXPR_COLUMN || condition->operands[1]->kind != EXPR_COLUMN)
        return -1;
    bool owns_left = query_owns_column(query, condition->operands[0]->column);
    bool owns_right = query_owns_column(query, condition->operands[1]->column);
    if (owns_left == owns_right)
        return -1;
    return owns_left ? 1 : 0;
}

static struct bound_expr *create_in(struct arena *arena, const struct bound_query *query,
                                    const struct bound_expr *equality, int outer)
{
    struct bound_query *keys = arena_copy(arena, query, sizeof *query);
    struct bound_expr *in = keys ? expr_create(arena, EXPR_ANY, equality->type, 1) : NULL;
    if (!in)
        return NULL;
    keys->select.where = NULL;
    keys->select.items = &equality->operands[1 - outer];
    keys->columns = &equality->operands[1 - outer]->column;
    keys->column_count = 1;
    keys->hidden_count = 0;

    in->comparison = EXPR_EQUAL;
    in->operands[0] = equality->operands[outer];
    in->subquery = keys;
    return in;
}

/* The query without a FETCH FIRST that makes no difference to EXISTS. */
static struct bound_query without_idle_limit(const struct bound_query *query)
{
    struct bound_query plain = *query;
    if (query->limit && query->limit->kind == EXPR_CONSTANT && query->limit->constant.integer > 0)
        plain.limit = NULL;
    return plain;
}

static bool list_for_private_table(struct arena *arena, const struct bound_query *query,
                                   struct bound_expr *const *conditions, size_t count,
                                   struct implied_ins *out)
{
    out->is_equivalent = count == 1;
    for (size_t i = 0; i < count; i++) {
        int outer = outer_operand(query, conditions[i]);
        if (outer < 0)
            continue;
        struct bound_expr **item = ARENA_APPEND(arena, out->items, out->count);
        if (!item)
            return false;
        *item = create_in(arena, query, conditions[i], outer);
        if (!*item)
            return false;
    }
    return true;
}

static bool is_fixed(const struct bound_expr *expr)
{
    return expr->kind == EXPR_CONSTANT || expr->kind == EXPR_PARAMETER;
}

static bool picks_out_values(const struct bound_expr *condition)
{
    if (condition->kind == EXPR_IN_LIST)
        return true;
    return condition->kind == EXPR_COMPARE && condition->comparison != EXPR_NOT_EQUAL &&
           (is_fixed(condition->operands[0]) || is_fixed(condition->operands[1]));
}

static enum walk_step stop_at_computation(struct walker *walker, struct bound_expr **slot)
{
    (void)walker;
    enum expr_kind kind = (*slot)->kind;
    bool cannot_fail = is_fixed(*slot) || kind == EXPR_COLUMN || kind == EXPR_COMPARE ||
                       kind == EXPR_IN_LIST || kind == EXPR_IS_NULL || kind == EXPR_NOT || kind == EXPR_AND ||
                       kind == EXPR_OR;
    return cannot_fail ? WALK_DESCEND : WALK_STOP;
}

static enum walk_step stop_at_computed_source(struct walker *walker, struct bound_source *source)
{
    (void)walker;
    return source->kind == SOURCE_TABLE || source->kind == SOURCE_JOIN ? WALK_DESCEND : WALK_STOP;
}

/* The other conditions will meet rows that the equality kept from them, so they must not be able to fail. */
static bool list_equivalent(struct arena *arena, const struct bound_query *query,
                            struct bound_expr *const *conditions, size_t count, struct implied_ins *out)
{
    const struct bound_expr *equality = NULL;
    struct bound_expr **others = NULL;
    size_t other_count = 0;
    bool is_narrowed = false;
    for (size_t i = 0; i < count; i++) {
        if (!equality && outer_operand(query, conditions[i]) >= 0) {
            equality = conditions[i];
            continue;
        }
        struct bound_expr **other = ARENA_APPEND(arena, others, other_count);
        if (!other)
            return false;
        *other = conditions[i];
        is_narrowed |= picks_out_values(conditions[i]);
    }
    if (!equality || !is_narrowed)
        return true;

    struct bound_expr *in = create_in(arena, query, equality, outer_operand(query, equality));
    if (!in)
        return false;
    in->subquery->select.where = expr_connect(arena, EXPR_AND, others, other_count);
    struct walker walker = {
        .error = arena->error, .visit_expr = stop_at_computation, .visit_source = stop_at_computed_source};
    if (!in->subquery->select.where || !walk_query(&walker, in->subquery))
        return false;
    if (walker.has_stopped)
        return true;
    *out =
        (struct implied_ins){arena_copy(arena, &in, sizeof(struct bound_expr *)), 1, .is_equivalent = true};
    return out->items != NULL;
}

bool list_implied_ins(struct planner *planner, const struct bound_expr *exists, struct implied_ins *out)
{
    const struct bound_query query = without_idle_limit(exists->subquery);
    *out = (struct implied_ins){0};
    if (!query_is_simple_select(&query) || !query.select.where || !rule_is_on(planner, RULE_EXISTS_AS_IN))
        return true;

    struct bound_expr *where = query.select.where;
    struct bound_expr **conditions = where->kind == EXPR_AND ? where->operands : &where;
    size_t count = where->kind == EXPR_AND ? where->operand_count : 1;
    if (reads_one_private_table(&query))
        return list_for_private_table(planner->arena, &query, conditions, count, out);
    return list_equivalent(planner->arena, &query, conditions, count, out);
}
