/* The text and CSV formats of PostgreSQL's COPY: finding where a row ends, and reading and writing fields. */
#ifndef SQL_PROGRAMS_SHELL_COPY_FORMAT_H
#define SQL_PROGRAMS_SHELL_COPY_FORMAT_H

#include "sql/programs/shell/failure.h"
#include "sql/programs/shell/text.h"

enum copy_encoding {
    COPY_TEXT,
    COPY_CSV,
    COPY_BINARY
};

struct copy_format {
    enum copy_encoding encoding;
    char delimiter;
    char quote;  /* of CSV */
    char escape; /* likewise */
    const char *null_text;
    bool has_one_column; /* so that a value could pass for the line that ends the rows */
};

#define COPY_PLAIN_TEXT ((struct copy_format){.encoding = COPY_TEXT, .delimiter = '\t', .null_text = "\\N"})

/* A search for the end of a row, which goes on where it was when more bytes come. Zeroed at a row's start. */
struct copy_search {
    bool is_in_quotes;
    bool is_escaped;
};

/* The line feed that ends the row, or NULL. */
const char *copy_find_row_end(const struct copy_format *format, struct copy_search *search, const char *next,
                              const char *end);

struct copy_field {
    struct text value;
    bool is_null; /* it was written as the format's null_text */
};

/* Reads up to the delimiter or `end`, and leaves the cursor there. */
bool copy_read_field(const struct copy_format *format, const char **cursor, const char *end,
                     struct copy_field *field, struct failure *failure);

/* Appends the character that an escape stands for, and returns its end. `next` follows the backslash. */
const char *copy_read_escape(const char *next, const char *end, struct text *out);

/* `value` is NULL for SQL's NULL. */
void copy_append_field(const struct copy_format *format, const char *value, size_t length, bool forces_quotes,
                       struct text *row);

#endif
