/* Giving types to NULL, ? and untyped literals, and making conversions explicit. */
#include "core/base/stack.h"
#include "sql/bind/internal.h"
#include "sql/bind/pg_catalog.h"

/* Whether this operand supplies the node's value, so that an untyped node has it untyped too. */
static bool operand_is_result(const struct bound_expr *expr, size_t position)
{
    if (expr->kind == EXPR_CASE)
        return position % 2 == 1 || position + 1 == expr->operand_count;
    return expr->kind != EXPR_LET || position == 1;
}

/* Turns the node into a cast of what it was. */
static bool wrap_in_cast(struct binder *binder, struct bound_expr *expr, struct type type,
                         enum conversion conversion)
{
    struct bound_expr *cast = bind_cast_node(binder, expr_copy(binder->arena, expr), type, conversion);
    if (cast)
        *expr = *cast;
    return cast != NULL;
}

static enum conversion conversion_for(enum parameter_role role)
{
    return role == PARAMETER_CAST ? CONVERT_CAST : CONVERT_ASSIGN;
}

/* The first place of a parameter gives it its type, and any other converts from that. So no place may
 * round the value for itself alone. */
static bool settle_parameter(struct binder *binder, struct bound_expr *expr, struct type type,
                             enum parameter_role role)
{
    struct bind_parameter *place = expr->place;
    if (!place->is_placed) {
        place->is_placed = true;
        place->type = type_is_string(type) && role == PARAMETER_STORED ? type : type_unlimited(type);
        place->guess = place->type;
        place->role = role;
    } else if (place->role != role || place->type.id != type.id) {
        place->role = PARAMETER_ARGUMENT;
    }
    expr->type = place->type;
    return type_equal(place->type, type) || wrap_in_cast(binder, expr, type, conversion_for(role));
}

static bool settle_literal(struct binder *binder, struct bound_expr *expr, struct type type,
                           enum parameter_role role)
{
    struct value converted;
    expr->type = type_of(TYPE_TEXT);
    if (!bind_note_label(binder, expr->literal, type) ||
        !value_convert(binder->arena, conversion_for(role), expr->type, &expr->constant, type, &converted))
        return false;
    if (conversion_varies(expr->type, &expr->constant, type))
        return wrap_in_cast(binder, expr, type, conversion_for(role));
    expr->constant = converted;
    expr->type = type;
    return true;
}

/* With `is_arbitrary`, nothing suggested the type, which in Derby is good enough only for a NULL. */
static bool settle(struct binder *binder, struct bound_expr *expr, struct type type, enum parameter_role role,
                   bool is_arbitrary)
{
    if (!stack_check(binder->error))
        return false;

    if (expr->kind == EXPR_PARAMETER && is_arbitrary && !binder->dialect->has_untyped_literals)
        return error_raise(binder->error, "42X34",
                           "the type of parameter %zu cannot be inferred; write CAST(? AS type)",
                           expr->parameter + 1);
    if (expr->kind == EXPR_PARAMETER)
        return settle_parameter(binder, expr, type, is_arbitrary ? PARAMETER_ARGUMENT : role);
    if (expr->kind == EXPR_CONSTANT)
        return settle_literal(binder, expr, type, role);
    if (expr->kind == EXPR_NEGATE && !is_arbitrary && !type_is_numeric(type))
        return error_raise(binder->error, "42X37", "a minus sign cannot be applied to %s",
                           type_id_name(type.id));

    expr->type = type;
    for (size_t i = 0; i < expr->operand_count; i++) {
        if (operand_is_result(expr, i) &&
            !settle(binder, expr->operands[i], type, PARAMETER_OPERAND, is_arbitrary))
            return false;
    }
    return true;
}

struct bound_expr *bind_settle(struct binder *binder, struct bound_expr *expr, struct type type)
{
    return bind_settle_as(binder, expr, type, PARAMETER_OPERAND);
}

struct bound_expr *bind_settle_as(struct binder *binder, struct bound_expr *expr, struct type type,
                                  enum parameter_role role)
{
    if (!expr || !expr_is_untyped(expr) || type.id == TYPE_UNKNOWN)
        return expr;
    return settle(binder, expr, type, role, false) ? expr : NULL;
}

