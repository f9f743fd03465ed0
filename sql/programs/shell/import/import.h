/* One import, as its steps share it: match the file's columns with the table's (columns.c), look at
 * every value (survey.c), settle types and readings (decide.c), and load (load.c). Nothing is written
 * before the last step, which is one transaction. A function that is false has already reported why. */
#ifndef SQL_PROGRAMS_SHELL_IMPORT_IMPORT_H
#define SQL_PROGRAMS_SHELL_IMPORT_IMPORT_H

#include "sql/programs/shell/command.h"
#include "sql/programs/shell/import/source.h"
#include "sql/programs/shell/import/spelling.h"

#define IMPORT_MAX_COLUMNS 1012
#define IMPORT_MAX_DECIMAL_DIGITS 31

enum value_kind {
    KIND_NUMBER,
    KIND_DATE,
    KIND_TIME,
    KIND_BOOLEAN,
    KIND_TEXT
};

/* The first value that showed something; `line` is 0 if none did. */
struct example {
    uint64_t line;
    struct excerpt value;
};

/* The values of a column that are numbers with one decimal mark. */
struct number_evidence {
    uint64_t count;
    int whole_digits;
    int scale;
    bool has_exponent;
    bool exceeds_integer;
    bool exceeds_bigint;
    struct example misfit;  /* a number only with the other mark */
    struct example widest;  /* the one that took whole_digits and scale past a DECIMAL */
    struct example rounded; /* one that a DOUBLE would change */
};

struct evidence {
    uint64_t values; /* that are not NULL or blank */
    size_t longest;  /* in bytes */
    uint64_t booleans;
    uint64_t times;
    uint64_t null_markers;
    struct example null_marker;
    struct example unlike[KIND_TEXT]; /* a value that is neither of this kind nor a null marker */

    uint64_t numbers; /* with either mark */
    struct number_evidence with_mark[2];
    struct example code;
    struct example ambiguous_number;

    uint64_t dates;               /* by their shape */
    uint64_t in_order[2];         /* those that exist, with the day or the month first */
    struct example impossible[2]; /* one that does not */
    bool has_time_of_day;
    struct example ambiguous_date;
    struct example short_year;
};

struct import_column {
    char *name;           /* in the table */
    const char *renaming; /* why the heading could not be the name, or NULL */
    pdk_type type;        /* PDK_TYPE_UNKNOWN until that of a new column is settled */
    bool must_be_text;
    struct evidence evidence;
    enum decimal_mark mark;
    enum date_order order;
};

struct import {
    const struct invocation *call;
    struct source source;
    enum decimal_mark mark;
    enum date_order order;
    int first_year; /* 0 if not given */
    bool may_round; /* to a REAL or DOUBLE */
    const char **null_texts;
    size_t null_text_count;

    pdk_conn *conn;
    char *table; /* quoted */
    bool creates_table;
    struct import_column *columns; /* one for each field */
    bool quotes_every_field;       /* so that "" is all the file has for NULL */
    struct text value;             /* room for the current one */
    struct text notes;             /* lines to print if the import succeeds */
};

bool import_match_columns(struct import *import);
bool import_survey(struct import *import);
bool import_decide(struct import *import);
bool import_load(struct import *import);

/* names.c: gives every column the name that it has in a new table. */
void import_name_columns(struct import *import);
/* "Unit price" becomes UNIT_PRICE, which SQL can name without quotes. */
char *column_name_for(const char *heading);
/* Whether two names differ at most in case and in how their words are joined. */
bool names_match(const char *first, const char *second);

/* Whether it is NaN or an infinity, for a column that holds those. */
bool import_is_special_float(const struct import *import, const struct import_column *column,
                             const char *text);
/* Whether --null names the text. */
bool import_is_null_text(const struct import *import, const char *text, size_t length);
/* Sets import->value to a field's text without blanks. False if that is nothing or stands for NULL. */
bool import_take_value(struct import *import, const pdk_csv_field *field);

static inline bool is_date_type(pdk_type_id type)
{
    return type == PDK_TYPE_DATE || type == PDK_TYPE_TIMESTAMP || type == PDK_TYPE_LOCAL_TIMESTAMP;
}

#endif
