/* From v.a = t.a AND t.a = 5 follows v.a = 5, which can go down into a view or a module. A table gains
 * nothing from it, since it can be searched by t.a itself. */
#include "sql/plan/rewrite.h"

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

bool rewrite_fixed_values(struct planner *planner, struct join_group *group)
{
    struct arena *arena = planner->arena;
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
