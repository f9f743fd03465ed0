/* t LEFT JOIN u ON u.a = t.a WHERE u.a IS NULL asks for the rows of t that have no partner. As an anti join
 * it stops at the first partner of each. */
#include <string.h>

#include "sql/plan/rewrite.h"

static bool is_compared_by(const struct term_list *conditions, const struct term *column)
{
    for (size_t i = 0; i < conditions->count; i++) {
        const struct term *condition = conditions->items[i];
        if (condition->kind == TERM_COMPARE &&
            (condition->operands.items[0] == column || condition->operands.items[1] == column))
            return true;
    }
    return false;
}

/* The left join whose missing row alone can make the condition true, or NULL. */
static struct relation *join_tested_by(const struct join_group *group, const struct term *condition)
{
    const struct term *column = condition->kind == TERM_IS_NULL ? condition->operands.items[0] : NULL;
    const struct relation *table = column && column->kind == TERM_FIELD ? column->slot->relation : NULL;
    struct relation *join = table ? table->group->parent : NULL;
    if (!join || join->kind != RELATION_LEFT || join->group != group)
        return NULL;
    bool has_value = !table->source->table->columns[column->position].is_nullable ||
                     is_compared_by(&join->inner->conditions, column);
    return has_value ? join : NULL;
}

bool rewrite_anti_joins(struct planner *planner, struct join_group *group)
{
    struct term_list *conditions = &group->conditions;
    for (size_t i = conditions->count; i-- > 0;) {
        struct relation *join = join_tested_by(group, conditions->items[i]);
        if (!join || !rule_try(planner, RULE_ANTI_JOIN))
            continue;
        join->drops_matches = true;
        conditions->count--;
        memmove(&conditions->items[i], &conditions->items[i + 1],
                (conditions->count - i) * sizeof(struct term *));
    }
    return true;
}
