/* CASE, COALESCE, NULLIF and BETWEEN: expressions that choose a result, or test one value several times. */
#include "sql/bind/internal.h"

static bool is_cheap_to_repeat(const struct bound_expr *expr)
{
    return expr->kind == EXPR_COLUMN || expr->kind == EXPR_CONSTANT || expr->kind == EXPR_PARAMETER ||
           expr->kind == EXPR_TRANSITION || expr->kind == EXPR_CONTEXT || expr->kind == EXPR_LET_VALUE;
}

struct bound_expr *bind_mention(struct binder *binder, const struct bound_expr *value)
{
    if (is_cheap_to_repeat(value))
        return expr_copy(binder->arena, value);
    struct bound_expr *held = expr_create(binder->arena, EXPR_LET_VALUE, value->type, 0);
    if (held)
        held->is_nullable = value->is_nullable;
    return held;
}

struct bound_expr *bind_hold_value(struct binder *binder, struct bound_expr *value, struct bound_expr *body)
{
    if (!body || is_cheap_to_repeat(value))
        return body;
    struct bound_expr *let = expr_create(binder->arena, EXPR_LET, body->type, 2);
    if (!let)
        return NULL;
    let->operands[0] = value;
    let->operands[1] = body;
    let->is_nullable = body->is_nullable;
    return let;
}

/* The mentions of a value must agree on its type, so it is settled before they are made: by the first
 * typed one of every `stride`th operand from 1 up to `end`. */
static bool settle_tested_value(struct binder *binder, struct bound_expr **operands, size_t end,
                                size_t stride)
{
    for (size_t i = 1; i < end; i += stride) {
        if (operands[i] && !bind_settle(binder, operands[0], bind_comparand_type(operands[i]->type)))
            return false;
    }
    return bind_settle_alone(binder, operands[0]) != NULL;
}

static struct bound_expr *compare_mention(struct binder *binder, enum expr_comparison comparison,
                                          const struct bound_expr *value, struct bound_expr *other)
{
    return bind_comparison(binder, comparison, bind_mention(binder, value), other);
}

struct bound_expr *bind_between(const struct clause *clause, const struct ast_expr *syntax)
{
    struct binder *binder = clause->binder;
    struct bound_expr *written = bind_operands(clause, syntax, EXPR_AND, BOOLEAN_TYPE);
    if (!written || !settle_tested_value(binder, written->operands, 3, 1))
        return NULL;

    struct bound_expr *value = written->operands[0];
    struct bound_expr **bounds = &written->operands[1];
    bounds[0] = compare_mention(binder, EXPR_GREATER_EQUAL, value, bounds[0]);
    if (!bounds[0])
        return NULL;
    bounds[1] = compare_mention(binder, EXPR_LESS_EQUAL, value, bounds[1]);
    return bind_hold_value(binder, value, expr_connect(binder->arena, EXPR_AND, bounds, 2));
}

struct bound_expr *bind_between_symmetric(const struct clause *clause, const struct ast_expr *syntax)
{
    struct ast_expr *const *written = syntax->operands.items;
    struct ast_expr *swapped[] = {written[0], written[2], written[1]};
    struct ast_expr reversed = {.operands = {swapped, 3}};
    struct bound_expr *ways[2] = {bind_between(clause, syntax)};
    ways[1] = ways[0] ? bind_between(clause, &reversed) : NULL;
    return expr_connect(clause->binder->arena, EXPR_OR, ways, 2);
}

/* Steps through the results of a CASE or COALESCE; see first_result(). */
static size_t next_result(const struct bound_expr *expr, size_t position)
{
    return expr->kind == EXPR_CASE && position + 2 < expr->operand_count ? position + 2 : position + 1;
}

static size_t first_result(const struct bound_expr *expr)
{
    return expr->kind == EXPR_CASE ? 1 : 0;
}

/* Derby's CASE does not pad one CHAR result to the length of another, so such a result is a VARCHAR. */
static struct type unpadded_case_type(const struct bound_expr *expr, struct type type)
{
    if (expr->kind != EXPR_CASE || (type.id != TYPE_CHAR && type.id != TYPE_BINARY))
        return type;
    for (size_t i = first_result(expr); i < expr->operand_count; i = next_result(expr, i)) {
        const struct bound_expr *result = expr->operands[i];
        if (result->type.length != type.length && !(result->kind == EXPR_CONSTANT && result->is_nullable))
            return type_sized(type.id == TYPE_CHAR ? TYPE_VARCHAR : TYPE_VARBINARY, type.length);
    }
    return type;
}

