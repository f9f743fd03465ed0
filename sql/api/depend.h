/* What the files of the dependency API share. */
#ifndef SQL_API_DEPEND_H
#define SQL_API_DEPEND_H

#include "core/catalog/catalog.h"
#include "core/depend/kinds.h"
#include "sql/connection/connection.h"

/* A pdk_object, looked up. */
struct found_provider {
    provider_id provider; /* if it is missing, the name that would bring it back */
    bool is_missing;
    struct catalog_object *object; /* the catalog object that it is or belongs to, or NULL */
    const char *schema;            /* its label; NULL if it has no schema */
    const char *name;
};

/* A missing object is no failure for the first, and raises the error that names it in the second. */
bool provider_look_up(pdk_conn *conn, const struct catalog *catalog, const pdk_object *object,
                      struct found_provider *found);
bool provider_get(pdk_conn *conn, const struct catalog *catalog, const pdk_object *object,
                  struct found_provider *found);

/* This and the next raise XJ081. */
static inline bool check_argument(pdk_conn *conn, bool is_good, const char *complaint)
{
    return is_good || error_raise(&conn->error, "XJ081", "invalid argument: %s", complaint);
}

bool check_edge_types(pdk_conn *conn, unsigned types);

/* An inherited dependent counts as invalid. */
pdk_reason reason_of_dependent(pdk_conn *conn, struct dependent *dependent);

/* For pdk_close(). */
void watches_destroy(pdk_conn *conn);

#endif
