/* Reading and building the bytes of an array. */
#include "core/value/array.h"

#define END_OF_NULL ((uint32_t)1 << 31)

static uint32_t read_word(const char *words, size_t position)
{
    uint32_t word;
    /* NOLINTNEXTLINE(clang-analyzer-core.NonNullParamChecker): an array with words has bytes */
    memcpy(&word, words + position * sizeof word, sizeof word);
    return word;
}

struct array array_open(struct type type, const struct value *value)
{
    struct array array = {.element = type_element_of(type), .bytes = "", .ends = ""};
    if (value->is_null || value->length == 0)
        return array;
    array.bytes = value->bytes;
    array.width = type_value_size(array.element);
    if (array.width > 0) {
        array.count = value->length / (1 + array.width);
        return array;
    }
    const char *count = value->bytes + value->length - sizeof(uint32_t);
    array.count = read_word(count, 0);
    array.ends = count - array.count * sizeof(uint32_t);
    return array;
}

struct value array_element(const struct array *array, size_t position)
{
    struct value element = {0};
    if (array->width > 0) {
        const char *place = array->bytes + position * (1 + array->width);
        memcpy(&element, place + 1, array->width);
        element.is_null = *place != 0;
        return element;
    }
    uint32_t start = position > 0 ? read_word(array->ends, position - 1) & ~END_OF_NULL : 0;
    uint32_t end = read_word(array->ends, position);
    element.bytes = array->bytes + start;
    element.length = (end & ~END_OF_NULL) - start;
    element.is_null = (end & END_OF_NULL) != 0;
    return element;
}

bool array_is_well_formed(struct type type, const struct value *value)
{
    size_t width = type_value_size(type_element_of(type));
    if (width > 0 || value->length == 0)
        return value->length % (1 + width) == 0;
    size_t word_count = value->length / sizeof(uint32_t);
    if (word_count == 0 || read_word(value->bytes + value->length - sizeof(uint32_t), 0) >= word_count)
        return false;

    struct array array = array_open(type, value);
    uint32_t last_end = 0;
    for (size_t i = 0; i < array.count; i++) {
        uint32_t end = read_word(array.ends, i) & ~END_OF_NULL;
        if (end < last_end)
            return false;
        last_end = end;
    }
    return last_end == (size_t)(array.ends - array.bytes);
}

struct array_builder array_start(struct arena *arena, struct type type)
{
    return (struct array_builder){
        .elements = {.arena = arena},
        .ends = {.arena = arena},
        .width = type_value_size(type_element_of(type)),
    };
}

void array_add(struct array_builder *builder, const struct value *element)
{
    struct builder *elements = &builder->elements;
    if (++builder->count > ARRAY_MAX_ELEMENTS && !elements->has_failed)
        elements->has_failed = !array_refuse_size(elements->arena->error);
    if (elements->has_failed)
        return;

    if (builder->width > 0) {
        builder_add_byte(elements, (char)element->is_null);
        builder_add(elements, element->is_null ? &(struct value){0} : element, builder->width);
        return;
    }
    if (!element->is_null)
        builder_add_value(elements, element);
    uint32_t end = (uint32_t)elements->length | (element->is_null ? END_OF_NULL : 0);
    builder_add(&builder->ends, &end, sizeof end);
    elements->has_failed |= builder->ends.has_failed;
}

void array_add_range(struct array_builder *builder, const struct array *array, size_t first, size_t end)
{
    for (size_t i = first; i < end; i++) {
        struct value element = array_element(array, i);
        array_add(builder, &element);
    }
}

bool array_finish(struct array_builder *builder, struct value *out)
{
    if (builder->width == 0 && builder->count > 0) {
        uint32_t count = (uint32_t)builder->count;
        builder_add(&builder->elements, builder->ends.bytes, builder->ends.length);
        builder_add(&builder->elements, &count, sizeof count);
    }
    return builder_finish(&builder->elements, out);
}

bool array_refuse_size(struct error *error)
{
    return error_raise(error, "54000", "an array cannot have more than %d elements", ARRAY_MAX_ELEMENTS);
}

bool array_refuse_dimensions(struct error *error)
{
    return error_raise(error, "0A000", "arrays of more than one dimension are not supported");
}

bool array_refuse_lower_bound(struct error *error)
{
    return error_raise(error, "0A000", "arrays that do not start at 1 are not supported");
}
