/* The fields of an error that tells of a broken constraint. Programs take the detail apart, so it has
 * PostgreSQL's form. Each call follows the raising of the error, and returns false. */
#ifndef SQL_CONNECTION_VIOLATION_H
#define SQL_CONNECTION_VIOLATION_H

#include "core/catalog/object.h"

/* `field` is ERROR_CONSTRAINT or ERROR_COLUMN. */
bool violation_name(struct error *error, const struct catalog_table *table, enum error_field field,
                    const char *name);

/* A row's key in one of its table's indexes. */
struct violating_key {
    const struct catalog_table *table;
    const struct catalog_index *index;
    const struct record *record;
};

bool violation_duplicate(struct error *error, struct violating_key key);
bool violation_no_parent(struct error *error, struct violating_key key, const struct catalog_table *parent);
bool violation_has_child(struct error *error, struct violating_key key, const struct catalog_table *child);

/* `values` has one for each column. */
bool violation_row(struct error *error, const struct catalog_table *table, const struct value *values);

#endif
