/* Numbers, booleans, dates and times as people and spreadsheets write them. Each function takes text
 * without blanks around it, and tries one reading; choosing among readings is the survey's job. */
#ifndef SQL_PROGRAMS_SHELL_IMPORT_SPELLING_H
#define SQL_PROGRAMS_SHELL_IMPORT_SPELLING_H

#include <paddock.h>

#include "sql/programs/shell/text.h"

enum decimal_mark {
    MARK_POINT,
    MARK_COMMA,
    MARK_UNKNOWN
};
enum date_order {
    ORDER_DMY,
    ORDER_MDY,
    ORDER_YMD,
    ORDER_UNKNOWN
};

#define NUMBER_TEXT_SIZE 400

struct number {
    char text[NUMBER_TEXT_SIZE]; /* as SQL writes it */
    int whole_digits;            /* without leading zeros */
    int scale;                   /* digits after the mark, as written */
    int needed_scale;            /* the same without trailing zeros, once the exponent is applied */
    bool has_exponent;
    bool is_like_code; /* 007, +4930123456, 12E3 or (1): making it a number would change it */
};

/* Digits may be grouped in threes by the other mark, a space or an apostrophe. */
bool read_number(const char *text, enum decimal_mark mark, struct number *out);

/* Whether a REAL or DOUBLE gives back every digit that was written, or with `may_round` has the range. */
bool number_fits_float(const struct number *number, pdk_type_id type, bool may_round);

/* Writes the number without its exponent, since SQL reads one that has it as a DOUBLE. */
void number_write_plain(const struct number *number, struct text *out);

/* true and false; with `is_lenient` also yes, no, t, f, y, n, 1 and 0. */
bool read_boolean(const char *text, bool is_lenient, bool *out);

/* What statistics programs and databases write for a missing value: NA, NULL, \N and the like. */
bool is_null_marker(const char *text);

/* A date taken apart, before it is known which number is the day. */
struct written_date {
    int numbers[3];
    enum date_order order; /* ORDER_UNKNOWN unless the spelling shows it */
    bool has_dots;         /* which by custom means that the day is first */
    bool has_short_year;
    bool has_time;
    pdk_datetime time;
};

/* A date, perhaps with a time of day after it. With `allows_compact` also yyyymmdd. */
bool read_date(const char *text, bool allows_compact, struct written_date *out);
/* False if there is no such day. A short year falls in the hundred years from `first_year`. */
bool resolve_date(const struct written_date *date, enum date_order order, int first_year, pdk_datetime *out);

bool read_time(const char *text, pdk_datetime *out);

#endif
