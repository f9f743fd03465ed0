/* Calls of aggregates: their arguments, types and clauses. */
#include "core/base/memory.h"
#include "sql/bind/internal.h"
#include "sql/bind/untyped_function.h"
#include "sql/bind/walk.h"
#include "sql/vti/function.h"

#include <string.h>

#define MAX_ASKED_KEYS 31

/* Where the dialect overloads functions, their signatures type these too. */
static const struct {
    const char *name;
    enum aggregate_kind kind;
} derby_aggregates[] = {
    {"COUNT", AGGREGATE_COUNT},
    {"SUM", AGGREGATE_SUM},
    {"AVG", AGGREGATE_AVG},
    {"MIN", AGGREGATE_MIN},
    {"MAX", AGGREGATE_MAX},
    {"VAR_POP", AGGREGATE_VAR_POP},
    {"VAR_SAMP", AGGREGATE_VAR_SAMP},
    {"STDDEV_POP", AGGREGATE_STDDEV_POP},
    {"STDDEV_SAMP", AGGREGATE_STDDEV_SAMP},
};

static enum aggregate_kind derby_kind_named(const char *name)
{
    for (size_t i = 0; i < COUNT_OF(derby_aggregates); i++) {
        if (strcmp(name, derby_aggregates[i].name) == 0)
            return derby_aggregates[i].kind;
    }
    return AGGREGATE_USER;
}

bool bind_is_derby_aggregate(const char *name)
{
    return derby_kind_named(name) != AGGREGATE_USER;
}

bool bind_is_aggregate_name(const char *name)
{
    return strcmp(name, "GROUPING") == 0 || overload_exists_among(aggregate_functions, name);
}

/* ---- Types. Each converts the arguments, and finds the kind and the type of the result. ---- */

static bool type_as_in_derby(struct binder *binder, struct bound_aggregate *aggregate, struct type *result)
{
    aggregate->kind = derby_kind_named(aggregate->name);
    *result = type_of(TYPE_INTEGER);
    struct bound_expr *argument = aggregate->inputs[0];
    if (argument->kind == EXPR_CONSTANT)
        argument = bind_settle(binder, argument, type_of(TYPE_INTEGER));
    if (!bind_settle_alone(binder, argument))
        return false;
    if (aggregate->kind == AGGREGATE_COUNT)
        return true;

    struct type type = aggregate->inputs[0]->type;
    bool is_extreme = aggregate->kind == AGGREGATE_MIN || aggregate->kind == AGGREGATE_MAX;
    if (type.id == TYPE_INTERVAL && (aggregate->kind == AGGREGATE_SUM || aggregate->kind == AGGREGATE_AVG)) {
        *result = type_of(TYPE_INTERVAL);
        return true;
    }
    if (is_extreme ? type_is_long(type) : !type_is_numeric(type))
        return error_raise(binder->error, "42Y22", "aggregate %s cannot take %s", aggregate->name,
                           type_id_name(type.id));

    if (is_extreme)
        *result = type;
    else if (aggregate->kind == AGGREGATE_SUM)
        *result = type_of_sum(type);
    else if (aggregate->kind == AGGREGATE_AVG)
        *result = type_of_average(type);
    else {
        *result = type_of(TYPE_DOUBLE);
        aggregate->inputs[0] = bind_convert(binder, argument, *result, CONVERT_CAST);
    }
    return aggregate->inputs[0] != NULL;
}

static bool type_row_count(struct binder *binder, struct bound_aggregate *aggregate, struct type *result)
{
    bool has_signatures = binder->dialect->overloads_functions;
    if (strcmp(aggregate->name, "COUNT") != 0)
        return error_raise(binder->error, has_signatures ? "42883" : "42X01",
                           "only COUNT(*) can take * as its argument");
    aggregate->kind = AGGREGATE_COUNT_ROWS;
    *result = type_of(has_signatures ? TYPE_BIGINT : TYPE_INTEGER);
    return true;
}

static bool type_grouping(struct binder *binder, const struct ast_expr *syntax,
                          struct bound_aggregate *aggregate, struct type *result)
{
    if (aggregate->input_count == 0 || aggregate->is_distinct || syntax->function.over ||
        syntax->function.filter || syntax->function.order_by.count > 0)
        return error_raise(binder->error, "42X01", "GROUPING takes keys of GROUP BY, and nothing else");
    if (aggregate->input_count > MAX_ASKED_KEYS)
        return error_raise(binder->error, "54023", "GROUPING can take at most %d keys", MAX_ASKED_KEYS);
    aggregate->kind = AGGREGATE_GROUPING;
    *result = type_of(TYPE_INTEGER);
    for (size_t i = 0; i < aggregate->input_count; i++) {
        if (!bind_settle_alone(binder, aggregate->inputs[i]))
            return false;
    }
    return true;
}

