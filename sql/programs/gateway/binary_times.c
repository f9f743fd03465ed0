/* The binary forms of dates and times: days, or microseconds, from the start of the year 2000. */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "sql/programs/gateway/binary.h"

#define SECOND INT64_C(1000000)
#define MINUTE (60 * SECOND)
#define HOUR (60 * MINUTE)
#define DAY (24 * HOUR)
#define SECONDS_IN_A_DAY (DAY / SECOND)
#define UNIX_DAY_OF_2000 10957
#define TM_FIRST_YEAR 1900

/* ---- To text ---- */

/* Returns what follows the whole value for a year before 1. */
static const char *append_day(struct text *text, int64_t day)
{
    time_t seconds = (day + UNIX_DAY_OF_2000) * SECONDS_IN_A_DAY;
    struct tm fields = {0};
    (void)gmtime_r(&seconds, &fields);
    int year = fields.tm_year + TM_FIRST_YEAR;
    text_format(text, "%04d-%02d-%02d", year > 0 ? year : 1 - year, fields.tm_mon + 1, fields.tm_mday);
    return year > 0 ? "" : " BC";
}

static void append_clock(struct text *text, uint64_t microseconds)
{
    text_format(text, "%02" PRIu64 ":%02" PRIu64 ":%02" PRIu64 ".%06" PRIu64, microseconds / HOUR,
                microseconds / MINUTE % 60, microseconds / SECOND % 60, microseconds % SECOND);
}

static void read_date(struct wire_reader *binary, struct text *text)
{
    int32_t day = (int32_t)wire_read_32(binary);
    if (day == INT32_MAX || day == INT32_MIN)
        text_append_string(text, day < 0 ? "-infinity" : "infinity");
    else
        text_append_string(text, append_day(text, day));
}

static void read_time(struct wire_reader *binary, struct text *text)
{
    append_clock(text, wire_read_64(binary));
}

static void append_moment(struct text *text, int64_t moment, const char *zone)
{
    if (moment == INT64_MAX || moment == INT64_MIN) {
        text_append_string(text, moment < 0 ? "-infinity" : "infinity");
        return;
    }
    int64_t clock = moment % DAY;
    const char *era = append_day(text, moment / DAY - (clock < 0));
    text_append_character(text, ' ');
    append_clock(text, (uint64_t)(clock < 0 ? clock + DAY : clock));
    text_append_string(text, zone);
    text_append_string(text, era);
}

static void read_timestamp(struct wire_reader *binary, struct text *text)
{
    append_moment(text, (int64_t)wire_read_64(binary), "");
}

static void read_timestamptz(struct wire_reader *binary, struct text *text)
{
    append_moment(text, (int64_t)wire_read_64(binary), "+00");
}

static void read_interval(struct wire_reader *binary, struct text *text)
{
    uint64_t microseconds = wire_read_64(binary);
    int32_t days = (int32_t)wire_read_32(binary);
    int32_t months = (int32_t)wire_read_32(binary);
    bool is_negative = (int64_t)microseconds < 0;
    text_format(text, "%+" PRId32 " mons %+" PRId32 " days %c", months, days, is_negative ? '-' : '+');
    append_clock(text, is_negative ? -microseconds : microseconds);
}

/* ---- From text ---- */

static uint64_t take_digits(const char **cursor)
{
    uint64_t number = 0;
    for (; **cursor >= '0' && **cursor <= '9'; ++*cursor)
        number = number * 10 + (uint64_t)(**cursor - '0');
    return number;
}

static bool take_mark(const char **cursor, char mark)
{
    bool is_there = **cursor == mark;
    *cursor += is_there;
    return is_there;
}

static int64_t take_day(const char **cursor)
{
    struct tm fields = {0};
    int year = (int)take_digits(cursor);
    fields.tm_year = (strstr(*cursor, "BC") ? 1 - year : year) - TM_FIRST_YEAR;
    fields.tm_mon = take_mark(cursor, '-') ? (int)take_digits(cursor) - 1 : 0;
    fields.tm_mday = take_mark(cursor, '-') ? (int)take_digits(cursor) : 1;
    return timegm(&fields) / SECONDS_IN_A_DAY - UNIX_DAY_OF_2000;
}

/* [sign]hours[:minutes[:seconds[.fraction]]]: a time of day, a zone's offset, or the end of an interval. */
static int64_t take_clock(const char **cursor)
{
    bool is_negative = !take_mark(cursor, '+') && take_mark(cursor, '-');
    uint64_t microseconds = take_digits(cursor) * HOUR;
    if (take_mark(cursor, ':'))
        microseconds += take_digits(cursor) * MINUTE;
    if (take_mark(cursor, ':'))
        microseconds += take_digits(cursor) * SECOND;
    if (take_mark(cursor, '.')) {
        for (uint64_t place = SECOND / 10; **cursor >= '0' && **cursor <= '9'; place /= 10, ++*cursor)
            microseconds += place * (uint64_t)(**cursor - '0');
    }
    return (int64_t)(is_negative ? -microseconds : microseconds);
}

static void write_date(const char *text, size_t length, struct text *binary)
{
    (void)length;
    wire_put_32(binary, (uint32_t)take_day(&text));
}

static void write_time(const char *text, size_t length, struct text *binary)
{
    (void)length;
    wire_put_64(binary, (uint64_t)take_clock(&text));
}

static void write_timestamp(const char *text, size_t length, struct text *binary)
{
    (void)length;
    int64_t moment = take_day(&text) * DAY;
    if (take_mark(&text, ' '))
        moment += take_clock(&text);
    int64_t offset = take_clock(&text);
    wire_put_64(binary, (uint64_t)(moment - offset));
}

static int64_t count_of(const char *interval, const char *unit)
{
    const char *end = strstr(interval, unit);
    const char *start = end;
    while (start && start > interval && start[-1] != ' ')
        start--;
    return start ? strtoll(start, NULL, 10) : 0;
}

/* As in "1 year 2 mons -3 days +04:05:06.7", where any part may be missing. */
static void write_interval(const char *text, size_t length, struct text *binary)
{
    (void)length;
    const char *last_space = strrchr(text, ' ');
    const char *last_word = last_space ? last_space + 1 : text;
    wire_put_64(binary, (uint64_t)take_clock(&last_word));
    wire_put_32(binary, (uint32_t)count_of(text, " day"));
    wire_put_32(binary, (uint32_t)(count_of(text, " year") * 12 + count_of(text, " mon")));
}

const struct binary_form date_form = {read_date, write_date};
const struct binary_form time_form = {read_time, write_time};
const struct binary_form timestamp_form = {read_timestamp, write_timestamp};
const struct binary_form timestamptz_form = {read_timestamptz, write_timestamp};
const struct binary_form interval_form = {read_interval, write_interval};
