#include "core/time/calendar.h"

#define DAYS_PER_400_YEARS 146097
#define THURSDAY 4 /* as 1970-01-01 was */

const char *const month_names[MONTHS_PER_YEAR] = {
    "January", "February", "March",     "April",   "May",      "June",
    "July",    "August",   "September", "October", "November", "December",
};

const char *const weekday_names[DAYS_PER_WEEK] = {
    "Sunday", "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday",
};

/* `month` may be 13, for the length of the year. */
static int days_before_month(int year, int month)
{
    static const int in_common_year[] = {0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365};
    bool is_leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
    return in_common_year[month - 1] + (is_leap && month > 2);
}

static int64_t first_day_of_year(int year)
{
    int64_t past = (int64_t)year - 1;
    return DATE_MIN_DAYS + past * 365 + floor_divide(past, 4) - floor_divide(past, 100) +
           floor_divide(past, 400);
}

int calendar_month_length(int year, int month)
{
    return days_before_month(year, month + 1) - days_before_month(year, month);
}

bool calendar_has(struct calendar_date date)
{
    return date.month >= 1 && date.month <= MONTHS_PER_YEAR && date.day >= 1 &&
           date.day <= calendar_month_length(date.year, date.month);
}

int64_t calendar_day(struct calendar_date date)
{
    return first_day_of_year(date.year) + days_before_month(date.year, date.month) + date.day - 1;
}

struct calendar_date calendar_date_of(int64_t day)
{
    /* Both estimates are right or one too low. */
    struct calendar_date date = {.year =
                                     (int)floor_divide((day - DATE_MIN_DAYS) * 400, DAYS_PER_400_YEARS) + 1};
    if (first_day_of_year(date.year + 1) <= day)
        date.year++;
    int day_of_year = (int)(day - first_day_of_year(date.year));
    date.month = day_of_year / 32 + 1;
    if (days_before_month(date.year, date.month + 1) <= day_of_year)
        date.month++;
    date.day = day_of_year - days_before_month(date.year, date.month) + 1;
    return date;
}

struct calendar_date calendar_add_months(struct calendar_date date, int64_t months)
{
    int64_t month = (int64_t)date.year * MONTHS_PER_YEAR + date.month - 1 + months;
    date.year = (int)floor_divide(month, MONTHS_PER_YEAR);
    date.month = (int)floor_modulo(month, MONTHS_PER_YEAR) + 1;
    int length = calendar_month_length(date.year, date.month);
    if (date.day > length)
        date.day = length;
    return date;
}

int calendar_weekday(int64_t day)
{
    return (int)floor_modulo(day + THURSDAY, DAYS_PER_WEEK);
}

int calendar_iso_weekday(int64_t day)
{
    return calendar_weekday(day - 1) + 1;
}

int calendar_day_of_year(int64_t day)
{
    return (int)(day - first_day_of_year(calendar_date_of(day).year)) + 1;
}

/* A week belongs to the year of its Thursday. */
struct iso_week calendar_iso_week(int64_t day)
{
    int64_t thursday = day - calendar_iso_weekday(day) + THURSDAY;
    return (struct iso_week){calendar_date_of(thursday).year,
                             (calendar_day_of_year(thursday) - 1) / DAYS_PER_WEEK + 1};
}
