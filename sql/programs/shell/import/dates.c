/* The spellings of dates and times:
 *
 *     2024-01-31   2024/1/31   31.01.2024   31/01/2024   1/31/2024   1/31/24
 *     31 Jan 2024   31-Jan-24   Jan 31, 2024   Wednesday, January 31st, 2024
 *     13:45   13:45:10.25   1:45 PM   and any date followed by T, a space or a comma and a time */
#include <ctype.h>
#include <string.h>
#include <strings.h>

#include "sql/programs/shell/import/spelling.h"

static const char *const month_names[] = {"January",   "February", "March",    "April",
                                          "May",       "June",     "July",     "August",
                                          "September", "October",  "November", "December"};
static const char *const day_names[] = {"Monday", "Tuesday",  "Wednesday", "Thursday",
                                        "Friday", "Saturday", "Sunday"};

/* A number, or the name of a month, which has no digits. */
struct date_part {
    int value;
    int digits;
};

static bool take_word(const char **text, const char *word)
{
    if (strncasecmp(*text, word, strlen(word)) != 0)
        return false;
    *text += strlen(word);
    return true;
}

static void skip_spaces(const char **text)
{
    while (take_word(text, " ") || take_word(text, "\u00a0") || take_word(text, "\u202f"))
        continue;
}

/* Returns how many digits there were, and stops after `max_digits`. */
static int take_digits(const char **text, int max_digits, int *out)
{
    int count = 0;
    for (*out = 0; count < max_digits && isdigit((unsigned char)**text); count++)
        *out = *out * 10 + (*(*text)++ - '0');
    return count;
}

/* Takes a name or its first three or more letters. Returns its position from 1, or 0. */
static int take_name(const char **text, const char *const *names, int count)
{
    size_t length = 0;
    while (isalpha((unsigned char)(*text)[length]))
        length++;
    for (int i = 0; length >= 3 && i < count; i++) {
        if (strncasecmp(*text, names[i], length) == 0) {
            *text += length;
            return i + 1;
        }
    }
    return 0;
}

static uint32_t take_fraction(const char **text)
{
    int fraction;
    for (int digits = take_digits(text, 9, &fraction); digits < 9; digits++)
        fraction *= 10;
    return (uint32_t)fraction;
}

/* The marker of a twelve-hour clock, if there is one. False if the hour does not go with it. */
static bool take_half_day(const char **text, int *hour)
{
    skip_spaces(text);
    bool is_afternoon = take_word(text, "pm") || take_word(text, "p.m.");
    if (!is_afternoon && !take_word(text, "am") && !take_word(text, "a.m."))
        return true;
    if (*hour < 1 || *hour > 12)
        return false;
    *hour = *hour % 12 + (is_afternoon ? 12 : 0);
    return true;
}

static bool take_time(const char **text, const char *separator, pdk_datetime *out)
{
    *out = (pdk_datetime){.year = 1970, .month = 1, .day = 1};
    if (take_digits(text, 2, &out->hour) == 0 || !take_word(text, separator) ||
        take_digits(text, 2, &out->minute) != 2)
        return false;
    if (take_word(text, separator)) {
        if (take_digits(text, 2, &out->second) != 2)
            return false;
        if (take_word(text, ".") || take_word(text, ","))
            out->nanosecond = take_fraction(text);
    }
    return take_half_day(text, &out->hour) && out->hour < 24 && out->minute < 60 && out->second < 60;
}

bool read_time(const char *text, pdk_datetime *out)
{
    return take_time(&text, ":", out) && *text == '\0';
}

static bool take_part(const char **text, struct date_part *part)
{
    part->digits = take_digits(text, 4, &part->value);
    if (part->digits == 0) {
        part->value = take_name(text, month_names, COUNT_OF(month_names));
        return part->value > 0;
    }
    if (part->digits <= 2)
        (void)(take_word(text, "st") || take_word(text, "nd") || take_word(text, "rd") ||
               take_word(text, "th"));
    return part->digits != 3;
}

/* Returns the separator's first character, or 0 if there is none. */
static char take_separator(const char **text)
{
    const char *start = *text;
    if (**text && strchr("-/.,", **text))
        ++*text;
    if (*start != '-' && *start != '/')
        skip_spaces(text);
    return (char)(*text > start ? *start : '\0');
}

