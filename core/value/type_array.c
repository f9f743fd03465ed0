/* The one class of all array types. It leaves what it can to the class of the element. */
#include <stdio.h>

#include "core/value/array.h"
#include "core/value/key.h"
#include "core/value/type_class.h"
#include "core/value/verify.h"

#define KEY_END 0 /* below the first byte of any element's key */

static int compare_arrays(struct type type, const struct value *left, const struct value *right)
{
    struct array first = array_open(type, left);
    struct array second = array_open(type, right);
    for (size_t i = 0; i < first.count && i < second.count; i++) {
        struct value one = array_element(&first, i);
        struct value other = array_element(&second, i);
        int order = value_compare(first.element, &one, &other);
        if (order != 0)
            return order;
    }
    return (first.count > second.count) - (first.count < second.count);
}

static uint64_t hash_array(struct type type, const struct value *value, uint64_t seed)
{
    struct array array = array_open(type, value);
    uint64_t hash = hash_integer((int64_t)array.count, seed);
    for (size_t i = 0; i < array.count; i++) {
        struct value element = array_element(&array, i);
        hash = value_hash(array.element, &element, hash);
    }
    return hash;
}

static bool append_array_key(uint8_t *key, size_t *length, struct type type, const struct value *value)
{
    struct array array = array_open(type, value);
    for (size_t i = 0; i < array.count; i++) {
        struct value element = array_element(&array, i);
        if (!key_append(key, length, array.element, &element, false))
            return false;
    }
    if (*length == KEY_MAX_LENGTH)
        return false;
    key[(*length)++] = KEY_END;
    return true;
}

static const struct value_order array_order = {compare_arrays, hash_array, append_array_key, NULL};

static bool holds_array(struct type type, const struct value *value)
{
    if (!array_is_well_formed(type, value))
        return false;
    struct array array = array_open(type, value);
    for (size_t i = 0; i < array.count; i++) {
        struct value element = array_element(&array, i);
        if (!verify_value(array.element, &element))
            return false;
    }
    return true;
}

static bool convert_elements(const struct value_context *context, enum conversion conversion,
                             struct type from, const struct value *value, struct type to, struct value *out)
{
    struct array array = array_open(from, value);
    struct array_builder builder = array_start(context->arena, to);
    for (size_t i = 0; i < array.count; i++) {
        struct value element = array_element(&array, i);
        if (!value_convert_in(context, conversion, array.element, &element, type_element_of(to), &element))
            return false;
        array_add(&builder, &element);
    }
    return array_finish(&builder, out);
}

static struct cast find_array_cast(struct type from, struct type to)
{
    if (!type_is_array(from) || !type_is_array(to))
        return (struct cast){0};
    struct cast cast = cast_find(type_element_of(from), type_element_of(to));
    return cast.apply == cast_refuse ? cast : (struct cast){convert_elements, cast.level};
}

static bool array_takes_unchanged(enum conversion conversion, struct type from, struct type to)
{
    return from.id == to.id && !conversion_is_needed(conversion, type_element_of(from), type_element_of(to));
}

static bool has_sound_element(struct type type)
{
    return verify_type(type_element_of(type));
}

static void write_array_name(struct type type, struct type_name *out)
{
    snprintf(out->text, sizeof out->text, "%.*s[]", (int)(sizeof out->text - sizeof "[]"),
             type_name(type_element_of(type)).text);
}

const struct type_class array_class = {
    .name = "array",
    .text_length = LOB_MAX_LENGTH,
    .order = &array_order,
    .parse = array_parse,
    .format = array_format,
    .holds = holds_array,
    .find_cast = find_array_cast,
    .takes_unchanged = array_takes_unchanged,
    .has_sound_sizes = has_sound_element,
    .write_name = write_array_name,
};
