/* Laying out, reading and writing records. The format is described in record.h. */
#include "core/value/record.h"

#define HAS_ADDED_BIT 1U /* of the first byte */
#define ADDED_IS_NULL 0x80000000U
#define WORD_SIZE ((uint32_t)sizeof(uint32_t))
#define ENTRY_SIZE (2 * WORD_SIZE)

/* A run of entries in the directory of added columns, up to the directory's end. */
struct added_columns {
    uint32_t directory;   /* offset of the whole directory, which is where the columns' bytes end */
    uint32_t first_entry; /* offset of the run */
    uint32_t count;
};

void record_lay_out(struct record_column *columns, size_t count, struct record_base *base)
{
    uint32_t offset = (uint32_t)(1 + count + 7) / 8;
    uint32_t variable_count = 0;
    for (size_t i = 0; i < count; i++) {
        struct column_place *place = &columns[i].place;
        place->is_added = false;
        place->null_bit = (uint16_t)(1 + i);
        place->offset = offset;
        place->first_offset = 0;
        offset += record_width(place->type);
        variable_count += type_has_bytes(place->type);
    }
    *base = (struct record_base){.first_end = offset, .variable_count = variable_count};

    for (size_t i = 0; i < count; i++) {
        struct column_place *place = &columns[i].place;
        if (!type_has_bytes(place->type))
            continue;
        if (offset == base->first_end)
            place->first_offset = offset + variable_count * WORD_SIZE;
        place->offset = offset;
        offset += WORD_SIZE;
    }
}

/* The added columns of `record` whose id is `lowest_id` or more. */
static struct added_columns added_columns_from(const struct record *record, uint32_t lowest_id)
{
    if (!record || !(record->bytes[0] & HAS_ADDED_BIT))
        return (struct added_columns){0};

    uint32_t count = record_uint32(record, record->length - WORD_SIZE);
    uint32_t directory = record->length - WORD_SIZE - count * ENTRY_SIZE;
    uint32_t low = 0;
    uint32_t high = count;
    while (low < high) {
        uint32_t middle = (low + high) / 2;
        if (record_uint32(record, directory + middle * ENTRY_SIZE) < lowest_id)
            low = middle + 1;
        else
            high = middle;
    }
    return (struct added_columns){directory, directory + low * ENTRY_SIZE, count - low};
}

/* Where the bytes of the run's column `index` start; one past the last, where they all end. */
static uint32_t added_start(const struct record *record, struct added_columns run, uint32_t index)
{
    if (index == run.count)
        return run.directory;
    return record_uint32(record, run.first_entry + index * ENTRY_SIZE + WORD_SIZE) & ~ADDED_IS_NULL;
}

static void read_added(const struct record *record, const struct record_column *column, struct value *out)
{
    struct added_columns run = added_columns_from(record, column->place.id);
    if (run.count == 0 || record_uint32(record, run.first_entry) != column->place.id) {
        *out = column->missing;
        return;
    }

    uint32_t start = record_uint32(record, run.first_entry + WORD_SIZE);
    *out = (struct value){.is_null = (start & ADDED_IS_NULL) != 0};
    if (out->is_null)
        return;
    if (type_has_bytes(column->place.type)) {
        out->bytes = (const char *)record->bytes + start;
        out->length = added_start(record, run, 1) - start;
    } else {
        record_read_fixed(record, type_layout(column->place.type), column->place.type, start, out);
    }
}

void record_read(const struct record *record, const struct record_column *column, struct value *out)
{
    if (column->place.is_added)
        read_added(record, column, out);
    else
        record_read_base(record, &column->place, out);
}

bool record_added_part_is_sound(const struct record *record)
{
    if (record->length == 0)
        return false;
    if (!(record->bytes[0] & HAS_ADDED_BIT))
        return true;
    if (record->length < WORD_SIZE ||
        record_uint32(record, record->length - WORD_SIZE) > (record->length - WORD_SIZE) / ENTRY_SIZE)
        return false;

    struct added_columns run = added_columns_from(record, 0);
    uint32_t previous_id = 0;
    for (uint32_t i = 0; i < run.count; i++) {
        uint32_t id = record_uint32(record, run.first_entry + i * ENTRY_SIZE);
        if (id <= previous_id || added_start(record, run, i) > added_start(record, run, i + 1))
            return false;
        previous_id = id;
    }
    return true;
}