struct bound_expr *bind_settle_alone(struct binder *binder, struct bound_expr *expr)
{
    if (!expr || !expr_is_untyped(expr))
        return expr;
    return settle(binder, expr, type_of(binder->dialect->types.text), PARAMETER_OPERAND, true) ? expr : NULL;
}

/* A constant that does not convert is left for the execution to refuse, since it may never be reached. */
static bool try_fold(struct binder *binder, struct bound_expr *expr, struct type type,
                     enum conversion conversion, bool *is_folded)
{
    if (expr->literal && type_is_text(expr->type) && !bind_note_label(binder, expr->literal, type))
        return false;
    struct value converted;
    *is_folded = value_convert(binder->arena, conversion, expr->type, &expr->constant, type, &converted);
    if (*is_folded) {
        expr->constant = converted;
        expr->type = type;
        return true;
    }
    if (!error_is(binder->error, "22"))
        return false;
    error_clear(binder->error);
    return true;
}

struct bound_expr *bind_cast_node(struct binder *binder, struct bound_expr *expr, struct type type,
                                  enum conversion conversion)
{
    if (!expr)
        return NULL;

    bool is_folded = false;
    if (expr->kind == EXPR_CONSTANT && !conversion_varies(expr->type, &expr->constant, type) &&
        !try_fold(binder, expr, type, conversion, &is_folded))
        return NULL;
    if (is_folded)
        return expr;

    struct bound_expr *cast = expr_create(binder->arena, EXPR_CAST, type, 1);
    if (!cast)
        return NULL;
    cast->operands[0] = expr;
    cast->conversion = conversion;
    cast->is_nullable = expr->is_nullable;
    return cast;
}

struct bound_expr *bind_convert(struct binder *binder, struct bound_expr *expr, struct type type,
                                enum conversion conversion)
{
    expr = bind_settle_as(binder, expr, type,
                          conversion == CONVERT_ASSIGN ? PARAMETER_STORED : PARAMETER_OPERAND);
    if (!expr || expr_is_untyped(expr) || !conversion_is_needed(conversion, expr->type, type))
        return expr;
    return bind_cast_node(binder, expr, type, conversion);
}

bool bind_check_assignable(struct binder *binder, struct type from, struct type to)
{
    if (type_is_assignable(from, to))
        return true;
    return error_raise(binder->error, "42821", "a column of type %s cannot hold a value of type %s",
                       type_name(to).text, type_name(from).text);
}

struct bound_expr *bind_assignment(struct binder *binder, struct bound_expr *expr, struct type type)
{
    if (!expr || !bind_check_assignable(binder, expr->type, type))
        return NULL;
    return bind_convert(binder, expr, type, CONVERT_ASSIGN);
}

struct type bind_comparand_type(struct type type)
{
    if (type.id == TYPE_CHAR || type.id == TYPE_VARCHAR)
        return type_of(TYPE_VARCHAR);
    if (type.id == TYPE_BINARY || type.id == TYPE_VARBINARY)
        return type_of(TYPE_VARBINARY);
    type = type_unlimited(type_nominal(type));
    if (type.id != TYPE_DECIMAL || type.precision >= DECIMAL_MAX_PRECISION)
        return type;

    /* The spare digits are shared between the two sides of the point. */
    unsigned spare_digits = DECIMAL_MAX_PRECISION - type.precision;
    return type_decimal(DECIMAL_MAX_PRECISION, type.scale + spare_digits / 2);
}

struct bound_expr *bind_settle_comparand(struct binder *binder, struct bound_expr *expr, struct type type)
{
    if (expr && expr->kind == EXPR_PARAMETER && expr_is_untyped(expr))
        expr->place->compared_with = type;
    return bind_settle_as(binder, expr, bind_comparand_type(type), PARAMETER_COMPARED);
}

bool bind_check_comparable(struct binder *binder, struct type left, struct type right, struct type *common)
{
    if (!type_for_comparison(left, right, common))
        return error_raise(binder->error, "42818", "%s cannot be compared with %s; CAST one of them",
                           type_name(left).text, type_name(right).text);
    if (common->id == TYPE_REAL && type_is_numeric(left) && type_is_numeric(right))
        *common = common_operand_type(binder->dialect, left, right);
    return true;
}

bool bind_dominant_type(const struct binder *binder, struct type left, struct type right, struct type *out)
{
    if (!type_dominant(left, right, out))
        return false;
    if (binder->dialect->widens_real_operands && out->id == TYPE_DOUBLE && left.id != TYPE_DOUBLE &&
        right.id != TYPE_DOUBLE)
        *out = type_of(TYPE_REAL);
    return true;
}

