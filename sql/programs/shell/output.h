/* Printing rows to standard output as a table, CSV or JSON. */
#ifndef SQL_PROGRAMS_SHELL_OUTPUT_H
#define SQL_PROGRAMS_SHELL_OUTPUT_H

#include <paddock.h>

#include "sql/programs/shell/text.h"

enum output_format {
    FORMAT_TABLE,
    FORMAT_CSV,
    FORMAT_JSON
};

extern const char *const output_format_names[]; /* ends with NULL */

struct output_style {
    enum output_format format;
    size_t max_width; /* of a table's columns; 0 for no limit */
};

struct output_column {
    const char *name;
    pdk_type_id type;
};

struct output_cell {
    const char *text; /* NULL for SQL NULL */
    size_t length;
};

struct output;

/* `columns` must outlive the output. Closing prints what is still held back, and is false if
 * writing failed. */
struct output *output_open(struct output_style style, const struct output_column *columns, size_t count);
void output_row(struct output *output, const struct output_cell *cells);
bool output_close(struct output *output);

/* Prints up to `limit` rows of a statement that has been executed, and counts them. With a limit,
 * prints nothing if there is no row. False after reporting an error. */
bool output_result(struct output_style style, pdk_stmt *stmt, uint64_t limit, uint64_t *row_count);

struct output_cell cell_of(const char *string);
/* The text form of a column of the current row, in full even if it holds a NUL. */
struct output_cell column_cell(pdk_stmt *stmt, int column);

/* Pieces of JSON. A member is one that follows another, and is null if `text` is NULL. */
void print_json_string(const char *text, size_t length);
void print_json_member(const char *name, const char *text);
void print_json_value(pdk_type_id type, struct output_cell cell);

/* As CREATE TABLE spells it. */
void append_type_name(struct text *text, pdk_type type);

static inline bool is_number_type(pdk_type_id type)
{
    return (type >= PDK_TYPE_SMALLINT && type <= PDK_TYPE_DOUBLE) || type == PDK_TYPE_NUMERIC;
}

static inline bool is_text_type(pdk_type_id type)
{
    return (type >= PDK_TYPE_CHAR && type <= PDK_TYPE_CLOB) ||
           (type >= PDK_TYPE_VARYING && type <= PDK_TYPE_TEXT);
}

static inline bool is_binary_type(pdk_type_id type)
{
    return type >= PDK_TYPE_BINARY && type <= PDK_TYPE_BLOB;
}

#endif
