/* Splitting a template into its items, and writing them. */
#include "core/time/template.h"

#include <stdlib.h>
#include <string.h>

#include "core/base/ascii.h"
#include "core/base/memory.h"

#define LONGEST_NAME 9

/* Each may also be in lower case. One that starts another comes after it. */
static const struct {
    const char *spelling;
    enum template_field field;
    int width;
} patterns[] = {
    /* clang-format off */
    {"A.D.", TEMPLATE_ERA, 4}, {"B.C.", TEMPLATE_ERA, 4}, {"AD", TEMPLATE_ERA, 2}, {"BC", TEMPLATE_ERA, 2},
    {"A.M.", TEMPLATE_MERIDIEM, 4}, {"P.M.", TEMPLATE_MERIDIEM, 4},
    {"AM", TEMPLATE_MERIDIEM, 2}, {"PM", TEMPLATE_MERIDIEM, 2},
    {"CC", TEMPLATE_CENTURY, 2},
    {"DAY", TEMPLATE_WEEKDAY_NAME, LONGEST_NAME}, {"Day", TEMPLATE_WEEKDAY_NAME, LONGEST_NAME},
    {"DY", TEMPLATE_WEEKDAY_NAME, 3}, {"Dy", TEMPLATE_WEEKDAY_NAME, 3},
    {"DDD", TEMPLATE_DAY_OF_YEAR, 3}, {"DD", TEMPLATE_DAY, 2}, {"D", TEMPLATE_WEEKDAY, 1},
    {"FF1", TEMPLATE_FRACTION, 1}, {"FF2", TEMPLATE_FRACTION, 2}, {"FF3", TEMPLATE_FRACTION, 3},
    {"FF4", TEMPLATE_FRACTION, 4}, {"FF5", TEMPLATE_FRACTION, 5}, {"FF6", TEMPLATE_FRACTION, 6},
    {"MS", TEMPLATE_FRACTION, 3}, {"US", TEMPLATE_FRACTION, 6},
    {"FX", TEMPLATE_FIXED, 0},
    {"HH24", TEMPLATE_HOUR, 2}, {"HH12", TEMPLATE_HOUR_OF_HALF_DAY, 2}, {"HH", TEMPLATE_HOUR_OF_HALF_DAY, 2},
    {"IDDD", TEMPLATE_ISO_DAY_OF_YEAR, 3}, {"ID", TEMPLATE_ISO_WEEKDAY, 1}, {"IW", TEMPLATE_ISO_WEEK, 2},
    {"IYYY", TEMPLATE_ISO_YEAR, 4}, {"IYY", TEMPLATE_ISO_YEAR, 3}, {"IY", TEMPLATE_ISO_YEAR, 2},
    {"I", TEMPLATE_ISO_YEAR, 1},
    {"J", TEMPLATE_JULIAN, 1}, {"MI", TEMPLATE_MINUTE, 2}, {"MM", TEMPLATE_MONTH, 2},
    {"MONTH", TEMPLATE_MONTH_NAME, LONGEST_NAME}, {"Month", TEMPLATE_MONTH_NAME, LONGEST_NAME},
    {"MON", TEMPLATE_MONTH_NAME, 3}, {"Mon", TEMPLATE_MONTH_NAME, 3},
    {"OF", TEMPLATE_OFFSET, 2}, {"Q", TEMPLATE_QUARTER, 1}, {"RM", TEMPLATE_ROMAN_MONTH, 4},
    {"SSSSS", TEMPLATE_SECOND_OF_DAY, 1}, {"SSSS", TEMPLATE_SECOND_OF_DAY, 1}, {"SS", TEMPLATE_SECOND, 2},
    {"TZH", TEMPLATE_OFFSET_HOURS, 2}, {"TZM", TEMPLATE_OFFSET_MINUTES, 2}, {"TZ", TEMPLATE_ZONE_NAME, 0},
    {"WW", TEMPLATE_WEEK_OF_YEAR, 2}, {"W", TEMPLATE_WEEK_OF_MONTH, 1},
    {"Y,YYY", TEMPLATE_YEAR_WITH_COMMA, 3}, {"YYYY", TEMPLATE_YEAR, 4}, {"YYY", TEMPLATE_YEAR, 3},
    {"YY", TEMPLATE_YEAR, 2}, {"Y", TEMPLATE_YEAR, 1},
    /* clang-format on */
};

/* ---- Items ---- */

