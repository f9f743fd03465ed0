/* Names and limits of types, and the rules for using two of them together. */
#include "core/value/type.h"

#include <stdio.h>

struct type_facts {
    const char *name;
    uint32_t max_length; /* text and binary */
    uint8_t digits;      /* numbers */
    uint8_t text_length; /* types of one size */
};

static const struct type_facts facts[] = {
    [TYPE_UNKNOWN] = {"NULL", 0, 0, 4},
    [TYPE_BOOLEAN] = {"BOOLEAN", 0, 0, 5},
    [TYPE_SMALLINT] = {"SMALLINT", 0, 5, 6},
    [TYPE_INTEGER] = {"INTEGER", 0, 10, 11},
    [TYPE_BIGINT] = {"BIGINT", 0, 19, 20},
    [TYPE_DECIMAL] = {"DECIMAL", 0, 0, 0},
    [TYPE_REAL] = {"REAL", 0, 7, 24},
    [TYPE_DOUBLE] = {"DOUBLE", 0, 15, 53},
    [TYPE_CHAR] = {"CHAR", CHAR_MAX_LENGTH, 0, 0},
    [TYPE_VARCHAR] = {"VARCHAR", VARCHAR_MAX_LENGTH, 0, 0},
    [TYPE_LONG_VARCHAR] = {"LONG VARCHAR", LONG_VARCHAR_MAX_LENGTH, 0, 0},
    [TYPE_CLOB] = {"CLOB", LOB_MAX_LENGTH, 0, 0},
    [TYPE_BINARY] = {"CHAR FOR BIT DATA", CHAR_MAX_LENGTH, 0, 0},
    [TYPE_VARBINARY] = {"VARCHAR FOR BIT DATA", VARCHAR_MAX_LENGTH, 0, 0},
    [TYPE_LONG_VARBINARY] = {"LONG VARCHAR FOR BIT DATA", LONG_VARCHAR_MAX_LENGTH, 0, 0},
    [TYPE_BLOB] = {"BLOB", LOB_MAX_LENGTH, 0, 0},
    [TYPE_DATE] = {"DATE", 0, 0, 10},
    [TYPE_TIME] = {"TIME", 0, 0, 8},
    [TYPE_TIMESTAMP] = {"TIMESTAMP", 0, 0, 29},
};

static uint32_t larger(uint32_t left, uint32_t right)
{
    return left > right ? left : right;
}

struct type type_of(enum type_id id)
{
    if (id == TYPE_DECIMAL)
        return type_decimal(DECIMAL_DEFAULT_PRECISION, 0);
    return type_sized(id, id == TYPE_CHAR || id == TYPE_BINARY ? 1 : facts[id].max_length);
}

static bool declare_decimal(struct error *error, uint64_t precision, uint64_t scale, struct type *out)
{
    if (precision < 1 || precision > DECIMAL_MAX_PRECISION)
        return error_raise(error, "42X48", "the precision of a DECIMAL must be from 1 to %d, not %llu",
                           DECIMAL_MAX_PRECISION, (unsigned long long)precision);
    if (scale > precision)
        return error_raise(error, "42Y43", "the scale of a DECIMAL (%llu) cannot exceed its precision (%llu)",
                           (unsigned long long)scale, (unsigned long long)precision);
    *out = type_decimal((unsigned)precision, (unsigned)scale);
    return true;
}

bool type_declare(struct error *error, enum type_id id, uint64_t size, uint64_t scale, struct type *out)
{
    if (id == TYPE_DECIMAL)
        return declare_decimal(error, size, scale, out);

    *out = type_of(id);
    if (!type_has_bytes(*out) || id == TYPE_LONG_VARCHAR || id == TYPE_LONG_VARBINARY)
        return true;
    if (size < 1 || size > facts[id].max_length)
        return error_raise(error, size < 1 || type_is_lob(*out) ? "42X44" : "42611",
                           "the length of a %s must be from 1 to %u, not %llu", facts[id].name,
                           facts[id].max_length, (unsigned long long)size);
    out->length = (uint32_t)size;
    return true;
}

uint32_t type_max_length(enum type_id id)
{
    return facts[id].max_length;
}

unsigned type_precision(struct type type)
{
    if (type.id == TYPE_DECIMAL)
        return type.precision;
    return type_is_numeric(type) ? facts[type.id].digits : type_text_length(type);
}

