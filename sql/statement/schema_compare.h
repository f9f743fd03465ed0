/* Comparing the catalog `now` with the one at the transaction's snapshot, as far as a list of dependencies
 * relies on it. Both show the transaction's own DDL. *changed describes what differs, or is NULL. */
#ifndef SQL_API_SCHEMA_COMPARE_H
#define SQL_API_SCHEMA_COMPARE_H

#include "core/catalog/catalog.h"
#include "core/depend/list.h"

/* Something that gives a statement another meaning or another effect. */
bool schema_find_change(const struct catalog *now, const struct dependency_list *list, const char **changed);

/* A new unique key, on columns in the list, that the snapshot's rows do not keep. A plan may count on it. */
bool schema_find_unmet_key(const struct catalog *now, const struct dependency_list *list,
                           const char **changed);

#endif