/* Gives a numeric constant the other side's type if that changes no comparison, so that the other side
 * needs no cast. */
static void fit_constant(const struct binder *binder, struct bound_expr *constant,
                         const struct bound_expr *other)
{
    if (constant->kind != EXPR_CONSTANT || other->kind == EXPR_CONSTANT || constant->constant.is_null)
        return;
    if (other->type.id == TYPE_REAL && binder->dialect->widens_real_operands)
        return;
    struct type compared;
    if (!type_is_numeric(constant->type) || !type_is_numeric(other->type) ||
        !type_for_comparison(constant->type, other->type, &compared) ||
        !type_can_search(other->type, compared))
        return;

    struct value fitted = {0};
    if (value_fit(constant->type, &constant->constant, other->type, &fitted) == FIT_EXACT) {
        constant->constant = fitted;
        constant->type = type_unlimited(other->type);
    }
}

static bool find_common_type(struct binder *binder, struct bound_expr **exprs, size_t count,
                             struct type *common)
{
    *common = exprs[0]->type;
    for (size_t i = 1; i < count; i++) {
        if (expr_is_untyped(exprs[i]))
            continue;
        if (!bind_check_comparable(binder, *common, exprs[i]->type, common))
            return false;
    }
    return true;
}

static bool settle_all_alone(struct binder *binder, struct bound_expr **exprs, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (!bind_settle_alone(binder, exprs[i]))
            return false;
    }
    return true;
}

static bool settle_comparands(struct binder *binder, struct bound_expr **exprs, size_t count)
{
    struct type model = exprs[0]->type;
    if (model.id == TYPE_UNKNOWN && !find_common_type(binder, exprs, count, &model))
        return false;
    if (model.id == TYPE_UNKNOWN && binder->dialect->has_untyped_literals)
        return settle_all_alone(binder, exprs, count);

    for (size_t i = 0; i < count && model.id == TYPE_UNKNOWN; i++) {
        if (exprs[i]->kind == EXPR_CONSTANT)
            model = type_of(binder->dialect->types.text);
    }
    if (model.id == TYPE_UNKNOWN)
        return error_raise(binder->error, "42X35",
                           "both sides of a comparison are parameters; write CAST(? AS type) for one");

    /* The value that a list tests is compared with several types. */
    if (count > 2 && !expr_is_null_constant(exprs[0]) &&
        !bind_settle(binder, exprs[0], bind_comparand_type(model)))
        return false;
    for (size_t i = 0; i < count; i++) {
        bool is_null = expr_is_null_constant(exprs[i]);
        if (!(is_null ? bind_settle(binder, exprs[i], model)
                      : bind_settle_comparand(binder, exprs[i], model)))
            return false;
    }
    return true;
}

bool bind_type_comparands(struct binder *binder, struct bound_expr **exprs, size_t count)
{
    bind_compare_as_oids(exprs, count);
    if (!settle_comparands(binder, exprs, count))
        return false;
    if (count == 2)
        fit_constant(binder, exprs[0], exprs[1]);
    for (size_t i = 1; i < count; i++)
        fit_constant(binder, exprs[i], exprs[0]);
    return true;
}

bool bind_make_comparable(struct binder *binder, struct bound_expr **exprs, size_t count)
{
    struct type common;
    if (!bind_type_comparands(binder, exprs, count) || !find_common_type(binder, exprs, count, &common))
        return false;
    for (size_t i = 0; i < count; i++) {
        exprs[i] = bind_convert(binder, exprs[i], common, CONVERT_COMPARE);
        if (!exprs[i])
            return false;
    }
    return true;
}

struct bound_expr *bind_comparison(struct binder *binder, enum expr_comparison comparison,
                                   struct bound_expr *left, struct bound_expr *right)
{
    struct bound_expr *expr = expr_compare(binder->arena, comparison, left, right);
    return expr && bind_make_comparable(binder, expr->operands, 2) ? expr : NULL;
}

bool bind_check_sortable(struct binder *binder, struct type type, const char *where)
{
    if (!type_is_long(type))
        return true;
    return error_raise(binder->error, "X0X67",
                       "values of type %s cannot be compared, so they cannot be used in %s; CAST them",
                       type_id_name(type.id), where);
}
