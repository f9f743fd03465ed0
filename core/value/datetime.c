/* The fields and the text form of dates and times, and arithmetic on timestamps. */
#include "core/value/datetime.h"

#include <string.h>
#include <time.h>

#include "core/base/memory.h"
#include "core/time/moment.h"

#define MAX_YEAR 9999

typedef __int128 nanosecond_count;

/* A unit is a number of nanoseconds or a number of months. */
static const struct {
    const char *name;
    int64_t nanoseconds;
    int months;
} units[] = {
    [INTERVAL_NANOSECOND] = {"FRAC_SECOND", 1, 0},
    [INTERVAL_SECOND] = {"SECOND", NANOSECONDS_PER_SECOND, 0},
    [INTERVAL_MINUTE] = {"MINUTE", 60LL * NANOSECONDS_PER_SECOND, 0},
    [INTERVAL_HOUR] = {"HOUR", 3600LL * NANOSECONDS_PER_SECOND, 0},
    [INTERVAL_DAY] = {"DAY", 1LL * SECONDS_PER_DAY *NANOSECONDS_PER_SECOND, 0},
    [INTERVAL_WEEK] = {"WEEK", 7LL * SECONDS_PER_DAY *NANOSECONDS_PER_SECOND, 0},
    [INTERVAL_MONTH] = {"MONTH", 0, 1},
    [INTERVAL_QUARTER] = {"QUARTER", 0, 3},
    [INTERVAL_YEAR] = {"YEAR", 0, 12},
};

static struct calendar_date date_of(const struct datetime_fields *fields)
{
    return (struct calendar_date){fields->year, fields->month, fields->day};
}

void datetime_split(enum type_id id, const struct value *value, struct datetime_fields *out)
{
    int64_t days = id == TYPE_DATE ? value->integer : 0;
    int64_t seconds = id == TYPE_TIME ? value->integer : 0;
    out->nanosecond = 0;
    if (id == TYPE_TIMESTAMP) {
        days = timestamp_date(value);
        seconds = timestamp_time(value);
        out->nanosecond = value->nanoseconds;
    } else if (id != TYPE_DATE && id != TYPE_TIME) {
        days = id == TYPE_LOCAL_TIME ? 0 : moment_day(value->integer);
        int64_t micros = value->integer - days * MICROS_PER_DAY;
        seconds = micros / MICROS_PER_SECOND;
        out->nanosecond = (uint32_t)(micros % MICROS_PER_SECOND) * NANOSECONDS_PER_MICROSECOND;
    }
    struct calendar_date date = calendar_date_of(days);
    out->year = date.year;
    out->month = date.month;
    out->day = date.day;
    out->hour = (int)(seconds / 3600);
    out->minute = (int)(seconds / 60 % 60);
    out->second = (int)(seconds % 60);
}

static bool is_within(int number, int low, int high)
{
    return number >= low && number <= high;
}

bool datetime_join(struct error *error, enum type_id id, const struct datetime_fields *fields,
                   struct value *out)
{
    bool has_date = id != TYPE_TIME && id != TYPE_LOCAL_TIME;
    if (has_date && !(is_within(fields->year, 1, MAX_YEAR) && calendar_has(date_of(fields))))
        return error_raise(error, "22008", "there is no day %d of month %d in the year %d", fields->day,
                           fields->month, fields->year);
    int64_t days = has_date ? calendar_day(date_of(fields)) : 0;
    if (id == TYPE_DATE) {
        *out = (struct value){.integer = days};
        return true;
    }

    if (!is_within(fields->hour, 0, 23) || !is_within(fields->minute, 0, 59) ||
        !is_within(fields->second, 0, 59) ||
        (id != TYPE_TIME && fields->nanosecond >= NANOSECONDS_PER_SECOND))
        return error_raise(error, "22008", "there is no time of day %02d:%02d:%02d", fields->hour,
                           fields->minute, fields->second);
    int64_t seconds = days * SECONDS_PER_DAY + (fields->hour * 60 + fields->minute) * 60 + fields->second;
    if (id == TYPE_TIME)
        *out = (struct value){.integer = seconds};
    else if (id == TYPE_TIMESTAMP)
        *out = (struct value){.seconds = seconds, .nanoseconds = fields->nanosecond};
    else
        *out = (struct value){.integer = seconds * MICROS_PER_SECOND +
                                         fields->nanosecond / NANOSECONDS_PER_MICROSECOND};
    return true;
}

/* Writes `number` in `width` digits, and a separator after it. */
static char *write_field(char *out, unsigned number, int width, char separator)
{
    for (int i = width - 1; i >= 0; i--) {
        out[i] = (char)('0' + number % 10);
        number /= 10;
    }
    out[width] = separator;
    return out + width + 1;
}

