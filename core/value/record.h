/* Records: the stored form of a row, the same in the region, in temp tables and on disk.
 *
 * A column's place never changes, so ADD and DROP COLUMN rewrite no row and a compiled column
 * reader outlives both. The columns that a table was created with are its base:
 *
 *     flag and null bits | fixed-width base columns | u32 end of each variable-width one | their bytes
 *
 * Columns added later are tagged. They follow only when the first bit is set, and are found from the end:
 *
 *     their bytes | (u32 column id, u32 start with the top bit for NULL) by ascending id | u32 count
 *
 * A record that lacks an added column reads as that column's `missing` value. Nothing is aligned.
 *
 * A row that is mostly NULL is written as a sparse record, marked by the count's top bit. Its base is just
 * the flag and null bits, and the base columns that have a value are tagged too. */
#ifndef CORE_VALUE_RECORD_H
#define CORE_VALUE_RECORD_H

#include "core/value/decimal.h"
#include "core/value/loan.h"
#include "core/value/type.h"
#include "shm/error.h"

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

/* Sets the form of a record whose bytes came from a file. */
void record_recognise(struct record *record);

/* For such a record: whether reading this column stays inside it, and whether its tags are in order and
 * inside it. */
bool record_holds(const struct record *record, const struct column_place *place);
bool record_tags_are_sound(const struct record *record);

/* Readers of base columns, for scans that choose one by layout before their loop. NULL reads as zero
 * or as no bytes. */

static inline bool record_is_null(const struct record *record, const struct column_place *place)
{
    return (record->bytes[place->null_bit / 8] >> (place->null_bit % 8)) & 1;
}

#define RECORD_WIDEST_FIXED 17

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
    case LAYOUT_SCALED:
        return RECORD_WIDEST_FIXED;
    case LAYOUT_TIMESTAMP:
        return 12;
    default:
        return 0;
    }
}

static inline int64_t load_int16(const uint8_t *bytes)
{
    int16_t number;
    memcpy(&number, bytes, sizeof number);
    return number;
}

static inline int64_t load_int32(const uint8_t *bytes)
{
    int32_t number;
    memcpy(&number, bytes, sizeof number);
    return number;
}

static inline int64_t load_int64(const uint8_t *bytes)
{
    int64_t number;
    memcpy(&number, bytes, sizeof number);
    return number;
}

static inline double load_float(const uint8_t *bytes)
{
    float number;
    memcpy(&number, bytes, sizeof number);
    return number;
}

static inline double load_double(const uint8_t *bytes)
{
    double number;
    memcpy(&number, bytes, sizeof number);
    return number;
}

/* Any fixed-width type, whose layout is given. Leaves `is_null` alone. */
static inline void load_fixed(const uint8_t *bytes, enum type_layout layout, struct type type,
                              struct value *out)
{
    switch (layout) {
    case LAYOUT_INT16:
        out->integer = load_int16(bytes);
        break;
    case LAYOUT_INT32:
        out->integer = load_int32(bytes);
        break;
    case LAYOUT_INT64:
        out->integer = load_int64(bytes);
        break;
    case LAYOUT_FLOAT:
        out->real = load_float(bytes);
        break;
    case LAYOUT_DOUBLE:
        out->real = load_double(bytes);
        break;
    case LAYOUT_DECIMAL:
        if (type.precision <= DECIMAL_NARROW_PRECISION)
            out->decimal = load_int64(bytes);
        else
            memcpy(&out->decimal, bytes, sizeof(out->decimal));
        break;
    case LAYOUT_WIDE:
        memcpy(&out->decimal, bytes, sizeof(out->decimal));
        break;
    case LAYOUT_SCALED:
        memcpy(&out->decimal, bytes, sizeof(out->decimal));
        out->scale = bytes[sizeof(out->decimal)];
        break;
    case LAYOUT_TIMESTAMP:
        out->seconds = load_int64(bytes);
        out->nanoseconds = load_uint32(bytes + sizeof(out->seconds));
        break;
    default:
        out->integer = bytes[0];
    }
}

/* The slow ways of the two functions below. They take no pointer to the place, which lets a loop keep it in
 * registers. */
extern const uint8_t record_zeros[RECORD_WIDEST_FIXED];
__attribute__((pure)) const uint8_t *record_find_fixed(const struct record *record, uint32_t id);
__attribute__((pure)) struct bytes record_find_variable(const struct record *record, uint32_t id,
                                                        uint32_t offset, uint32_t first_offset);

/* Where a fixed-width column's value lies, for load_int32() and its like. */
static inline const uint8_t *record_fixed(const struct record *record, const struct column_place *place)
{
    if (__builtin_expect(!record_is_sparse(record), true))
        return record->bytes + place->offset;
    return record_is_null(record, place) ? record_zeros : record_find_fixed(record, place->id);
}

/* LAYOUT_VARIABLE. Leaves `is_null` alone. */
static inline void record_read_variable(const struct record *record, const struct column_place *place,
                                        struct value *out)
{
    struct bytes bytes = {record_zeros, 0};
    if (__builtin_expect(!(record->form & (RECORD_IS_SPARSE | RECORD_BORROWS)), true)) {
        const uint8_t *end = record->bytes + place->offset;
        uint32_t start = place->first_offset ? place->first_offset : load_uint32(end - sizeof(uint32_t));
        bytes = (struct bytes){record->bytes + start, load_uint32(end) - start};
    } else if (!record_is_null(record, place)) {
        bytes = record_find_variable(record, place->id, place->offset, place->first_offset);
    }
    out->bytes = (const char *)bytes.start;
    out->length = bytes.length;
}

/* `layout` is the column's. A loop that passes a constant is compiled for that layout alone. */
static inline void record_read_base_as(const struct record *record, enum type_layout layout,
                                       const struct column_place *place, struct value *out)
{
    out->is_null = record_is_null(record, place);
    if (layout == LAYOUT_VARIABLE)
        record_read_variable(record, place, out);
    else
        load_fixed(record_fixed(record, place), layout, place->type, out);
}

static inline void record_read_base(const struct record *record, const struct column_place *place,
                                    struct value *out)
{
    record_read_base_as(record, type_layout(place->type), place, out);
}

#endif
