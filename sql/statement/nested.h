/* Statements that run inside another: trigger actions, their WHEN clauses, and DDL's own queries.
 *
 * Those of triggers are cached by the connection, so opening one costs a hash lookup, and it is
 * compiled on first use and again when invalidated. Open one for the length of the outer execution,
 * run it any number of times, and close it; a plan keeps only the source. While one is open, opening
 * the same source gives another, so recursion is safe.
 *
 * Each run is a statement of its own, with its own snapshot that shows the transaction's writes so far.
 * It restarts by itself and is undone if it fails; it never commits or rolls the transaction back. */
#ifndef SQL_STATEMENT_NESTED_H
#define SQL_STATEMENT_NESTED_H

#include "sql/connection/connection.h"

struct nested_source {
    const char *sql;
    const char *schema;  /* for unqualified names */
    uint32_t trigger_id; /* the trigger that it belongs to, or 0; part of the cache's key */
};

/* Copies the source. Compiles nothing yet. */
pdk_stmt *nested_open(pdk_conn *conn, const struct nested_source *source);
void nested_close(pdk_stmt *stmt); /* accepts NULL */

/* Compiles ahead of the first run. */
bool nested_compile(pdk_stmt *stmt);

/* Runs up to the result set, which the caller reads with execution_fetch() and closes. */
bool nested_start(pdk_stmt *stmt);

/* A query is read to its end. */
bool nested_run(pdk_stmt *stmt);

/* Whether a query has a first row whose first column is a true BOOLEAN. */
bool nested_is_true(pdk_stmt *stmt, bool *is_true);

#endif
