/* The units of time, and the other fields that EXTRACT knows. */
#ifndef CORE_TIME_UNIT_H
#define CORE_TIME_UNIT_H

#include <stddef.h>
#include <stdint.h>

/* Those up to UNIT_YEAR are stored in the types of intervals. */
enum time_unit {
    UNIT_NONE,
    UNIT_MICROSECOND,
    UNIT_MILLISECOND,
    UNIT_SECOND,
    UNIT_MINUTE,
    UNIT_HOUR,
    UNIT_DAY,
    UNIT_WEEK,
    UNIT_MONTH,
    UNIT_QUARTER,
    UNIT_YEAR,
    UNIT_DECADE,
    UNIT_CENTURY,
    UNIT_MILLENNIUM,
    /* These are no lengths of time. */
    UNIT_EPOCH,
    UNIT_JULIAN,
    UNIT_DAY_OF_WEEK,
    UNIT_ISO_DAY_OF_WEEK,
    UNIT_DAY_OF_YEAR,
    UNIT_ISO_YEAR,
    UNIT_ZONE,
    UNIT_ZONE_HOUR,
    UNIT_ZONE_MINUTE,
};

/* By any of its spellings, in any case. */
enum time_unit unit_named(const char *word, size_t length);
const char *unit_name(enum time_unit unit);

int64_t unit_micros(enum time_unit unit); /* up to UNIT_WEEK */
int unit_months(enum time_unit unit);     /* from UNIT_MONTH to UNIT_MILLENNIUM */

#endif
