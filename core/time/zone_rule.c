#include "core/time/zone_rule.h"

#include <stdlib.h>
#include <string.h>

#include "core/base/ascii.h"
#include "core/time/calendar.h"

#define MAX_HOURS 167
#define DEFAULT_CHANGES ",M3.2.0,M11.1.0"

static bool skip(const char **text, char wanted)
{
    if (**text != wanted)
        return false;
    (*text)++;
    return true;
}

static bool read_number(const char **text, int least, int most, int *out)
{
    if (!ascii_is_digit(**text))
        return false;
    for (*out = 0; ascii_is_digit(**text) && *out <= most; (*text)++)
        *out = *out * 10 + (**text - '0');
    return *out >= least && *out <= most;
}

static bool read_duration(const char **text, int32_t *out)
{
    bool is_negative = !skip(text, '+') && skip(text, '-');
    int hours = 0;
    int minutes = 0;
    int seconds = 0;
    if (!read_number(text, 0, MAX_HOURS, &hours) ||
        (skip(text, ':') && !read_number(text, 0, 59, &minutes)) ||
        (skip(text, ':') && !read_number(text, 0, 59, &seconds)))
        return false;
    seconds += (hours * 60 + minutes) * 60;
    *out = is_negative ? -seconds : seconds;
    return true;
}

static bool read_abbreviation(const char **text, struct zone_offset *out)
{
    bool is_quoted = skip(text, '<');
    size_t length = strcspn(*text, is_quoted ? ">" : "0123456789,+-");
    if (length >= sizeof out->abbreviation)
        return false;
    for (size_t i = 0; i < length; i++)
        out->abbreviation[i] = ascii_upper(*(*text)++);
    return !is_quoted || skip(text, '>');
}

/* POSIX counts westward. */
static bool read_offset(const char **text, struct zone_offset *out)
{
    if (!read_duration(text, &out->seconds))
        return false;
    out->seconds = -out->seconds;
    return abs(out->seconds) <= ZONE_MAX_OFFSET;
}

static bool read_change_day(const char **text, struct zone_change *out)
{
    if (skip(text, 'M')) {
        out->kind = 'M';
        return read_number(text, 1, MONTHS_PER_YEAR, &out->month) && skip(text, '.') &&
               read_number(text, 1, 5, &out->week) && skip(text, '.') && read_number(text, 0, 6, &out->day);
    }
    out->kind = skip(text, 'J') ? 'J' : 'D';
    return read_number(text, out->kind == 'J', 365, &out->day);
}

static bool read_change(const char **text, struct zone_change *out)
{
    out->time = 2 * SECONDS_PER_HOUR;
    return skip(text, ',') && read_change_day(text, out) &&
           (!skip(text, '/') || read_duration(text, &out->time));
}

bool zone_rule_parse(const char *text, struct zone_rule *out)
{
    *out = (struct zone_rule){0};
    if (!read_abbreviation(&text, &out->standard) || !read_offset(&text, &out->standard))
        return false;
    if (!*text)
        return true;

    out->has_daylight = true;
    out->daylight.seconds = out->standard.seconds + SECONDS_PER_HOUR;
    if (!read_abbreviation(&text, &out->daylight) || !out->daylight.abbreviation[0])
        return false;
    if (*text && *text != ',' && !read_offset(&text, &out->daylight))
        return false;
    if (!*text)
        text = DEFAULT_CHANGES;
    return read_change(&text, &out->to_daylight) && read_change(&text, &out->to_standard) && !*text &&
           out->daylight.seconds <= ZONE_MAX_OFFSET;
}

static int64_t day_of_change(const struct zone_change *change, int year)
{
    if (change->kind == 'D')
        return calendar_day((struct calendar_date){year, 1, change->day + 1});
    if (change->kind == 'J') {
        const int days_before_march = 59;
        return calendar_day(change->day <= days_before_march
                                ? (struct calendar_date){year, 1, change->day}
                                : (struct calendar_date){year, 3, change->day - days_before_march});
    }
    int64_t first = calendar_day((struct calendar_date){year, change->month, 1});
    int64_t later = floor_modulo(change->day - calendar_weekday(first), DAYS_PER_WEEK) +
                    (change->week - 1) * DAYS_PER_WEEK;
    /* The fifth week means the last. */
    return first + (later < calendar_month_length(year, change->month) ? later : later - DAYS_PER_WEEK);
}

static int64_t next_change(const struct zone_change *change, const struct zone_offset *before, int64_t time)
{
    /* A change may fall some days outside its year. */
    int year = calendar_date_of(floor_divide(time, SECONDS_PER_DAY)).year - 1;
    for (;; year++) {
        int64_t when = day_of_change(change, year) * SECONDS_PER_DAY + change->time - before->seconds;
        if (when > time)
            return when;
    }
}

struct zone_period zone_rule_period(const struct zone_rule *rule, int64_t time)
{
    if (!rule->has_daylight)
        return (struct zone_period){&rule->standard, INT64_MAX};
    int64_t standard_end = next_change(&rule->to_daylight, &rule->standard, time);
    int64_t daylight_end = next_change(&rule->to_standard, &rule->daylight, time);
    if (standard_end < daylight_end)
        return (struct zone_period){&rule->standard, standard_end};
    return (struct zone_period){&rule->daylight, daylight_end};
}
