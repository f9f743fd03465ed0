/* The temp tables' share of a session. It starts zeroed, and has no share of the region. */
#ifndef CORE_STATE_TEMP_H
#define CORE_STATE_TEMP_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* The last statement that wrote, for as long as it can be undone. */
struct temp_writer {
    const struct txn_statement *statement;
    uint64_t start;
    struct temp_table *table;
    int modified_before;
};

struct temp_session {
    struct temp_table *tables; /* in the order of their declaration, dropped ones included */
    int level;                 /* the number of savepoints standing */
    uint64_t write_count;      /* numbers the writes to all temp tables; never goes back */
    struct temp_writer writer;

    bool needs_tidying;           /* some table holds what only an open statement could undo or read */
    struct temp_table *forgotten; /* until they are tidied away */
};

#endif
