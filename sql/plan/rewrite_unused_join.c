/* A LEFT JOIN to a table by a whole unique key neither adds rows nor removes any. If nothing but its own ON
 * reads the table, it is dropped. */
#include <string.h>

#include "sql/bind/walk.h"
#include "sql/plan/rewrite.h"

static bool is_fixed_by(const struct term *condition, const struct slot *slot, uint32_t column_id)
{
    for (size_t side = 0; term_is_equality(condition) && side < 2; side++) {
        const struct term *column = condition->operands.items[side];
        if (column->kind == TERM_FIELD && column->slot == slot && column->stored->place.id == column_id &&
            !slot_list_contains(&condition->operands.items[1 - side]->slots, slot))
            return true;
    }
    return false;
}

static bool is_whole_key_fixed(const struct catalog_index *index, const struct relation *table)
{
    const struct term_list *conditions = &table->group->conditions;
    for (size_t column = 0; column < index->column_count; column++) {
        bool is_fixed = false;
        for (size_t i = 0; !is_fixed && i < conditions->count; i++)
            is_fixed = is_fixed_by(conditions->items[i], table->slot, index->columns[column].column_id);
        if (!is_fixed)
            return false;
    }
    return true;
}

/* A deferrable key promises nothing before the commit. */
static bool is_always_unique(const struct catalog_table *table, const struct catalog_index *index)
{
    const struct catalog_constraint *key = catalog_constraint_with_id(table, index->constraint_id);
    return index->uniqueness != UNIQUE_NO && !(key && key->is_deferrable);
}

/* The unique index by which the join finds one row at most, or NULL. */
static const struct catalog_index *find_key(const struct planner *planner, const struct relation *join)
{
    if (join->kind != RELATION_LEFT || join->inner->relation_count != 1 ||
        join->outer_join->right->kind != SOURCE_TABLE || join->outer_join->right == planner->target)
        return NULL;
    for (size_t i = 0; i < join->inner->conditions.count; i++) {
        if (join->inner->conditions.items[i]->can_fail)
            return NULL;
    }
    const struct relation *table = join->inner->relations[0];
    const struct catalog_table *definition = table->source->table;
    for (size_t i = 0; i < definition->index_count; i++) {
        if (is_always_unique(definition, definition->indexes[i]) &&
            is_whole_key_fixed(definition->indexes[i], table))
            return definition->indexes[i];
    }
    return NULL;
}

struct recount {
    const struct planner *planner;
    int change;
};

static enum walk_step recount_column(struct walker *walker, struct bound_expr **expr)
{
    const struct recount *recount = walker->context;
    struct slot *slot =
        (*expr)->kind == EXPR_COLUMN ? planner_slot_of(recount->planner, (*expr)->column) : NULL;
    if (slot)
        slot->mentions += recount->change;
    return WALK_DESCEND;
}

/* Takes the columns that ON mentions off their slots' counts, or puts them back. */
static bool recount(const struct planner *planner, const struct relation *join, int change)
{
    struct recount context = {planner, change};
    struct walker walker = {
        .error = planner->arena->error, .context = &context, .visit_expr = recount_column};
    struct bound_expr *condition = join->outer_join->condition;
    return walk_expr(&walker, &condition);
}

static bool drop_if_unused(struct planner *planner, struct join_group *group, size_t position)
{
    const struct relation *join = group->relations[position];
    const struct catalog_index *key = find_key(planner, join);
    if (!key)
        return true;
    if (!recount(planner, join, -1))
        return false;
    if (join->inner->relations[0]->slot->mentions != 0 || !rule_try(planner, RULE_UNUSED_JOIN))
        return recount(planner, join, 1);

    group->relation_count--;
    memmove(&group->relations[position], &group->relations[position + 1],
            (group->relation_count - position) * sizeof(struct relation *));
    return planner_rely_on_index(planner, key);
}

/* From the last, whose ON may be all that reads an earlier one. */
bool rewrite_unused_joins(struct planner *planner, struct join_group *group)
{
    for (size_t position = group->relation_count; position-- > 0;) {
        if (!drop_if_unused(planner, group, position))
            return false;
    }
    return true;
}
