/* Checked arithmetic: 22003 on overflow, 22012 on division by zero. An operation is resolved once,
 * from its operand types, and then applied to values that are not NULL. `out` may be an operand. */
#ifndef CORE_VALUE_ARITHMETIC_H
#define CORE_VALUE_ARITHMETIC_H

#include "core/value/decimal.h"
#include "core/value/dialect.h"
#include "core/value/type.h"

enum arithmetic_operator {
    ARITHMETIC_ADD,
    ARITHMETIC_SUBTRACT,
    ARITHMETIC_MULTIPLY,
    ARITHMETIC_DIVIDE,
    ARITHMETIC_MODULO, /* integers and NUMERIC only */
};

struct arithmetic;
typedef bool (*arithmetic_function)(struct error *error, const struct arithmetic *arithmetic,
                                    const struct value *left, const struct value *right, struct value *out);

struct arithmetic {
    /* The operands must first be converted to these (CONVERT_WIDEN). An unknown operand takes the
     * other one's type, and text is read as a number. DECIMAL operands keep their own scales. */
    struct type left;
    struct type right;
    struct type result;
    arithmetic_function apply;
};

/* Raises 42Y95 for types that have no such operation, and 42X35 if both are unknown. */
bool arithmetic_resolve(struct error *error, enum arithmetic_operator operation, struct type left,
                        struct type right, struct arithmetic *out);

/* The type in which two numbers are computed with. */
struct type common_operand_type(const struct dialect *dialect, struct type left, struct type right);

/* The result has the operand's numeric type. */
bool value_negate(struct error *error, struct type type, const struct value *value, struct value *out);

/* For loops that do integer arithmetic themselves. */
static inline bool integer_fits(struct type type, int64_t integer)
{
    if (type.id == TYPE_INTEGER)
        return integer == (int32_t)integer;
    return type.id != TYPE_SMALLINT || integer == (int16_t)integer;
}

/* Both raise and are false. */
bool error_out_of_range(struct error *error, struct type type) __attribute__((cold));
bool error_division_by_zero(struct error *error) __attribute__((cold));

/* Rounds to `type`, REAL or DOUBLE. Raises 22003 for what is too large or small, and for NaN and
 * infinity unless the dialect has them. */
bool floating_result(struct error *error, struct type type, double real, struct value *out);

/* Finishes an operation of numeric.h. Raises 22003 unless it `is_computed`. */
bool numeric_result(struct error *error, bool is_computed, const struct decimal *number, struct value *out);

/* The state of SUM or AVG; zeroed when empty. Only the final result has to fit its type. A loop may
 * add integers to `exact`, or floating values to `real`, and count them, by itself. */
struct sum {
    union {
        decimal_digits exact;
        double real;
        struct interval interval;
    };
    union {
        int64_t count;
        struct { /* of NUMERICs. Integers leave the scale 0, so their sum can also be finished as one. */
            uint64_t numeric_count : 56;
            uint64_t scale : 8;
        };
    };
};

/* `type` is always that of the argument: a number or an interval. As in Derby, both keep an integer type. */
struct type type_of_sum(struct type type);
struct type type_of_average(struct type type);
bool sum_add(struct error *error, struct sum *sum, struct type type, const struct value *value);

/* Of a sum's high word: up to here it has fewer than 38 digits. */
#define SUM_ROOM ((uint64_t)1 << 56)

/* For loops: adds a NUMERIC if it has `scale`, which is the sum's, and the total is far from overflow. */
static inline bool sum_add_at_scale(struct sum *sum, uint8_t scale, const struct value *value)
{
    decimal_digits total = 0;
    if (value->scale != scale || __builtin_add_overflow(sum->exact, value->decimal, &total) ||
        (uint64_t)(total >> 64) + SUM_ROOM >= 2 * SUM_ROOM)
        return false;
    sum->exact = total;
    sum->count++;
    return true;
}

/* NULL when nothing was added. */
bool sum_total(struct error *error, const struct sum *sum, struct type type, struct value *out);
bool sum_average(struct error *error, const struct sum *sum, struct type type, struct value *out);

#endif