uint32_t type_text_length(struct type type)
{
    if (type_is_text(type))
        return type.length;
    if (type_is_binary(type))
        return type.length > LOB_MAX_LENGTH / 2 ? LOB_MAX_LENGTH : 2 * type.length;
    if (type.id == TYPE_DECIMAL) /* a sign, a point, and a zero before a bare fraction */
        return type.precision + 2U + (type.scale == type.precision);
    return facts[type.id].text_length;
}

const char *type_id_name(enum type_id id)
{
    return facts[id].name;
}

struct type_name type_name(struct type type)
{
    struct type_name name;
    switch (type.id) {
    case TYPE_DECIMAL:
        snprintf(name.text, sizeof(name.text), "DECIMAL(%u,%u)", type.precision, type.scale);
        break;
    case TYPE_CHAR:
    case TYPE_VARCHAR:
    case TYPE_CLOB:
    case TYPE_BLOB:
        snprintf(name.text, sizeof(name.text), "%s(%u)", facts[type.id].name, type.length);
        break;
    case TYPE_BINARY:
    case TYPE_VARBINARY:
        snprintf(name.text, sizeof(name.text), "%s (%u) FOR BIT DATA",
                 type.id == TYPE_BINARY ? "CHAR" : "VARCHAR", type.length);
        break;
    default:
        snprintf(name.text, sizeof(name.text), "%s", facts[type.id].name);
    }
    return name;
}

static bool is_short_text(struct type type)
{
    return type.id == TYPE_CHAR || type.id == TYPE_VARCHAR;
}

static bool is_bit_data(struct type type)
{
    return type_is_binary(type) && type.id != TYPE_BLOB;
}

/* Whether the two differ at most in size, so that they mix freely. */
static bool same_family(struct type left, struct type right)
{
    return left.id == right.id || left.id == TYPE_UNKNOWN || right.id == TYPE_UNKNOWN ||
           (type_is_numeric(left) && type_is_numeric(right)) || (type_is_text(left) && type_is_text(right)) ||
           (is_bit_data(left) && is_bit_data(right));
}

static bool datetime_and_text(struct type left, struct type right)
{
    return (type_is_datetime(left) && is_short_text(right)) ||
           (is_short_text(left) && type_is_datetime(right));
}

static bool boolean_and_text(struct type left, struct type right)
{
    return (left.id == TYPE_BOOLEAN && type_is_text(right)) ||
           (type_is_text(left) && right.id == TYPE_BOOLEAN);
}

bool type_is_comparable(struct type left, struct type right)
{
    return !type_is_long(left) && !type_is_long(right) && type_is_assignable(left, right);
}

bool type_is_assignable(struct type from, struct type to)
{
    return same_family(from, to) || datetime_and_text(from, to) || boolean_and_text(from, to);
}

bool type_is_castable(struct type from, struct type to)
{
    if (type_is_assignable(from, to))
        return true;
    if (type_is_exact(from))
        return to.id == TYPE_CHAR;
    if (is_short_text(from))
        return type_is_exact(to);
    if (type_is_datetime(from) && type_is_datetime(to))
        return from.id == TYPE_TIMESTAMP || to.id == TYPE_TIMESTAMP;
    return is_bit_data(from) && to.id == TYPE_BLOB;
}

static struct type decimal_holding(struct type left, struct type right)
{
    unsigned scale = larger(left.scale, right.scale);
    unsigned precision =
        scale + larger(type_precision(left) - left.scale, type_precision(right) - right.scale);
    return type_decimal(precision < DECIMAL_MAX_PRECISION ? precision : DECIMAL_MAX_PRECISION, scale);
}

/* The two are assignable. Within a family, type ids rise with precedence. */
static struct type higher_type(struct type left, struct type right)
{
    struct type lower = left.id < right.id ? left : right;
    struct type higher = left.id < right.id ? right : left;
    if (lower.id == TYPE_UNKNOWN)
        return higher;
    if (lower.id == TYPE_BOOLEAN)
        return lower;
    if (higher.id == TYPE_DECIMAL)
        return type_with_headroom(decimal_holding(left, right),
                                  decimal_holding(type_nominal(left), type_nominal(right)));
    if (type_has_bytes(higher))
        higher.length = larger(left.length, right.length);
    return higher;
}

bool type_for_comparison(struct type left, struct type right, struct type *out)
{
    if (!type_is_comparable(left, right))
        return false;
    *out = higher_type(left, right);
    return true;
}

bool type_dominant(struct type left, struct type right, struct type *out)
{
    if (!same_family(left, right) && !datetime_and_text(left, right))
        return false;
    *out = higher_type(left, right);
    if (out->id == TYPE_REAL && (type_is_exact(left) || type_is_exact(right)))
        *out = type_of(TYPE_DOUBLE);
    return true;
}
