/* The rows of a query on the catalog, held as text. Each catalog table is read once, because a scan of
 * one costs as much as the whole catalog. */
#ifndef SQL_PROGRAMS_SHELL_DUMP_ROWS_H
#define SQL_PROGRAMS_SHELL_DUMP_ROWS_H

#include <paddock.h>

struct rows {
    char ***items; /* a row is an array of strings, with NULL for SQL NULL */
    size_t count;
    int width;
};

/* False after reporting an error. */
bool rows_load(pdk_conn *conn, const char *sql, struct rows *out);
void rows_destroy(struct rows *rows);

/* Of rows that are sorted by a number in their first column, those that have `id` there. The result
 * shares the rows and is not destroyed. */
struct rows rows_with_id(const struct rows *rows, const char *id);
/* The same for rows that are sorted by another column. */
struct rows rows_with_number(const struct rows *rows, int column, long long number);

#endif
