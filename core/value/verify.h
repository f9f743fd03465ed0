/* Tests of what was read from a file. The rest of core/value trusts its types, values and records. */
#ifndef CORE_VALUE_VERIFY_H
#define CORE_VALUE_VERIFY_H

#include "core/value/record.h"

/* Whether a column can have this type. */
bool verify_type(struct type type);

/* Whether it is NULL or a value of the type, which is sound. */
bool verify_value(struct type type, const struct value *value);

/* Whether the types and the missing values are sound, and the base columns lie in the base. */
bool verify_shape(const struct record_shape *shape);

/* Whether the record has the shape, which is sound, and every column holds a value of its type. */
bool verify_record(const struct record *record, const struct record_shape *shape);
/* For a sound record, in a dialect that has no NaN or infinity. */
bool verify_floats_are_finite(const struct record *record, const struct record_shape *shape);

#endif