size_t datetime_format(enum type_id id, const struct value *value, char text[DATETIME_TEXT_SIZE])
{
    struct datetime_fields fields;
    datetime_split(id, value, &fields);

    char *out = text;
    if (id != TYPE_TIME) {
        out = write_field(out, (unsigned)fields.year, 4, '-');
        out = write_field(out, (unsigned)fields.month, 2, '-');
        out = write_field(out, (unsigned)fields.day, 2, ' ');
    }
    if (id != TYPE_DATE) {
        out = write_field(out, (unsigned)fields.hour, 2, ':');
        out = write_field(out, (unsigned)fields.minute, 2, ':');
        out = write_field(out, (unsigned)fields.second, 2, '.');
    }
    if (id == TYPE_TIMESTAMP)
        out = write_field(out, fields.nanosecond, 9, ' ');

    out--;
    while (id == TYPE_TIMESTAMP && out[-1] == '0' && out[-2] != '.')
        out--;
    *out = '\0';
    return (size_t)(out - text);
}

void timestamp_now(struct value *out)
{
    struct timespec now = {0};
    clock_gettime(CLOCK_REALTIME, &now);
    struct tm local;
    long zone_offset = localtime_r(&now.tv_sec, &local) ? local.tm_gmtoff : 0;
    *out = (struct value){.seconds = now.tv_sec + zone_offset,
                          .nanoseconds = (uint32_t)(now.tv_nsec / 1000 * 1000)};
}

bool interval_unit_find(const char *name, enum interval_unit *out)
{
    static const char prefix[] = "SQL_TSI_";
    if (strncmp(name, prefix, strlen(prefix)) == 0)
        name += strlen(prefix);
    for (size_t i = 0; i < COUNT_OF(units); i++) {
        if (strcmp(name, units[i].name) == 0) {
            *out = (enum interval_unit)i;
            return true;
        }
    }
    return false;
}

static nanosecond_count nanoseconds_since_year_one(const struct value *timestamp)
{
    int64_t seconds = timestamp->seconds - (int64_t)DATE_MIN_DAYS * SECONDS_PER_DAY;
    return (nanosecond_count)seconds * NANOSECONDS_PER_SECOND + timestamp->nanoseconds;
}

static bool add_nanoseconds(const struct value *timestamp, nanosecond_count count, struct value *out)
{
    nanosecond_count total = nanoseconds_since_year_one(timestamp) + count;
    nanosecond_count seconds = total / NANOSECONDS_PER_SECOND + (int64_t)DATE_MIN_DAYS * SECONDS_PER_DAY;
    if (total < 0 || seconds >= (DATE_MAX_DAYS + 1LL) * SECONDS_PER_DAY)
        return false;
    *out = (struct value){.seconds = (int64_t)seconds,
                          .nanoseconds = (uint32_t)(total % NANOSECONDS_PER_SECOND)};
    return true;
}

static int month_number(const struct datetime_fields *fields)
{
    return fields->year * 12 + fields->month - 1;
}

/* A day that the new month lacks becomes its last. */
static bool add_months(const struct value *timestamp, __int128 count, struct value *out)
{
    struct datetime_fields fields;
    datetime_split(TYPE_TIMESTAMP, timestamp, &fields);
    __int128 month = month_number(&fields) + count;
    if (month < 12 || month / 12 > MAX_YEAR)
        return false;

    int64_t days = calendar_day(calendar_add_months(date_of(&fields), (int64_t)count));
    *out = (struct value){.seconds = days * SECONDS_PER_DAY + timestamp_time(timestamp),
                          .nanoseconds = timestamp->nanoseconds};
    return true;
}

bool timestamp_add(struct error *error, enum interval_unit unit, int64_t count, const struct value *timestamp,
                   struct value *out)
{
    bool in_range = units[unit].months > 0
                        ? add_months(timestamp, (__int128)count * units[unit].months, out)
                        : add_nanoseconds(timestamp, (nanosecond_count)count * units[unit].nanoseconds, out);
    return in_range || error_raise(error, "22003", "the timestamp would be outside the years 1 to 9999");
}

/* The most months, forwards or backwards, that can be added to `start` without passing `end`. */
static int whole_months_between(const struct value *start, const struct value *end)
{
    struct datetime_fields from;
    struct datetime_fields to;
    datetime_split(TYPE_TIMESTAMP, start, &from);
    datetime_split(TYPE_TIMESTAMP, end, &to);

    int months = month_number(&to) - month_number(&from);
    struct value reached;
    if (months == 0 || !add_months(start, months, &reached))
        return months;
    nanosecond_count beyond = nanoseconds_since_year_one(&reached) - nanoseconds_since_year_one(end);
    if (months > 0)
        return beyond > 0 ? months - 1 : months;
    return beyond < 0 ? months + 1 : months;
}

bool timestamp_difference(struct error *error, enum interval_unit unit, const struct value *from,
                          const struct value *to, int64_t *out)
{
    if (units[unit].months > 0) {
        *out = whole_months_between(from, to) / units[unit].months;
        return true;
    }
    nanosecond_count elapsed = nanoseconds_since_year_one(to) - nanoseconds_since_year_one(from);
    nanosecond_count count = elapsed / units[unit].nanoseconds;
    *out = (int64_t)count;
    return count == *out || error_raise(error, "22003", "the difference is outside the range of BIGINT");
}
