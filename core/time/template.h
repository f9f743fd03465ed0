/* Templates such as 'YYYY-MM-DD "at" HH24:MI', which to_char writes and to_timestamp reads. */
#ifndef CORE_TIME_TEMPLATE_H
#define CORE_TIME_TEMPLATE_H

#include "core/time/moment.h"

#define TEMPLATE_ITEM_SIZE 24

enum template_field {
    TEMPLATE_LITERAL,
    TEMPLATE_SEPARATOR, /* a literal that is not quoted, and is a space or punctuation */
    TEMPLATE_FIXED,     /* FX, which makes reading strict about spaces */
    /* Words */
    TEMPLATE_ERA,
    TEMPLATE_MERIDIEM,
    TEMPLATE_MONTH_NAME,
    TEMPLATE_ROMAN_MONTH,
    TEMPLATE_WEEKDAY_NAME,
    TEMPLATE_ZONE_NAME,
    TEMPLATE_OFFSET,
    TEMPLATE_OFFSET_HOURS,
    /* Numbers */
    TEMPLATE_OFFSET_MINUTES,
    TEMPLATE_CENTURY,
    TEMPLATE_YEAR,
    TEMPLATE_YEAR_WITH_COMMA,
    TEMPLATE_QUARTER,
    TEMPLATE_MONTH,
    TEMPLATE_WEEK_OF_YEAR,
    TEMPLATE_WEEK_OF_MONTH,
    TEMPLATE_DAY_OF_YEAR,
    TEMPLATE_DAY,
    TEMPLATE_WEEKDAY,
    TEMPLATE_JULIAN,
    TEMPLATE_ISO_YEAR,
    TEMPLATE_ISO_WEEK,
    TEMPLATE_ISO_DAY_OF_YEAR,
    TEMPLATE_ISO_WEEKDAY,
    TEMPLATE_HOUR,
    TEMPLATE_HOUR_OF_HALF_DAY,
    TEMPLATE_MINUTE,
    TEMPLATE_SECOND,
    TEMPLATE_SECOND_OF_DAY,
    TEMPLATE_FRACTION,
    TEMPLATE_FIELD_COUNT
};

/* What is left of one. */
struct template
{
    const char *next, *end;
    bool is_in_quotes;
};

struct template_item {
    enum template_field field;
    const char *text; /* where it is spelled; a literal is one byte */
    size_t length;
    int width;        /* in digits or letters */
    bool is_unpadded; /* FM */
    char ordinal;     /* 'T' for TH, 't' for th, or 0 */
};

/* False at the end. */
bool template_next(struct template *template, struct template_item *out);

/* `offset` is NULL for a moment without a zone. Returns the length. */
size_t template_write(const struct template_item *item, int64_t moment, const struct zone_offset *offset,
                      char text[TEMPLATE_ITEM_SIZE]);

/* Raises 0A000 for a field that can only be written. */
enum time_status template_read(const struct moment_source *source, struct template template, const char *text,
                               size_t length, struct moment_reading *out);

#endif
