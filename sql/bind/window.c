/* Windows. Each partitioning and order is added to its SELECT once. A call leaves behind a reference to one
 * of that window's numbers, or to a result of its own. */
#include "sql/bind/internal.h"
#include "sql/bind/walk.h"

#include <string.h>

static const char *const number_names[WINDOW_NUMBER_COUNT] = {
    [WINDOW_ROW_NUMBER] = "ROW_NUMBER",
    [WINDOW_RANK] = "RANK",
    [WINDOW_DENSE_RANK] = "DENSE_RANK",
};

bool bind_is_window_function(const char *name)
{
    return overload_exists_among(window_functions, name);
}

bool bind_enter_window(const struct clause *clause, const char *name, struct clause *inside)
{
    *inside = (struct clause){
        .binder = clause->binder,
        .scope = clause->scope,
        .name = "a window",
        .place = BIND_IN_WHERE,
        .block = clause->block,
    };
    bool is_in_aggregate = clause->is_in_aggregate && clause->binder->dialect->has_outer_aggregates;
    return clause->allows_windows || error_raise(clause->binder->error, is_in_aggregate ? "42803" : "42ZC2",
                                                 "%s with OVER cannot appear in %s", name, clause->name);
}

/* ---- Definitions ---- */

/* Among the first `count` entries of the WINDOW clause. */
static const struct ast_window *find_named(const struct clause *clause, const char *name, size_t count)
{
    const struct ast_windows *windows = clause->block->windows;
    for (size_t i = 0; i < count; i++) {
        if (strcmp(windows->items[i].name, name) == 0)
            return &windows->items[i];
    }
    return bind_fail(clause->binder, "42ZC0", "window %s is not defined", name);
}

/* Copies in what the definition takes from the windows that it builds on. Each of those stands before it. */
static bool complete_definition(const struct clause *clause, const struct ast_window *definition,
                                struct ast_window *whole)
{
    const struct ast_windows *windows = clause->block->windows;
    *whole = *definition;
    while (definition->base) {
        size_t earlier_count = definition->name ? (size_t)(definition - windows->items) : windows->count;
        const struct ast_window *base = find_named(clause, definition->base, earlier_count);
        if (!base)
            return false;
        if (definition->partition_by.count > 0 || base->frame.unit != AST_FRAME_NONE ||
            (whole->order_by.count > 0 && base->order_by.count > 0))
            return error_raise(
                clause->binder->error, "42P20",
                "only an ORDER BY or a frame can be added to window %s, and nothing after a frame",
                base->name);
        whole->partition_by = base->partition_by;
        if (whole->order_by.count == 0)
            whole->order_by = base->order_by;
        definition = base;
    }
    return true;
}

static bool bind_keys(const struct clause *clause, const struct ast_window *syntax,
                      struct bound_window *window)
{
    struct binder *binder = clause->binder;
    window->partition_count = syntax->partition_by.count;
    window->key_count = window->partition_count + syntax->order_by.count;
    window->keys = ARENA_ARRAY(binder->arena, struct bound_expr *, window->key_count + 1);
    window->order = ARENA_ARRAY(binder->arena, struct bound_order, window->key_count + 1);
    if (!window->keys || !window->order || !bind_check_column_count(binder, window->key_count))
        return false;

    for (size_t i = 0; i < window->key_count; i++) {
        struct ast_order_item item = i < window->partition_count
                                         ? (struct ast_order_item){.expr = syntax->partition_by.items[i]}
                                         : syntax->order_by.items[i - window->partition_count];
        window->order[i] = (struct bound_order){i, item.descending, item.nulls_first};
        window->keys[i] = bind_settle_alone(binder, bind_scalar(clause, item.expr));
        if (!window->keys[i] || !bind_check_sortable(binder, window->keys[i]->type, clause->name))
            return false;
    }
    return true;
}

static bool same_window(const struct bound_window *left, const struct bound_window *right)
{
    if (left->key_count != right->key_count || left->partition_count != right->partition_count)
        return false;
    for (size_t i = 0; i < left->key_count; i++) {
        if (left->order[i].is_descending != right->order[i].is_descending ||
            left->order[i].nulls_first != right->order[i].nulls_first ||
            !expr_equal(left->keys[i], right->keys[i]))
            return false;
    }
    return true;
}

static struct bound_window *add_window(struct binder *binder, struct bound_select *select,
                                       struct bound_window *window)
{
    for (size_t i = 0; i < WINDOW_NUMBER_COUNT; i++) {
        window->numbers[i] = bind_new_column(binder, number_names[i], type_of(TYPE_BIGINT), false);
        if (!window->numbers[i])
            return NULL;
        window->numbers[i]->is_named = false;
    }
    if (!bind_check_column_count(binder, select->window_count + 1) ||
        !ARENA_APPEND(binder->arena, select->windows, select->window_count))
        return NULL;
    select->windows[select->window_count - 1] = window;
    return window;
}

