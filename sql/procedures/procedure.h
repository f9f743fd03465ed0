/* What the procedures of SYSCS_UTIL share. Each takes the CALL statement and its evaluated arguments. */
#ifndef SQL_PROCEDURES_PROCEDURE_H
#define SQL_PROCEDURES_PROCEDURE_H

#include "sql/statement/statement.h"

extern const struct procedure builtin_procedures[];

/* A text argument with a NUL after it, or `otherwise` if it is NULL. */
const char *procedure_text(pdk_stmt *stmt, const struct value *argument, const char *otherwise);

/* The stored table that two arguments name, by schema and name. */
struct catalog_table *procedure_table(pdk_stmt *stmt, const struct value *arguments);

/* ---- transfer.c: Derby's import and export of CSV files that have no header ---- */

bool transfer_import_table(pdk_stmt *stmt, const struct value *arguments);
bool transfer_import_data(pdk_stmt *stmt, const struct value *arguments);
bool transfer_export_table(pdk_stmt *stmt, const struct value *arguments);
bool transfer_export_query(pdk_stmt *stmt, const struct value *arguments);

#endif
