/* The temp tables' share of a session. It starts zeroed, and has no share of the region. */
#ifndef CORE_TEMP_STATE_H
#define CORE_TEMP_STATE_H

#include <stddef.h>
#include <stdint.h>

struct temp_session {
    struct temp_table *tables; /* in the order of their declaration, dropped ones included */
    int level;                 /* the number of savepoints standing */
    uint64_t write_count;      /* numbers the writes to all temp tables; never goes back */

    /* What an open statement may still undo or read. */
    struct temp_write *writes;
    size_t pending_writes;
    size_t write_capacity;
    struct temp_table *forgotten;
};

#endif
