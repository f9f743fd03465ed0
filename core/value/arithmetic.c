/* The result types of arithmetic, and the checked operations. */
#include "core/value/arithmetic.h"

#include <math.h>

#include "core/value/dialect.h"
#include "core/value/numeric.h"
#include "core/value/times.h"

#define AVERAGE_MIN_SCALE 4
#define QUOTIENT_MIN_SCALE 12

static const char *const operator_names[] = {"+", "-", "*", "/", "MOD"};

bool error_out_of_range(struct error *error, struct type type)
{
    return error_raise(error, "22003", "the value is outside the range of %s", type_name(type).text);
}

bool error_division_by_zero(struct error *error)
{
    return error_raise(error, "22012", "division by zero");
}

static bool integer_result(struct error *error, struct type type, bool overflowed, int64_t integer,
                           struct value *out)
{
    if (overflowed || !integer_fits(type, integer))
        return error_out_of_range(error, type);
    out->integer = integer;
    out->is_null = false;
    return true;
}

bool floating_result(struct error *error, struct type type, double real, struct value *out)
{
    double rounded = type.id == TYPE_REAL ? (float)real : real;
    if (!isnormal(rounded)) {
        bool has_specials = dialect_of(error)->has_special_floats;
        bool is_refused = !isfinite(rounded) && (isfinite(real) || !has_specials);
        if (is_refused || (rounded == 0 && real != 0))
            return error_out_of_range(error, type);
        /* One NaN stands for all, so that keys and hashes can go by the bits. */
        if (isnan(rounded))
            rounded = NAN;
        else if (!has_specials)
            rounded += 0.0; /* never -0.0 */
    }
    out->real = rounded;
    out->is_null = false;
    return true;
}

/* A result may borrow the spare working digits for its fraction, but not for its whole part. */
static bool decimal_result(struct error *error, struct type type, bool computed, decimal_digits digits,
                           struct value *out)
{
    unsigned limit = DECIMAL_MAX_PRECISION + type.scale;
    if (!computed || !decimal_fits(digits, limit < DECIMAL_WORKING_DIGITS ? limit : DECIMAL_WORKING_DIGITS))
        return error_out_of_range(error, type);
    out->decimal = digits;
    out->is_null = false;
    return true;
}

static bool add_integers(struct error *error, const struct arithmetic *arithmetic, const struct value *left,
                         const struct value *right, struct value *out)
{
    int64_t sum;
    bool overflowed = __builtin_add_overflow(left->integer, right->integer, &sum);
    return integer_result(error, arithmetic->result, overflowed, sum, out);
}

static bool subtract_integers(struct error *error, const struct arithmetic *arithmetic,
                              const struct value *left, const struct value *right, struct value *out)
{
    int64_t difference;
    bool overflowed = __builtin_sub_overflow(left->integer, right->integer, &difference);
    return integer_result(error, arithmetic->result, overflowed, difference, out);
}

static bool multiply_integers(struct error *error, const struct arithmetic *arithmetic,
                              const struct value *left, const struct value *right, struct value *out)
{
    int64_t product;
    bool overflowed = __builtin_mul_overflow(left->integer, right->integer, &product);
    return integer_result(error, arithmetic->result, overflowed, product, out);
}

static bool divide_integers(struct error *error, const struct arithmetic *arithmetic,
                            const struct value *left, const struct value *right, struct value *out)
{
    if (right->integer == 0)
        return error_division_by_zero(error);
    if (right->integer == -1) /* the processor traps on INT64_MIN / -1 */
        return value_negate(error, arithmetic->result, left, out);
    return integer_result(error, arithmetic->result, false, left->integer / right->integer, out);
}

static bool modulo_integers(struct error *error, const struct arithmetic *arithmetic,
                            const struct value *left, const struct value *right, struct value *out)
{
    if (right->integer == 0)
        return error_division_by_zero(error);
    int64_t remainder = right->integer == -1 ? 0 : left->integer % right->integer;
    return integer_result(error, arithmetic->result, false, remainder, out);
}

/* Only an infinite operand may give an infinite result. */
static bool real_result(struct error *error, const struct arithmetic *arithmetic, const struct value *left,
                        const struct value *right, double real, struct value *out)
{
    if (isinf(real) && isfinite(left->real) && isfinite(right->real))
        return error_out_of_range(error, arithmetic->result);
    return floating_result(error, arithmetic->result, real, out);
}

static bool add_reals(struct error *error, const struct arithmetic *arithmetic, const struct value *left,
                      const struct value *right, struct value *out)
{
    return real_result(error, arithmetic, left, right, left->real + right->real, out);
}

