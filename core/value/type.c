/* The table of types, and the rules for using two of them together. */
#include "core/value/type.h"

#include <stdio.h>

#include "core/value/type_class.h"

const struct type_traits type_traits[UINT8_MAX + 1] = {
#define TYPE(id, number, family, layout, form, class)                                                        \
    [id] = {family, layout, form}, [(id) | TYPE_ARRAY_BIT] = {FAMILY_NONE, LAYOUT_VARIABLE, FORM_OWN},
#include "core/value/types.def"
#undef TYPE
};

const struct type_class *const type_classes[UINT8_MAX + 1] = {
#define TYPE(id, number, family, layout, form, class) [id] = &(class), [(id) | TYPE_ARRAY_BIT] = &array_class,
#include "core/value/types.def"
#undef TYPE
};

/* It has no value but NULL, and so no operations. */
const struct type_class unknown_class = {.name = "NULL", .text_length = 4};

bool type_id_is_valid(int64_t number)
{
    return number > TYPE_UNKNOWN && number <= UINT8_MAX && number != TYPE_ARRAY_BIT && type_classes[number];
}

bool type_is_long(struct type type)
{
    return type_class_of(type_element_of(type))->is_unordered;
}

size_t type_value_size(struct type type)
{
    switch (type_layout(type)) {
    case LAYOUT_VARIABLE:
        return 0;
    case LAYOUT_DECIMAL:
    case LAYOUT_WIDE:
        return sizeof(decimal_digits);
    case LAYOUT_SCALED:
        return offsetof(struct value, scale) + 1;
    case LAYOUT_TIMESTAMP:
        return sizeof(int64_t) + sizeof(uint32_t);
    default:
        return sizeof(int64_t);
    }
}

struct type type_of(enum type_id id)
{
    struct type type = type_classes[id & ~TYPE_ARRAY_BIT]->bare;
    type.id = (uint8_t)id;
    return type;
}

struct type type_unlimited(struct type type)
{
    return type_class_of(type_element_of(type))->sizes_are_limits ? type_of(type.id) : type;
}

bool type_orders_match(struct type left, struct type right)
{
    if (left.id == right.id)
        return true;
    return type_is_string(left) && type_is_string(right) && type_form(left) == type_form(right);
}

bool type_declare(struct error *error, enum type_id id, uint64_t size, uint64_t scale, struct type *out)
{
    const struct type_class *class = type_classes[id & ~TYPE_ARRAY_BIT];
    *out = type_of(id & ~TYPE_ARRAY_BIT);
    bool is_declared = !class->declare || class->declare(error, size, scale, out);
    out->id = (uint8_t)id;
    return is_declared;
}

uint32_t type_max_length(enum type_id id)
{
    return type_classes[id]->max_length;
}

unsigned type_precision(struct type type)
{
    if (type.id == TYPE_NUMERIC && type.precision == 0)
        return type_class_of(type)->digits;
    if (type_family(type) == FAMILY_DECIMAL)
        return type.precision;
    return type_is_numeric(type) ? type_class_of(type)->digits : type_text_length(type);
}

uint32_t type_text_length(struct type type)
{
    const struct type_class *class = type_class_of(type);
    return class->measure_text ? class->measure_text(type) : class->text_length;
}

const char *type_id_name(enum type_id id)
{
    return type_classes[id]->name;
}

struct type_name type_name(struct type type)
{
    const struct type_class *class = type_class_of(type);
    struct type_name name;
    if (class->write_name)
        class->write_name(type, &name);
    else
        snprintf(name.text, sizeof(name.text), "%s", class->name);
    return name;
}

static bool casts_at(enum cast_level level, struct type from, struct type to)
{
    return from.id == TYPE_UNKNOWN || to.id == TYPE_UNKNOWN || cast_find(from, to).level >= level;
}

static bool either_casts_at(enum cast_level level, struct type one, struct type other)
{
    return casts_at(level, one, other) || casts_at(level, other, one);
}

bool type_is_comparable(struct type left, struct type right)
{
    return !type_is_long(left) && !type_is_long(right) && either_casts_at(CAST_COMPARISON, left, right);
}

bool type_is_assignable(struct type from, struct type to)
{
    return casts_at(CAST_ASSIGNMENT, from, to);
}

bool type_is_castable(struct type from, struct type to)
{
    return casts_at(CAST_EXPLICIT, from, to);
}

static int number_rank(struct type type)
{
    return type.id == TYPE_NUMERIC ? TYPE_DECIMAL : type.id;
}

bool type_is_coercible(struct type from, struct type to)
{
    if (type_is_array(from) && type_is_array(to))
        return type_is_coercible(type_element_of(from), type_element_of(to));
    if (type_is_numeric(from) && type_is_numeric(to))
        return number_rank(from) <= number_rank(to);
    return from.id == to.id || casts_at(CAST_IMPLICIT, from, to);
}

bool type_is_preferred(struct type type)
{
    return type_class_of(type)->is_preferred;
}

static bool gives_way(struct type type, struct type other)
{
    if (type.id != TYPE_UNKNOWN && other.id != TYPE_UNKNOWN && type_is_text(type) != type_is_text(other))
        return type_is_text(type);
    return type.id < other.id;
}

static struct type higher_type(struct type left, struct type right)
{
    if (type_is_array(left) && type_is_array(right))
        return type_array_of(higher_type(type_element_of(left), type_element_of(right)));
    struct type lower = gives_way(left, right) ? left : right;
    struct type higher = gives_way(left, right) ? right : left;
    if (!type_equal(left, right))
        higher = type_unlimited(higher);
    const struct type_class *class = type_class_of(higher);
    return class->combine && lower.id != TYPE_UNKNOWN ? class->combine(higher, lower) : higher;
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
    if (!either_casts_at(CAST_IMPLICIT, left, right))
        return false;
    *out = higher_type(left, right);
    if (out->id == TYPE_REAL && (type_is_exact(left) || type_is_exact(right)))
        *out = type_of(TYPE_DOUBLE);
    return true;
}