static bool holds_added(const struct record *record, const struct column_place *place)
{
    if (!record_added_part_is_sound(record))
        return false;
    struct added_columns run = added_columns_from(record, place->id);
    if (run.count == 0 || record_uint32(record, run.first_entry) != place->id ||
        (record_uint32(record, run.first_entry + WORD_SIZE) & ADDED_IS_NULL))
        return true;
    return added_start(record, run, 1) - added_start(record, run, 0) >= record_width(place->type);
}

static bool holds_variable(const struct record *record, const struct column_place *place)
{
    if ((uint64_t)place->offset + WORD_SIZE > record->length ||
        (place->first_offset == 0 && place->offset < WORD_SIZE))
        return false;
    uint32_t start =
        place->first_offset ? place->first_offset : record_uint32(record, place->offset - WORD_SIZE);
    uint32_t end = record_uint32(record, place->offset);
    return start <= end && end <= record->length;
}

bool record_holds(const struct record *record, const struct column_place *place)
{
    if (place->is_added)
        return holds_added(record, place);
    if (place->null_bit / 8U >= record->length)
        return false;
    if (type_has_bytes(place->type))
        return holds_variable(record, place);
    return (uint64_t)place->offset + record_width(place->type) <= record->length;
}

/* An added column is left out where its absence already reads as NULL. */
static bool needs_entry(const struct record_column *column, const struct value *value)
{
    return column->place.is_added && !(value->is_null && column->missing.is_null);
}

static size_t added_length(struct type type, const struct value *value)
{
    if (value->is_null)
        return 0;
    return type_has_bytes(type) ? value->length : record_width(type);
}

bool record_measure(struct error *error, const struct record_shape *shape, const struct value *values,
                    const struct record *old, uint32_t *length)
{
    uint64_t total = shape->base.first_end + (uint64_t)shape->base.variable_count * WORD_SIZE;
    uint64_t entry_count = 0;
    for (size_t i = 0; i < shape->column_count; i++) {
        const struct record_column *column = &shape->columns[i];
        if (needs_entry(column, &values[i])) {
            total += added_length(column->place.type, &values[i]);
            entry_count++;
        } else if (type_has_bytes(column->place.type) && !values[i].is_null) {
            total += values[i].length;
        }
    }

    struct added_columns carried = added_columns_from(old, shape->next_column_id);
    total += carried.directory - added_start(old, carried, 0);
    entry_count += carried.count;
    if (entry_count > 0)
        total += entry_count * ENTRY_SIZE + WORD_SIZE;

    if (total > RECORD_MAX_LENGTH)
        return error_raise(error, "54000", "a row of %llu bytes is over the limit of %u bytes",
                           (unsigned long long)total, RECORD_MAX_LENGTH);
    *length = (uint32_t)total;
    return true;
}

#define STORE_AS(type, out, source) memcpy((out), &(type){(type)(source)}, sizeof(type))

static inline void write_fixed(uint8_t *out, struct type type, const struct value *value)
{
    switch (type_layout(type)) {
    case LAYOUT_INT16:
        STORE_AS(int16_t, out, value->integer);
        break;
    case LAYOUT_INT32:
        STORE_AS(int32_t, out, value->integer);
        break;
    case LAYOUT_INT64:
        STORE_AS(int64_t, out, value->integer);
        break;
    case LAYOUT_FLOAT:
        STORE_AS(float, out, value->real);
        break;
    case LAYOUT_DOUBLE:
        STORE_AS(double, out, value->real);
        break;
    case LAYOUT_DECIMAL:
        if (type.precision <= DECIMAL_NARROW_PRECISION)
            STORE_AS(int64_t, out, value->decimal);
        else
            memcpy(out, &value->decimal, sizeof(value->decimal));
        break;
    case LAYOUT_WIDE:
        memcpy(out, &value->decimal, sizeof(value->decimal));
        break;
    case LAYOUT_TIMESTAMP:
        STORE_AS(int64_t, out, value->seconds);
        STORE_AS(uint32_t, out + sizeof(int64_t), value->nanoseconds);
        break;
    default:
        STORE_AS(uint8_t, out, value->integer);
    }
}

static inline void write_null_bit(struct record *record, const struct column_place *place, bool is_null)
{
    uint8_t *byte = &record->bytes[place->null_bit / 8];
    unsigned shift = place->null_bit % 8;
    *byte = (uint8_t)((*byte & ~(1U << shift)) | ((unsigned)is_null << shift));
}