static bool subtract_reals(struct error *error, const struct arithmetic *arithmetic, const struct value *left,
                           const struct value *right, struct value *out)
{
    return real_result(error, arithmetic, left, right, left->real - right->real, out);
}

static bool multiply_reals(struct error *error, const struct arithmetic *arithmetic, const struct value *left,
                           const struct value *right, struct value *out)
{
    double product = left->real * right->real;
    if (product == 0 && left->real != 0 && right->real != 0)
        return error_out_of_range(error, arithmetic->result);
    return real_result(error, arithmetic, left, right, product, out);
}

static bool divide_reals(struct error *error, const struct arithmetic *arithmetic, const struct value *left,
                         const struct value *right, struct value *out)
{
    if (right->real == 0 && !isnan(left->real))
        return error_division_by_zero(error);
    double quotient = left->real / right->real;
    if (quotient == 0 && left->real != 0 && !isinf(right->real))
        return error_out_of_range(error, arithmetic->result);
    return real_result(error, arithmetic, left, right, quotient, out);
}

typedef bool (*decimal_operation)(struct decimal left, struct decimal right, unsigned scale,
                                  decimal_digits *out);

static inline bool apply_to_decimals(struct error *error, const struct arithmetic *arithmetic,
                                     decimal_operation operation, decimal_digits left, decimal_digits right,
                                     struct value *out)
{
    decimal_digits digits = 0;
    bool computed =
        operation((struct decimal){left, arithmetic->left.scale},
                  (struct decimal){right, arithmetic->right.scale}, arithmetic->result.scale, &digits);
    return decimal_result(error, arithmetic->result, computed, digits, out);
}

static bool add_decimals(struct error *error, const struct arithmetic *arithmetic, const struct value *left,
                         const struct value *right, struct value *out)
{
    return apply_to_decimals(error, arithmetic, decimal_add, left->decimal, right->decimal, out);
}

static bool subtract_decimals(struct error *error, const struct arithmetic *arithmetic,
                              const struct value *left, const struct value *right, struct value *out)
{
    return apply_to_decimals(error, arithmetic, decimal_add, left->decimal, -right->decimal, out);
}

static bool multiply_decimals(struct error *error, const struct arithmetic *arithmetic,
                              const struct value *left, const struct value *right, struct value *out)
{
    return apply_to_decimals(error, arithmetic, decimal_multiply, left->decimal, right->decimal, out);
}

static bool divide_decimals(struct error *error, const struct arithmetic *arithmetic,
                            const struct value *left, const struct value *right, struct value *out)
{
    if (right->decimal == 0)
        return error_division_by_zero(error);
    return apply_to_decimals(error, arithmetic, decimal_divide, left->decimal, right->decimal, out);
}

bool numeric_result(struct error *error, bool is_computed, const struct decimal *number, struct value *out)
{
    if (!is_computed)
        return error_raise(error, "22003", "the value has more than the %d digits that a numeric can have",
                           NUMERIC_DIGITS);
    *out = numeric_value(*number);
    return true;
}

static bool add_numerics(struct error *error, const struct arithmetic *arithmetic, const struct value *left,
                         const struct value *right, struct value *out)
{
    (void)arithmetic;
    struct decimal sum;
    return numeric_result(error, numeric_add(numeric_of(left), numeric_of(right), &sum), &sum, out);
}

static bool subtract_numerics(struct error *error, const struct arithmetic *arithmetic,
                              const struct value *left, const struct value *right, struct value *out)
{
    struct value negated = {.decimal = -right->decimal, .scale = right->scale};
    return add_numerics(error, arithmetic, left, &negated, out);
}

static bool multiply_numerics(struct error *error, const struct arithmetic *arithmetic,
                              const struct value *left, const struct value *right, struct value *out)
{
    (void)arithmetic;
    struct decimal product;
    return numeric_result(error, numeric_multiply(numeric_of(left), numeric_of(right), &product), &product,
                          out);
}

static bool divide_numerics(struct error *error, const struct arithmetic *arithmetic,
                            const struct value *left, const struct value *right, struct value *out)
{
    (void)arithmetic;
    struct decimal quotient;
    if (right->decimal == 0)
        return error_division_by_zero(error);
    return numeric_result(error, numeric_divide(numeric_of(left), numeric_of(right), &quotient), &quotient,
                          out);
}

static bool modulo_numerics(struct error *error, const struct arithmetic *arithmetic,
                            const struct value *left, const struct value *right, struct value *out)
{
    (void)arithmetic;
    struct decimal remainder;
    if (right->decimal == 0)
        return error_division_by_zero(error);
    return numeric_result(error, numeric_modulo(numeric_of(left), numeric_of(right), &remainder), &remainder,
                          out);
}