static struct bound_window *intern_window(const struct clause *clause, const struct ast_window *definition,
                                          const struct ast_window *whole)
{
    struct bound_select *select = clause->block->select;
    for (size_t i = 0; i < select->window_count; i++) {
        if (select->windows[i]->definition == definition)
            return select->windows[i];
    }

    struct bound_window *window = ARENA_NEW(clause->binder->arena, struct bound_window);
    if (!window || !bind_keys(clause, whole, window))
        return NULL;
    window->definition = definition;
    for (size_t i = 0; i < select->window_count; i++) {
        if (same_window(select->windows[i], window))
            return select->windows[i];
    }
    return add_window(clause->binder, select, window);
}

/* ---- Calls ---- */

static bool same_edge(const struct bound_frame_edge *left, const struct bound_frame_edge *right)
{
    return left->kind == right->kind && (!left->offset || expr_equal(left->offset, right->offset));
}

static bool same_call(const struct bound_window_call *left, const struct bound_window_call *right)
{
    return bind_same_aggregate(&left->aggregate, &right->aggregate) &&
           left->frame.unit == right->frame.unit && left->frame.exclusion == right->frame.exclusion &&
           same_edge(&left->frame.start, &right->frame.start) &&
           same_edge(&left->frame.end, &right->frame.end);
}

static struct bound_column *intern_call(struct binder *binder, struct bound_window *window,
                                        const struct bound_window_call *call, struct type type)
{
    if (call->function < WINDOW_NUMBER_COUNT)
        return window->numbers[call->function];
    for (size_t i = 0; i < window->call_count; i++) {
        if (same_call(&window->calls[i], call))
            return window->calls[i].aggregate.result;
    }
    struct bound_column *result = bind_new_column(binder, call->aggregate.name, type, true);
    struct bound_window_call *added =
        result ? ARENA_APPEND(binder->arena, window->calls, window->call_count) : NULL;
    if (!added || !bind_check_column_count(binder, window->call_count))
        return NULL;
    *added = *call;
    added->aggregate.result = result;
    result->is_named = false;
    return result;
}

struct bound_expr *bind_over(const struct clause *inside, const struct ast_window *over,
                             struct bound_window_call *call, struct type type)
{
    const struct ast_window *definition =
        over->name ? find_named(inside, over->name, inside->block->windows->count) : over;
    struct ast_window whole;
    if (!definition || !complete_definition(inside, definition, &whole))
        return NULL;
    struct bound_window *window = intern_window(inside, definition, &whole);
    if (!window || !bind_frame(inside, &whole.frame, window, &call->frame))
        return NULL;
    return expr_column(inside->binder->arena, intern_call(inside->binder, window, call, type));
}

static bool check_form(struct binder *binder, const struct ast_expr *syntax)
{
    const char *name = syntax->function.name.name;
    bool has_signatures = binder->dialect->overloads_functions;
    bool is_number = false;
    for (size_t i = 0; i < WINDOW_NUMBER_COUNT; i++)
        is_number |= strcmp(name, number_names[i]) == 0;
    if (!syntax->function.over ||
        (!has_signatures && is_number && (syntax->function.star || syntax->operands.count > 0)))
        return error_raise(binder->error, has_signatures ? "42809" : "42X01",
                           "%s is written %s(%s) OVER (...)", name, name, is_number ? "" : "...");
    if (syntax->function.distinct || syntax->function.filter || syntax->function.order_by.count > 0)
        return error_raise(binder->error, "0A000", "%s takes no DISTINCT, ORDER BY or FILTER", name);
    return true;
}

struct bound_expr *bind_window_function(const struct clause *clause, const struct ast_expr *syntax)
{
    const char *name = syntax->function.name.name;
    struct clause inside;
    if (!check_form(clause->binder, syntax) || !bind_enter_window(clause, name, &inside))
        return NULL;
    struct bound_expr *typed = bind_overload_among(
        &inside, bind_operands(&inside, syntax, EXPR_FUNCTION, UNKNOWN_TYPE), window_functions, name);
    struct bound_window_call *call =
        typed ? ARENA_NEW(clause->binder->arena, struct bound_window_call) : NULL;
    if (!call)
        return NULL;
    call->function = window_function_of(typed->function);
    call->aggregate = (struct bound_aggregate){
        .kind = AGGREGATE_GATHER,
        .name = name,
        .inputs = typed->operands,
        .input_count = typed->operand_count,
    };
    return bind_over(&inside, syntax->function.over, call, typed->type);
}
