/* Which SELECT an aggregate belongs to. It is added to that once, and leaves a reference to its result. */
#include "core/value/compare.h"
#include "sql/bind/internal.h"
#include "sql/bind/walk.h"

#include <string.h>

static bool refuse_nested(struct error *error, const char *name)
{
    return error_raise(error, "42Y33", "aggregate %s cannot appear inside another aggregate", name);
}

bool bind_check_aggregate_allowed(const struct clause *clause, const char *name)
{
    struct error *error = clause->binder->error;
    if (clause->is_in_aggregate)
        return refuse_nested(error, name);
    if (clause->block)
        return true;

    const char *sqlstate = clause->aggregate_sqlstate ? clause->aggregate_sqlstate : "42903";
    if (clause->place == BIND_IN_CHECK && !clause->binder->dialect->has_outer_aggregates)
        sqlstate = "42Y01";
    else if (clause->place == BIND_IN_GENERATION && !clause->binder->dialect->has_outer_aggregates)
        sqlstate = "42XA1";
    return error_raise(error, sqlstate, "aggregate %s cannot appear in %s", name, clause->name);
}

bool bind_same_aggregate(const struct bound_aggregate *left, const struct bound_aggregate *right)
{
    if (left->kind != right->kind || left->is_distinct != right->is_distinct ||
        left->input_count != right->input_count || left->order_count != right->order_count ||
        strcmp(left->name, right->name) != 0)
        return false;
    for (size_t i = 0; i < left->input_count; i++) {
        if (!expr_equal(left->inputs[i], right->inputs[i]))
            return false;
    }
    for (size_t i = 0; i < left->order_count; i++) {
        if (left->order[i].position != right->order[i].position ||
            left->order[i].is_descending != right->order[i].is_descending ||
            left->order[i].nulls_first != right->order[i].nulls_first)
            return false;
    }
    return left->filter && right->filter ? expr_equal(left->filter, right->filter)
                                         : left->filter == right->filter;
}

struct bound_column *bind_intern_aggregate(struct binder *binder, struct block *block,
                                           const struct bound_aggregate *aggregate, struct type type)
{
    struct bound_select *select = block->select;
    select->is_grouped = true;
    uint64_t argument_hash = aggregate->input_count > 0 ? expr_hash(aggregate->inputs[0]) : 0;
    struct hash_search search = {.hash = hash_integer(aggregate->kind, argument_hash)};
    while (hash_index_next(&block->aggregate_index, &search)) {
        if (bind_same_aggregate(&select->aggregates[search.position], aggregate))
            return select->aggregates[search.position].result;
    }

    struct bound_aggregate *added = ARENA_APPEND(binder->arena, select->aggregates, select->aggregate_count);
    if (!added ||
        !hash_index_add(binder->arena, &block->aggregate_index, search.hash, select->aggregate_count - 1))
        return NULL;
    bool is_count = aggregate->kind == AGGREGATE_COUNT_ROWS || aggregate->kind == AGGREGATE_COUNT;
    *added = *aggregate;
    added->result = bind_new_column(binder, aggregate->name, type, !is_count);
    if (added->result)
        added->result->is_named = false;
    return added->result;
}

/* Of the SELECTs that are being bound, the innermost whose columns an aggregate reads. */
struct ownership {
    struct block *innermost;
    uint32_t first_inner_column; /* from here on, columns are those of subqueries in the arguments */
    struct block *owner;         /* NULL until a column is found */
    const struct bound_column *column;
    const struct bound_column *nested; /* the result of another aggregate of the owner, or NULL */
};

static struct block *block_with_column(struct block *block, const struct bound_column *column)
{
    while (block && (column->id < block->first_source_column || column->id >= block->end_source_column))
        block = block->outer;
    return block;
}

static enum walk_step note_owner(struct walker *walker, struct bound_expr **slot)
{
    struct ownership *found = walker->context;
    if ((*slot)->kind != EXPR_COLUMN)
        return WALK_DESCEND;
    const struct bound_column *read = (*slot)->column;
    const struct bound_column *column = read->sibling ? read->sibling : read;
    struct block *block = block_with_column(found->innermost, column);
    if (!block || column->id >= found->first_inner_column)
        return WALK_SKIP;
    if (!found->owner || block->first_source_column > found->owner->first_source_column) {
        found->owner = block;
        found->column = column;
        found->nested = NULL;
    }
    if (block == found->owner && read->sibling)
        found->nested = read;
    return WALK_SKIP;
}

struct bound_expr *bind_place_aggregate(const struct clause *clause, struct bound_aggregate *aggregate,
                                        struct type type, uint32_t first_inner_column)
{
    struct binder *binder = clause->binder;
    struct ownership found = {.innermost = binder->state->block, .first_inner_column = first_inner_column};
    struct walker walker = {
        .error = binder->error,
        .context = &found,
        .enters_subqueries = true,
        .visit_expr = note_owner,
    };
    if (binder->dialect->has_outer_aggregates && !walk_aggregate(&walker, aggregate))
        return NULL;
    if (found.nested) {
        refuse_nested(binder->error, found.nested->name);
        return NULL;
    }

    bool is_outer = found.owner && found.owner->clause->scope != clause->scope;
    const struct clause *home = is_outer ? found.owner->clause : clause;
    if (!bind_check_aggregate_allowed(home, aggregate->name))
        return NULL;
    struct bound_column *result = bind_intern_aggregate(binder, home->block, aggregate, type);
    if (result && is_outer)
        result->sibling = found.column;
    return expr_column(binder->arena, result);
}