static bool is_short_number(struct date_part part)
{
    return part.digits == 1 || part.digits == 2;
}

/* Finds what the parts' shapes tell of their order, and whether they make a date at all. */
static bool classify(const struct date_part parts[3], const char separators[2], struct written_date *out)
{
    bool has_month_name = parts[0].digits == 0 || parts[1].digits == 0;
    if (!has_month_name && (separators[0] != separators[1] || !strchr("-/.", separators[0])))
        return false;
    if (parts[0].digits == 4) {
        out->order = ORDER_YMD;
        return parts[1].digits <= 2 && is_short_number(parts[2]);
    }

    out->has_short_year = parts[2].digits == 2;
    out->has_dots = separators[0] == '.';
    if (parts[2].digits != 4 && !out->has_short_year)
        return false;
    if (has_month_name) {
        out->order = parts[0].digits == 0 ? ORDER_MDY : ORDER_DMY;
        return is_short_number(parts[0]) || is_short_number(parts[1]);
    }
    /* 1.2.10 is a version number. */
    bool is_like_version = out->has_dots && out->has_short_year && parts[0].digits + parts[1].digits < 4;
    return is_short_number(parts[1]) && !is_like_version;
}

static bool take_date(const char **text, struct written_date *out)
{
    if (take_name(text, day_names, COUNT_OF(day_names)) > 0 && !take_separator(text))
        return false;
    struct date_part parts[3];
    char separators[2];
    for (int i = 0; i < 3; i++) {
        if (!take_part(text, &parts[i]))
            return false;
        out->numbers[i] = parts[i].value;
        if (i == 2)
            break;
        separators[i] = take_separator(text);
        if (!separators[i])
            return false;
    }
    return classify(parts, separators, out);
}

static bool take_compact_date(const char **text, struct written_date *out)
{
    out->order = ORDER_YMD;
    return take_digits(text, 4, &out->numbers[0]) + take_digits(text, 2, &out->numbers[1]) +
               take_digits(text, 2, &out->numbers[2]) ==
           8;
}

/* Columns have no time zone, so only UTC can be dropped without changing what a value means. */
static bool is_utc_or_nothing(const char *zone)
{
    static const char *const spellings[] = {"", "Z", "UTC", "GMT", "+00", "+0000", "+00:00"};
    for (size_t i = 0; i < COUNT_OF(spellings); i++) {
        if (strcasecmp(zone, spellings[i]) == 0)
            return true;
    }
    return false;
}

bool read_date(const char *text, bool allows_compact, struct written_date *out)
{
    *out = (struct written_date){.order = ORDER_UNKNOWN};
    bool is_compact = allows_compact && strspn(text, "0123456789") == 8;
    if (!(is_compact ? take_compact_date(&text, out) : take_date(&text, out)))
        return false;
    out->has_time = *text != '\0';
    if (!out->has_time)
        return true;

    bool is_db2_style = *text == '-';
    if (!take_word(&text, "T") && !take_separator(&text))
        return false;
    return take_time(&text, is_db2_style ? "." : ":", &out->time) && is_utc_or_nothing(text);
}

static int days_in_month(int year, int month)
{
    static const int days[] = {31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};
    return days[month - 1] + (month == 2 && year % 4 == 0 && (year % 100 != 0 || year % 400 == 0));
}

bool resolve_date(const struct written_date *date, enum date_order order, int first_year, pdk_datetime *out)
{
    /* The name of the month in 24-Jan-31 does not show which end has the year. */
    bool may_start_with_year = order == ORDER_YMD && date->order == ORDER_DMY && date->has_short_year;
    if (date->order != ORDER_UNKNOWN && !may_start_with_year)
        order = date->order;
    *out = date->time;
    out->year = date->numbers[order == ORDER_YMD ? 0 : 2];
    out->month = date->numbers[order == ORDER_MDY ? 0 : 1];
    out->day = date->numbers[order == ORDER_YMD ? 2 : order == ORDER_MDY];
    if (date->has_short_year)
        out->year = first_year + (out->year + 100 - first_year % 100) % 100;
    return out->year >= 1 && out->year <= 9999 && out->month >= 1 && out->month <= 12 && out->day >= 1 &&
           out->day <= days_in_month(out->year, out->month);
}