static bool bind_arguments(const struct clause *inside, const struct ast_expr *syntax,
                           struct bound_aggregate *aggregate, struct type *result)
{
    struct binder *binder = inside->binder;
    if (syntax->function.star)
        return type_row_count(binder, aggregate, result);
    bool is_derbys = !binder->dialect->overloads_functions && bind_is_derby_aggregate(aggregate->name);
    if ((is_derbys || aggregate->user_function) && !bind_check_argument_count(binder, syntax, 1))
        return false;
    struct bound_expr *call = bind_operands(inside, syntax, EXPR_FUNCTION, UNKNOWN_TYPE);
    if (!call)
        return false;
    aggregate->inputs = call->operands;
    aggregate->input_count = call->operand_count;

    if (is_derbys)
        return type_as_in_derby(binder, aggregate, result);
    if (aggregate->user_function) {
        aggregate->kind = AGGREGATE_USER;
        aggregate->user_function = bind_fit_function(binder, aggregate->user_function, aggregate->inputs, 1);
        if (!aggregate->user_function)
            return false;
        *result = aggregate->user_function->result_type;
        return bind_user_arguments(binder, aggregate->user_function, aggregate->inputs);
    }
    if (strcmp(aggregate->name, "GROUPING") == 0)
        return type_grouping(binder, syntax, aggregate, result);
    if (!bind_overload_among(inside, call, aggregate_functions, aggregate->name))
        return false;
    if (aggregate_is_ordered_set(call->function) != syntax->function.is_within_group)
        return error_raise(binder->error, "42809", "%s %s WITHIN GROUP", aggregate->name,
                           syntax->function.is_within_group ? "cannot have" : "needs");
    if (syntax->function.is_within_group && syntax->function.order_by.count != 1)
        return error_raise(binder->error, "42883", "%s is ordered by one value", aggregate->name);
    aggregate->kind = aggregate_kind_of(call->function);
    aggregate->function = call->function;
    *result = call->type;
    return true;
}

/* ---- ORDER BY, DISTINCT and FILTER ---- */

static size_t find_input(const struct bound_aggregate *aggregate, const struct bound_expr *key)
{
    size_t position = 0;
    while (position < aggregate->input_count && !expr_equal(aggregate->inputs[position], key))
        position++;
    return position;
}

/* There is room for the key among the inputs and in the order. */
static bool add_order_key(const struct clause *inside, const struct ast_order_item *item,
                          struct bound_aggregate *aggregate)
{
    struct binder *binder = inside->binder;
    struct bound_expr *key = bind_settle_alone(binder, bind_scalar(inside, item->expr));
    if (!key || !bind_check_sortable(binder, key->type, "ORDER BY"))
        return false;
    size_t position = find_input(aggregate, key);
    const struct bound_expr *first = aggregate->inputs[0];
    if (aggregate->is_distinct && first->kind == EXPR_CAST && first->conversion == CONVERT_WIDEN &&
        expr_equal(first->operands[0], key))
        position = 0;
    if (position == aggregate->input_count) {
        if (aggregate->is_distinct)
            return error_raise(binder->error, "42879",
                               "with DISTINCT, %s can be ordered only by its arguments", aggregate->name);
        aggregate->inputs[aggregate->input_count++] = key;
    }
    aggregate->order[aggregate->order_count++] =
        (struct bound_order){position, item->descending, item->nulls_first};
    return true;
}

static bool bind_order(const struct clause *inside, const struct ast_order *syntax,
                       struct bound_aggregate *aggregate)
{
    struct binder *binder = inside->binder;
    size_t argument_count = aggregate->input_count;
    size_t room = argument_count + syntax->count;
    struct bound_expr **inputs = ARENA_ARRAY(binder->arena, struct bound_expr *, room);
    aggregate->order = ARENA_ARRAY(binder->arena, struct bound_order, room);
    if (!inputs || !aggregate->order || !bind_check_column_count(binder, room))
        return false;
    for (size_t i = 0; i < argument_count; i++)
        inputs[i] = aggregate->inputs[i];
    aggregate->inputs = inputs;
    for (size_t i = 0; i < syntax->count; i++) {
        if (!add_order_key(inside, &syntax->items[i], aggregate))
            return false;
    }
    for (size_t i = 0; aggregate->is_distinct && i < argument_count; i++) {
        if (!bind_check_sortable(binder, inputs[i]->type, "DISTINCT"))
            return false;
        aggregate->order[aggregate->order_count++] = (struct bound_order){.position = i};
    }

