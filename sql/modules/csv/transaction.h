/* The csv module's part in a transaction: a draft of each file that it changes. */
#ifndef SQL_MODULES_CSV_TRANSACTION_H
#define SQL_MODULES_CSV_TRANSACTION_H

#include "sql/modules/csv/draft.h"
#include "sql/vti/call.h"

/* Sets *found to the transaction's draft of the file, or to NULL if it has none. Paths are resolved. */
bool csv_find_draft(pdk_call *call, const char *path, struct csv_draft **found);
/* Makes one if there is none. That may restart the statement: see csv_note_read(). */
struct csv_draft *csv_require_draft(pdk_call *call, const char *path, char delimiter);

/* INSERT INTO f SELECT max(id) + 1 FROM f reads the file before it takes the lock. If the version that it
 * read is no longer there by then, it runs again, on the draft. */
bool csv_note_read(pdk_call *call, const char *path, const struct stat *version);

/* The module's callbacks. */
pdk_status csv_notify(pdk_call *call, pdk_statement_kind kind, bool is_deferred);
void csv_undo(pdk_call *call, uint64_t first_change);
pdk_status csv_prepare_commit(pdk_call *call);
pdk_status csv_commit(pdk_call *call);
void csv_rollback(pdk_call *call);

#endif
