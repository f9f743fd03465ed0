#include "core/time/interval.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/time/calendar.h"

/* ---- Text ---- */

struct writer {
    const char *start;
    char *end;
    bool follows_negative; /* so a positive part shows its sign */
};

static void begin_part(struct writer *writer, bool is_negative)
{
    if (writer->end > writer->start)
        *writer->end++ = ' ';
    if (is_negative || writer->follows_negative)
        *writer->end++ = is_negative ? '-' : '+';
    writer->follows_negative = is_negative;
}

static void write_part(struct writer *writer, int64_t count, const char *unit)
{
    if (count == 0)
        return;
    begin_part(writer, count < 0);
    writer->end = stpcpy(write_digits(writer->end, (uint64_t)llabs(count), 1), unit);
    if (count != 1)
        writer->end = stpcpy(writer->end, "s");
}

size_t interval_format(struct interval interval, char text[INTERVAL_TEXT_SIZE])
{
    struct writer writer = {text, text, false};
    write_part(&writer, interval.months / MONTHS_PER_YEAR, " year");
    write_part(&writer, interval.months % MONTHS_PER_YEAR, " mon");
    write_part(&writer, interval.days, " day");
    if (interval.micros != 0 || writer.end == text) {
        begin_part(&writer, interval.micros < 0);
        uint64_t micros = (uint64_t)interval.micros;
        writer.end = write_clock(writer.end, interval.micros < 0 ? -micros : micros);
    }
    return (size_t)(writer.end - text);
}

/* ---- Arithmetic ---- */

__int128 interval_length(struct interval interval)
{
    return (__int128)((int64_t)interval.months * DAYS_PER_MONTH + interval.days) * MICROS_PER_DAY +
           interval.micros;
}

struct interval interval_truncate(struct interval interval, enum time_unit unit)
{
    if (unit >= UNIT_MONTH)
        return (struct interval){.months = interval.months - interval.months % unit_months(unit)};
    interval.micros = unit == UNIT_DAY ? 0 : interval.micros - interval.micros % unit_micros(unit);
    return interval;
}

bool interval_make(__int128 months, __int128 days, __int128 micros, struct interval *out)
{
    *out = (struct interval){.months = (int32_t)months, .days = (int32_t)days, .micros = (int64_t)micros};
    return out->months == months && out->days == days && out->micros == micros;
}

bool interval_add(struct interval left, struct interval right, struct interval *out)
{
    return interval_make((int64_t)left.months + right.months, (int64_t)left.days + right.days,
                         (__int128)left.micros + right.micros, out);
}

bool interval_subtract(struct interval left, struct interval right, struct interval *out)
{
    return interval_make((int64_t)left.months - right.months, (int64_t)left.days - right.days,
                         (__int128)left.micros - right.micros, out);
}

static double to_six_places(double number)
{
    return rint(number * 1e6) / 1e6;
}

/* The fraction of a month goes to the days, and that of a day to the time. Nothing goes upward. */
static bool spread_fractions(double months, double days, double micros, struct interval *out)
{
    if (!(fabs(months) < 0x1p32 && fabs(days) < 0x1p32 && fabs(micros) < 0x1p64))
        return false;
    double month_days = to_six_places((months - trunc(months)) * DAYS_PER_MONTH);
    double seconds = to_six_places((days - trunc(days) + month_days - trunc(month_days)) * SECONDS_PER_DAY);
    double carried = trunc(seconds / SECONDS_PER_DAY);
    seconds -= carried * SECONDS_PER_DAY;
    return interval_make((int64_t)months, (int64_t)(trunc(days) + trunc(month_days) + carried),
                         (__int128)rint(micros + seconds * MICROS_PER_SECOND), out);
}

bool interval_multiply(struct interval interval, double factor, struct interval *out)
{
    return spread_fractions(interval.months * factor, interval.days * factor,
                            (double)interval.micros * factor, out);
}

bool interval_divide(struct interval interval, double divisor, struct interval *out)
{
    return spread_fractions(interval.months / divisor, interval.days / divisor,
                            (double)interval.micros / divisor, out);
}

/* Division toward zero gives all the parts one sign. */
bool interval_justify_hours(struct interval interval, struct interval *out)
{
    __int128 micros = (__int128)interval.days * MICROS_PER_DAY + interval.micros;
    return interval_make(interval.months, micros / MICROS_PER_DAY, micros % MICROS_PER_DAY, out);
}

bool interval_justify_days(struct interval interval, struct interval *out)
{
    int64_t days = (int64_t)interval.months * DAYS_PER_MONTH + interval.days;
    return interval_make(days / DAYS_PER_MONTH, days % DAYS_PER_MONTH, interval.micros, out);
}

bool interval_justify(struct interval interval, struct interval *out)
{
    __int128 micros = interval_length(interval);
    __int128 days = micros / MICROS_PER_DAY;
    return interval_make(days / DAYS_PER_MONTH, days % DAYS_PER_MONTH, micros % MICROS_PER_DAY, out);
}