    bool follows_order =
        aggregate->kind == AGGREGATE_GATHER || (aggregate->kind == AGGREGATE_USER && syntax->count > 0);
    if (!follows_order) {
        aggregate->input_count = argument_count;
        aggregate->order_count = 0;
    }
    return true;
}

/* Where NULL is passed over, CASE WHEN filter THEN argument END does the work, a batch at a time. */
static bool apply_filter(struct arena *arena, struct bound_expr *filter, struct bound_aggregate *aggregate)
{
    if (aggregate_gathers_rows(aggregate)) {
        aggregate->filter = filter;
        return true;
    }
    bool counts_rows = aggregate->kind == AGGREGATE_COUNT_ROWS;
    struct bound_expr *value = counts_rows ? expr_boolean(arena, true) : aggregate->inputs[0];
    struct bound_expr *choice = value ? expr_create(arena, EXPR_CASE, value->type, 3) : NULL;
    if (!choice)
        return false;
    choice->is_nullable = true;
    choice->operands[0] = filter;
    choice->operands[1] = value;
    choice->operands[2] = expr_null(arena, value->type);
    if (counts_rows)
        aggregate->kind = AGGREGATE_COUNT;
    aggregate->inputs = arena_copy(arena, &choice, sizeof(struct bound_expr *));
    aggregate->input_count = 1;
    return choice->operands[2] && aggregate->inputs;
}

static bool bind_inputs(const struct clause *inside, const struct ast_expr *syntax,
                        struct bound_aggregate *aggregate, struct type *result)
{
    if (!bind_arguments(inside, syntax, aggregate, result))
        return false;
    if ((aggregate->is_distinct || syntax->function.order_by.count > 0) &&
        !bind_order(inside, &syntax->function.order_by, aggregate))
        return false;
    if (!syntax->function.filter)
        return true;
    struct bound_expr *filter = bind_boolean(inside, syntax->function.filter, "42X19", "FILTER");
    return filter && apply_filter(inside->binder->arena, filter, aggregate);
}

/* ---- The call ---- */

static struct bound_expr *bind_over_window(const struct clause *clause, const struct ast_expr *syntax,
                                           const struct bound_aggregate *aggregate)
{
    if (aggregate->is_distinct || syntax->function.order_by.count > 0)
        return bind_fail(clause->binder, "0A000", "with OVER, %s can take neither DISTINCT nor ORDER BY",
                         aggregate->name);
    struct clause inside;
    struct type type;
    struct bound_window_call *call = ARENA_NEW(clause->binder->arena, struct bound_window_call);
    if (!call)
        return NULL;
    call->function = WINDOW_AGGREGATE;
    call->aggregate = *aggregate;
    if (!bind_enter_window(clause, aggregate->name, &inside) ||
        !bind_inputs(&inside, syntax, &call->aggregate, &type))
        return NULL;
    return bind_over(&inside, syntax->function.over, call, type);
}

struct bound_expr *bind_aggregate(const struct clause *clause, const struct ast_expr *syntax,
                                  const struct user_function *user_function)
{
    struct binder *binder = clause->binder;
    struct bound_aggregate aggregate = {
        .name = syntax->function.name.name,
        .is_distinct = syntax->function.distinct,
        .user_function = user_function,
    };
    if (syntax->function.over)
        return bind_over_window(clause, syntax, &aggregate);
    if (!binder->dialect->has_outer_aggregates && !bind_check_aggregate_allowed(clause, aggregate.name))
        return NULL;

    struct clause inside = {
        .binder = binder,
        .scope = clause->scope,
        .name = "an aggregate",
        .place = BIND_IN_WHERE,
        .is_in_aggregate = true,
    };
    uint32_t first_inner_column = binder->column_count;
    struct type type;
    if (!bind_inputs(&inside, syntax, &aggregate, &type))
        return NULL;
    return bind_place_aggregate(clause, &aggregate, type, first_inner_column);
}
