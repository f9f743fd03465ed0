/* ROW_NUMBER, RANK and DENSE_RANK. Each window is added to its SELECT once, and a call leaves behind a
 * reference to one of the window's numbers. */
#include "sql/bind/internal.h"
#include "sql/bind/walk.h"

#include <string.h>

static const char *const number_names[WINDOW_NUMBER_COUNT] = {
    [WINDOW_ROW_NUMBER] = "ROW_NUMBER",
    [WINDOW_RANK] = "RANK",
    [WINDOW_DENSE_RANK] = "DENSE_RANK",
};

/* WINDOW_NUMBER_COUNT if there is none. */
static size_t number_named(const char *name)
{
    size_t number = 0;
    while (number < WINDOW_NUMBER_COUNT && strcmp(name, number_names[number]) != 0)
        number++;
    return number;
}

/* Without OVER, the names of the ranks are free for registered functions. */
bool bind_is_window_call(const struct ast_expr *syntax)
{
    size_t number = number_named(syntax->function.name.name);
    return number == WINDOW_ROW_NUMBER || (number < WINDOW_NUMBER_COUNT && syntax->function.over);
}

static const struct ast_window *find_definition(const struct clause *clause, const struct ast_window *over)
{
    if (!over->name)
        return over;
    const struct ast_windows *windows = clause->block->windows;
    for (size_t i = 0; i < windows->count; i++) {
        if (strcmp(windows->items[i].name, over->name) == 0)
            return &windows->items[i];
    }
    return bind_fail(clause->binder, "42ZC0", "window %s is not defined", over->name);
}

static bool bind_keys(const struct clause *clause, const struct ast_window *syntax,
                      struct bound_window *window)
{
    struct binder *binder = clause->binder;
    struct clause inside = {
        .binder = binder,
        .scope = clause->scope,
        .name = "a window",
        .place = BIND_IN_WHERE,
        .block = clause->block,
    };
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
        window->keys[i] = bind_settle_alone(binder, bind_scalar(&inside, item.expr));
        if (!window->keys[i] || !bind_check_sortable(binder, window->keys[i]->type, inside.name))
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

static struct bound_window *intern_window(const struct clause *clause, const struct ast_window *definition)
{
    struct bound_select *select = clause->block->select;
    for (size_t i = 0; i < select->window_count; i++) {
        if (select->windows[i]->definition == definition)
            return select->windows[i];
    }

    struct bound_window *window = ARENA_NEW(clause->binder->arena, struct bound_window);
    if (!window || !bind_keys(clause, definition, window))
        return NULL;
    window->definition = definition;
    for (size_t i = 0; !definition->name && i < select->window_count; i++) {
        if (same_window(select->windows[i], window))
            return select->windows[i];
    }
    return add_window(clause->binder, select, window);
}

struct bound_expr *bind_window_call(const struct clause *clause, const struct ast_expr *syntax)
{
    struct binder *binder = clause->binder;
    const char *name = syntax->function.name.name;
    if (!syntax->function.over || syntax->function.star || syntax->operands.count > 0)
        return bind_fail(binder, "42X01", "%s is written %s() OVER (...)", name, name);
    if (!clause->allows_windows)
        return bind_fail(binder, "42ZC2", "%s cannot appear in %s", name, clause->name);

    const struct ast_window *definition = find_definition(clause, syntax->function.over);
    const struct bound_window *window = definition ? intern_window(clause, definition) : NULL;
    return window ? expr_column(binder->arena, window->numbers[number_named(name)]) : NULL;
}