static bool skip_spelling(struct template *template, const char *spelling)
{
    size_t length = ascii_starts_with(template->next, (size_t)(template->end - template->next), spelling);
    bool is_lower = true;
    for (size_t i = 0; i < length; i++)
        is_lower &= template->next[i] == ascii_lower(spelling[i]);
    if (length == 0 || (!is_lower && memcmp(template->next, spelling, length) != 0))
        return false;
    template->next += length;
    return true;
}

static bool take_pattern(struct template *template, struct template_item *out)
{
    /* TM asks for the locale's names, which are English here, and never pads them. */
    bool is_unpadded = skip_spelling(template, "FM");
    bool is_translated = !is_unpadded && skip_spelling(template, "TM");
    const char *start = template->next;
    for (size_t i = 0; i < COUNT_OF(patterns); i++) {
        if (!skip_spelling(template, patterns[i].spelling))
            continue;
        enum template_field field = patterns[i].field;
        is_unpadded |= is_translated && (field == TEMPLATE_MONTH_NAME || field == TEMPLATE_WEEKDAY_NAME);
        *out = (struct template_item){field,       start, (size_t)(template->next - start), patterns[i].width,
                                      is_unpadded, 0};
        if (skip_spelling(template, "TH"))
            out->ordinal = template->next[-2];
        else
            skip_spelling(template, "SP");
        return true;
    }
    return false;
}

bool template_next(struct template *template, struct template_item *out)
{
    while (template->next < template->end) {
        if (!template->is_in_quotes && ascii_is_letter(*template->next) && take_pattern(template, out))
            return true;
        if (template->next == template->end)
            break;
        if (*template->next == '"') {
            template->is_in_quotes = !template->is_in_quotes;
            template->next++;
            continue;
        }
        if (*template->next == '\\' && template->next + 1 < template->end &&
            (template->is_in_quotes || template->next[1] == '"'))
            template->next++;
        char byte = *template->next;
        bool is_separator = !template->is_in_quotes && (unsigned char)byte < 0x7f && !ascii_is_letter(byte) &&
                            !ascii_is_digit(byte);
        *out = (struct template_item){.field = is_separator ? TEMPLATE_SEPARATOR : TEMPLATE_LITERAL,
                                      .text = template->next++,
                                      .length = 1};
        return true;
    }
    return false;
}

/* ---- Writing ---- */

/* 1 BC is shown as 1. */
static int shown_year(int year, int width)
{
    static const int moduli[] = {1, 10, 100, 1000, 100000};
    return (year > 0 ? year : 1 - year) % moduli[width];
}

static int64_t time_number(const struct template_item *item, int64_t time)
{
    switch (item->field) {
    case TEMPLATE_HOUR:
        return time / MICROS_PER_HOUR;
    case TEMPLATE_HOUR_OF_HALF_DAY:
        return (time / MICROS_PER_HOUR + 11) % 12 + 1;
    case TEMPLATE_MINUTE:
        return time / MICROS_PER_MINUTE % 60;
    case TEMPLATE_SECOND:
        return time / MICROS_PER_SECOND % 60;
    case TEMPLATE_SECOND_OF_DAY:
        return time / MICROS_PER_SECOND;
    default:
        time %= MICROS_PER_SECOND;
        for (int digits = 6; digits > item->width; digits--)
            time /= 10;
        return time;
    }
}

static int64_t date_number(const struct template_item *item, int64_t day)
{
    struct calendar_date date = calendar_date_of(day);
    switch (item->field) {
    case TEMPLATE_CENTURY:
        return (shown_year(date.year, 4) + 99) / 100;
    case TEMPLATE_YEAR:
        return shown_year(date.year, item->width);
    case TEMPLATE_YEAR_WITH_COMMA:
        return shown_year(date.year, 4);
    case TEMPLATE_QUARTER:
        return (date.month + 2) / 3;
    case TEMPLATE_MONTH:
        return date.month;
    case TEMPLATE_WEEK_OF_YEAR:
        return (calendar_day_of_year(day) - 1) / DAYS_PER_WEEK + 1;
    case TEMPLATE_WEEK_OF_MONTH:
        return (date.day - 1) / DAYS_PER_WEEK + 1;
    case TEMPLATE_DAY_OF_YEAR:
        return calendar_day_of_year(day);
    case TEMPLATE_DAY:
        return date.day;
    case TEMPLATE_WEEKDAY:
        return calendar_weekday(day) + 1;
    case TEMPLATE_JULIAN:
        return day + JULIAN_DAY_OF_1970;
    case TEMPLATE_ISO_YEAR:
        return shown_year(calendar_iso_week(day).year, item->width);
    case TEMPLATE_ISO_WEEK:
        return calendar_iso_week(day).week;
    case TEMPLATE_ISO_DAY_OF_YEAR:
        return (calendar_iso_week(day).week - 1) * DAYS_PER_WEEK + calendar_iso_weekday(day);
    default:
        return calendar_iso_weekday(day);
    }
}

