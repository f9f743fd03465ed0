#include "core/value/verify.h"

#include <math.h>

#include "core/value/datetime.h"
#include "core/value/utf8.h"

bool verify_type(struct type type)
{
    if (type.id == TYPE_DECIMAL)
        return type.precision >= 1 && type.precision <= DECIMAL_MAX_PRECISION && type.scale <= type.precision;
    if (type_has_bytes(type))
        return type.length <= type_max_length((enum type_id)type.id);
    return type.id != TYPE_UNKNOWN && type.id <= TYPE_TIMESTAMP;
}

static bool is_between(int64_t number, int64_t least, int64_t most)
{
    return number >= least && number <= most;
}

static bool verify_bytes(struct type type, const struct value *value)
{
    if (type_is_binary(type))
        return value->length <= type.length;
    return utf8_valid_length(value->bytes, value->length) == value->length &&
           utf8_count(value->bytes, value->length) <= type.length;
}

bool verify_value(struct type type, const struct value *value)
{
    if (value->is_null)
        return true;
    switch (type.id) {
    case TYPE_BOOLEAN:
        return is_between(value->integer, 0, 1);
    case TYPE_SMALLINT:
        return is_between(value->integer, INT16_MIN, INT16_MAX);
    case TYPE_INTEGER:
        return is_between(value->integer, INT32_MIN, INT32_MAX);
    case TYPE_BIGINT:
        return true;
    case TYPE_DECIMAL:
        return decimal_fits(value->decimal, type.precision);
    case TYPE_REAL:
    case TYPE_DOUBLE:
        return isfinite(value->real);
    case TYPE_DATE:
        return is_between(value->integer, DATE_MIN_DAYS, DATE_MAX_DAYS);
    case TYPE_TIME:
        return is_between(value->integer, 0, SECONDS_PER_DAY - 1);
    case TYPE_TIMESTAMP:
        return is_between(value->seconds, (int64_t)DATE_MIN_DAYS * SECONDS_PER_DAY,
                          (int64_t)(DATE_MAX_DAYS + 1) * SECONDS_PER_DAY - 1) &&
               value->nanoseconds < NANOSECONDS_PER_SECOND;
    default:
        return verify_bytes(type, value);
    }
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
                                   : has_added || !lies_in_base(&column->place, &shape->base))
            return false;
        has_added = column->place.is_added;
    }
    return shape->base.first_end > 0 && length_without_bytes(&shape->base) <= RECORD_MAX_LENGTH;
}

bool verify_record(const struct record *record, const struct record_shape *shape)
{
    if (record->length < length_without_bytes(&shape->base) || !record_added_part_is_sound(record))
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