static const arithmetic_function functions[][ARITHMETIC_MODULO + 1] = {
    [FORM_INTEGER] = {add_integers, subtract_integers, multiply_integers, divide_integers, modulo_integers},
    [FORM_REAL] = {add_reals, subtract_reals, multiply_reals, divide_reals},
    [FORM_DECIMAL] = {add_decimals, subtract_decimals, multiply_decimals, divide_decimals},
    [FORM_OWN] = {add_numerics, subtract_numerics, multiply_numerics, divide_numerics, modulo_numerics},
};

static int larger(int left, int right)
{
    return left > right ? left : right;
}

static struct type capped_decimal(int64_t precision, int64_t scale)
{
    return type_decimal(precision < DECIMAL_MAX_PRECISION ? (unsigned)precision : DECIMAL_MAX_PRECISION,
                        scale < DECIMAL_MAX_PRECISION ? (unsigned)scale : DECIMAL_MAX_PRECISION);
}

/* Derby's rule leaves a wide dividend no fraction, so the spare working digits are drawn on for one. */
static int quotient_scale(int dividend_whole, int divisor_scale)
{
    int room = DECIMAL_WORKING_DIGITS - dividend_whole;
    return larger(DECIMAL_MAX_PRECISION - dividend_whole - divisor_scale,
                  room < QUOTIENT_MIN_SCALE ? room : QUOTIENT_MIN_SCALE);
}

static struct type apply_precision_rules(enum arithmetic_operator operation, struct type left,
                                         struct type right)
{
    int left_whole = left.precision - left.scale;
    if (operation == ARITHMETIC_MULTIPLY)
        return capped_decimal(left.precision + right.precision, left.scale + right.scale);
    if (operation == ARITHMETIC_DIVIDE) {
        int scale = quotient_scale(left_whole, right.scale);
        return capped_decimal(scale + left_whole + right.precision, scale);
    }
    int scale = larger(left.scale, right.scale);
    return capped_decimal(scale + larger(left_whole, right.precision - right.scale) + 1, scale);
}

static struct type decimal_result_type(enum arithmetic_operator operation, struct type left,
                                       struct type right)
{
    struct type nominal = apply_precision_rules(operation, type_nominal(left), type_nominal(right));
    if (operation == ARITHMETIC_DIVIDE)
        return nominal;
    return type_with_headroom(apply_precision_rules(operation, left, right), nominal);
}

static struct type as_decimal(struct type exact)
{
    return exact.id == TYPE_DECIMAL ? exact : type_decimal(type_precision(exact), 0);
}

/* The type of an operand that is unknown or text, beside one of type `other`. */
static struct type infer_operand(struct type type, struct type other)
{
    if (type.id == TYPE_UNKNOWN)
        return other;
    if ((type.id != TYPE_CHAR && type.id != TYPE_VARCHAR) || !type_is_exact(other))
        return type;
    if (other.id != TYPE_DECIMAL)
        return other;

    /* Room for the text's digits on either side of the point, as far as there is any. */
    int64_t room = type.length < DECIMAL_MAX_PRECISION / 2 ? type.length : DECIMAL_MAX_PRECISION / 2;
    int64_t scale = other.scale + room <= DECIMAL_MAX_PRECISION / 2 ? other.scale + room : room;
    return capped_decimal(other.precision + 2 * room, scale);
}

struct type common_operand_type(const struct dialect *dialect, struct type left, struct type right)
{
    struct type common = left.id > right.id ? left : right;
    struct type other = left.id > right.id ? right : left;
    if (common.id == TYPE_NUMERIC)
        common = type_is_floating(other) ? other : type_of(TYPE_NUMERIC);
    if (common.id == TYPE_REAL && left.id != right.id && dialect->widens_real_operands)
        return type_of(TYPE_DOUBLE);
    return common;
}

bool arithmetic_resolve(struct error *error, enum arithmetic_operator operation, struct type left,
                        struct type right, struct arithmetic *out)
{
    if (left.id == TYPE_UNKNOWN && right.id == TYPE_UNKNOWN)
        return error_raise(error, "42X35", "neither operand of %s has a known type; CAST one of them",
                           operator_names[operation]);
    out->left = infer_operand(left, right);
    out->right = infer_operand(right, left);
    out->result = common_operand_type(dialect_of(error), out->left, out->right);

    bool numeric = type_is_numeric(out->left) && type_is_numeric(out->right);
    out->apply = numeric ? functions[type_form(out->result)][operation] : NULL;
    if (!out->apply)
        return error_raise(error, "42Y95", "the operator %s cannot be applied to %s and %s",
                           operator_names[operation], type_id_name(left.id), type_id_name(right.id));

