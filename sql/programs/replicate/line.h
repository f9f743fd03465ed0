/* A row as a line of COPY's text format, with the columns that are sent. Equal rows give equal lines, whether
 * they come from the feed or from a query. */
#ifndef SQL_PROGRAMS_REPLICATE_LINE_H
#define SQL_PROGRAMS_REPLICATE_LINE_H

#include "sql/programs/replicate/model.h"
#include "sql/programs/shell/copy_format.h"

/* Zeroed when new. */
struct line {
    struct text text;
    struct text scratch;
    size_t field_count;
};

/* `then` is the table as it was when the row was written. */
void line_from_feed(struct line *line, struct table *table, const pdk_feed_table *then,
                    const pdk_values *row);
/* The query has all the table's columns, in order. */
void line_from_query(struct line *line, struct table *table, pdk_stmt *query);
void line_destroy(struct line *line);

/* Moves past the next field of a line that ends at `end`, and appends it as an element of an array literal
 * unless `array` is NULL. */
void line_take_field(const char **cursor, const char *end, struct copy_field *scratch, struct text *array);

#endif