static inline void write_fixed_column(struct record *record, const struct column_place *place,
                                      const struct value *value)
{
    static const struct value zero;
    write_null_bit(record, place, value->is_null);
    write_fixed(record->bytes + place->offset, place->type, value->is_null ? &zero : value);
}

static uint32_t append_bytes(struct record *out, uint32_t end, const struct value *value)
{
    if (value->is_null || value->length == 0)
        return end;
    memcpy(out->bytes + end, value->bytes, value->length);
    return end + (uint32_t)value->length;
}

/* Sets the length to the base's. Returns how many of the shape's columns belong to the base. */
static size_t write_base(const struct record_shape *shape, const struct value *values, struct record *out)
{
    uint32_t next_slot = shape->base.first_end;
    uint32_t slots_end = next_slot + shape->base.variable_count * WORD_SIZE;
    uint32_t end = slots_end;

    /* Dropped columns are not in the shape, so every column starts out as NULL. */
    memset(out->bytes, 0xff, shape->base.first_end);
    out->bytes[0] &= ~HAS_ADDED_BIT;

    size_t i = 0;
    for (; i < shape->column_count && !shape->columns[i].place.is_added; i++) {
        const struct column_place *place = &shape->columns[i].place;
        if (!type_has_bytes(place->type)) {
            write_fixed_column(out, place, &values[i]);
            continue;
        }
        for (; next_slot < place->offset; next_slot += WORD_SIZE)
            STORE_AS(uint32_t, out->bytes + next_slot, end);
        write_null_bit(out, place, values[i].is_null);
        end = append_bytes(out, end, &values[i]);
    }
    for (; next_slot < slots_end; next_slot += WORD_SIZE)
        STORE_AS(uint32_t, out->bytes + next_slot, end);
    out->length = end;
    return i;
}

static void append_word(struct record *out, uint32_t word)
{
    STORE_AS(uint32_t, out->bytes + out->length, word);
    out->length += WORD_SIZE;
}

static void append_added_value(struct record *out, struct type type, const struct value *value)
{
    if (type_has_bytes(type)) {
        out->length = append_bytes(out, out->length, value);
    } else if (!value->is_null) {
        write_fixed(out->bytes + out->length, type, value);
        out->length += record_width(type);
    }
}

static void write_added(const struct record_column *columns, const struct value *values, size_t count,
                        const struct record *old, struct added_columns carried, struct record *out)
{
    uint32_t start = out->length;
    for (size_t i = 0; i < count; i++)
        append_added_value(out, columns[i].place.type, &values[i]);

    uint32_t carried_from = added_start(old, carried, 0);
    if (carried.count > 0) {
        memcpy(out->bytes + out->length, old->bytes + carried_from, carried.directory - carried_from);
        out->length += carried.directory - carried_from;
    }

    uint32_t entry_count = carried.count;
    for (size_t i = 0; i < count; i++) {
        if (!needs_entry(&columns[i], &values[i]))
            continue;
        append_word(out, columns[i].place.id);
        append_word(out, start | (values[i].is_null ? ADDED_IS_NULL : 0));
        start += (uint32_t)added_length(columns[i].place.type, &values[i]);
        entry_count++;
    }
    for (uint32_t i = 0; i < carried.count; i++) {
        uint32_t entry = carried.first_entry + i * ENTRY_SIZE;
        append_word(out, record_uint32(old, entry));
        append_word(out, record_uint32(old, entry + WORD_SIZE) - carried_from + start);
    }

    if (entry_count > 0) {
        append_word(out, entry_count);
        out->bytes[0] |= HAS_ADDED_BIT;
    }
}

void record_write(const struct record_shape *shape, const struct value *values, const struct record *old,
                  struct record *out)
{
    size_t base_count = write_base(shape, values, out);
    struct added_columns carried = added_columns_from(old, shape->next_column_id);
    if (base_count < shape->column_count || carried.count > 0)
        write_added(shape->columns + base_count, values + base_count, shape->column_count - base_count, old,
                    carried, out);
}

bool record_can_overwrite(const struct column_place *place)
{
    return !place->is_added && !type_has_bytes(place->type);
}

void record_overwrite(struct record *record, const struct column_place *place, const struct value *value)
{
    write_fixed_column(record, place, value);
}