static bool find_result_type(struct binder *binder, struct bound_expr *expr)
{
    bool is_case = expr->kind == EXPR_CASE;
    struct type type = UNKNOWN_TYPE;
    for (size_t i = first_result(expr); i < expr->operand_count; i = next_result(expr, i)) {
        struct type earlier = type;
        struct type result = expr->operands[i]->type;
        /* CASE alone also mixes BOOLEAN with text, which can be compared but has no dominant type. */
        if (!bind_dominant_type(binder, earlier, result, &type) &&
            !(is_case && type_for_comparison(earlier, result, &type)))
            return error_raise(
                binder->error, is_case ? "42X89" : "42815", "%s cannot give both %s and %s; CAST one of them",
                is_case ? "CASE" : "COALESCE", type_name(earlier).text, type_name(result).text);
    }
    expr->type = unpadded_case_type(expr, type);
    return true;
}

/* Untyped literals that have only each other to go by are text. */
static bool settle_results_alone(struct binder *binder, struct bound_expr *expr)
{
    for (size_t i = first_result(expr); i < expr->operand_count; i = next_result(expr, i)) {
        struct bound_expr *result = expr->operands[i];
        if (result->kind == EXPR_CONSTANT && !result->constant.is_null && !bind_settle_alone(binder, result))
            return false;
    }
    return true;
}

/* A ? among text results may be longer than any of them. */
static bool settle_text_parameters(struct binder *binder, struct bound_expr *expr)
{
    if (expr_is_untyped(expr) && binder->dialect->has_untyped_literals)
        return settle_results_alone(binder, expr) && find_result_type(binder, expr);
    if (!type_is_string(expr->type))
        return true;

    bool has_parameter = false;
    for (size_t i = first_result(expr); i < expr->operand_count; i = next_result(expr, i)) {
        struct bound_expr *result = expr->operands[i];
        if (!expr_is_untyped(result) || expr_is_null_constant(result))
            continue;
        has_parameter = true;
        if (!bind_settle(binder, result, bind_comparand_type(expr->type)))
            return false;
    }
    return !has_parameter || find_result_type(binder, expr);
}

static struct bound_expr *unify_results(struct binder *binder, struct bound_expr *expr)
{
    if (!find_result_type(binder, expr) || !settle_text_parameters(binder, expr))
        return NULL;

    bool some_nullable = false;
    bool all_nullable = true;
    for (size_t i = first_result(expr); i < expr->operand_count; i = next_result(expr, i)) {
        expr->operands[i] = bind_convert(binder, expr->operands[i], expr->type, CONVERT_WIDEN);
        if (!expr->operands[i])
            return NULL;
        some_nullable |= expr->operands[i]->is_nullable;
        all_nullable &= expr->operands[i]->is_nullable;
    }
    expr->is_nullable = expr->kind == EXPR_CASE ? some_nullable : all_nullable;
    return expr;
}

static struct bound_expr *bind_case_operands(const struct clause *clause, const struct ast_expr *syntax)
{
    size_t next_value_count = clause->binder->state->next_value_count;
    struct bound_expr *expr = bind_operands(clause, syntax, EXPR_CASE, UNKNOWN_TYPE);
    return expr && bind_check_no_next_value(clause->binder, next_value_count, "a CASE") ? expr : NULL;
}

struct bound_expr *bind_searched_case(const struct clause *clause, const struct ast_expr *syntax)
{
    struct binder *binder = clause->binder;
    for (size_t i = 0; i + 1 < syntax->operands.count; i += 2) {
        if (ast_is_case_test(syntax->operands.items[i]))
            return bind_fail(binder, "42X01", "this WHEN needs a value to test: write CASE value WHEN ...");
    }
    struct bound_expr *expr = bind_case_operands(clause, syntax);
    if (!expr)
        return NULL;

