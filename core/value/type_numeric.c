/* PostgreSQL's numeric, with or without a size. 1.5 and 1.50 are equal, and yet each keeps its scale. */
#include <endian.h>
#include <stdio.h>
#include <string.h>

#include "core/value/key.h"
#include "core/value/number.h"
#include "core/value/numeric.h"

#define DECLARED_MAX_PRECISION 1000
#define RANK_OF_ZERO 128

/* What equal numbers have in common. The ranks rise with the numbers, and within a rank the digits do. */
struct normal_form {
    uint8_t rank; /* from the sign and the place of the first digit */
    unsigned __int128 digits;
};

static struct normal_form normal_form_of(const struct value *value)
{
    int count = numeric_digit_count(value->decimal);
    if (count == 0)
        return (struct normal_form){RANK_OF_ZERO, 0};
    int distance = NUMERIC_DIGITS + count - value->scale;
    return (struct normal_form){
        .rank = (uint8_t)(value->decimal < 0 ? RANK_OF_ZERO - distance : RANK_OF_ZERO + distance),
        .digits =
            (unsigned __int128)(value->decimal * decimal_power_of_ten((unsigned)(NUMERIC_DIGITS - count))),
    };
}

static int compare_numerics(struct type type, const struct value *left, const struct value *right)
{
    (void)type;
    if (left->scale == right->scale)
        return (left->decimal > right->decimal) - (left->decimal < right->decimal);
    return decimal_compare(numeric_of(left), numeric_of(right));
}

static uint64_t hash_numeric(struct type type, const struct value *value, uint64_t seed)
{
    (void)type;
    return numeric_hash(value, seed);
}

static bool append_numeric_key(uint8_t *key, size_t *length, struct type type, const struct value *value)
{
    (void)type;
    struct normal_form form = normal_form_of(value);
    const uint64_t halves[] = {htobe64((uint64_t)(form.digits >> 64)), htobe64((uint64_t)form.digits)};
    if (*length + 1 + sizeof halves > KEY_MAX_LENGTH)
        return false;
    key[*length] = form.rank;
    memcpy(key + *length + 1, halves, sizeof halves);
    *length += 1 + sizeof halves;
    return true;
}

static uint64_t prefix_of_numeric(struct type type, const struct value *value)
{
    (void)type;
    struct normal_form form = normal_form_of(value);
    return (uint64_t)form.rank << 56 | (uint64_t)(form.digits >> 72);
}

static const struct value_order numeric_order = {compare_numerics, hash_numeric, append_numeric_key,
                                                 prefix_of_numeric};

static bool holds_numeric(struct type type, const struct value *value)
{
    (void)type;
    return decimal_fits(value->decimal, NUMERIC_DIGITS) && value->scale <= NUMERIC_DIGITS;
}

static bool numeric_takes_unchanged(enum conversion conversion, struct type from, struct type to)
{
    return from.id == to.id && (conversion == CONVERT_COMPARE || to.precision == 0 || type_equal(from, to));
}

/* The floating types have lower numbers, and yet hold more. */
static struct type combine_numeric(struct type own, struct type other)
{
    return type_is_floating(other) ? other : own;
}

/* A precision beyond NUMERIC_DIGITS limits nothing, so it need not be kept exactly. */
static bool declare_numeric(struct error *error, uint64_t precision, uint64_t scale, struct type *out)
{
    if (precision < 1 || precision > DECLARED_MAX_PRECISION)
        return error_raise(error, "22023", "the precision of a numeric must be from 1 to %d",
                           DECLARED_MAX_PRECISION);
    if (scale > NUMERIC_DIGITS)
        return error_raise(error, "0A000", "a numeric with a scale over %d is not supported", NUMERIC_DIGITS);
    out->precision = precision < UINT8_MAX ? (uint8_t)precision : UINT8_MAX;
    out->scale = (uint8_t)scale;
    return true;
}

static bool has_sound_scale(struct type type)
{
    return type.scale <= NUMERIC_DIGITS;
}

static void write_numeric_name(struct type type, struct type_name *out)
{
    if (type.precision > 0)
        snprintf(out->text, sizeof out->text, "numeric(%u,%u)", type.precision, type.scale);
    else
        snprintf(out->text, sizeof out->text, "numeric");
}

const struct type_class numeric_class = {
    .name = "numeric",
    .digits = NUMERIC_DIGITS,
    .text_length = NUMERIC_DIGITS + sizeof "-0." - 1,
    .sizes_are_limits = true,
    .order = &numeric_order,
    .parse = number_parse,
    .format = number_format_exact,
    .write_literal = literal_write_bare,
    .holds = holds_numeric,
    .find_cast = number_find_cast,
    .takes_unchanged = numeric_takes_unchanged,
    .combine = combine_numeric,
    .declare = declare_numeric,
    .has_sound_sizes = has_sound_scale,
    .write_name = write_numeric_name,
};
