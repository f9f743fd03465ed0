/* Writing records. It takes two steps, so that a record is built where it will stay: a draft gives the size,
 * and is then written into a record that was created with that size. */
#ifndef CORE_VALUE_RECORD_WRITE_H
#define CORE_VALUE_RECORD_WRITE_H

#include "core/value/record.h"

struct record_draft {
    const struct record_shape *shape;
    const struct value *values; /* NULL in a copy */
    const struct record *old;
    uint32_t size;
    bool is_sparse;
    struct loans loans;
};

enum record_reuse {
    RECORD_COPIES,
    RECORD_MAY_BORROW /* for the next version of a row in the region */
};

/* `old` is the record being replaced, or NULL: the columns in it that are newer than the shape are carried
 * over. Raises 54000 past RECORD_MAX_LENGTH. */
bool record_draft(struct error *error, const struct record_shape *shape, const struct value *values,
                  const struct record *old, enum record_reuse reuse, struct record_draft *draft);

/* A record with the contents of `old`, for record_overwrite(). */
void record_draft_copy(const struct record_shape *shape, const struct record *old, enum record_reuse reuse,
                       struct record_draft *draft);

void record_write(const struct record_draft *draft, struct record *out);

/* Whether record_overwrite() is meant for this column: it is a fixed-width base column. */
bool record_can_overwrite(const struct column_place *place);

/* Whether a copy of `old` has a place for this value of such a column. */
static inline bool record_has_place_for(const struct record *old, const struct column_place *place,
                                        const struct value *value)
{
    return !record_is_sparse(old) ||
           (!value->is_null && !record_is_null(old, place) && record_length(old) < SMALLEST_LENDER);
}

void record_overwrite(struct record *record, const struct column_place *place, const struct value *value);

#endif
