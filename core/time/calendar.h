/* The Gregorian calendar, carried back before its time. A day is a number, counted from 1970-01-01, and
 * the year before 1 is 0. */
#ifndef CORE_TIME_CALENDAR_H
#define CORE_TIME_CALENDAR_H

#include <stdbool.h>
#include <stdint.h>

#define MONTHS_PER_YEAR 12
#define DAYS_PER_WEEK 7
#define SECONDS_PER_HOUR 3600
#define SECONDS_PER_DAY 86400
#define MICROS_PER_SECOND INT64_C(1000000)
#define MICROS_PER_MINUTE (60 * MICROS_PER_SECOND)
#define MICROS_PER_HOUR (60 * MICROS_PER_MINUTE)
#define MICROS_PER_DAY (24 * MICROS_PER_HOUR)

#define DATE_MIN_DAYS (-719162) /* 0001-01-01 */
#define DATE_MAX_DAYS 2932896   /* 9999-12-31 */
#define JULIAN_DAY_OF_1970 2440588

struct calendar_date {
    int year, month, day;
};

struct iso_week {
    int year, week;
};

/* "January" and "Sunday" come first. */
extern const char *const month_names[MONTHS_PER_YEAR];
extern const char *const weekday_names[DAYS_PER_WEEK];

/* The divisor is positive. */
static inline int64_t floor_divide(int64_t number, int64_t divisor)
{
    return number / divisor - (number % divisor < 0);
}

static inline int64_t floor_modulo(int64_t number, int64_t divisor)
{
    return number - floor_divide(number, divisor) * divisor;
}

static inline bool day_is_in_range(int64_t day)
{
    return day >= DATE_MIN_DAYS && day <= DATE_MAX_DAYS;
}

int calendar_month_length(int year, int month);
bool calendar_has(struct calendar_date date); /* in whatever year */

/* The month is from 1 to 12; the day may lie outside it. */
int64_t calendar_day(struct calendar_date date);
struct calendar_date calendar_date_of(int64_t day);

/* A day that the new month lacks becomes its last. The new year must fit an int. */
struct calendar_date calendar_add_months(struct calendar_date date, int64_t months);

int calendar_weekday(int64_t day);     /* Sunday is 0 */
int calendar_iso_weekday(int64_t day); /* Monday is 1, and Sunday 7 */
int calendar_day_of_year(int64_t day); /* from 1 */
struct iso_week calendar_iso_week(int64_t day);

#endif
