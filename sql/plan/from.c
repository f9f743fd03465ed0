/* Turns FROM and WHERE into a join group. Simple views are merged into the group, so that their tables
 * are ordered together with the others, and so are the IN subqueries that could drive an index. */
#include "sql/bind/walk.h"
#include "sql/plan/rewrite.h"

/* A group with this many relations takes in no more views or subqueries. */
#define MERGE_MAX_RELATIONS 100
/* Merging repeats an expression wherever its column is read, which multiplies from view to view. */
#define MERGE_MAX_COMPUTATIONS 3

static bool add_source(struct planner *planner, struct join_group *group, const struct bound_source *source);

struct relation *join_group_owner(const struct join_group *group, const struct slot *slot)
{
    struct relation *relation = slot->relation;
    while (relation && relation->group != group)
        relation = relation->group->parent;
    return relation;
}

static struct relation *add_relation(struct planner *planner, struct join_group *group,
                                     enum relation_kind kind, struct slot *slot)
{
    struct relation *relation = ARENA_NEW(planner->arena, struct relation);
    struct relation **item =
        relation ? ARENA_APPEND(planner->arena, group->relations, group->relation_count) : NULL;
    if (!item)
        return NULL;
    relation->kind = kind;
    relation->group = group;
    relation->slot = slot;
    if (slot)
        slot->relation = relation;
    *item = relation;
    return relation;
}

/* ---- Conditions ---- */

/* Sets *column for `column IN (subquery)` if the subquery's rows could be looked up in an index. */
static bool find_column_to_drive(struct planner *planner, const struct join_group *group,
                                 const struct bound_expr *any, struct term **column)
{
    if (any->comparison != EXPR_EQUAL || any->operands[0]->kind != EXPR_COLUMN ||
        group->relation_count >= MERGE_MAX_RELATIONS)
        return true;
    struct term *operand = lower_expr(planner, any->operands[0]);
    if (!operand)
        return false;
    if (!column_leading_index(operand) || operand->slot->relation->group != group)
        return true;

    struct term_list outer = {0};
    if (!planner_outer_terms(planner, any->subquery, &outer))
        return false;
    *column = outer.count == 0 && rule_try(planner, RULE_IN_AS_JOIN) ? operand : NULL;
    return true;
}

static bool join_subquery(struct planner *planner, struct join_group *group, const struct bound_query *query,
                          struct term *column)
{
    struct arena *arena = planner->arena;
    struct slot *slot = slot_create(arena, "subquery", query->columns, 1);
    struct relation *relation = slot ? add_relation(planner, group, RELATION_QUERY, slot) : NULL;
    if (!relation)
        return false;
    relation->query = query;
    return term_list_add(arena, &group->conditions,
                         term_compare(arena, OUTCOME_EQUAL, column, slot_column(arena, slot, 0)));
}

static bool add_any(struct planner *planner, struct join_group *group, const struct bound_expr *any)
{
    struct term *column = NULL;
    if (!find_column_to_drive(planner, group, any, &column))
        return false;
    if (column)
        return join_subquery(planner, group, any->subquery, column);
    return term_list_add(planner->arena, &group->conditions, lower_any_as_condition(planner, any));
}

static bool add_exists(struct planner *planner, struct join_group *group, const struct bound_expr *exists)
{
    struct implied_ins implied;
    struct term *column = NULL;
    if (!list_implied_ins(planner, exists, &implied))
        return false;
    for (size_t i = 0; !column && i < implied.count; i++) {
        if (!find_column_to_drive(planner, group, implied.items[i], &column) ||
            (column && !join_subquery(planner, group, implied.items[i]->subquery, column)))
            return false;
    }
    if (column)
        rule_note(planner, RULE_EXISTS_AS_IN);
    return (column && implied.is_equivalent) ||
           term_list_add(planner->arena, &group->conditions, lower_expr(planner, exists));
}

static bool add_conjunct(struct planner *planner, struct join_group *group, const struct bound_expr *expr)
{
    expr = rewrite_count_test(planner, expr);
    if (!expr)
        return false;
    if (expr->kind == EXPR_ANY)
        return add_any(planner, group, expr);
    if (expr->kind == EXPR_EXISTS)
        return add_exists(planner, group, expr);
    return split_conjuncts(planner->arena, lower_expr(planner, expr), &group->conditions);
}

