/* Statements that define things: CREATE, ALTER, DROP, RENAME, TRUNCATE, LOCK TABLE and DECLARE.
 *
 * They have no plan and no dependencies: each execution, and each restart, starts from the syntax tree. */
#ifndef SQL_DDL_DDL_H
#define SQL_DDL_DDL_H

#include "sql/connection/connection.h"
#include "sql/exec/execution.h"
#include "sql/parse/ast.h"

struct ddl_request {
    pdk_conn *conn;
    /* Its statement is begun; the caller undoes it on failure and restarts it if asked. */
    const struct execution *execution;
    const struct ast_statement *syntax;
    const char *text;   /* what the tree's spans count from */
    const char *schema; /* for unqualified names */
};

/* The caller has refused a statement with parameters. The count of changed rows is always 0. */
bool ddl_execute(const struct ddl_request *request);

#endif
