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

#include "core/value/value.h"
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

/* Text and binary values point into the record. */
void record_read(const struct record *record, const struct record_column *column, struct value *out);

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

#endif
