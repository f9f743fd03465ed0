/* The file being imported. It is read several times: to find its layout, to survey its values and to
 * load them. A function that is false has already reported why. */
#ifndef SQL_PROGRAMS_SHELL_IMPORT_SOURCE_H
#define SQL_PROGRAMS_SHELL_IMPORT_SOURCE_H

#include <paddock.h>

#include "sql/programs/shell/text.h"

enum header_choice {
    HEADER_DETECT,
    HEADER_PRESENT,
    HEADER_ABSENT
};

struct source {
    /* From the command line. source_find_layout() settles the delimiter and the lines to skip. */
    const char *name;
    pdk_csv_options csv;
    bool has_given_skip;
    enum header_choice header;
    bool keeps_spaces;
    bool keeps_blank_rows;

    int fd;
    size_t width; /* fields in a row */
    char **names; /* as the header spells them; "" without one */
    bool has_quoted_header;
    uint64_t first_line;  /* of the header, or of the first row */
    uint64_t title_lines; /* that were passed over unasked */

    /* The current pass and its current row. */
    pdk_csv_reader *reader;
    uint64_t blank_rows;
    uint64_t line;
    const pdk_csv_field *fields;
};

/* "-" is standard input. What cannot be read twice is first copied to a temporary file. */
bool source_open(struct source *source, const char *path);
void source_close(struct source *source);

/* layout.c: finds the delimiter, the header and the width. */
bool source_find_layout(struct source *source);

/* Starts again at the first record, read with `options`. Reports nothing. */
bool source_restart(struct source *source, const pdk_csv_options *options, pdk_file_error *error);

bool source_start_rows(struct source *source);
/* PDK_ROW with `width` fields, PDK_DONE, or PDK_ERROR after reporting it. Obeys Ctrl-C. */
pdk_status source_next_row(struct source *source);

/* A field's text without the blanks around it. */
void field_trim(const pdk_csv_field *field, struct text *out);
/* How many bytes the first `count` characters take. */
size_t character_prefix(const char *bytes, size_t length, size_t count);
/* How many of a record's fields there are up to the last that is not blank. */
size_t record_used_width(const pdk_csv_record *record);

/* Prints "ERROR <SQLSTATE>: <file>: line <line>: <message>", and is false. */
bool source_refuse(const struct source *source, const char *sqlstate, uint64_t line, const char *format, ...)
    __attribute__((format(printf, 4, 5)));

/* The start of a value, fit to be shown. Use as excerpt_of(text).text in a call. */
struct excerpt {
    char text[200];
};
struct excerpt excerpt_of(const char *text);

#endif
