/* Reading text by a template. As in PostgreSQL, any separator stands for any other or for none, the text may
 * end early, and what follows the last item is ignored. */
#include <limits.h>
#include <stdlib.h>

#include "core/base/ascii.h"
#include "core/time/template.h"

struct reader {
    const char *start, *next, *end;
    bool is_fixed;
    int spare_skips; /* spaces that were passed, and that literals may stand for */
    bool has_half_days, has_offset, is_west;
    int64_t fields[TEMPLATE_FIELD_COUNT]; /* 0 unless given */
};

static size_t remaining(const struct reader *reader)
{
    return (size_t)(reader->end - reader->next);
}

static char peek(const struct reader *reader)
{
    return reader->next < reader->end ? *reader->next : '\0';
}

static int skip_spaces(struct reader *reader)
{
    int count = 0;
    for (; ascii_is_space(peek(reader)); reader->next++)
        count++;
    return count;
}

static bool is_continuation(char byte)
{
    return ((unsigned char)byte & 0xc0) == 0x80;
}

static void skip_character(struct reader *reader)
{
    if (remaining(reader) > 0)
        reader->next++;
    while (is_continuation(peek(reader)))
        reader->next++;
}

static void read_literal(struct reader *reader, const struct template_item *item)
{
    char next = peek(reader);
    if (is_continuation(item->text[0]))
        return;
    if (reader->is_fixed || (item->field == TEMPLATE_LITERAL && reader->spare_skips <= 0))
        skip_character(reader);
    else if (item->field == TEMPLATE_SEPARATOR && (unsigned char)next < 0x7f && !ascii_is_letter(next) &&
             !ascii_is_digit(next))
        skip_character(reader);
    else
        reader->spare_skips--;
}

static enum time_status set_field(struct reader *reader, enum template_field field, int64_t number)
{
    if (reader->fields[field] != 0 && reader->fields[field] != number)
        return TIME_BAD_FORMAT;
    reader->fields[field] = number;
    return TIME_OK;
}

/* `*position` counts from 1. A short name is the first three letters. */
static bool read_name(struct reader *reader, const char *const *names, int count, bool is_short,
                      int *position)
{
    for (*position = 1; *position <= count; (*position)++) {
        const char *name = names[*position - 1];
        const char letters[] = {name[0], name[1], name[2], '\0'};
        size_t length = ascii_starts_with(reader->next, remaining(reader), is_short ? letters : name);
        reader->next += length;
        if (length > 0)
            return true;
    }
    return false;
}

/* With `is_exact`, the number fills the item's width, since nothing separates it from the next. */
static enum time_status read_integer(struct reader *reader, int width, bool is_exact, int64_t *number,
                                     int *length)
{
    const char *start = reader->next;
    skip_spaces(reader);
    const char *first = reader->next;
    int sign = peek(reader) == '-' ? -1 : 1;
    if (peek(reader) == '-' || peek(reader) == '+')
        reader->next++;
    const char *digits = reader->next;
    for (*number = 0; ascii_is_digit(peek(reader)) && (!is_exact || reader->next - first < width);
         reader->next++) {
        *number = *number * 10 + (*reader->next - '0');
        if (*number > INT_MAX)
            return TIME_BAD_FIELD;
    }
    *number *= sign;
    *length = (int)(reader->next - start);
    return reader->next == digits || (is_exact && reader->next - first < width) ? TIME_BAD_FORMAT : TIME_OK;
}

/* The year nearest to 2020 that ends so. */
static int64_t complete_year(int64_t year)
{
    if (year < 70 || (year >= 100 && year < 520))
        return year + 2000;
    return year + (year < 100 ? 1900 : 1000);
}

static bool number_follows(struct template rest)
{
    struct template_item item;
    return template_next(&rest, &item) && (item.field >= TEMPLATE_OFFSET_MINUTES ||
                                           (item.field == TEMPLATE_LITERAL && ascii_is_digit(item.text[0])));
}

static enum time_status read_number(struct reader *reader, const struct template_item *item,
                                    struct template rest)
{
    int64_t number = 0;
    int length = 0;
    bool is_exact = !item->is_unpadded && !item->ordinal && number_follows(rest);
    enum time_status status = read_integer(reader, item->width, is_exact, &number, &length);
    if (status != TIME_OK)
        return status;
    for (int i = 0; item->ordinal && i < 2; i++)
        skip_character(reader);

    switch (item->field) {
    case TEMPLATE_YEAR:
        return set_field(reader, TEMPLATE_YEAR,
                         item->width < 4 && length < 4 ? complete_year(number) : number);
    case TEMPLATE_HOUR_OF_HALF_DAY:
        reader->has_half_days = true;
        return set_field(reader, TEMPLATE_HOUR, number);
    case TEMPLATE_FRACTION:
        /* MS counts thousandths, however many digits it has. */
        if (length > 3 && ascii_upper(item->text[0]) == 'M')
            length = 3;
        for (; length < 6; length++)
            number *= 10;
        return set_field(reader, TEMPLATE_FRACTION, number);
    default:
        return set_field(reader, item->field, number);
    }
}

/* A separator in the template may have taken the minus. */
static void read_offset_sign(struct reader *reader)
{
    reader->has_offset = true;
    if (peek(reader) == '+' || peek(reader) == '-')
        reader->is_west = *reader->next++ == '-';
    else
        reader->is_west = reader->spare_skips > 0 && reader->next > reader->start && reader->next[-1] == '-';
}

