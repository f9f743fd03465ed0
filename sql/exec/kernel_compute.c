/* Arithmetic, casts and built-in functions for a batch. */
#include <math.h>

#include "sql/exec/kernel.h"

/* ---- Integers and doubles ---- */

/* As integer_operate(). */
static inline bool double_operate(enum arithmetic_operator operation, double left, double right, double *out)
{
    if (operation == ARITHMETIC_ADD)
        *out = left + right;
    else if (operation == ARITHMETIC_SUBTRACT)
        *out = left - right;
    else if (operation == ARITHMETIC_MULTIPLY)
        *out = left * right;
    else if (operation == ARITHMETIC_DIVIDE && right != 0)
        *out = left / right;
    else
        return false;
    return isnormal(*out);
}

SPECIALISED bool operate_as(enum value_form form, enum arithmetic_operator operation,
                            const struct kernel *kernel, struct vector left, struct vector right)
{
    const struct arithmetic *arithmetic = kernel->term->bound->arithmetic;
    const struct type type = kernel->term->type;
    const size_t count = kernel->batch->count;
    struct value *out = kernel->out;
    for (size_t i = 0; i < count; i++) {
        const struct value *first = vector_at(left, i);
        const struct value *second = vector_at(right, i);
        out[i].is_null = first->is_null | second->is_null;
        if (out[i].is_null ||
            (form == FORM_INTEGER &&
             integer_operate(operation, type, first->integer, second->integer, &out[i].integer)) ||
            (form == FORM_REAL && double_operate(operation, first->real, second->real, &out[i].real)))
            continue;
        if (!arithmetic->apply(kernel->program->error, arithmetic, first, second, &out[i]))
            return false;
    }
    return true;
}

SPECIALISED bool operate_on(enum value_form form, const struct kernel *kernel, struct vector left,
                            struct vector right)
{
    enum arithmetic_operator operation = kernel->term->bound->operation;
    switch (operation) {
    case ARITHMETIC_ADD:
        return operate_as(form, ARITHMETIC_ADD, kernel, left, right);
    case ARITHMETIC_SUBTRACT:
        return operate_as(form, ARITHMETIC_SUBTRACT, kernel, left, right);
    case ARITHMETIC_MULTIPLY:
        return operate_as(form, ARITHMETIC_MULTIPLY, kernel, left, right);
    default:
        return operate_as(form, operation, kernel, left, right);
    }
}

/* ---- Decimals: those whose digits fit 64 bits are computed as integers ---- */

static inline bool is_narrow(decimal_digits digits)
{
    return digits == (int64_t)digits;
}

/* What digits are multiplied by to gain scale. 0 if they would lose some, or gain too much. */
static int64_t scale_factor(unsigned from, unsigned to)
{
    return to >= from && to - from <= DECIMAL_NARROW_PRECISION ? (int64_t)decimal_power_of_ten(to - from) : 0;
}

/* For a sum or difference: what brings each operand to the result's scale. */
struct factors {
    int64_t left;
    int64_t right;
};

SPECIALISED bool narrow_operate(bool multiplies, struct factors factors, int64_t left, int64_t right,
                                int64_t *out)
{
    if (multiplies)
        return !__builtin_mul_overflow(left, right, out);
    return !__builtin_mul_overflow(left, factors.left, &left) &&
           !__builtin_mul_overflow(right, factors.right, &right) && !__builtin_add_overflow(left, right, out);
}

SPECIALISED bool operate_on_narrow(bool multiplies, struct factors factors, const struct kernel *kernel,
                                   struct vector left, struct vector right)
{
    const struct arithmetic *arithmetic = kernel->term->bound->arithmetic;
    struct value *out = kernel->out;
    for (size_t i = 0, count = kernel->batch->count; i < count; i++) {
        const struct value *first = vector_at(left, i);
        const struct value *second = vector_at(right, i);
        int64_t digits = 0;
        out[i].is_null = first->is_null | second->is_null;
        if (out[i].is_null)
            continue;
        if (is_narrow(first->decimal) && is_narrow(second->decimal) &&
            narrow_operate(multiplies, factors, (int64_t)first->decimal, (int64_t)second->decimal, &digits))
            out[i].decimal = digits;
        else if (!arithmetic->apply(kernel->program->error, arithmetic, first, second, &out[i]))
            return false;
    }
    return true;
}

