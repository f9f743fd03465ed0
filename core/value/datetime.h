/* DATE, TIME and TIMESTAMP: the Gregorian calendar for years 1 to 9999, with no time zone. */
#ifndef CORE_VALUE_DATETIME_H
#define CORE_VALUE_DATETIME_H

#include "core/time/calendar.h"
#include "core/value/value.h"
#include "shm/error.h"

#define NANOSECONDS_PER_SECOND 1000000000
#define NANOSECONDS_PER_MICROSECOND 1000
#define DATETIME_TEXT_SIZE 32

struct datetime_fields {
    int year, month, day;
    int hour, minute, second;
    uint32_t nanosecond;
};

/* `id` is TYPE_DATE, TYPE_TIME or TYPE_TIMESTAMP throughout, but these two also take the types of times.h,
 * with a timestamptz in UTC. A time's date is 1970-01-01. */
void datetime_split(enum type_id id, const struct value *value, struct datetime_fields *out);
/* Ignores the fields that the type lacks, and raises 22008 if another is out of range. */
bool datetime_join(struct error *error, enum type_id id, const struct datetime_fields *fields,
                   struct value *out);

/* Reads Derby's spellings (ISO, USA, EUR, JIS, and IBM's timestamps). Raises 22007. */
bool datetime_parse(struct error *error, enum type_id id, const char *text, size_t length, struct value *out);
/* Returns the length, and adds a NUL. */
size_t datetime_format(enum type_id id, const struct value *value, char text[DATETIME_TEXT_SIZE]);

/* The local time as a TIMESTAMP, to the microsecond. */
void timestamp_now(struct value *out);

/* The DATE and the TIME of a TIMESTAMP. */
static inline int64_t timestamp_date(const struct value *timestamp)
{
    return timestamp->seconds / SECONDS_PER_DAY - (timestamp->seconds % SECONDS_PER_DAY < 0);
}

static inline int64_t timestamp_time(const struct value *timestamp)
{
    return timestamp->seconds - timestamp_date(timestamp) * SECONDS_PER_DAY;
}

enum interval_unit {
    INTERVAL_NANOSECOND,
    INTERVAL_SECOND,
    INTERVAL_MINUTE,
    INTERVAL_HOUR,
    INTERVAL_DAY,
    INTERVAL_WEEK,
    INTERVAL_MONTH,
    INTERVAL_QUARTER,
    INTERVAL_YEAR,
};

/* From an upper-case name such as SQL_TSI_FRAC_SECOND, SQL_TSI_DAY or DAY. */
bool interval_unit_find(const char *name, enum interval_unit *out);

/* Both raise 22003 when the result is out of range. The difference counts whole units. */
bool timestamp_add(struct error *error, enum interval_unit unit, int64_t count, const struct value *timestamp,
                   struct value *out);
bool timestamp_difference(struct error *error, enum interval_unit unit, const struct value *from,
                          const struct value *to, int64_t *out);

#endif
