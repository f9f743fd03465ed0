/* The search path: where names without a schema are looked for. */
#ifndef SQL_CONNECTION_SEARCH_PATH_H
#define SQL_CONNECTION_SEARCH_PATH_H

#include "sql/connection/connection.h"

/* `text` is a list of identifiers with commas between. Raises 22023. */
bool search_path_set(pdk_conn *conn, const char *text);

#endif
