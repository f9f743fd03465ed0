/* Key values: what makes an index on expressions, or on some of the rows, an ordinary one.
 *
 * Storage knows no SQL, and any process may have to load, prune or clean up an index, also one that lacks a
 * function which the index calls. So the writer computes each expression and stores it in the row, as a
 * generated column that no statement can name. A partial index starts with one more, which is TRUE for its
 * rows and NULL for the others; storage enters only the first kind. */
#ifndef CORE_CATALOG_KEY_VALUES_H
#define CORE_CATALOG_KEY_VALUES_H

#include "core/catalog/object.h"

static inline bool is_key_value_id(uint32_t column_id)
{
    return column_id >= KEY_VALUE_FIRST_ID;
}

bool catalog_index_is_computed(const struct catalog_index *index);

/* Whether the index's keys, or which rows it has, depend on the column. */
bool catalog_index_reads(const struct catalog_table *table, const struct catalog_index *index,
                         uint32_t column_id);

/* The WHERE clause of a partial index, or NULL. */
const char *catalog_index_predicate(const struct catalog_table *table, const struct catalog_index *index);

/* Adds it to the list that it belongs in. */
bool catalog_attach_index(struct arena *arena, struct catalog_table *table, struct catalog_index *index);

/* The table as its rows are stored: the key values follow its columns, and `indexes` has the computed ones
 * too. It is `table` itself if that has never had any, and otherwise a copy that must not be stored.
 *
 * Its shape carries over no columns that are newer than it, so a plan that writes with it must depend on the
 * table's list of columns. */
struct catalog_table *catalog_with_key_values(struct arena *arena, struct catalog_table *table);

#endif
