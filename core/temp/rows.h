/* The rows of temp tables, with calls that mirror core/storage/row.h. A statement sees them as they
 * were when it began, and a record that it has read stays in memory until it ends. */
#ifndef CORE_TEMP_ROWS_H
#define CORE_TEMP_ROWS_H

#include "core/storage/row.h"
#include "core/temp/temp.h"

/* Holds nothing, so it needs no closing. */
struct temp_scan {
    const struct temp_table *table;
    uint64_t visible_writes;
    size_t next;
};

void temp_scan_open(struct temp_scan *scan, const struct txn_statement *statement,
                    const struct temp_table *table);

/* Fills `rows` and returns how many; fewer than `capacity` only at the end. */
size_t temp_scan_next(struct temp_scan *scan, struct row *rows, size_t capacity);

/* The row as it is now, with the statement's own changes; NULL if it has been deleted. */
const struct record *temp_row_read(const struct temp_table *table, row_id id);

/* Once per execution of a statement that has the table as its target, even if it changes no row. */
void temp_begin_write(struct session *session, const struct txn_statement *statement,
                      struct temp_table *table);

/* Room for a record, with its length set. Fill it and hand it to temp_row_insert() or
 * temp_row_update(), which own it from then on even if they fail, or give it back. */
struct record *temp_row_allocate(struct session *session, uint32_t length);
void temp_row_discard(struct record *record);

/* `id` may be NULL. A row that has been deleted stays deleted. */
bool temp_row_insert(struct session *session, struct temp_table *table, struct record *record, row_id *id);
bool temp_row_update(struct session *session, struct temp_table *table, row_id id, struct record *record);
bool temp_row_delete(struct session *session, struct temp_table *table, row_id id);

/* The rest is for core/temp. */

/* Hides every row from every statement; the memory goes with the next temp_tidy(). */
void temp_rows_empty(struct temp_table *table);

/* These two may run only while no open statement uses the table. Tidying renumbers rows. */
void temp_rows_tidy(struct temp_table *table);
void temp_rows_destroy(struct temp_table *table);

#endif
