/* The syntax of arrays: constructors, subscripts, and ANY and ALL over their elements. */
#include "core/value/array.h"

#include "core/base/stack.h"
#include "sql/bind/internal.h"
#include "sql/bind/walk.h"

#define CONSTRUCTOR "[,]"

/* ---- ARRAY[...] ---- */

/* An array of constants is a constant. */
static struct bound_expr *fold_elements(struct binder *binder, struct bound_expr *array)
{
    for (size_t i = 0; array && i < array->operand_count; i++) {
        if (array->operands[i]->kind != EXPR_CONSTANT)
            return array;
    }
    if (!array)
        return NULL;
    struct array_builder builder = array_start(binder->arena, array->type);
    for (size_t i = 0; i < array->operand_count; i++)
        array_add(&builder, &array->operands[i]->constant);
    struct value value;
    return array_finish(&builder, &value) ? expr_constant(binder->arena, array->type, value) : NULL;
}

static struct bound_expr *refuse_dimensions(struct binder *binder)
{
    array_refuse_dimensions(binder->error);
    return NULL;
}

struct bound_expr *bind_array_as(const struct clause *clause, const struct ast_expr *syntax, struct type type)
{
    struct binder *binder = clause->binder;
    struct bound_expr *array = bind_operands(clause, syntax, EXPR_FUNCTION, type);
    if (!array)
        return NULL;
    if (array->operand_count == 0 && type.id == TYPE_UNKNOWN)
        return bind_fail(binder, "42P18", "an empty array needs a type, as in ARRAY[]::integer[]");
    if (array->operand_count == 0)
        return fold_elements(binder, array);

    for (size_t i = 0; i < array->operand_count; i++) {
        if (type_is_array(array->operands[i]->type))
            return refuse_dimensions(binder);
        if (type.id != TYPE_UNKNOWN)
            array->operands[i] = bind_explicit_cast(binder, array->operands[i], type_element_of(type));
        if (!array->operands[i])
            return NULL;
    }
    return fold_elements(binder, bind_overload(clause, array, CONSTRUCTOR));
}

struct bound_expr *bind_array(const struct clause *clause, const struct ast_expr *syntax)
{
    return bind_array_as(clause, syntax, UNKNOWN_TYPE);
}

struct bound_expr *bind_array_query(const struct clause *clause, const struct ast_expr *syntax)
{
    struct bound_expr *array = bind_scalar_subquery(clause, syntax);
    if (!array)
        return NULL;
    if (type_is_array(array->type))
        return refuse_dimensions(clause->binder);
    array->kind = EXPR_ARRAY_QUERY;
    array->type = type_array_of(array->type);
    return array;
}

/* ---- Subscripts ---- */

static struct bound_expr *as_position(struct binder *binder, struct bound_expr *position)
{
    if (position && !expr_is_untyped(position) && !type_is_numeric(position->type))
        return bind_fail(binder, "42804", "the subscript of an array must be an integer, not %s",
                         type_name(position->type).text);
    return bind_convert(binder, position, type_of(TYPE_INTEGER), CONVERT_ASSIGN);
}

static struct bound_expr *as_step(struct binder *binder, struct bound_expr *step)
{
    if (step && !expr_is_untyped(step) && !type_is_text(step->type) && !type_is_integer(step->type))
        return bind_fail(binder, "42804", "the subscript of a jsonb must be an integer or text, not %s",
                         type_name(step->type).text);
    return step;
}

/* Checks and converts the operands from `first` on, which are subscripts of operand 0. */
static bool type_subscripts(struct binder *binder, struct bound_expr *expr, size_t first, bool has_slice)
{
    struct type type = expr->operands[0]->type;
    if (!type_is_array(type) && (type.id != TYPE_JSONB || has_slice))
        return error_raise(binder->error, "42804", "a value of type %s cannot take a %s",
                           type_name(type).text, has_slice ? "slice" : "subscript");
    for (size_t i = first; i < expr->operand_count; i++) {
        expr->operands[i] = (type_is_array(type) ? as_position : as_step)(binder, expr->operands[i]);
        if (!expr->operands[i])
            return false;
    }
    return true;
}

