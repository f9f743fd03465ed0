#include "core/time/moment.h"

#include <string.h>
#include <time.h>

#define FARTHEST_DAY 100000000 /* its microseconds still fit */

int64_t moment_now(void)
{
    struct timespec now = {0};
    clock_gettime(CLOCK_REALTIME, &now);
    return now.tv_sec * MICROS_PER_SECOND + now.tv_nsec / 1000;
}

bool moment_of_day(int64_t day, int64_t time, int64_t *out)
{
    if (day < -FARTHEST_DAY || day > FARTHEST_DAY)
        return false;
    *out = day * MICROS_PER_DAY + time;
    return true;
}

static bool move_by_calendar(const struct time_zone *zone, int32_t months, int32_t days, int64_t *moment)
{
    if (months == 0 && days == 0)
        return true;
    int64_t local = zone_to_local(zone, *moment);
    int64_t day = moment_day(local);
    if (months != 0)
        day = calendar_day(calendar_add_months(calendar_date_of(day), months));
    if (!moment_of_day(day + days, moment_time(local), &local))
        return false;
    *moment = zone_to_instant(zone, local);
    return true;
}

bool moment_add(const struct time_zone *zone, int64_t moment, struct interval interval, int64_t *out)
{
    return move_by_calendar(zone, interval.months, 0, &moment) &&
           move_by_calendar(zone, 0, interval.days, &moment) &&
           !__builtin_add_overflow(moment, interval.micros, out) && moment_is_in_range(*out);
}

struct interval moment_age(const struct time_zone *zone, int64_t end, int64_t start)
{
    int64_t later = zone_to_local(zone, end < start ? start : end);
    int64_t earlier = zone_to_local(zone, end < start ? end : start);
    struct calendar_date to = calendar_date_of(moment_day(later));
    struct calendar_date from = calendar_date_of(moment_day(earlier));
    struct interval age = {
        .micros = moment_time(later) - moment_time(earlier),
        .days = to.day - from.day,
        .months = (to.year - from.year) * MONTHS_PER_YEAR + to.month - from.month,
    };
    if (age.micros < 0) {
        age.micros += MICROS_PER_DAY;
        age.days--;
    }
    if (age.days < 0) {
        age.days += calendar_month_length(from.year, from.month);
        age.months--;
    }
    return end < start ? (struct interval){-age.micros, -age.days, -age.months} : age;
}

static int64_t first_day_of(int64_t day, enum time_unit unit)
{
    if (unit == UNIT_DAY)
        return day;
    if (unit == UNIT_WEEK)
        return day - calendar_iso_weekday(day) + 1;
    /* A decade starts in a year that ends in 0, but a century in one that ends in 1. */
    struct calendar_date date = calendar_date_of(day);
    int64_t months = (date.year - (unit > UNIT_DECADE)) * MONTHS_PER_YEAR + date.month - 1;
    date.day = 1;
    return calendar_day(calendar_add_months(date, -floor_modulo(months, unit_months(unit))));
}

int64_t moment_truncate(const struct time_zone *zone, int64_t moment, enum time_unit unit)
{
    int64_t local = zone_to_local(zone, moment);
    /* The offset stays, so that the hour that comes twice is not taken for one. */
    if (unit < UNIT_DAY)
        return moment - floor_modulo(local, unit_micros(unit));
    return zone_to_instant(zone, first_day_of(moment_day(local), unit) * MICROS_PER_DAY);
}

size_t moment_format(const struct time_zone *zone, int64_t moment, char text[MOMENT_TEXT_SIZE])
{
    int32_t offset = zone ? zone_offset_at(zone, moment)->seconds : 0;
    int64_t local = moment + offset * MICROS_PER_SECOND;
    struct calendar_date date = calendar_date_of(moment_day(local));

    char *out = write_digits(text, date.year > 0 ? date.year : 1 - date.year, 4);
    out = write_digits(stpcpy(out, "-"), date.month, 2);
    out = write_digits(stpcpy(out, "-"), date.day, 2);
    out = write_clock(stpcpy(out, " "), moment_time(local));
    if (zone)
        out = zone_write_offset(out, offset);
    /* The first hours of the year 1, as seen from the west. */
    if (date.year <= 0)
        out = stpcpy(out, " BC");
    return (size_t)(out - text);
}
