/* The search path: where names without a schema are looked for. New objects go into conn->schema, which is
 * the first schema of the path that existed when the path was set. */
#ifndef SQL_CONNECTION_SEARCH_PATH_H
#define SQL_CONNECTION_SEARCH_PATH_H

#include "core/catalog/catalog.h"
#include "sql/connection/connection.h"

/* `text` is a list of identifiers with commas between. Raises 22023. */
bool search_path_set(pdk_conn *conn, const char *text);

/* Stored text must mean the same on every connection that can see it, so it has only part of the path. */
struct search_path {
    const char *schema;
    bool has_temp_schema;           /* before it */
    const struct buffer *following; /* names that each end in a NUL; may be NULL */
};

/* For a statement that was prepared with `schema` as the connection's. */
struct search_path search_path_of(const pdk_conn *conn, const char *schema);

/* The first schema that has a table, view, index or sequence of this name; else path.schema. NULL on failure.
 */
const char *search_path_locate(struct search_path path, const struct catalog *catalog, const char *name);
const char *search_path_locate_type(struct search_path path, const struct catalog *catalog, const char *name);

#endif