static bool is_slice(const struct ast_expr *subscript)
{
    return subscript->operands.count > 2;
}

struct bound_expr *bind_subscript(const struct clause *clause, const struct ast_expr *syntax)
{
    struct bound_expr *expr = bind_operands(clause, syntax, EXPR_FUNCTION, UNKNOWN_TYPE);
    if (!expr || !type_subscripts(clause->binder, expr, 1, is_slice(syntax)))
        return NULL;
    return bind_overload(clause, expr, is_slice(syntax) ? "[:]" : "[]");
}

/* A call whose operands are left for the old value and the new, and then are the subscripts of `place`. */
static struct bound_expr *start_assignment(struct binder *binder, struct scope *scope,
                                           const struct ast_expr *place)
{
    size_t count = 2;
    for (const struct ast_expr *part = place; part->kind == AST_EXPR_SUBSCRIPT;
         part = part->operands.items[0])
        count += part->operands.count - 1;
    struct bound_expr *expr = expr_create(binder->arena, EXPR_FUNCTION, UNKNOWN_TYPE, count);
    for (; expr && place->kind == AST_EXPR_SUBSCRIPT; place = place->operands.items[0]) {
        for (size_t i = place->operands.count - 1; i > 0; i--) {
            expr->operands[--count] =
                bind_expr(binder, scope, place->operands.items[i], BIND_IN_VALUE, UNKNOWN_TYPE);
            if (!expr->operands[count])
                return NULL;
        }
    }
    return expr;
}

struct bound_expr *bind_set_element(struct binder *binder, struct scope *scope, struct bound_column *column,
                                    struct type column_type, const struct ast_expr *syntax)
{
    struct ast_expr *const *parts = syntax->operands.items;
    bool has_slice = false;
    for (const struct ast_expr *part = parts[0]; part->kind == AST_EXPR_SUBSCRIPT;
         part = part->operands.items[0])
        has_slice |= is_slice(part);
    if (type_is_array(column_type) && parts[0]->operands.items[0]->kind == AST_EXPR_SUBSCRIPT)
        return refuse_dimensions(binder);

    struct bound_expr *expr = stack_check(binder->error) ? start_assignment(binder, scope, parts[0]) : NULL;
    if (!expr)
        return NULL;
    if (syntax->operands.count > 2)
        expr->operands[0] = bind_set_element(binder, scope, column, column_type, parts[2]);
    else
        expr->operands[0] =
            column ? expr_column(binder->arena, column) : expr_null(binder->arena, column_type);
    if (!expr->operands[0] || !type_subscripts(binder, expr, 2, has_slice))
        return NULL;
    struct type type = has_slice ? column_type : type_element_of(column_type);
    expr->operands[1] =
        bind_assignment(binder, bind_expr(binder, scope, parts[1], BIND_IN_VALUE, type), type);
    if (!expr->operands[1])
        return NULL;
    return bind_overload(&(struct clause){.binder = binder, .scope = scope}, expr,
                         has_slice ? "[:]=" : "[]=");
}

/* ---- ANY and ALL ---- */

struct bound_expr *bind_element(const struct clause *clause, const struct ast_expr *syntax)
{
    (void)syntax;
    return clause->element;
}

static struct bound_expr *list_of_constant(struct arena *arena, struct bound_expr *value,
                                           const struct array *array)
{
    struct bound_expr *list = expr_create(arena, EXPR_IN_LIST, BOOLEAN_TYPE, array->count + 1);
    if (!list)
        return NULL;
    list->operands[0] = value;
    for (size_t i = 0; i < array->count; i++) {
        list->operands[i + 1] = expr_constant(arena, array->element, array_element(array, i));
        if (!list->operands[i + 1])
            return NULL;
    }
    return list;
}

