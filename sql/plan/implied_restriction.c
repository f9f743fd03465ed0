/* Restrictions that no condition states, but that hold, and let an index do more. */
#include <math.h>

#include "sql/plan/join.h"

/* Longer disjunctions are searched an alternative at a time, or not at all. */
#define HULL_MAX_ALTERNATIVES 8
/* An index is searched once for each value of its first column only if each has this many rows. */
#define LEAST_ROWS_PER_SKIP 25

static bool add(struct arena *arena, struct restriction_list *list, struct restriction restriction)
{
    struct restriction *item = ARENA_APPEND(arena, list->items, list->count);
    if (item)
        *item = restriction;
    return item != NULL;
}

static bool is_one_value(const struct restriction *restriction)
{
    return restriction->kind == RESTRICTION_IS_NULL ||
           (restriction->kind == RESTRICTION_COMPARE && restriction->outcomes == OUTCOME_EQUAL);
}

/* ---- From a < 1 OR (a = 2 AND b < 3) follows a <= 2, which is how keyset pagination finds its page ---- */

static const struct restriction *find_bound(const struct restriction_list *alternative, size_t column,
                                            unsigned outcomes)
{
    for (size_t i = 0; i < alternative->count; i++) {
        const struct restriction *bound = &alternative->items[i];
        if (bound->kind == RESTRICTION_COMPARE && bound->column == column && !(bound->outcomes & ~outcomes) &&
            term_is_fixed(bound->values.items[0]))
            return bound;
    }
    return NULL;
}

static bool add_hull(struct planner *planner, struct relation *relation,
                     const struct disjunction *disjunction, size_t column, unsigned direction)
{
    struct restriction hull = {.kind = RESTRICTION_COMPARE,
                               .column = column,
                               .outcomes = direction | OUTCOME_EQUAL,
                               .estimate.is_measured = true};
    bool has_range = false;
    for (size_t i = 0; i < disjunction->count; i++) {
        const struct restriction *bound = find_bound(&disjunction->alternatives[i], column, hull.outcomes);
        if (!bound)
            return true;
        if (!term_list_add(planner->arena, &hull.values, bound->values.items[0]))
            return false;
        has_range |= !is_one_value(bound);
        hull.estimate.searched_share = fmax(hull.estimate.searched_share, bound->estimate.searched_share);
        hull.estimate.is_measured &= is_one_value(bound) || bound->estimate.is_measured;
    }
    return !has_range || !rule_try(planner, RULE_BOUND_FROM_OR) ||
           add(planner->arena, &relation->restrictions, hull);
}

static bool add_hulls(struct planner *planner, struct relation *relation,
                      const struct disjunction *disjunction)
{
    const struct restriction_list *first = &disjunction->alternatives[0];
    for (size_t i = 0; disjunction->count <= HULL_MAX_ALTERNATIVES && i < first->count; i++) {
        if (!add_hull(planner, relation, disjunction, first->items[i].column, OUTCOME_LESS) ||
            !add_hull(planner, relation, disjunction, first->items[i].column, OUTCOME_GREATER))
            return false;
    }
    return true;
}

/* ---- In t = 1 AND (a = 2 OR b = 3), each alternative can be searched with t = 1 ---- */

static bool share_equalities(struct arena *arena, const struct relation *relation,
                             struct disjunction *disjunction)
{
    for (size_t i = 0; i < relation->restrictions.count; i++) {
        struct restriction equality = relation->restrictions.items[i];
        equality.conjunct = NULL;
        for (size_t j = 0; is_one_value(&equality) && j < disjunction->count; j++) {
            if (!add(arena, &disjunction->alternatives[j], equality))
                return false;
        }
    }
    return true;
}

/* ---- A column is one of its values, so an index on (a, b) can be searched for b once for each a ---- */

struct term *relation_index_column(struct planner *planner, const struct relation *table,
                                   const struct catalog_index *index, size_t position)
{
    const struct catalog_table *definition = table->source->table;
    const struct catalog_column *column =
        catalog_column_with_id(definition, index->columns[position].column_id);
    struct term *term = slot_column(planner->arena, table->slot, (size_t)(column - definition->columns));
    planner->has_failed |= !term;
    return term;
}

static bool is_restricted(const struct relation *table, const struct catalog_key_column *column,
                          bool by_itself)
{
    for (size_t i = 0; i < table->restrictions.count; i++) {
        const struct restriction *restriction = &table->restrictions.items[i];
        if (table->slot->stored[restriction->column].place.id == column->column_id &&
            restriction->kind != RESTRICTION_IS_NOT_NULL &&
            (!by_itself || reach_is_empty(&restriction->reach)))
            return true;
    }
    return false;
}

static bool add_every_value(struct planner *planner, struct relation *table,
                            const struct catalog_index *index)
{
    if (index->column_count < 2 || is_restricted(table, &index->columns[0], true) ||
        !is_restricted(table, &index->columns[1], false))
        return true;
    const struct term *first = relation_index_column(planner, table, index, 0);
    if (!first)
        return false;
    const struct distribution *values = measure_column(planner, first);
    if (!values || values->distinct * LEAST_ROWS_PER_SKIP > table->rows)
        return true;
    return add(planner->arena, &table->restrictions,
               (struct restriction){.kind = RESTRICTION_EVERY_VALUE,
                                    .column = first->position,
                                    .value_count = values->distinct + 1,
                                    .estimate = {1, 1, true}});
}

bool relation_imply_restrictions(struct planner *planner, struct relation *table)
{
    for (size_t i = 0; i < table->disjunction_count; i++) {
        if (!add_hulls(planner, table, &table->disjunctions[i]) ||
            !share_equalities(planner->arena, table, &table->disjunctions[i]))
            return false;
    }
    const struct catalog_table *definition = table->source->table;
    bool may_skip = table->is_measured && rule_is_on(planner, RULE_SKIP_FIRST_COLUMN);
    for (size_t i = 0; may_skip && i < definition->index_count; i++) {
        if (!add_every_value(planner, table, definition->indexes[i]))
            return false;
    }
    return true;
}
