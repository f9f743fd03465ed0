#include "core/time/unit.h"

#include "core/base/ascii.h"
#include "core/base/memory.h"
#include "core/time/calendar.h"

#define LONGEST_SPELLING 15

static const struct {
    int64_t size; /* in microseconds or in months */
    const char *spellings[8];
} units[] = {
    [UNIT_MICROSECOND] = {1, {"microsecond", "microseconds", "us", "usec", "usecs", "usecond", "useconds"}},
    [UNIT_MILLISECOND] = {1000,
                          {"millisecond", "milliseconds", "ms", "msec", "msecs", "msecond", "mseconds"}},
    [UNIT_SECOND] = {MICROS_PER_SECOND, {"second", "seconds", "s", "sec", "secs"}},
    [UNIT_MINUTE] = {MICROS_PER_MINUTE, {"minute", "minutes", "m", "min", "mins"}},
    [UNIT_HOUR] = {MICROS_PER_HOUR, {"hour", "hours", "h", "hr", "hrs"}},
    [UNIT_DAY] = {MICROS_PER_DAY, {"day", "days", "d"}},
    [UNIT_WEEK] = {7 * MICROS_PER_DAY, {"week", "weeks", "w"}},
    [UNIT_MONTH] = {1, {"month", "months", "mon", "mons"}},
    [UNIT_QUARTER] = {3, {"quarter", "qtr"}},
    [UNIT_YEAR] = {12, {"year", "years", "y", "yr", "yrs"}},
    [UNIT_DECADE] = {120, {"decade", "decades", "dec", "decs"}},
    [UNIT_CENTURY] = {1200, {"century", "centuries", "c", "cent"}},
    [UNIT_MILLENNIUM] = {12000, {"millennium", "millennia", "millenniums", "mil", "mils"}},
    [UNIT_EPOCH] = {0, {"epoch"}},
    [UNIT_JULIAN] = {0, {"julian", "j", "jd"}},
    [UNIT_DAY_OF_WEEK] = {0, {"dow"}},
    [UNIT_ISO_DAY_OF_WEEK] = {0, {"isodow"}},
    [UNIT_DAY_OF_YEAR] = {0, {"doy"}},
    [UNIT_ISO_YEAR] = {0, {"isoyear"}},
    [UNIT_ZONE] = {0, {"timezone"}},
    [UNIT_ZONE_HOUR] = {0, {"timezone_hour", "timezone_h"}},
    [UNIT_ZONE_MINUTE] = {0, {"timezone_minute", "timezone_m"}},
};

enum time_unit unit_named(const char *word, size_t length)
{
    if (length == 0 || length > LONGEST_SPELLING)
        return UNIT_NONE;
    char first = ascii_lower(word[0]);
    for (size_t unit = 0; unit < COUNT_OF(units); unit++) {
        for (const char *const *spelling = units[unit].spellings; *spelling; spelling++) {
            if ((*spelling)[0] == first && ascii_starts_with(word, length, *spelling) == length)
                return (enum time_unit)unit;
        }
    }
    return UNIT_NONE;
}

const char *unit_name(enum time_unit unit)
{
    return units[unit].spellings[0];
}

int64_t unit_micros(enum time_unit unit)
{
    return units[unit].size;
}

int unit_months(enum time_unit unit)
{
    return (int)units[unit].size;
}
