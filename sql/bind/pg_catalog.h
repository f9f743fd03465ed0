/* What the binder knows of PostgreSQL's catalog. */
#ifndef SQL_BIND_PG_CATALOG_H
#define SQL_BIND_PG_CATALOG_H

#include "sql/bind/internal.h"

/* oid.c. A regclass, regtype or regnamespace is bound as the call that gives the name for an oid. So it is
 * text, but where an oid is wanted that call is left out. Each passes on a NULL expression. */

bool bind_is_oid_type(struct ast_name name);
bool bind_is_oid_cast(const struct ast_expr *syntax);
struct bound_expr *bind_oid_cast(const struct clause *clause, const struct ast_expr *syntax);
/* The oid behind such a name; any other expression as it is. */
struct bound_expr *bind_as_oid(struct bound_expr *expr);
/* If one of them is a number, makes them all oids. */
void bind_compare_as_oids(struct bound_expr **exprs, size_t count);
/* Likewise for a row of VALUES in a set operation whose first input has a number there. */
void bind_unite_as_oids(struct bound_query **inputs, size_t count);
/* The arrays of pg_index start at 0, so some functions have another for them. Otherwise this gives `name`. */
const char *bind_function_for_vector(const struct bound_expr *call, const char *name);
/* In the result of a statement they are text, such as "1 2", which is how clients take them apart. */
bool bind_show_vectors(struct binder *binder, struct bound_query *query);
/* As bind_overload(), and also for the functions that take or give such names. */
struct bound_expr *bind_overload_with_oids(const struct clause *clause, struct bound_expr *call,
                                           const char *name);

/* system_views.c. The query of a built-in view, or NULL. */
const char *system_view_query(const char *schema, const char *name);

#endif
