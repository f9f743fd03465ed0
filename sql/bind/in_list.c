/* x IN (a, b, ...), which means x = a OR x = b OR ... An EXPR_IN_LIST compares all its operands in one type.
 * Among numbers, that could round one item for the sake of another, so those get a list for each type. */
#include "sql/bind/internal.h"

enum comparison_class {
    COMPARED_EXACTLY, /* at any scale that the tested value can take on without overflow */
    COMPARED_AS_REAL,
    COMPARED_AS_DOUBLE,
    COMPARED_AT_SCALE, /* plus that scale */
    COMPARISON_CLASS_COUNT = COMPARED_AT_SCALE + DECIMAL_MAX_PRECISION + 1,
};

static unsigned comparison_class(struct type value, struct type item)
{
    struct type compared;
    if (!type_is_numeric(value) || !type_for_comparison(value, item, &compared))
        return COMPARED_EXACTLY;
    if (type_is_floating(compared))
        return compared.id == TYPE_REAL ? COMPARED_AS_REAL : COMPARED_AS_DOUBLE;
    if (type_precision(value) - value.scale + compared.scale <= DECIMAL_MAX_PRECISION)
        return COMPARED_EXACTLY;
    return COMPARED_AT_SCALE + compared.scale;
}

static size_t count_class(const struct bound_expr *list, unsigned wanted)
{
    size_t count = 0;
    for (size_t i = 1; i < list->operand_count; i++)
        count += comparison_class(list->operands[0]->type, list->operands[i]->type) == wanted;
    return count;
}

static struct bound_expr *finish_list(struct binder *binder, struct bound_expr *list)
{
    if (!bind_make_comparable(binder, list->operands, list->operand_count))
        return NULL;
    if (list->operand_count == 2) {
        list->kind = EXPR_COMPARE;
        list->comparison = EXPR_EQUAL;
    }
    return list;
}

static struct bound_expr *list_of_class(struct binder *binder, const struct bound_expr *whole,
                                        unsigned wanted, size_t item_count)
{
    const struct bound_expr *value = whole->operands[0];
    struct bound_expr *list = expr_create(binder->arena, EXPR_IN_LIST, BOOLEAN_TYPE, item_count + 1);
    if (!list)
        return NULL;
    list->is_nullable = whole->is_nullable;
    list->operands[0] = bind_mention(binder, value);
    if (!list->operands[0])
        return NULL;

    size_t count = 1;
    for (size_t i = 1; i < whole->operand_count; i++) {
        if (comparison_class(value->type, whole->operands[i]->type) == wanted)
            list->operands[count++] = whole->operands[i];
    }
    return finish_list(binder, list);
}

/* Not inlined, so that its array takes no room in a recursive frame. */
static __attribute__((noinline)) struct bound_expr *split_by_class(struct binder *binder,
                                                                   const struct bound_expr *whole)
{
    struct bound_expr *lists[COMPARISON_CLASS_COUNT];
    size_t list_count = 0;
    for (unsigned wanted = 0; wanted < COMPARISON_CLASS_COUNT; wanted++) {
        size_t item_count = count_class(whole, wanted);
        if (item_count == 0)
            continue;
        lists[list_count] = list_of_class(binder, whole, wanted, item_count);
        if (!lists[list_count++])
            return NULL;
    }
    return bind_hold_value(binder, whole->operands[0],
                           expr_connect(binder->arena, EXPR_OR, lists, list_count));
}

/* PostgreSQL gives a list of several constants the type of a REAL, although one alone is compared as a
 * DOUBLE. */
static bool round_items_to_real(struct binder *binder, struct bound_expr *list)
{
    struct type type = list->operands[0]->type;
    if (type.id != TYPE_REAL || list->operand_count <= 2 || !binder->dialect->widens_real_operands)
        return true;
    for (size_t i = 1; i < list->operand_count; i++) {
        struct bound_expr **item = &list->operands[i];
        if ((*item)->kind == EXPR_CONSTANT && type_is_exact((*item)->type))
            *item = bind_convert(binder, *item, type, CONVERT_WIDEN);
        if (!*item)
            return false;
    }
    return true;
}

struct bound_expr *bind_in_list(const struct clause *clause, const struct ast_expr *syntax)
{
    struct binder *binder = clause->binder;
    struct bound_expr *list = bind_operands(clause, syntax, EXPR_IN_LIST, BOOLEAN_TYPE);
    if (!list || !round_items_to_real(binder, list) ||
        !bind_type_comparands(binder, list->operands, list->operand_count))
        return NULL;

    unsigned first_class = comparison_class(list->operands[0]->type, list->operands[1]->type);
    bool is_uniform = count_class(list, first_class) == list->operand_count - 1;
    return is_uniform ? finish_list(binder, list) : split_by_class(binder, list);
}
