/* What the scans of tables, indexes and modules offer to the rest of the executor. */
#ifndef SQL_EXEC_SCAN_H
#define SQL_EXEC_SCAN_H

#include "sql/exec/evaluate.h"

/* A lookup that fills all of these may have missed more. */
#define LOOKUP_ROWS 2

/* Runs a search that is a lookup. Computed keys go to `arena`. */
bool search_look_up(struct program *program, const struct plan *scan, struct arena *arena,
                    struct row rows[LOOKUP_ROWS], size_t *count);

/* The ranges of any search, in the order that it reads them forward, and with none twice. */
bool search_ranges(struct program *program, const struct index_search *search, struct arena *arena,
                   struct key_range **ranges, size_t *count);

/* Whether the search reads, forward, just the entries that start with one key. */
bool search_has_one_key(const struct index_search *search);
/* That key for each row of the batch, or an empty one where no row can match. */
struct bytes *search_keys(struct program *program, const struct index_search *search,
                          const struct batch *batch, struct arena *arena);

/* Of a stage that scans an index. */
struct index_scan *index_scan_of(struct stage *stage);

void module_scan_set_purpose(struct stage *stage, pdk_statement_kind purpose);
struct vti_cursor *module_scan_cursor(const struct stage *stage);

#endif
