/* A LEFT JOIN becomes an inner one where a condition rejects the rows that it would add. */
#include "sql/plan/rewrite.h"

/* Deeper ANDs and ORs are not looked into. */
#define CONNECTIVE_MAX_DEPTH 8

static bool is_column_of(const struct term *term, const struct relation *relation)
{
    while (term->kind == TERM_CAST)
        term = term->operands.items[0];
    return term_is_column(term) && join_group_owner(relation->group, term->slot) == relation;
}

/* Whether the condition cannot be true where the outer join has found no row. */
static bool rejects_missing_row(const struct term *condition, const struct relation *join)
{
    switch (condition->kind) {
    case TERM_COMPARE:
        return is_column_of(condition->operands.items[0], join) ||
               is_column_of(condition->operands.items[1], join);
    case TERM_IN_LIST:
    case TERM_LIKE:
    case TERM_IS_NOT_NULL:
        return is_column_of(condition->operands.items[0], join);
    case TERM_AND:
    case TERM_OR: {
        size_t rejecting = 0;
        for (size_t i = 0; condition->depth <= CONNECTIVE_MAX_DEPTH && i < condition->operands.count; i++)
            rejecting += rejects_missing_row(condition->operands.items[i], join);
        return condition->kind == TERM_AND ? rejecting > 0 : rejecting == condition->operands.count;
    }
    default:
        return false;
    }
}

static bool is_really_inner(const struct join_group *group, const struct relation *relation)
{
    if (relation->kind != RELATION_LEFT ||
        group->relation_count + relation->inner->relation_count > JOIN_MAX_RELATIONS)
        return false;
    for (size_t i = 0; i < group->conditions.count; i++) {
        if (rejects_missing_row(group->conditions.items[i], relation))
            return true;
    }
    return false;
}

/* Puts the relations and conditions of the outer join at `index` in its place. */
static bool dissolve_outer_join(struct arena *arena, struct join_group *group, size_t index)
{
    struct join_group *inner = group->relations[index]->inner;
    for (size_t i = 0; i < inner->relation_count; i++) {
        struct relation **item =
            i == 0 ? &group->relations[index] : ARENA_APPEND(arena, group->relations, group->relation_count);
        if (!item)
            return false;
        *item = inner->relations[i];
        inner->relations[i]->group = group;
    }
    if (!term_list_add_all(arena, &inner->conditions, &group->conditions))
        return false;
    group->conditions = inner->conditions;
    return true;
}

bool rewrite_outer_joins(struct planner *planner, struct join_group *group)
{
    /* The ON of a join that was dissolved may decide an earlier one, so each change starts over. */
    size_t index = 0;
    while (index < group->relation_count) {
        if (!is_really_inner(group, group->relations[index]) ||
            !rule_try(planner, RULE_OUTER_JOIN_TO_INNER)) {
            index++;
            continue;
        }
        if (!dissolve_outer_join(planner->arena, group, index))
            return false;
        index = 0;
    }
    return true;
}