static char *write_number(char *out, const struct template_item *item, int64_t number)
{
    static const char *const endings[] = {"th", "st", "nd", "rd"};
    if (item->field == TEMPLATE_YEAR_WITH_COMMA)
        out = write_digits(stpcpy(write_digits(out, number / 1000, 1), ","), number % 1000, item->width);
    else
        out = write_digits(out, number,
                           item->is_unpadded && item->field != TEMPLATE_FRACTION ? 1 : item->width);
    if (!item->ordinal)
        return out;
    for (const char *letter = endings[number / 10 % 10 != 1 && number % 10 <= 3 ? number % 10 : 0]; *letter;
         letter++)
        *out++ = item->ordinal == 'T' ? ascii_upper(*letter) : *letter;
    return out;
}

/* In the case that the item is spelled in. */
static char *write_word(char *out, const struct template_item *item, const char *word)
{
    int count = 0;
    for (; word[count] && (item->width == 0 || count < item->width); count++) {
        char model = item->text[count > 0];
        bool is_upper = ascii_is_letter(model) ? model == ascii_upper(model)
                                               : item->text[0] == ascii_upper(item->text[0]);
        *out++ = is_upper ? ascii_upper(word[count]) : ascii_lower(word[count]);
    }
    for (; !item->is_unpadded && count < item->width; count++)
        *out++ = ' ';
    return out;
}

static char *write_offset(char *out, const struct template_item *item, int32_t seconds)
{
    int minutes = abs(seconds) / 60;
    if (item->field == TEMPLATE_OFFSET_MINUTES)
        return write_digits(out, minutes % 60, item->width);
    bool is_whole = item->field == TEMPLATE_OFFSET;
    out = write_digits(stpcpy(out, seconds < 0 ? "-" : "+"), minutes / 60,
                       is_whole && item->is_unpadded ? 1 : item->width);
    return is_whole && abs(seconds) % SECONDS_PER_HOUR != 0 ? write_digits(stpcpy(out, ":"), minutes % 60, 2)
                                                            : out;
}

static char *write_item(char *out, const struct template_item *item, int64_t local,
                        const struct zone_offset *offset)
{
    static const char *const roman_months[] = {"I",   "II",   "III", "IV", "V",  "VI",
                                               "VII", "VIII", "IX",  "X",  "XI", "XII"};
    static const char *const eras[2][2] = {{"BC", "AD"}, {"B.C.", "A.D."}};
    static const char *const meridiems[2][2] = {{"AM", "PM"}, {"A.M.", "P.M."}};
    int64_t day = moment_day(local);
    switch (item->field) {
    case TEMPLATE_LITERAL:
    case TEMPLATE_SEPARATOR:
        *out = item->text[0];
        return out + 1;
    case TEMPLATE_FIXED:
        return out;
    case TEMPLATE_ERA:
        return write_word(out, item, eras[item->width > 2][day >= DATE_MIN_DAYS]);
    case TEMPLATE_MERIDIEM:
        return write_word(out, item, meridiems[item->width > 2][moment_time(local) >= MICROS_PER_DAY / 2]);
    case TEMPLATE_MONTH_NAME:
        return write_word(out, item, month_names[calendar_date_of(day).month - 1]);
    case TEMPLATE_ROMAN_MONTH:
        return write_word(out, item, roman_months[calendar_date_of(day).month - 1]);
    case TEMPLATE_WEEKDAY_NAME:
        return write_word(out, item, weekday_names[calendar_weekday(day)]);
    case TEMPLATE_ZONE_NAME:
        return write_word(out, item, offset->abbreviation);
    case TEMPLATE_OFFSET:
    case TEMPLATE_OFFSET_HOURS:
    case TEMPLATE_OFFSET_MINUTES:
        return write_offset(out, item, offset->seconds);
    default:
        return write_number(out, item,
                            item->field >= TEMPLATE_HOUR ? time_number(item, moment_time(local))
                                                         : date_number(item, day));
    }
}

size_t template_write(const struct template_item *item, int64_t moment, const struct zone_offset *offset,
                      char text[TEMPLATE_ITEM_SIZE])
{
    static const struct zone_offset no_offset;
    if (!offset)
        offset = &no_offset;
    return (size_t)(write_item(text, item, moment + offset->seconds * MICROS_PER_SECOND, offset) - text);
}
