/* PostgreSQL's dates, times and intervals as values. A time and both timestamps are microseconds in
 * `integer`; core/time computes with them.
 *
 * A type that declares its digits, as timestamp(3) does, has them as its scale, and TIME_DIGITS as its
 * precision. An interval's fields are in its length. */
#ifndef CORE_VALUE_TIMES_H
#define CORE_VALUE_TIMES_H

#include "core/time/moment.h"
#include "core/value/type_class.h"

#define TIME_DIGITS 6
#define SECONDS_TO_2000 946684800 /* PostgreSQL counts from there, which shows in how it rounds */

/* The zone in which a value of the type has its date. */
static inline const struct time_zone *zone_of_type(const struct error *error, struct type type)
{
    return type.id == TYPE_TIMESTAMPTZ ? &value_settings_of(error)->time_zone : &utc_zone;
}

/* Each stays the same once it has been asked for. */
int64_t statement_start(const struct value_settings *settings);
int64_t transaction_start(const struct value_settings *settings);

/* Each raises 22008 and is false. */
bool error_moment_out_of_range(struct error *error);
bool error_interval_out_of_range(struct error *error);

/* Checks the range, and rounds to the type's digits. */
bool moment_result(struct error *error, struct type type, int64_t moment, struct value *out);
bool date_result(struct error *error, int64_t day, struct value *out);

struct type interval_type_with_fields(struct type type, struct interval_fields fields);
bool interval_fields_are_valid(struct interval_fields fields);

/* ---- Parts for the classes ---- */

/* True for TIME_OK. Otherwise it raises what the status means for this text. */
bool time_status_check(struct error *error, enum time_status status, const struct value *text,
                       struct type to);

bool time_declare(struct error *error, uint64_t digits, uint64_t scale, struct type *out);
bool time_has_sound_digits(struct type type);
bool time_takes_unchanged(enum conversion conversion, struct type from, struct type to);
__int128 time_round(struct type type, int64_t micros); /* a half goes away from zero */

/* These serve DATE as well. */
bool moment_read(const struct value_context *context, enum conversion conversion, struct type from,
                 const struct value *value, struct type to, struct value *out);
bool moment_cast_varies(struct type from, const struct value *value, struct type to);

#endif