static bool add_condition(struct planner *planner, struct join_group *group, const struct bound_expr *expr)
{
    if (!expr)
        return true;
    if (expr->kind != EXPR_AND)
        return add_conjunct(planner, group, expr);
    for (size_t i = 0; i < expr->operand_count; i++) {
        if (!add_conjunct(planner, group, expr->operands[i]))
            return false;
    }
    return true;
}

static bool add_select(struct planner *planner, struct join_group *group, const struct bound_select *select)
{
    for (size_t i = 0; i < select->source_count; i++) {
        if (!add_source(planner, group, select->sources[i]))
            return false;
    }
    return add_condition(planner, group, select->where);
}

/* ---- Views ---- */

static enum walk_step stop_at_unrepeatable(struct walker *walker, struct bound_expr **slot)
{
    (void)walker;
    return (*slot)->subquery || expr_node_is_volatile(*slot) ? WALK_STOP : WALK_DESCEND;
}

bool check_repeatable(struct error *error, struct bound_expr *expr, bool *is_repeatable)
{
    struct walker walker = {.error = error, .visit_expr = stop_at_unrepeatable};
    bool succeeded = walk_expr(&walker, &expr);
    *is_repeatable = !walker.has_stopped;
    return succeeded;
}

bool query_is_simple_select(const struct bound_query *query)
{
    const struct bound_select *select = &query->select;
    return query->kind == QUERY_SELECT && select->source_count > 0 && !select->is_grouped &&
           !select->is_distinct && select->window_count == 0 && query->order_count == 0 && !query->offset &&
           !query->limit && !query->locks_rows;
}

enum view_shape {
    VIEW_OPAQUE,
    VIEW_OF_COLUMNS,
    VIEW_OF_COMPUTATIONS,
};

static bool find_view_shape(struct planner *planner, const struct bound_source *source,
                            enum view_shape *shape)
{
    const struct bound_query *query = source->query;
    *shape = query_is_simple_select(query) ? VIEW_OF_COLUMNS : VIEW_OPAQUE;
    for (size_t i = 0; *shape != VIEW_OPAQUE && i < source->column_count; i++) {
        struct bound_expr *item = query->select.items[i];
        if (!source->columns[i]->is_used ||
            (item->kind == EXPR_COLUMN && query_owns_column(query, item->column)))
            continue;
        bool is_repeatable = false;
        if (!check_repeatable(planner->arena->error, item, &is_repeatable))
            return false;
        *shape = is_repeatable ? VIEW_OF_COMPUTATIONS : VIEW_OPAQUE;
    }
    return true;
}

static bool can_merge(const struct planner *planner, const struct join_group *group, enum view_shape shape)
{
    if (shape == VIEW_OPAQUE || group->relation_count >= MERGE_MAX_RELATIONS)
        return false;
    /* A computed value would not turn NULL where an outer join finds no row. */
    return shape == VIEW_OF_COLUMNS ||
           (!group->parent && planner->merged_computations < MERGE_MAX_COMPUTATIONS);
}

static bool merge_view(struct planner *planner, struct join_group *group, const struct bound_source *source,
                       enum view_shape shape)
{
    const struct bound_select *select = &source->query->select;
    unsigned computations = shape == VIEW_OF_COMPUTATIONS ? 1 : 0;
    planner->merged_computations += computations;
    bool succeeded = add_select(planner, group, select);
    planner->merged_computations -= computations;

    for (size_t i = 0; succeeded && i < source->column_count; i++) {
        if (!source->columns[i]->is_used)
            continue;
        struct term *term = lower_expr(planner, select->items[i]);
        succeeded =
            term && planner_set_origin(planner, source->columns[i], (struct column_origin){.term = term});
    }
    return succeeded;
}

/* ---- Sources ---- */

