/* The planner's entry points, and its record of where each bound column is found. */
#include "sql/plan/planner.h"

#include <string.h>

#include "core/base/stack.h"
#include "core/session.h"
#include "sql/bind/walk.h"

bool planner_may_go_on(const struct planner *planner)
{
    return !planner->has_failed && stack_check(planner->arena->error) &&
           session_check_interrupt(planner->session);
}

bool planner_rely_on_index(struct planner *planner, const struct catalog_index *index)
{
    struct id_list *searched = &planner->searched_indexes;
    if (id_list_contains(searched, index->object.id))
        return true;
    uint32_t *id = ARENA_APPEND(planner->arena, searched->ids, searched->count);
    if (id)
        *id = index->object.id;
    return id != NULL;
}

bool planner_set_origin(struct planner *planner, const struct bound_column *column,
                        struct column_origin origin)
{
    if (column->id >= planner->origin_count) {
        size_t count = (size_t)column->id * 2 + 16;
        struct column_origin *origins = ARENA_ARRAY(planner->arena, struct column_origin, count);
        if (!origins)
            return false;
        if (planner->origin_count > 0)
            memcpy(origins, planner->origins, planner->origin_count * sizeof *origins);
        planner->origins = origins;
        planner->origin_count = count;
    }
    planner->origins[column->id] = origin;
    return true;
}

static bool make_origin(struct planner *planner, struct slot *slot)
{
    for (size_t i = 0; i < slot->width; i++) {
        if (!planner_set_origin(planner, slot->columns[i],
                                (struct column_origin){.slot = slot, .position = i}))
            return false;
    }
    return true;
}

struct slot *planner_slot_for(struct planner *planner, const char *name, struct bound_column *const *columns,
                              size_t count)
{
    struct slot *slot = slot_create(planner->arena, name, columns, count);
    return slot && make_origin(planner, slot) ? slot : NULL;
}

struct slot *planner_slot_of(const struct planner *planner, const struct bound_column *column)
{
    const struct column_origin *origin =
        column->id < planner->origin_count ? &planner->origins[column->id] : NULL;
    return origin && origin->slot && origin->slot->columns[origin->position] == column ? origin->slot : NULL;
}

struct term *planner_column(struct planner *planner, const struct bound_column *column)
{
    struct slot *slot = planner_slot_of(planner, column);
    if (slot) {
        slot->mentions++;
        return slot_column(planner->arena, slot, planner->origins[column->id].position);
    }
    if (column->id < planner->origin_count && planner->origins[column->id].term)
        return planner->origins[column->id].term;
    for (size_t i = planner->hands.count; i-- > 0;) {
        struct slot *hand = planner->hands.items[i];
        if (column->position < hand->width && hand->columns[column->position] == column)
            return slot_column(planner->arena, hand, column->position);
    }
    error_set(planner->arena->error, "42X04", "column %s cannot be used here", column->name);
    return NULL;
}

bool planner_outer_terms(struct planner *planner, const struct bound_query *query, struct term_list *terms)
{
    struct bound_column **columns = NULL;
    size_t count = 0;
    if (!query_outer_columns(planner->arena, (struct bound_query *)query, &columns, &count))
        return false;
    for (size_t i = 0; i < count; i++) {
        if (!term_list_add(planner->arena, terms, planner_column(planner, columns[i])))
            return false;
    }
    return true;
}

struct slot *planner_add_hand(struct planner *planner, const struct bound_source *source, bool holds_records)
{
    size_t width = source->column_count + (holds_records ? source->key_value_count : 0);
    struct slot *slot = slot_create(planner->arena, source->alias, source->columns, width);
    struct slot **item =
        slot ? ARENA_APPEND(planner->arena, planner->hands.items, planner->hands.count) : NULL;
    if (!item)
        return NULL;
    slot->stored = holds_records ? source->table->shape.columns : NULL;
    *item = slot;
    return slot;
}

/* The slots of one query or scalar mean nothing to the next, which may name the same sources. */
static void forget_origins(struct planner *planner)
{
    if (planner->origin_count > 0)
        memset(planner->origins, 0, planner->origin_count * sizeof *planner->origins);
    planner->target_query = NULL;
    planner->target = NULL;
    planner->target_slot = NULL;
}

struct term *planner_plan_scalar(struct planner *planner, const struct bound_expr *expr)
{
    struct term *term = lower_expr(planner, expr);
    if (!term || term->has_subquery)
        forget_origins(planner);
    return term;
}

/* The query's columns, the hidden ones too, and then one for the target's identity. */
static struct slot *create_result_slot(struct arena *arena, const struct bound_query *query)
{
    size_t count = query->column_count + query->hidden_count;
    struct bound_column **columns = ARENA_ARRAY(arena, struct bound_column *, count + 1);
    struct bound_column *identity = columns ? ARENA_NEW(arena, struct bound_column) : NULL;
    if (!identity)
        return NULL;
    for (size_t i = 0; i < count; i++)
        columns[i] = query->columns[i];
    *identity = (struct bound_column){.type = type_of(TYPE_BIGINT), .name = "ROW"};
    columns[count] = identity;
    return slot_create(arena, NULL, columns, count + 1);
}

static bool plan_with_outputs(struct planner *planner, const struct bound_query *query,
                              struct query_plan *out)
{
    struct arena *arena = planner->arena;
    struct slot *slot = query->hidden_count > 0 || planner->target
                            ? create_result_slot(arena, query)
                            : slot_create(arena, NULL, query->columns, query->column_count);
    if (!slot || !slot_columns(arena, slot, query->column_count, &out->outputs))
        return false;
    if (planner->target && !term_list_add(arena, &out->outputs, slot_column(arena, slot, slot->width - 1)))
        return false;
    out->plan = plan_query(planner, query, slot, &(struct term_list){0});
    if (!out->plan || planner->has_failed)
        return false;

    /* A last projection is left to the reader, who evaluates it only for the rows that are fetched. */
    if (out->plan->kind == PLAN_PROJECT) {
        for (size_t i = 0; i < out->outputs.count; i++)
            out->outputs.items[i] = out->plan->terms.items[out->outputs.items[i]->position];
        out->plan = out->plan->inputs[0];
    }
    return true;
}

bool planner_plan_query(struct planner *planner, const struct bound_query *query,
                        const struct bound_source *target, struct query_plan *out)
{
    *out = (struct query_plan){0};
    planner->target = target;
    planner->target_query = target ? query : NULL;
    bool succeeded = plan_with_outputs(planner, query, out);
    forget_origins(planner);
    return succeeded;
}
