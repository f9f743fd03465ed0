/* Aligned tables. Rows are held back to be measured, a page at a time, so memory stays bounded; a
 * column widens when a later page needs it. */
#ifndef SQL_PROGRAMS_SHELL_TABLE_H
#define SQL_PROGRAMS_SHELL_TABLE_H

#include "sql/programs/shell/output.h"

struct table;

struct table *table_open(const struct output_column *columns, size_t count, size_t max_width);
void table_add_row(struct table *table, const struct output_cell *cells);
void table_close(struct table *table);

#endif
