/* Running a statement for the program, transaction handling included. */
#ifndef SQL_API_EXECUTE_H
#define SQL_API_EXECUTE_H

#include "sql/statement/statement.h"

/* What pdk_execute() and pdk_step() do once they have entered. */
bool statement_execute(pdk_stmt *stmt);
pdk_status statement_step(pdk_stmt *stmt);
bool statement_close_result(pdk_stmt *stmt);

bool command_run(pdk_stmt *stmt);
/* Gives FETCH and EXECUTE the columns that they would have now. */
bool command_describe(pdk_stmt *stmt);

#endif
