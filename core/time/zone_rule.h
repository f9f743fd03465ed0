/* A zone as POSIX spells one, such as EST5EDT,M3.2.0,M11.1.0: one offset, or two that take turns each year.
 * Times are seconds since 1970, and offsets are seconds east of Greenwich. */
#ifndef CORE_TIME_ZONE_RULE_H
#define CORE_TIME_ZONE_RULE_H

#include <stdbool.h>
#include <stdint.h>

#define ZONE_ABBREVIATION_SIZE 12
#define ZONE_MAX_OFFSET (16 * 3600 - 1) /* the most that the text of a timestamp may have */

struct zone_offset {
    int32_t seconds;
    char abbreviation[ZONE_ABBREVIATION_SIZE];
};

/* What holds at some time, and until when. */
struct zone_period {
    const struct zone_offset *offset;
    int64_t end; /* INT64_MAX for ever */
};

struct zone_change {
    char kind; /* 'M' for a weekday of a month, 'J' for a day of a year without February 29, 'D' with it */
    int month, week, day;
    int32_t time; /* of day, on the clock that it replaces */
};

struct zone_rule {
    struct zone_offset standard;
    bool has_daylight;
    struct zone_offset daylight;
    struct zone_change to_daylight, to_standard;
};

bool zone_rule_parse(const char *text, struct zone_rule *out);
struct zone_period zone_rule_period(const struct zone_rule *rule, int64_t time);

#endif
