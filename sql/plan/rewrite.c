/* Rewrites of a join group that leave its rows as they are and open up better plans. */
#include "sql/plan/join.h"
#include "sql/plan/rule.h"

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

static bool turn_outer_joins_inner(struct planner *planner, struct join_group *group)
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

/* The value that one of the first `count` conditions fixes `column` to, or NULL. */
static struct term *fixed_value_of(const struct join_group *group, size_t count, const struct term *column)
{
    for (size_t i = 0; i < count; i++) {
        const struct term *condition = group->conditions.items[i];
        for (size_t side = 0; term_is_equality(condition) && side < 2; side++) {
            if (condition->operands.items[side] == column &&
                term_is_fixed(condition->operands.items[1 - side]))
                return condition->operands.items[1 - side];
        }
    }
    return NULL;
}

/* The side of a left join is wanted only for the rows that pass the conditions around it. */
static struct term *fixed_value_around(const struct join_group *group, size_t count,
                                       const struct term *column)
{
    struct term *value = fixed_value_of(group, count, column);
    while (!value && group->parent && group->parent->kind == RELATION_LEFT) {
        group = group->parent->group;
        value = fixed_value_of(group, group->conditions.count, column);
    }
    return value;
}

static bool is_computed_column(const struct join_group *group, const struct term *term)
{
    const struct relation *relation = term->kind == TERM_CELL ? term->slot->relation : NULL;
    return relation && relation->group == group &&
           (relation->kind == RELATION_QUERY || relation->kind == RELATION_MODULE);
}

/* From v.a = t.a AND t.a = 5 follows v.a = 5, which can go down into a view or a module. A table gains
 * nothing from it, since it can be searched by t.a itself. */
static bool pass_on_fixed_values(struct arena *arena, struct join_group *group)
{
    size_t count = group->conditions.count;
    for (size_t i = 0; i < count; i++) {
        const struct term *condition = group->conditions.items[i];
        for (size_t side = 0; term_is_equality(condition) && side < 2; side++) {
            struct term *computed = condition->operands.items[side];
            const struct term *other = condition->operands.items[1 - side];
            if (!is_computed_column(group, computed) || !term_is_column(other))
                continue;
            struct term *value = fixed_value_around(group, count, other);
            if (value && !term_list_add(arena, &group->conditions,
                                        term_compare(arena, OUTCOME_EQUAL, computed, value)))
                return false;
        }
    }
    return true;
}

bool join_group_simplify(struct planner *planner, struct join_group *group)
{
    return turn_outer_joins_inner(planner, group) && pass_on_fixed_values(planner->arena, group);
}