static bool operate_on_decimals(const struct kernel *kernel, struct vector left, struct vector right)
{
    const struct arithmetic *types = kernel->term->bound->arithmetic;
    enum arithmetic_operator operation = kernel->term->bound->operation;
    struct factors factors = {scale_factor(types->left.scale, types->result.scale),
                              scale_factor(types->right.scale, types->result.scale)};
    if (operation == ARITHMETIC_MULTIPLY && types->result.scale == types->left.scale + types->right.scale)
        return operate_on_narrow(true, factors, kernel, left, right);
    if (operation == ARITHMETIC_SUBTRACT)
        factors.right = -factors.right;
    if ((operation == ARITHMETIC_ADD || operation == ARITHMETIC_SUBTRACT) && factors.left != 0 &&
        factors.right != 0)
        return operate_on_narrow(false, factors, kernel, left, right);
    return operate_as(FORM_OWN, operation, kernel, left, right);
}

/* Numerics mostly have the scales of the rows before them. So a run of rows is computed as decimals of the
 * scales of its first would be. Returns where the run has ended. */
SPECIALISED size_t operate_on_run(bool multiplies, bool subtracts, const struct kernel *kernel,
                                  struct vector left, struct vector right, size_t next)
{
    const uint8_t left_scale = vector_at(left, next)->scale;
    const uint8_t right_scale = vector_at(right, next)->scale;
    const unsigned larger_scale = left_scale > right_scale ? left_scale : right_scale;
    const unsigned scale = multiplies ? left_scale + right_scale : larger_scale;
    if (scale > DECIMAL_NARROW_PRECISION)
        return next;
    struct factors factors = {scale_factor(left_scale, scale), scale_factor(right_scale, scale)};
    if (subtracts)
        factors.right = -factors.right;

    struct value *out = kernel->out;
    for (const size_t count = kernel->batch->count; next < count; next++) {
        const struct value *first = vector_at(left, next);
        const struct value *second = vector_at(right, next);
        int64_t digits = 0;
        if (first->is_null | second->is_null) {
            out[next].is_null = true;
            continue;
        }
        if (first->scale != left_scale || second->scale != right_scale || !is_narrow(first->decimal) ||
            !is_narrow(second->decimal) ||
            !narrow_operate(multiplies, factors, (int64_t)first->decimal, (int64_t)second->decimal, &digits))
            break;
        out[next].decimal = digits;
        out[next].scale = (uint8_t)scale;
        out[next].is_null = false;
    }
    return next;
}

static bool operate_on_numerics(const struct kernel *kernel, struct vector left, struct vector right)
{
    const struct arithmetic *arithmetic = kernel->term->bound->arithmetic;
    const enum arithmetic_operator operation = kernel->term->bound->operation;
    if (operation == ARITHMETIC_DIVIDE || operation == ARITHMETIC_MODULO)
        return operate_as(FORM_OWN, operation, kernel, left, right);
    for (size_t i = 0; i < kernel->batch->count;) {
        const struct value *first = vector_at(left, i);
        const struct value *second = vector_at(right, i);
        if (first->is_null | second->is_null) {
            kernel->out[i++].is_null = true;
            continue;
        }
        size_t end = operation == ARITHMETIC_MULTIPLY
                         ? operate_on_run(true, false, kernel, left, right, i)
                         : operate_on_run(false, operation == ARITHMETIC_SUBTRACT, kernel, left, right, i);
        if (end == i &&
            !arithmetic->apply(kernel->program->error, arithmetic, first, second, &kernel->out[end++]))
            return false;
        i = end;
    }
    return true;
}

static bool stays_in_family(const struct arithmetic *types, enum type_family family)
{
    return type_family(types->left) == family && type_family(types->right) == family &&
           type_family(types->result) == family;
}

