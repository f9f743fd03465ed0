/* Records: the stored form of a row, the same in the region, in temp tables and on disk.
 *
 * A column's place never changes, so ADD and DROP COLUMN rewrite no row and a compiled column
 * reader outlives both. The columns that a table was created with are its base:
 *
 *     flag and null bits | fixed-width base columns | u32 end of each variable-width one | their bytes
 *
 * Columns added later follow, only when the first bit is set, and are found from the record's end:
 *
 *     their bytes | (u32 column id, u32 start with the top bit for NULL) by ascending id | u32 count
 *
 * A record that lacks an added column reads as that column's `missing` value. Nothing is aligned. */
#ifndef CORE_VALUE_RECORD_H
#define CORE_VALUE_RECORD_H

#include <string.h>

#include "core/value/decimal.h"
#include "core/value/type.h"
#include "shm/error.h"

#define RECORD_MAX_LENGTH ((uint32_t)1 << 30)

struct record {
    uint32_t length; /* of `bytes` */
    uint8_t bytes[];
};

/* All that is needed to read one column. Holds no pointer, so it can be copied into the region. */
struct column_place {
    uint32_t id; /* from 1, never reused within a table */
    struct type type;
    bool is_added;
    uint16_t null_bit;     /* base */
    uint32_t offset;       /* base: of the value if fixed-width, else of its u32 end */
    uint32_t first_offset; /* the first variable-width base column: where its bytes start; else 0 */
};

struct record_column {
    struct column_place place;
    struct value missing; /* added columns: the value in rows that are older than the column */
};

/* The sizes of a table's base, fixed at CREATE TABLE. */
struct record_base {
    uint32_t first_end;      /* offset of the first u32 end */
    uint32_t variable_count; /* variable-width base columns, dropped ones included */
};

/* A table as one plan sees it. Values are passed in the order of `columns`. */
struct record_shape {
    struct record_base base;
    const struct record_column *columns; /* by ascending id; dropped columns are left out */
    size_t column_count;
    uint32_t next_column_id; /* higher ids in a record were added after this shape was taken */
};

/* Gives places to a new table's columns, whose ids and types are set. */
void record_lay_out(struct record_column *columns, size_t count, struct record_base *base);

/* Variable-width values point into the record. */
void record_read(const struct record *record, const struct record_column *column, struct value *out);

/* For a record from a file: whether reading this column stays inside it, and whether its added columns
 * are in order and inside it. */
bool record_holds(const struct record *record, const struct column_place *place);
bool record_added_part_is_sound(const struct record *record);

/* Writing takes two steps, so that the record is built where it will stay. `old` is the record being
 * replaced, or NULL: the columns in it that are newer than the shape are carried over. Measuring
 * raises 54000 past RECORD_MAX_LENGTH. */
bool record_measure(struct error *error, const struct record_shape *shape, const struct value *values,
                    const struct record *old, uint32_t *length);
void record_write(const struct record_shape *shape, const struct value *values, const struct record *old,
                  struct record *out);

/* Whether record_overwrite() can set this column: it is a fixed-width base column. */
bool record_can_overwrite(const struct column_place *place);
void record_overwrite(struct record *record, const struct column_place *place, const struct value *value);

/* Readers of base columns, for scans that choose one by layout before their loop. NULL reads as zero
 * or as no bytes. */

static inline bool record_is_null(const struct record *record, const struct column_place *place)
{
    return (record->bytes[place->null_bit / 8] >> (place->null_bit % 8)) & 1;
}

/* The bytes that a value takes, or 0 for the variable-width types. */
static inline uint32_t record_width(struct type type)
{
    switch (type_layout(type)) {
    case LAYOUT_BYTE:
        return 1;
    case LAYOUT_INT16:
        return 2;
    case LAYOUT_INT32:
    case LAYOUT_FLOAT:
        return 4;
    case LAYOUT_INT64:
    case LAYOUT_DOUBLE:
        return 8;
    case LAYOUT_DECIMAL:
        return type.precision <= DECIMAL_NARROW_PRECISION ? 8 : 16;
    case LAYOUT_WIDE:
        return 16;
    case LAYOUT_TIMESTAMP:
        return 12;
    default:
        return 0;
    }
}

static inline int64_t record_int16(const struct record *record, uint32_t offset)
{
    int16_t integer;
    memcpy(&integer, record->bytes + offset, sizeof(integer));
    return integer;
}

static inline int64_t record_int32(const struct record *record, uint32_t offset)
{
    int32_t integer;
    memcpy(&integer, record->bytes + offset, sizeof(integer));
    return integer;
}

static inline int64_t record_int64(const struct record *record, uint32_t offset)
{
    int64_t integer;
    memcpy(&integer, record->bytes + offset, sizeof(integer));
    return integer;
}

static inline uint32_t record_uint32(const struct record *record, uint32_t offset)
{
    return (uint32_t)record_int32(record, offset);
}

static inline double record_float(const struct record *record, uint32_t offset)
{
    float real;
    memcpy(&real, record->bytes + offset, sizeof(real));
    return real;
}

static inline double record_double(const struct record *record, uint32_t offset)
{
    double real;
    memcpy(&real, record->bytes + offset, sizeof(real));
    return real;
}

/* Any fixed-width type, whose layout is given. Leaves `is_null` alone. */
static inline void record_read_fixed(const struct record *record, enum type_layout layout, struct type type,
                                     uint32_t offset, struct value *out)
{
    switch (layout) {
    case LAYOUT_INT16:
        out->integer = record_int16(record, offset);
        break;
    case LAYOUT_INT32:
        out->integer = record_int32(record, offset);
        break;
    case LAYOUT_INT64:
        out->integer = record_int64(record, offset);
        break;
    case LAYOUT_FLOAT:
        out->real = record_float(record, offset);
        break;
    case LAYOUT_DOUBLE:
        out->real = record_double(record, offset);
        break;
    case LAYOUT_DECIMAL:
        if (type.precision <= DECIMAL_NARROW_PRECISION)
            out->decimal = record_int64(record, offset);
        else
            memcpy(&out->decimal, record->bytes + offset, sizeof(out->decimal));
        break;
    case LAYOUT_WIDE:
        memcpy(&out->decimal, record->bytes + offset, sizeof(out->decimal));
        break;
    case LAYOUT_TIMESTAMP:
        out->seconds = record_int64(record, offset);
        out->nanoseconds = record_uint32(record, offset + sizeof(out->seconds));
        break;
    default:
        out->integer = record->bytes[offset];
    }
}

/* LAYOUT_VARIABLE. Leaves `is_null` alone. */
static inline void record_read_variable(const struct record *record, const struct column_place *place,
                                        struct value *out)
{
    uint32_t start = place->first_offset;
    if (start == 0)
        start = record_uint32(record, place->offset - sizeof(uint32_t));
    out->bytes = (const char *)record->bytes + start;
    out->length = record_uint32(record, place->offset) - start;
}

/* `layout` is the column's. A loop that passes a constant is compiled for that layout alone. */
static inline void record_read_base_as(const struct record *record, enum type_layout layout,
                                       const struct column_place *place, struct value *out)
{
    out->is_null = record_is_null(record, place);
    if (layout == LAYOUT_VARIABLE)
        record_read_variable(record, place, out);
    else
        record_read_fixed(record, layout, place->type, place->offset, out);
}

static inline void record_read_base(const struct record *record, const struct column_place *place,
                                    struct value *out)
{
    record_read_base_as(record, type_layout(place->type), place, out);
}

#endif
