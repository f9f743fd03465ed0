/* Join keys go down into the views that cannot be merged: groups, unions, DISTINCT, and the subquery of an
 * IN. Such a query is planned twice, whole and for one value of the key, and the join order takes the
 * cheaper. */
#include <math.h>

#include "sql/plan/cost.h"
#include "sql/plan/rewrite.h"

/* A query that costs less than this is not worth a second plan. */
#define LEAST_WHOLE_COST 200.0
/* One key's rows must cost no more than this share of all, or no index has served. */
#define GREATEST_KEYED_SHARE 0.25
/* Each level of views doubles the planning below it. */
#define MAX_KEYED_NESTING 3
#define MAX_TRACED_DEPTH 8

/* ---- Whether a column of a query comes from an index ---- */

static bool is_indexed(const struct bound_query *query, size_t position, unsigned depth);

static const struct bound_expr *expr_behind_groups(const struct bound_select *select,
                                                   const struct bound_expr *item)
{
    for (size_t i = 0; item->kind == EXPR_COLUMN && !select->sets && i < select->key_count; i++) {
        if (select->keys[i].result == item->column)
            return select->keys[i].expr;
    }
    return item;
}

static bool is_item_indexed(const struct bound_query *query, size_t position, unsigned depth)
{
    const struct bound_expr *item = expr_behind_groups(&query->select, query->select.items[position]);
    const struct bound_source *source = item->kind == EXPR_COLUMN ? item->column->source : NULL;
    if (!source || query->select.window_count > 0)
        return false;
    if (source->kind == SOURCE_DERIVED)
        return is_indexed(source->query, item->column->position, depth + 1);
    if (source->kind != SOURCE_TABLE)
        return false;
    uint32_t column_id = catalog_column_id(&source->table->columns[item->column->position]);
    for (size_t i = 0; i < source->table->index_count; i++) {
        const struct catalog_index *index = source->table->indexes[i];
        for (size_t j = 0; j < index->column_count; j++) {
            if (index->columns[j].column_id == column_id)
                return true;
        }
    }
    return false;
}

static bool is_indexed(const struct bound_query *query, size_t position, unsigned depth)
{
    if (depth > MAX_TRACED_DEPTH || query->offset || query->limit || query->distinct_count > 0 ||
        query->kind == QUERY_RECURSIVE)
        return false;
    if (query->kind == QUERY_SELECT)
        return is_item_indexed(query, position, depth);
    for (size_t i = 0; i < query->input_count; i++) {
        if (is_indexed(query->inputs[i], position, depth + 1))
            return true;
    }
    return false;
}

/* ---- Planning ---- */

/* Finds the equalities that give columns of the relation values from elsewhere: the first whose column comes
 * from an index, and the others that need no more than it does. */
static bool find_keys(struct arena *arena, const struct relation *relation, struct keyed_query *keyed)
{
    for (size_t i = 0; i < relation->conjunct_count; i++) {
        struct conjunct *conjunct = relation->conjuncts[i];
        struct position known = {keyed->reach.relations, keyed->reach.is_correlated};
        for (size_t side = 0; term_is_equality(conjunct->term) && !conjunct->term->can_fail && side < 2;
             side++) {
            const struct term *column = conjunct->term->operands.items[side];
            const struct reach *other = &conjunct->sides[1 - side];
            if (column->kind != TERM_CELL || column->slot != relation->slot || reach_is_empty(other) ||
                relation_set_has(&other->relations, relation->index) ||
                !is_indexed(relation->query, column->position, 0))
                continue;
            if (keyed->values.count == 0)
                keyed->reach = *other;
            else if (!reach_is_available(other, &known))
                continue;
            if (!term_list_add(arena, &keyed->conditions, conjunct->term) ||
                !term_list_add(arena, &keyed->values, conjunct->term->operands.items[1 - side]))
                return false;
        }
    }
    return true;
}

/* The subquery of an IN is only asked whether it has a row for the key. */
static bool plan_for_key(struct planner *planner, const struct relation *relation, struct term_list *filters,
                         struct keyed_query *keyed)
{
    if (!term_list_add_all(planner->arena, filters, &keyed->conditions))
        return false;
    const struct planner before = *planner;
    planner->is_repeated = true;
    planner->may_stop_early = !relation->source;
    struct plan *plan = plan_query(planner, relation->query, relation->slot, filters);
    planner->is_repeated = before.is_repeated;
    planner->may_stop_early = before.may_stop_early;
    keyed->cost = planner->cost - before.cost;
    planner->cost = before.cost;
    if (!plan)
        return false;
    if (!relation->source && plan->kind == PLAN_PROJECT)
        plan = plan->inputs[0];
    keyed->plan = plan_remembered(planner, relation->query, plan, &keyed->values);
    return keyed->plan != NULL;
}

static bool add_keyed_plan(struct planner *planner, struct relation *relation, struct term_list *filters,
                           double whole_cost)
{
    struct keyed_query keyed = {.whole_cost = whole_cost};
    bool is_stable = false;
    if (!find_keys(planner->arena, relation, &keyed))
        return false;
    if (keyed.conditions.count == 0)
        return true;
    if (!check_stable(planner->arena->error, relation->query, &is_stable) ||
        (is_stable && !plan_for_key(planner, relation, filters, &keyed)))
        return false;
    if (!is_stable || keyed.cost > whole_cost * GREATEST_KEYED_SHARE)
        return true;
    relation->keyed = arena_copy(planner->arena, &keyed, sizeof keyed);
    return relation->keyed != NULL;
}

struct plan *plan_derived_table(struct planner *planner, struct relation *relation)
{
    struct term_list filters = {0};
    const struct planner before = *planner;
    planner->derived_depth++;
    relation->keyed = NULL;
    struct plan *whole = plan_whole_query(planner, relation, &filters);
    double cost = planner->cost - before.cost;
    bool may_be_keyed = cost >= LEAST_WHOLE_COST && before.derived_depth < MAX_KEYED_NESTING &&
                        reach_is_empty(&relation->reach) && planner->working_reads == before.working_reads &&
                        rule_is_on(planner, RULE_KEYED_QUERY);
    bool succeeded = whole && (!may_be_keyed || add_keyed_plan(planner, relation, &filters, cost));
    planner->derived_depth--;
    /* The join that reads it will count the plan that it takes. */
    if (relation->keyed)
        planner->cost = before.cost;
    return succeeded ? whole : NULL;
}

/* ---- Joining ---- */

struct access keyed_query_access(const struct relation *relation, const struct position *position,
                                 struct access whole)
{
    const struct keyed_query *keyed = relation->keyed;
    whole.cost += keyed->whole_cost;
    if (!reach_is_available(&keyed->reach, position))
        return whole;
    double rows = relation->source ? fmin(keyed->plan->rows, whole.rows) : 1;
    return (struct access){
        .cost = COST_REOPEN + keyed->cost, .rows = rows, .is_dependent = true, .is_keyed = true};
}

struct plan *join_keyed_query(struct planner *planner, struct plan *outer, const struct relation *relation)
{
    const struct keyed_query *keyed = relation->keyed;
    for (size_t i = 0; i < relation->conjunct_count; i++) {
        for (size_t j = 0; j < keyed->conditions.count; j++)
            relation->conjuncts[i]->is_placed |= relation->conjuncts[i]->term == keyed->conditions.items[j];
    }
    rule_note(planner, RULE_KEYED_QUERY);
    if (!relation->source)
        plan_make_lazy(keyed->plan);
    return plan_join(planner->arena, relation->source ? JOIN_INNER : JOIN_SEMI, outer, keyed->plan);
}
