/* Named result sets, as the statements that change rows through them see them. */
#ifndef SQL_CONNECTION_CURSOR_H
#define SQL_CONNECTION_CURSOR_H

#include "core/storage/row.h"

enum cursor_target_kind {
    CURSOR_READ_ONLY,
    CURSOR_ON_TABLE,
    CURSOR_ON_TEMP_TABLE,
    CURSOR_ON_VIRTUAL_TABLE
};

/* A named result set that is open, for WHERE CURRENT OF. */
struct cursor {
    const char *name;

    enum cursor_target_kind target;
    uint32_t table_id;       /* of the table's descriptor; 0 for an inline module */
    uint32_t store_id;       /* CURSOR_ON_TABLE: where its rows are; TRUNCATE gives the table another store */
    struct temp_table *temp; /* CURSOR_ON_TEMP_TABLE */
    const struct vti_table *virtual_table; /* CURSOR_ON_VIRTUAL_TABLE */

    /* FOR UPDATE OF; with none, every column may be updated. A module's ids are its positions plus 1. */
    const uint32_t *column_ids;
    size_t column_count;

    /* The cursor's WHERE clause over a record in hand, or NULL. A row that is changed so that it fails
     * the clause is no longer under the cursor. */
    struct scalar *filter;
    struct hand *filter_hand;

    /* False before the first row and after a COMMIT (24000). A positioned DELETE clears it. */
    bool is_on_row;
    struct row row;                 /* in a table or temp table, as it was fetched */
    struct vti_cursor *module;      /* in a virtual table: it stands on the row, */
    const struct value *module_row; /* which has these values */
};

#endif
