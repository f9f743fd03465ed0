#include "core/time/zone.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/base/ascii.h"
#include "core/base/memory.h"
#include "core/time/calendar.h"
#include "core/time/interval.h"
#include "core/time/scan.h"

const struct time_zone utc_zone = ZONE_UTC;

static const struct {
    const char *name;
    int minutes_east;
} abbreviations[] = {
    /* clang-format off */
    {"UTC", 0}, {"GMT", 0}, {"Z", 0}, {"UT", 0}, {"UCT", 0}, {"ZULU", 0},
    {"EST", -300}, {"EDT", -240}, {"CST", -360}, {"CDT", -300}, {"MST", -420}, {"MDT", -360},
    {"PST", -480}, {"PDT", -420}, {"AKST", -540}, {"AKDT", -480}, {"HST", -600}, {"AST", -240},
    {"ADT", -180}, {"NST", -210}, {"NDT", -150}, {"WET", 0}, {"BST", 60}, {"CET", 60}, {"CEST", 120},
    {"MET", 60}, {"MEST", 120}, {"EET", 120}, {"EEST", 180}, {"SAST", 120}, {"HKT", 480}, {"JST", 540},
    {"KST", 540}, {"AWST", 480}, {"ACST", 570}, {"ACDT", 630}, {"AEST", 600}, {"AEDT", 660},
    {"NZST", 720}, {"NZDT", 780},
    /* clang-format on */
};

char *zone_write_offset(char *out, int32_t seconds_east)
{
    int seconds = abs(seconds_east);
    *out++ = seconds_east < 0 ? '-' : '+';
    out = write_digits(out, seconds / SECONDS_PER_HOUR, 2);
    if (seconds % SECONDS_PER_HOUR != 0)
        out = write_digits(stpcpy(out, ":"), seconds / 60 % 60, 2);
    if (seconds % 60 != 0)
        out = write_digits(stpcpy(out, ":"), seconds % 60, 2);
    return out;
}

void zone_of_offset(int32_t seconds_east, struct time_zone *out)
{
    *out = (struct time_zone){.rule.standard.seconds = seconds_east};
    char *east = out->rule.standard.abbreviation;
    zone_write_offset(east, seconds_east);
    char *west = stpcpy(stpcpy(stpcpy(out->name, "<"), east), ">");
    stpcpy(west, east);
    *west = seconds_east < 0 ? '+' : '-';
}

bool zone_of_abbreviation(const char *name, struct time_zone *out)
{
    for (size_t i = 0; i < COUNT_OF(abbreviations); i++) {
        if (ascii_names_match(abbreviations[i].name, name)) {
            *out = (struct time_zone){.rule.standard.seconds = abbreviations[i].minutes_east * 60};
            stpcpy(out->name, abbreviations[i].name);
            stpcpy(out->rule.standard.abbreviation, abbreviations[i].name);
            return true;
        }
    }
    return false;
}

/* False for what cannot be a zone's name. */
static bool copy_name(const char *name, size_t length, char out[ZONE_NAME_SIZE])
{
    if (length == 0 || length >= ZONE_NAME_SIZE)
        return false;
    for (size_t i = 0; i < length; i++) {
        if (name[i] < ' ' || name[i] > '~')
            return false;
        out[i] = ascii_upper(name[i]);
    }
    out[length] = '\0';
    return true;
}

bool zone_look_up(struct error *error, const char *name, size_t length, struct time_zone *out, bool *is_found)
{
    *out = utc_zone;
    *is_found = copy_name(name, length, out->name);
    if (!*is_found || strcmp(out->name, utc_zone.name) == 0)
        return true;
    bool is_rule = zone_rule_parse(out->name, &out->rule);
    /* A rule is spared the search, which would be made for each row, unless it is like EST5EDT or Etc/GMT+3.
     */
    if (is_rule && (strchr(out->name, ',') || !(out->rule.has_daylight || strchr(out->name, '/'))))
        return true;
    if (!zone_file_find(error, out->name, &out->file))
        return false;
    if (out->file)
        memcpy(out->name, out->file->name, sizeof out->name);
    *is_found = is_rule || out->file;
    return true;
}

static bool find_named(struct error *error, const char *name, size_t length, struct time_zone *out)
{
    bool is_found = false;
    if (!zone_look_up(error, name, length, out, &is_found))
        return false;
    char shown[ZONE_NAME_SIZE];
    if (!is_found && !copy_name(name, length, shown))
        return error_raise(error, "22023", "that is not the name of a time zone, such as Europe/Paris");
    return is_found || error_raise(error, "22023", "there is no time zone named '%.*s'", (int)length, name);
}

bool zone_find(struct error *error, const char *name, size_t length, struct time_zone *out)
{
    char word[ZONE_NAME_SIZE];
    return (copy_name(name, length, word) && zone_of_abbreviation(word, out)) ||
           find_named(error, name, length, out);
}

static bool read_hours(const char *text, double *seconds)
{
    struct time_number hours;
    if (scan_amount(&text, &hours) != TIME_OK || *text)
        return false;
    *seconds = ((double)hours.whole + hours.fraction) * SECONDS_PER_HOUR;
    return true;
}

static bool read_interval(const char *text, double *seconds)
{
    const char *open = strchr(text, '\'');
    const char *close = open ? strchr(open + 1, '\'') : NULL;
    struct interval offset;
    if (!close || !ascii_starts_with(text, strlen(text), "interval") ||
        interval_parse(open + 1, (size_t)(close - open - 1), (struct interval_fields){0}, &offset) != TIME_OK)
        return false;
    *seconds = (double)offset.micros / MICROS_PER_SECOND;
    return offset.months == 0 && offset.days == 0;
}

bool zone_find_setting(struct error *error, const char *text, struct time_zone *out)
{
    double seconds = 0;
    if (!read_hours(text, &seconds) && !read_interval(text, &seconds)) {
        struct time_zone named;
        if (!find_named(error, text, strlen(text), &named))
            return false;
        *out = named;
        return true;
    }
    if (fabs(seconds) > ZONE_MAX_OFFSET)
        return error_raise(error, "22023", "a time zone's offset must be less than 16 hours");
    zone_of_offset((int32_t)seconds, out);
    return true;
}

static struct zone_period period_at(const struct time_zone *zone, int64_t second)
{
    return zone->file ? zone_file_period(zone->file, second) : zone_rule_period(&zone->rule, second);
}

bool zone_is_fixed(const struct time_zone *zone)
{
    return period_at(zone, (int64_t)DATE_MIN_DAYS * SECONDS_PER_DAY).end == INT64_MAX;
}

const struct zone_offset *zone_offset_at(const struct time_zone *zone, int64_t instant)
{
    return period_at(zone, floor_divide(instant, MICROS_PER_SECOND)).offset;
}

int64_t zone_to_local(const struct time_zone *zone, int64_t instant)
{
    return instant + zone_offset_at(zone, instant)->seconds * MICROS_PER_SECOND;
}

int64_t zone_to_instant(const struct time_zone *zone, int64_t local)
{
    /* An offset is less than a day, so the first change after this is the only one that can matter. */
    int64_t second = floor_divide(local, MICROS_PER_SECOND);
    struct zone_period before = period_at(zone, second - SECONDS_PER_DAY);
    int32_t offset = before.offset->seconds;
    if (before.end < second + SECONDS_PER_DAY) {
        int32_t after = period_at(zone, before.end).offset->seconds;
        if (second - after >= before.end)
            offset = after;
    }
    return local - offset * MICROS_PER_SECOND;
}