bool kernel_arithmetic(const struct kernel *kernel)
{
    struct vector left;
    struct vector right;
    if (!kernel_operand(kernel, 0, &left) || !kernel_operand(kernel, 1, &right))
        return false;
    const struct arithmetic *types = kernel->term->bound->arithmetic;
    if (stays_in_family(types, FAMILY_INTEGER))
        return operate_on(FORM_INTEGER, kernel, left, right);
    if (stays_in_family(types, FAMILY_FLOATING) && type_layout(types->result) == LAYOUT_DOUBLE)
        return operate_on(FORM_REAL, kernel, left, right);
    if (types->result.id == TYPE_NUMERIC)
        return operate_on_numerics(kernel, left, right);
    if (stays_in_family(types, FAMILY_DECIMAL))
        return operate_on_decimals(kernel, left, right);
    return operate_as(FORM_OWN, kernel->term->bound->operation, kernel, left, right);
}

/* ---- Casts ---- */

static bool convert(const struct kernel *kernel, const struct value *value, struct value *out)
{
    const struct term *term = kernel->term;
    return value_convert(kernel->arena, term->bound->conversion, term->operands.items[0]->type, value,
                         term->type, out);
}

static bool widen_to_decimal(const struct kernel *kernel, struct vector operand, int64_t factor)
{
    const bool is_integer = type_is_integer(kernel->term->operands.items[0]->type);
    const decimal_digits limit = decimal_power_of_ten(kernel->term->type.precision);
    for (size_t i = 0, count = kernel->batch->count; i < count; i++) {
        const struct value *value = vector_at(operand, i);
        decimal_digits digits = is_integer ? value->integer : value->decimal;
        decimal_digits scaled = (decimal_digits)(int64_t)digits * factor;
        if (!value->is_null && is_narrow(digits) && scaled < limit && scaled > -limit)
            kernel->out[i] = (struct value){.decimal = scaled};
        else if (!convert(kernel, value, &kernel->out[i]))
            return false;
    }
    return true;
}

bool kernel_cast(const struct kernel *kernel)
{
    struct vector operand;
    if (!kernel_operand(kernel, 0, &operand))
        return false;
    const struct type from = kernel->term->operands.items[0]->type;
    const struct type to = kernel->term->type;
    if (type_is_exact(from) && from.id != TYPE_NUMERIC && type_form(to) == FORM_DECIMAL &&
        scale_factor(from.scale, to.scale) != 0)
        return widen_to_decimal(kernel, operand, scale_factor(from.scale, to.scale));

    const bool makes_double =
        type_is_integer(from) && type_is_floating(to) && type_layout(to) == LAYOUT_DOUBLE;
    const bool makes_numeric = type_is_integer(from) && to.id == TYPE_NUMERIC && to.precision == 0;
    struct value *out = kernel->out;
    for (size_t i = 0, count = kernel->batch->count; i < count; i++) {
        const struct value *value = vector_at(operand, i);
        if (makes_numeric) {
            out[i] = (struct value){.decimal = value->integer, .is_null = value->is_null};
        } else if (makes_double) {
            out[i].real = (double)value->integer;
            out[i].is_null = value->is_null;
        } else if (!convert(kernel, value, &out[i])) {
            return false;
        }
    }
    return true;
}

/* ---- Functions, among them the arithmetic and the parts of dates ---- */

bool kernel_function(const struct kernel *kernel)
{
    const size_t width = kernel->term->operands.count;
    struct vector *columns = arena_allocate(kernel->arena, width * sizeof *columns);
    struct value *arguments = columns ? arena_allocate(kernel->arena, width * sizeof *arguments) : NULL;
    if (!arguments)
        return false;
    for (size_t column = 0; column < width; column++) {
        if (!kernel_operand(kernel, column, &columns[column]))
            return false;
    }
    for (size_t i = 0, count = kernel->batch->count; i < count; i++) {
        for (size_t column = 0; column < width; column++)
            arguments[column] = *vector_at(columns[column], i);
        if (!function_evaluate(kernel->arena, kernel->term->bound->function, arguments, &kernel->out[i]))
            return false;
    }
    return true;
}
