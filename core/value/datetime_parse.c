/* Reading dates and times. Trailing spaces are ignored; months, days and hours may have one digit.
 *
 *     DATE       yyyy-mm-dd   mm/dd/yyyy   dd.mm.yyyy   or a timestamp
 *     TIME       hh:mm[:ss]   hh.mm[.ss]   hh[:mm] AM|PM   or a timestamp
 *     TIMESTAMP  yyyy-mm-dd hh:mm:ss[.f]   the same with T   yyyy-mm-dd-hh.mm.ss[.f] */
#include <string.h>

#include "core/value/compare.h"
#include "core/value/datetime.h"
#include "core/value/utf8.h"

struct scanner {
    const char *next;
    const char *end;
};

static bool take(struct scanner *scanner, char character)
{
    if (scanner->next == scanner->end || *scanner->next != character)
        return false;
    scanner->next++;
    return true;
}

static bool at_digit(const struct scanner *scanner)
{
    return scanner->next < scanner->end && *scanner->next >= '0' && *scanner->next <= '9';
}

static bool at_end(const struct scanner *scanner)
{
    return scanner->next == scanner->end;
}

static bool take_number(struct scanner *scanner, int min_digits, int max_digits, int *out)
{
    int count = 0;
    for (*out = 0; count < max_digits && at_digit(scanner); count++)
        *out = *out * 10 + (*scanner->next++ - '0');
    return count >= min_digits;
}

static bool take_iso_date(struct scanner *scanner, struct datetime_fields *fields)
{
    return take_number(scanner, 4, 4, &fields->year) && take(scanner, '-') &&
           take_number(scanner, 1, 2, &fields->month) && take(scanner, '-') &&
           take_number(scanner, 1, 2, &fields->day);
}

static bool read_iso_date(struct scanner scanner, struct datetime_fields *fields)
{
    return take_iso_date(&scanner, fields) && at_end(&scanner);
}

static bool read_year_last(struct scanner scanner, char separator, int *first, int *second, int *year)
{
    return take_number(&scanner, 1, 2, first) && take(&scanner, separator) &&
           take_number(&scanner, 1, 2, second) && take(&scanner, separator) &&
           take_number(&scanner, 4, 4, year) && at_end(&scanner);
}

static bool read_date(struct scanner scanner, struct datetime_fields *fields)
{
    return read_iso_date(scanner, fields) ||
           read_year_last(scanner, '/', &fields->month, &fields->day, &fields->year) ||
           read_year_last(scanner, '.', &fields->day, &fields->month, &fields->year);
}

static bool read_24_hour_time(struct scanner scanner, char separator, struct datetime_fields *fields)
{
    fields->second = 0;
    return take_number(&scanner, 1, 2, &fields->hour) && take(&scanner, separator) &&
           take_number(&scanner, 2, 2, &fields->minute) &&
           (!take(&scanner, separator) || take_number(&scanner, 2, 2, &fields->second)) && at_end(&scanner);
}

static bool read_12_hour_time(struct scanner scanner, struct datetime_fields *fields)
{
    fields->minute = 0;
    fields->second = 0;
    if (!take_number(&scanner, 1, 2, &fields->hour) ||
        (take(&scanner, ':') && !take_number(&scanner, 2, 2, &fields->minute)))
        return false;
    take(&scanner, ' ');

    bool afternoon = take(&scanner, 'P') || take(&scanner, 'p');
    if (!(afternoon || take(&scanner, 'A') || take(&scanner, 'a')) ||
        !(take(&scanner, 'M') || take(&scanner, 'm')))
        return false;
    if (fields->hour > 12 || (fields->hour == 0 && afternoon))
        return false;
    fields->hour = fields->hour % 12 + (afternoon ? 12 : 0);
    return at_end(&scanner);
}

static bool read_time(struct scanner scanner, struct datetime_fields *fields)
{
    return read_24_hour_time(scanner, ':', fields) || read_24_hour_time(scanner, '.', fields) ||
           read_12_hour_time(scanner, fields);
}

static uint32_t take_nanoseconds(struct scanner *scanner)
{
    uint32_t nanoseconds = 0;
    for (uint32_t weight = NANOSECONDS_PER_SECOND / 10; weight > 0 && at_digit(scanner); weight /= 10)
        nanoseconds += weight * (uint32_t)(*scanner->next++ - '0');
    return nanoseconds;
}

static bool read_timestamp(struct scanner scanner, struct datetime_fields *fields)
{
    if (!take_iso_date(&scanner, fields))
        return false;
    char separator = take(&scanner, '-') ? '.' : ':';
    if (separator == ':' && !take(&scanner, ' ') && !take(&scanner, 'T'))
        return false;
    if (!take_number(&scanner, 1, 2, &fields->hour) || !take(&scanner, separator) ||
        !take_number(&scanner, 2, 2, &fields->minute) || !take(&scanner, separator) ||
        !take_number(&scanner, 2, 2, &fields->second))
        return false;
    if (take(&scanner, '.'))
        fields->nanosecond = take_nanoseconds(&scanner);
    return at_end(&scanner);
}

/* 24:00:00 is the start of the next day. */
static bool join_fields(struct error *error, enum type_id id, struct datetime_fields fields,
                        struct value *out)
{
    bool ends_day = fields.hour == 24 && fields.minute == 0 && fields.second == 0 && fields.nanosecond == 0;
    if (ends_day)
        fields.hour = 0;
    if (datetime_join(error, id, &fields, out) &&
        (!ends_day || id != TYPE_TIMESTAMP || timestamp_add(error, INTERVAL_DAY, 1, out, out)))
        return true;
    /* Bad text has one SQLSTATE, whether its form or a field is at fault. */
    memcpy(error->sqlstate, "22007", sizeof(error->sqlstate));
    return false;
}

static const char *example_of(enum type_id id)
{
    if (id == TYPE_TIMESTAMP)
        return "2024-12-31 23:59:00";
    return id == TYPE_DATE ? "2024-12-31" : "23:59:00";
}

bool datetime_parse(struct error *error, enum type_id id, const char *text, size_t length, struct value *out)
{
    struct scanner scanner = {text, text + bytes_unpadded_length(text, length)};
    struct datetime_fields fields = {0};
    if ((id == TYPE_DATE && read_date(scanner, &fields)) || (id == TYPE_TIME && read_time(scanner, &fields)))
        return join_fields(error, id, fields, out);

    if (!read_timestamp(scanner, &fields))
        return error_raise(error, "22007", "'%.*s' is not a %s; write it like '%s'",
                           utf8_excerpt(text, length), text, type_id_name(id), example_of(id));
    if (!join_fields(error, TYPE_TIMESTAMP, fields, out))
        return false;
    if (id != TYPE_TIMESTAMP)
        *out = (struct value){.integer = id == TYPE_DATE ? timestamp_date(out) : timestamp_time(out)};
    return true;
}
