/* One schema for each transaction. Plans are compiled in the newest catalog, but above READ COMMITTED they
 * read rows at the transaction's snapshot. So a plan may run only if it means the same in both catalogs.
 * docs/transactions.md has the rule; DDL keeps it through catalog.is_observed and ddl_lock_rows(). */
#ifndef SQL_API_SCHEMA_VIEW_H
#define SQL_API_SCHEMA_VIEW_H

#include "sql/statement/plan.h"

/* Before a valid plan runs in a view older than its `oldest_safe_stamp`. Fails as txn_raise_outdated() does.
 */
bool schema_check(pdk_stmt *stmt) __attribute__((cold));

/* After a compilation has failed, in stmt->txn: replaces the error, as txn_raise_outdated() does, unless the
 * transaction's own snapshot gives it too. */
void schema_review_compile_error(pdk_stmt *stmt) __attribute__((cold));

/* SERIALIZABLE: the first before each execution, and the second after txn_validate(). It raises 40001. */
bool schema_note_read(pdk_stmt *stmt);
bool schema_validate_reads(pdk_conn *conn);

#endif