static struct bound_expr *list_of_constructor(struct arena *arena, struct bound_expr *value,
                                              const struct bound_expr *array)
{
    struct bound_expr *list = expr_create(arena, EXPR_IN_LIST, BOOLEAN_TYPE, array->operand_count + 1);
    if (!list)
        return NULL;
    list->operands[0] = value;
    memcpy(list->operands + 1, array->operands, array->operand_count * sizeof(struct bound_expr *));
    return list;
}

/* `any` tests for equality. That has forms of its own, which indexes and hash tables serve. */
static struct bound_expr *as_membership(struct binder *binder, struct bound_expr *any,
                                        const struct bound_expr *equality)
{
    struct type compared = type_array_of(equality->operands[1]->type);
    struct bound_expr *array = bind_convert(binder, any->operands[0], compared, CONVERT_COMPARE);
    if (!array)
        return NULL;
    if (array->kind == EXPR_CONSTANT) {
        struct array elements = array_open(array->type, &array->constant);
        if (elements.count > 1)
            return list_of_constant(binder->arena, equality->operands[0], &elements);
    }
    if (array->kind == EXPR_FUNCTION && strcmp(array->function->name, CONSTRUCTOR) == 0)
        return list_of_constructor(binder->arena, equality->operands[0], array);
    any->kind = EXPR_IN_ARRAY;
    any->operands[0] = equality->operands[0];
    any->operands[1] = array;
    return any;
}

/* The comparison, if the test is `x = element` or NOT `x <> element`. */
static const struct bound_expr *equality_in(const struct bound_expr *test)
{
    enum expr_comparison wanted = test->kind == EXPR_NOT ? EXPR_NOT_EQUAL : EXPR_EQUAL;
    if (test->kind == EXPR_NOT)
        test = test->operands[0];
    return test->kind == EXPR_COMPARE && test->comparison == wanted ? test : NULL;
}

static enum walk_step stop_at_volatile(struct walker *walker, struct bound_expr **slot)
{
    (void)walker;
    return expr_node_is_volatile(*slot) ? WALK_STOP : WALK_DESCEND;
}

/* The whole test is evaluated for each element. */
static bool check_repeatable_test(struct binder *binder, struct bound_expr **test)
{
    struct walker walker = {.error = binder->error, .visit_expr = stop_at_volatile};
    if (!walk_expr(&walker, test))
        return false;
    return !walker.has_stopped ||
           error_raise(
               binder->error, "0A000",
               "a volatile value before ANY or ALL of an array is supported only with = ANY and <> ALL");
}

/* An untyped array takes its type from what the test makes of its element. */
struct bound_expr *bind_any_element(const struct clause *clause, const struct ast_expr *syntax)
{
    struct binder *binder = clause->binder;
    struct bound_expr *array = bind_scalar(clause, syntax->operands.items[1]);
    if (!array)
        return NULL;
    if (!expr_is_untyped(array) && !type_is_array(array->type))
        return bind_fail(binder, "42809", "ANY and ALL need an array or a subquery, not %s",
                         type_name(array->type).text);

    struct clause inner = *clause;
    inner.element = expr_create(binder->arena, EXPR_LET_VALUE, type_element_of(array->type), 0);
    struct bound_expr *any =
        inner.element ? expr_create(binder->arena, EXPR_ANY_ELEMENT, BOOLEAN_TYPE, 2) : NULL;
    if (!any)
        return NULL;
    any->operands[1] = bind_boolean(&inner, syntax->operands.items[0], "42809", "ANY or ALL");
    if (!any->operands[1])
        return NULL;
    if (type_is_array(inner.element->type))
        return refuse_dimensions(binder);
    any->operands[0] = bind_settle(binder, array, type_array_of(inner.element->type));
    if (!any->operands[0])
        return NULL;

    const struct bound_expr *equality = equality_in(any->operands[1]);
    if (equality)
        return as_membership(binder, any, equality);
    return check_repeatable_test(binder, &any->operands[1]) ? any : NULL;
}
