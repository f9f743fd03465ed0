/* PREPARE, EXECUTE and DEALLOCATE. Each name stands for an ordinary prepared statement, which no rollback
 * takes away. */
#ifndef SQL_API_NAMED_STATEMENTS_H
#define SQL_API_NAMED_STATEMENTS_H

#include "sql/statement/statement.h"

bool named_statement_prepare(pdk_stmt *prepare);
bool named_statement_describe(pdk_stmt *execute); /* an unknown name is left for the execution to refuse */
bool named_statement_execute(pdk_stmt *execute);
bool named_statement_deallocate(pdk_conn *conn, const char *name);
void named_statements_deallocate_all(pdk_conn *conn);

#endif
