/* Time zones. Nothing here reads or sets TZ. An instant is microseconds since 1970 in UTC, and a local time
 * is the same count on a zone's clock. */
#ifndef CORE_TIME_ZONE_H
#define CORE_TIME_ZONE_H

#include "core/time/zone_file.h"

/* It owns nothing, and so may be copied. */
struct time_zone {
    char name[ZONE_NAME_SIZE]; /* as SHOW timezone gives it */
    const struct zone_file *file;
    struct zone_rule rule; /* if it has no file */
};

#define ZONE_UTC                                                                                             \
    {                                                                                                        \
        .name = "UTC", .rule.standard.abbreviation = "UTC"                                                   \
    }
extern const struct time_zone utc_zone;

void zone_of_offset(int32_t seconds_east, struct time_zone *out);

/* By an abbreviation such as PDT, in any case. */
bool zone_of_abbreviation(const char *name, struct time_zone *out);

/* By an IANA name or a POSIX rule, in any case. False only if an error was raised. */
bool zone_look_up(struct error *error, const char *name, size_t length, struct time_zone *out,
                  bool *is_found);

/* As AT TIME ZONE takes a name: either of those two. Raises 22023. */
bool zone_find(struct error *error, const char *name, size_t length, struct time_zone *out);

/* As SET TIME ZONE takes one: no abbreviation, but also hours east, or INTERVAL '-08:00'. Raises 22023, and
 * then leaves `out` alone. */
bool zone_find_setting(struct error *error, const char *text, struct time_zone *out);

bool zone_is_fixed(const struct time_zone *zone);
const struct zone_offset *zone_offset_at(const struct time_zone *zone, int64_t instant);

int64_t zone_to_local(const struct time_zone *zone, int64_t instant);
/* A time that the clocks skipped is read with the offset before, and one that they showed twice with the
 * offset after. */
int64_t zone_to_instant(const struct time_zone *zone, int64_t local);

/* +05, -03:30 or +00:19:32. Returns the end, where it puts a NUL. */
char *zone_write_offset(char *out, int32_t seconds_east);

#endif