    for (size_t i = 0; i + 1 < expr->operand_count; i += 2) {
        const struct bound_expr *condition = bind_settle(binder, expr->operands[i], BOOLEAN_TYPE);
        if (!condition)
            return NULL;
        if (condition->type.id != TYPE_BOOLEAN)
            return bind_fail(binder, "42X88", "WHEN needs a BOOLEAN, but was given %s",
                             type_id_name(condition->type.id));
    }
    return unify_results(binder, expr);
}

struct bound_expr *bind_case_value(const struct clause *clause, const struct ast_expr *syntax)
{
    (void)syntax;
    return bind_mention(clause->binder, clause->case_value);
}

static bool is_when(const struct ast_expr *simple_case, size_t position)
{
    return position % 2 == 1 && position + 1 < simple_case->operands.count;
}

/* Binds all operands of a simple CASE but its tests, which need the value's type and are left NULL. */
static struct bound_expr *bind_all_but_tests(const struct clause *clause, const struct ast_expr *syntax)
{
    struct binder *binder = clause->binder;
    struct bound_expr *expr = expr_create(binder->arena, EXPR_CASE, UNKNOWN_TYPE, syntax->operands.count);
    for (size_t i = 0; expr && i < expr->operand_count; i++) {
        const struct ast_expr *operand = syntax->operands.items[i];
        if (is_when(syntax, i) && ast_is_case_test(operand))
            continue;
        expr->operands[i] = bind_scalar(clause, operand);
        if (!expr->operands[i])
            return NULL;
    }
    return expr;
}

struct bound_expr *bind_simple_case(const struct clause *clause, const struct ast_expr *syntax)
{
    struct binder *binder = clause->binder;
    size_t next_value_count = binder->state->next_value_count;
    struct bound_expr *expr = bind_all_but_tests(clause, syntax);
    if (!expr || !settle_tested_value(binder, expr->operands, expr->operand_count - 1, 2))
        return NULL;

    struct bound_expr *value = expr->operands[0];
    struct clause in_test = *clause;
    in_test.case_value = value;
    for (size_t i = 1; is_when(syntax, i); i += 2) {
        expr->operands[i] = expr->operands[i] ? compare_mention(binder, EXPR_EQUAL, value, expr->operands[i])
                                              : bind_scalar(&in_test, syntax->operands.items[i]);
        if (!expr->operands[i])
            return NULL;
    }
    if (!bind_check_no_next_value(binder, next_value_count, "a CASE"))
        return NULL;

    expr->operands++;
    expr->operand_count--;
    return bind_hold_value(binder, value, unify_results(binder, expr));
}

struct bound_expr *bind_coalesce(const struct clause *clause, const struct ast_expr *syntax)
{
    if (syntax->operands.count < (clause->binder->dialect->overloads_functions ? 1 : 2))
        return bind_fail(clause->binder, "42605", "%s takes two or more arguments",
                         syntax->function.name.name);
    struct bound_expr *expr = bind_operands(clause, syntax, EXPR_COALESCE, UNKNOWN_TYPE);
    return expr ? unify_results(clause->binder, expr) : NULL;
}

struct bound_expr *bind_first_not_null(struct binder *binder, struct bound_expr *first,
                                       struct bound_expr *second)
{
    struct bound_expr *expr =
        first && second ? expr_create(binder->arena, EXPR_COALESCE, UNKNOWN_TYPE, 2) : NULL;
    if (!expr)
        return NULL;
    expr->operands[0] = first;
    expr->operands[1] = second;
    return unify_results(binder, expr);
}

struct bound_expr *bind_nullif(const struct clause *clause, const struct ast_expr *syntax)
{
    struct binder *binder = clause->binder;
    if (!bind_check_argument_count(binder, syntax, 2))
        return NULL;
    struct bound_expr *written = bind_case_operands(clause, syntax);
    if (!written || !settle_tested_value(binder, written->operands, 2, 1))
        return NULL;

    struct bound_expr *value = written->operands[0];
    struct bound_expr *expr = expr_create(binder->arena, EXPR_CASE, value->type, 3);
    if (!expr)
        return NULL;
    expr->operands[0] = compare_mention(binder, EXPR_EQUAL, value, written->operands[1]);
    expr->operands[1] = expr->operands[0] ? expr_null(binder->arena, value->type) : NULL;
    expr->operands[2] = expr->operands[1] ? bind_mention(binder, value) : NULL;
    return expr->operands[2] ? bind_hold_value(binder, value, expr) : NULL;
}