    if (out->result.id == TYPE_DECIMAL) {
        out->left = as_decimal(out->left);
        out->right = as_decimal(out->right);
        out->result = decimal_result_type(operation, out->left, out->right);
    } else {
        out->left = out->result;
        out->right = out->result;
    }
    return true;
}

bool value_negate(struct error *error, struct type type, const struct value *value, struct value *out)
{
    if (type_is_floating(type))
        return floating_result(error, type, -value->real, out);
    if (type.id == TYPE_DECIMAL)
        return decimal_result(error, type, true, -value->decimal, out);
    if (type.id == TYPE_NUMERIC)
        return numeric_result(error, true, &(struct decimal){-value->decimal, value->scale}, out);
    int64_t negated;
    bool overflowed = __builtin_sub_overflow((int64_t)0, value->integer, &negated);
    return integer_result(error, type, overflowed, negated, out);
}

struct type type_of_sum(struct type type)
{
    if (type.id != TYPE_DECIMAL)
        return type_unlimited(type);
    int whole = type_nominal(type).precision - type.scale;
    return type_with_headroom(type_decimal(DECIMAL_MAX_PRECISION, type.scale),
                              capped_decimal(2 * whole + type.scale, type.scale));
}

struct type type_of_average(struct type type)
{
    if (type.id != TYPE_DECIMAL)
        return type_unlimited(type);
    int scale = larger(type.scale, AVERAGE_MIN_SCALE);
    int added_digits = scale - type.scale + 1;
    return type_with_headroom(capped_decimal(type.precision + added_digits, scale),
                              capped_decimal(type_nominal(type).precision + added_digits, scale));
}

static bool sum_add_numeric(struct error *error, struct sum *sum, const struct value *value)
{
    struct decimal total;
    if (!numeric_add((struct decimal){sum->exact, sum->scale}, numeric_of(value), &total))
        return error_out_of_range(error, type_of(TYPE_NUMERIC));
    sum->exact = total.digits;
    sum->scale = total.scale;
    return true;
}

bool sum_add(struct error *error, struct sum *sum, struct type type, const struct value *value)
{
    sum->count++;
    if (type.id == TYPE_NUMERIC)
        return sum_add_numeric(error, sum, value);
    if (type.id == TYPE_INTERVAL)
        return interval_add(sum->interval, value->interval, &sum->interval) ||
               error_interval_out_of_range(error);
    if (type_is_floating(type))
        sum->real += value->real;
    else if (__builtin_add_overflow(sum->exact, decimal_of(type, value).digits, &sum->exact))
        return error_out_of_range(error, type_of_sum(type));
    return true;
}

bool sum_total(struct error *error, const struct sum *sum, struct type type, struct value *out)
{
    *out = (struct value){.is_null = true};
    if (sum->count == 0)
        return true;
    if (type_is_floating(type))
        return floating_result(error, type, sum->real, out);
    if (type.id == TYPE_INTERVAL) {
        *out = (struct value){.interval = sum->interval};
        return true;
    }
    if (type.id == TYPE_NUMERIC)
        return numeric_result(error, true, &(struct decimal){sum->exact, sum->scale}, out);
    if (type.id == TYPE_DECIMAL)
        return decimal_result(error, type_of_sum(type), true, sum->exact, out);
    return integer_result(error, type, sum->exact != (int64_t)sum->exact, (int64_t)sum->exact, out);
}

bool sum_average(struct error *error, const struct sum *sum, struct type type, struct value *out)
{
    *out = (struct value){.is_null = true};
    if (sum->count == 0)
        return true;
    if (type_is_floating(type))
        return floating_result(error, type, sum->real / (double)sum->count, out);
    if (type.id == TYPE_INTERVAL) {
        out->is_null = false;
        return interval_divide(sum->interval, (double)sum->count, &out->interval) ||
               error_interval_out_of_range(error);
    }
    if (type.id == TYPE_NUMERIC) {
        struct value total = {.decimal = sum->exact, .scale = (uint8_t)sum->scale};
        return divide_numerics(error, NULL, &total, &(struct value){.decimal = sum->numeric_count}, out);
    }
    if (type.id != TYPE_DECIMAL)
        return integer_result(error, type, false, (int64_t)(sum->exact / sum->count), out);

    struct type result = type_of_average(type);
    decimal_digits digits = 0;
    bool computed = decimal_divide((struct decimal){sum->exact, type.scale}, (struct decimal){sum->count, 0},
                                   result.scale, &digits);
    return decimal_result(error, result, computed, digits, out);
}
