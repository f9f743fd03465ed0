/* Finds, among the conditions on a relation, those that an index or a module can use. */
#include "sql/plan/cost.h"
#include "sql/plan/join.h"

struct finder {
    struct planner *planner;
    const struct relation *relation;
    struct restriction_list *found;
    struct conjunct *conjunct; /* NULL within an OR */
};

/* The position of the relation's column that `term` is, or stands for in a comparison. */
static bool find_column(const struct relation *relation, const struct term *term, size_t *position)
{
    const struct term *column = term_searched_column(term);
    if (!column || column->slot != relation->slot)
        return false;
    *position = column->position;
    return true;
}

static bool add_restriction(struct finder *finder, struct term *condition, const struct term *subject,
                            struct restriction restriction)
{
    const struct relation *relation = finder->relation;
    if (!find_column(relation, subject, &restriction.column))
        return true;

    struct arena *arena = finder->planner->arena;
    struct term values = {0};
    for (size_t i = 0; i < restriction.values.count; i++) {
        if (!slot_list_merge(arena, &values.slots, &restriction.values.items[i]->slots))
            return false;
    }
    if (slot_list_contains(&values.slots, relation->slot))
        return true;

    restriction.reach = term_reach(relation->group, &values);
    restriction.term = condition;
    restriction.conjunct = finder->conjunct;
    restriction.estimate =
        finder->conjunct ? finder->conjunct->estimate : estimate_condition(finder->planner, condition);
    struct restriction *item = ARENA_APPEND(arena, finder->found->items, finder->found->count);
    if (item)
        *item = restriction;
    return item != NULL;
}

static bool examine_comparison(struct finder *finder, struct term *condition)
{
    for (size_t side = 0; side < 2; side++) {
        struct restriction restriction = {
            .kind = RESTRICTION_COMPARE,
            .outcomes = side == 0 ? condition->outcomes : outcomes_mirrored(condition->outcomes),
            .values = {&condition->operands.items[1 - side], 1},
        };
        if (!add_restriction(finder, condition, condition->operands.items[side], restriction))
            return false;
    }
    return true;
}

static bool has_no_prefix(const struct term *like)
{
    return like->pattern && like->pattern->prefix_length == 0;
}

static bool examine(struct finder *finder, struct term *condition)
{
    struct restriction restriction = {0};
    switch (condition->kind) {
    case TERM_COMPARE:
        return examine_comparison(finder, condition);
    case TERM_IN_LIST:
        restriction.kind = RESTRICTION_IN;
        restriction.value_count = (double)condition->operands.count - 1;
        break;
    case TERM_IN_ARRAY:
        restriction.kind = RESTRICTION_IN_ARRAY;
        restriction.value_count = USUAL_ARRAY_LENGTH;
        break;
    case TERM_ANY:
        if (finder->conjunct || condition->outcomes != OUTCOME_EQUAL || condition->subquery->is_correlated)
            return true;
        restriction.kind = RESTRICTION_IN_SUBQUERY;
        restriction.value_count = condition->subquery->plan->rows;
        break;
    case TERM_LIKE:
        if (has_no_prefix(condition))
            return true;
        restriction.kind = RESTRICTION_LIKE;
        break;
    case TERM_IS_NULL:
        restriction.kind = RESTRICTION_IS_NULL;
        break;
    case TERM_IS_NOT_NULL:
        restriction.kind = RESTRICTION_IS_NOT_NULL;
        break;
    default:
        return true;
    }
    restriction.values = (struct term_list){condition->operands.items + 1, condition->operands.count - 1};
    return add_restriction(finder, condition, condition->operands.items[0], restriction);
}

static bool examine_alternative(struct finder *finder, struct term *alternative)
{
    if (alternative->kind != TERM_AND)
        return examine(finder, alternative);
    for (size_t i = 0; i < alternative->operands.count; i++) {
        if (!examine(finder, alternative->operands.items[i]))
            return false;
    }
    return true;
}

static bool examine_disjunction(struct planner *planner, struct relation *relation,
                                const struct term *condition)
{
    size_t count = condition->operands.count;
    struct restriction_list *alternatives = ARENA_ARRAY(planner->arena, struct restriction_list, count);
    if (!alternatives)
        return false;
    for (size_t i = 0; i < count; i++) {
        struct finder finder = {planner, relation, &alternatives[i], NULL};
        if (!examine_alternative(&finder, condition->operands.items[i]))
            return false;
        if (alternatives[i].count == 0)
            return true;
    }
    struct disjunction *item =
        ARENA_APPEND(planner->arena, relation->disjunctions, relation->disjunction_count);
    if (item)
        *item = (struct disjunction){alternatives, count};
    return item != NULL;
}

bool relation_find_restrictions(struct planner *planner, struct relation *relation)
{
    relation->restrictions = (struct restriction_list){0};
    relation->disjunctions = NULL;
    relation->disjunction_count = 0;
    bool has_indexes = relation->kind == RELATION_TABLE && relation->source->table->index_count > 0;
    if (!has_indexes && relation->kind != RELATION_MODULE)
        return true;

    for (size_t i = 0; i < relation->conjunct_count; i++) {
        struct finder finder = {planner, relation, &relation->restrictions, relation->conjuncts[i]};
        struct term *condition = finder.conjunct->term;
        if (condition->is_volatile)
            continue;
        bool succeeded = condition->kind == TERM_OR && has_indexes
                             ? examine_disjunction(planner, relation, condition)
                             : examine(&finder, condition);
        if (!succeeded)
            return false;
    }
    return !has_indexes || relation_imply_restrictions(planner, relation);
}
