/* ON COMMIT DELETE ROWS and ON COMMIT DROP, of the tables that CREATE TEMP made. */
#ifndef SQL_API_ON_COMMIT_H
#define SQL_API_ON_COMMIT_H

#include "sql/connection/connection.h"

/* The last statements of a transaction that is about to commit. */
bool on_commit_run(pdk_conn *conn);

#endif