static struct relation *add_leaf(struct planner *planner, struct join_group *group,
                                 const struct bound_source *source, enum relation_kind kind)
{
    struct slot *slot = planner_slot_for(planner, source->alias, source->columns,
                                         source->column_count + source->key_value_count);
    struct relation *relation = slot ? add_relation(planner, group, kind, slot) : NULL;
    if (!relation)
        return NULL;
    relation->source = source;
    relation->query = source->query;
    if (kind == RELATION_TABLE || kind == RELATION_TEMP)
        slot->stored = source->table->shape.columns;
    if (source == planner->target)
        planner->target_slot = slot;
    return relation;
}

static bool add_table(struct planner *planner, struct join_group *group, const struct bound_source *source)
{
    struct relation *relation = add_leaf(planner, group, source, RELATION_TABLE);
    if (!relation)
        return false;
    relation->store = store_find(planner->session, source->table->store_id);
    if (!relation->store)
        return error_raise(planner->arena->error, "42X05", "table %s does not exist", source->name);
    return true;
}

static bool add_derived(struct planner *planner, struct join_group *group, const struct bound_source *source)
{
    enum view_shape shape = VIEW_OPAQUE;
    if (!find_view_shape(planner, source, &shape))
        return false;
    if (can_merge(planner, group, shape) && rule_try(planner, RULE_MERGE_VIEW))
        return merge_view(planner, group, source, shape);
    struct relation *relation = add_leaf(planner, group, source, RELATION_QUERY);
    return relation && planner_outer_terms(planner, source->query, &relation->inputs);
}

static struct join_group *create_side(struct planner *planner, struct relation *join,
                                      const struct bound_source *source)
{
    struct join_group *side = ARENA_NEW(planner->arena, struct join_group);
    if (!side)
        return NULL;
    side->parent = join;
    return add_source(planner, side, source) ? side : NULL;
}

static bool add_full_join(struct planner *planner, struct join_group *group,
                          const struct bound_source *source)
{
    struct relation *join = add_relation(planner, group, RELATION_FULL, NULL);
    if (!join)
        return false;
    join->outer = create_side(planner, join, source->left);
    join->inner = join->outer ? create_side(planner, join, source->right) : NULL;
    if (!join->inner)
        return false;
    return !source->condition ||
           split_conjuncts(planner->arena, lower_expr(planner, source->condition), &join->conditions);
}

static bool add_join(struct planner *planner, struct join_group *group, const struct bound_source *source)
{
    if (source->join == SOURCE_JOIN_FULL)
        return add_full_join(planner, group, source);
    if (!add_source(planner, group, source->left))
        return false;
    if (source->join == SOURCE_JOIN_INNER)
        return add_source(planner, group, source->right) && add_condition(planner, group, source->condition);

    struct relation *join = add_relation(planner, group, RELATION_LEFT, NULL);
    if (!join)
        return false;
    join->outer_join = source;
    join->inner = create_side(planner, join, source->right);
    return join->inner && add_condition(planner, join->inner, source->condition);
}

static bool add_source(struct planner *planner, struct join_group *group, const struct bound_source *source)
{
    if (!planner_may_go_on(planner))
        return false;
    switch (source->kind) {
    case SOURCE_TABLE:
        return add_table(planner, group, source);
    case SOURCE_TEMP:
        return add_leaf(planner, group, source, RELATION_TEMP) != NULL;
    case SOURCE_VIRTUAL:
    case SOURCE_CALLS: {
        enum relation_kind kind = source->kind == SOURCE_CALLS ? RELATION_CALLS : RELATION_MODULE;
        struct relation *relation = add_leaf(planner, group, source, kind);
        return relation && lower_exprs(planner, source->arguments, source->argument_count, &relation->inputs);
    }
    case SOURCE_DERIVED:
        return add_derived(planner, group, source);
    case SOURCE_SHARED:
        return add_leaf(planner, group, source, RELATION_SHARED) != NULL;
    case SOURCE_WORKING:
        return add_leaf(planner, group, source, RELATION_WORKING) != NULL;
    default:
        return add_join(planner, group, source);
    }
}

struct join_group *join_group_from(struct planner *planner, const struct bound_select *select)
{
    struct join_group *group = ARENA_NEW(planner->arena, struct join_group);
    return group && add_select(planner, group, select) ? group : NULL;
}
