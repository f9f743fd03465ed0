#include "core/value/verify.h"

#include <math.h>

#include "core/value/type_class.h"

bool verify_type(struct type type)
{
    if (!type_id_is_valid(type.id))
        return false;
    const struct type_class *class = type_class_of(type);
    return class->has_sound_sizes ? class->has_sound_sizes(type) : true;
}

bool any_bits_hold(struct type type, const struct value *value)
{
    (void)type;
    (void)value;
    return true;
}

bool verify_value(struct type type, const struct value *value)
{
    return value->is_null || type_class_of(type)->holds(type, value);
}

static uint64_t length_without_bytes(const struct record_base *base)
{
    return base->first_end + (uint64_t)base->variable_count * sizeof(uint32_t);
}

static bool lies_in_base(const struct column_place *place, const struct record_base *base)
{
    if (place->null_bit == 0 || place->null_bit / 8U >= base->first_end)
        return false;
    if (!type_has_bytes(place->type))
        return place->offset > 0 && (uint64_t)place->offset + record_width(place->type) <= base->first_end;
    uint64_t first_offset = place->offset == base->first_end ? length_without_bytes(base) : 0;
    return place->offset >= base->first_end && place->offset < length_without_bytes(base) &&
           (place->offset - base->first_end) % sizeof(uint32_t) == 0 && place->first_offset == first_offset;
}

bool verify_shape(const struct record_shape *shape)
{
    bool has_added = false;
    for (size_t i = 0; i < shape->column_count; i++) {
        const struct record_column *column = &shape->columns[i];
        if (!verify_type(column->place.type))
            return false;
        if (column->place.is_added ? !verify_value(column->place.type, &column->missing)
                                   : has_added || !lies_in_base(&column->place, &shape->base) ||
                                         column->place.null_bit >= shape->next_column_id)
            return false;
        has_added = column->place.is_added;
    }
    return shape->base.first_end > 0 && length_without_bytes(&shape->base) <= RECORD_MAX_LENGTH;
}

bool verify_record(const struct record *record, const struct record_shape *shape)
{
    bool has_base = record_is_sparse(record) || record_length(record) >= length_without_bytes(&shape->base);
    if (!has_base || !record_tags_are_sound(record))
        return false;
    for (size_t i = 0; i < shape->column_count; i++) {
        const struct record_column *column = &shape->columns[i];
        if (!record_holds(record, &column->place))
            return false;
        struct value value = {0};
        record_read(record, column, &value);
        if (!verify_value(column->place.type, &value))
            return false;
    }
    return true;
}

bool verify_floats_are_finite(const struct record *record, const struct record_shape *shape)
{
    for (size_t i = 0; i < shape->column_count; i++) {
        struct value value = {.is_null = true};
        if (type_is_floating(shape->columns[i].place.type))
            record_read(record, &shape->columns[i], &value);
        if (!value.is_null && !isfinite(value.real))
            return false;
    }
    return true;
}
