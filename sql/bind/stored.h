/* Expressions stored with a table, which mean the same whatever statement or trigger is being bound.
 * `row` comes from bind_stored_row(). Defaults and generated values are converted for storing. */
#ifndef SQL_BIND_STORED_H
#define SQL_BIND_STORED_H

#include "sql/bind/binder.h"

struct bound_source *bind_stored_row(struct binder *binder, struct catalog_table *table);
struct bound_expr *bind_stored_default(struct binder *binder, const struct catalog_column *column);
struct bound_expr *bind_stored_generation(struct binder *binder, struct bound_source *row,
                                          const struct catalog_column *column);
/* The two halves of a key value's generation clause. */
struct bound_expr *bind_stored_guard(struct binder *binder, struct bound_source *row,
                                     const struct catalog_column *key_value);
struct bound_expr *bind_stored_formula(struct binder *binder, struct bound_source *row,
                                       const struct catalog_column *column);
struct bound_expr *bind_stored_check(struct binder *binder, struct bound_source *row,
                                     const struct catalog_constraint *check);

#endif
