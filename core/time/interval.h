/* Intervals. Months, days and microseconds are kept apart, since the length of the first two depends on
 * where they are added. Only for comparing and for fractions is a month 30 days and a day 24 hours. */
#ifndef CORE_TIME_INTERVAL_H
#define CORE_TIME_INTERVAL_H

#include "core/time/scan.h"
#include "core/time/unit.h"

#define DAYS_PER_MONTH 30
#define INTERVAL_TEXT_SIZE 80

struct interval {
    int64_t micros;
    int32_t days;
    int32_t months;
};

/* As in DAY TO SECOND. Both are UNIT_NONE where a type names no fields. */
struct interval_fields {
    enum time_unit first, last;
};

/* PostgreSQL's and ISO 8601's spellings. The fields say what a number without a unit means. */
enum time_status interval_parse(const char *text, size_t length, struct interval_fields fields,
                                struct interval *out);
size_t interval_format(struct interval interval, char text[INTERVAL_TEXT_SIZE]);

/* What it is compared by, in microseconds. */
__int128 interval_length(struct interval interval);

/* Without the units below `unit`, which is a length other than a week. */
struct interval interval_truncate(struct interval interval, enum time_unit unit);

/* These are false if the result does not fit. */
bool interval_make(__int128 months, __int128 days, __int128 micros, struct interval *out);
bool interval_add(struct interval left, struct interval right, struct interval *out);
bool interval_subtract(struct interval left, struct interval right, struct interval *out);
bool interval_multiply(struct interval interval, double factor, struct interval *out);
bool interval_divide(struct interval interval, double divisor, struct interval *out);
bool interval_justify_hours(struct interval interval, struct interval *out);
bool interval_justify_days(struct interval interval, struct interval *out);
bool interval_justify(struct interval interval, struct interval *out);

#endif