static enum time_status read_field(struct reader *reader, const struct template_item *item,
                                   struct template rest, struct error *error)
{
    static const char *const meridiems[2][2] = {{"AM", "PM"}, {"A.M.", "P.M."}};
    int position = 0;
    switch (item->field) {
    case TEMPLATE_FIXED:
        reader->is_fixed = true;
        return TIME_OK;
    case TEMPLATE_MERIDIEM:
        reader->has_half_days = true;
        if (!read_name(reader, meridiems[item->width > 2], 2, false, &position))
            return TIME_BAD_FORMAT;
        return set_field(reader, TEMPLATE_MERIDIEM, position - 1);
    case TEMPLATE_MONTH_NAME:
        if (!read_name(reader, month_names, MONTHS_PER_YEAR, item->width == 3, &position))
            return TIME_BAD_FORMAT;
        return set_field(reader, TEMPLATE_MONTH, position);
    case TEMPLATE_WEEKDAY_NAME:
        return read_name(reader, weekday_names, DAYS_PER_WEEK, item->width == 3, &position) ? TIME_OK
                                                                                            : TIME_BAD_FORMAT;
    case TEMPLATE_OFFSET_HOURS:
        read_offset_sign(reader);
        return read_number(reader, item, rest);
    case TEMPLATE_OFFSET_MINUTES:
        reader->has_offset = true;
        return read_number(reader, item, rest);
    case TEMPLATE_YEAR:
    case TEMPLATE_MONTH:
    case TEMPLATE_DAY:
    case TEMPLATE_DAY_OF_YEAR:
    case TEMPLATE_HOUR:
    case TEMPLATE_HOUR_OF_HALF_DAY:
    case TEMPLATE_MINUTE:
    case TEMPLATE_SECOND:
    case TEMPLATE_FRACTION:
        return read_number(reader, item, rest);
    default:
        error_set(error, "0A000", "the pattern %.*s is supported only in to_char", (int)item->length,
                  item->text);
        return TIME_RAISED;
    }
}

static bool is_below(int64_t number, int64_t limit)
{
    return number >= 0 && number < limit;
}

static enum time_status finish_time(const struct reader *reader, int64_t *time)
{
    const int64_t *fields = reader->fields;
    int64_t hour = fields[TEMPLATE_HOUR];
    if (reader->has_half_days && (hour < 1 || hour > 12))
        return TIME_BAD_FORMAT;
    if (reader->has_half_days)
        hour = hour % 12 + 12 * fields[TEMPLATE_MERIDIEM];
    if (!is_below(hour, 24) || !is_below(fields[TEMPLATE_MINUTE], 60) ||
        !is_below(fields[TEMPLATE_SECOND], 60) || !is_below(fields[TEMPLATE_FRACTION], MICROS_PER_SECOND))
        return TIME_BAD_FIELD;
    *time = ((hour * 60 + fields[TEMPLATE_MINUTE]) * 60 + fields[TEMPLATE_SECOND]) * MICROS_PER_SECOND +
            fields[TEMPLATE_FRACTION];
    return TIME_OK;
}

static int or_one(int64_t field)
{
    return field != 0 ? (int)field : 1;
}

static enum time_status finish_date(const struct reader *reader, int64_t *day)
{
    const int64_t *fields = reader->fields;
    struct calendar_date date = {or_one(fields[TEMPLATE_YEAR]), or_one(fields[TEMPLATE_MONTH]),
                                 or_one(fields[TEMPLATE_DAY])};
    if (!calendar_has(date) || !day_is_in_range(calendar_day(date)))
        return TIME_BAD_FIELD;
    *day = calendar_day(date);
    if (fields[TEMPLATE_DAY_OF_YEAR] == 0 || fields[TEMPLATE_DAY] != 0)
        return TIME_OK;
    *day = calendar_day((struct calendar_date){date.year, 1, 1}) + fields[TEMPLATE_DAY_OF_YEAR] - 1;
    return calendar_date_of(*day).year == date.year ? TIME_OK : TIME_BAD_FIELD;
}

static enum time_status finish(const struct reader *reader, const struct time_zone *zone,
                               struct moment_reading *out)
{
    *out = (struct moment_reading){.has_zone = reader->has_offset};
    enum time_status status = finish_time(reader, &out->time);
    if (status == TIME_OK)
        status = finish_date(reader, &out->day);
    if (status != TIME_OK)
        return status;
    int64_t hours = reader->fields[TEMPLATE_OFFSET_HOURS];
    int64_t minutes = reader->fields[TEMPLATE_OFFSET_MINUTES];
    if (!is_below(hours, WRITTEN_OFFSET_MAX_HOURS + 1) || !is_below(minutes, 60))
        return TIME_BAD_OFFSET;
    int64_t offset = (hours * 60 + minutes) * (reader->is_west ? -MICROS_PER_MINUTE : MICROS_PER_MINUTE);
    int64_t local = out->day * MICROS_PER_DAY + out->time;
    out->instant = reader->has_offset ? local - offset : zone_to_instant(zone, local);
    return TIME_OK;
}

enum time_status template_read(const struct moment_source *source, struct template template, const char *text,
                               size_t length, struct moment_reading *out)
{
    struct reader reader = {.start = text, .next = text, .end = text + length};
    struct template_item item;
    for (bool is_first = true; remaining(&reader) > 0 && template_next(&template, &item); is_first = false) {
        bool is_literal = item.field <= TEMPLATE_SEPARATOR;
        if (!reader.is_fixed && item.field != TEMPLATE_FIXED && (is_first || !is_literal))
            reader.spare_skips += skip_spaces(&reader);
        if (is_literal) {
            read_literal(&reader, &item);
            continue;
        }
        enum time_status status = read_field(&reader, &item, template, source->error);
        if (status != TIME_OK)
            return status;
        reader.spare_skips = reader.is_fixed ? 0 : skip_spaces(&reader);
    }
    return finish(&reader, source->zone, out);
}
