/* Moments: PostgreSQL's timestamps, as microseconds since 1970. One with a time zone is an instant, which
 * has a date only in some zone. One without is worked on as if it were in `utc_zone`. */
#ifndef CORE_TIME_MOMENT_H
#define CORE_TIME_MOMENT_H

#include "core/time/calendar.h"
#include "core/time/interval.h"
#include "core/time/zone.h"

#define MOMENT_TEXT_SIZE 48

static inline int64_t moment_day(int64_t local)
{
    return floor_divide(local, MICROS_PER_DAY);
}

static inline int64_t moment_time(int64_t local)
{
    return floor_modulo(local, MICROS_PER_DAY);
}

static inline bool moment_is_in_range(int64_t moment)
{
    return day_is_in_range(moment_day(moment));
}

int64_t moment_now(void); /* by the system's clock */

/* False for a day so far out of range that no zone or interval should be applied to it. */
bool moment_of_day(int64_t day, int64_t time, int64_t *out);

/* Months and days go by the zone's calendar, and the rest by the time that passes. False if out of range. */
bool moment_add(const struct time_zone *zone, int64_t moment, struct interval interval, int64_t *out);

/* From `start` to `end` in years, months and days of the calendar. */
struct interval moment_age(const struct time_zone *zone, int64_t end, int64_t start);

/* `unit` is a length. The result may be out of range. */
int64_t moment_truncate(const struct time_zone *zone, int64_t moment, enum time_unit unit);

/* With no zone, no offset is shown. Returns the length, and adds a NUL. */
size_t moment_format(const struct time_zone *zone, int64_t moment, char text[MOMENT_TEXT_SIZE]);

/* ---- Reading; see moment_parse.c ---- */

struct moment_source {
    struct error *error;          /* for TIME_RAISED */
    const struct time_zone *zone; /* unless the text names one */
    int64_t now;                  /* needed only if moment_text_is_relative() */
    bool is_time_of_day;          /* the date may be left out, and the time may not */
};

struct moment_reading {
    int64_t day;
    int64_t time; /* up to 24:00:00 */
    int64_t instant;
    bool has_zone; /* the text named one */
};

enum time_status moment_parse(const struct moment_source *source, const char *text, size_t length,
                              struct moment_reading *out);

/* Whether it has a word such as "now" or "tomorrow". */
bool moment_text_is_relative(const char *text, size_t length);

#endif
