/* How recovery found the end of the log, kept in the region until a connection that may write has mended
 * the files. Written and read under the door. */
#ifndef CORE_STATE_LOG_ENDING_H
#define CORE_STATE_LOG_ENDING_H

#include <stdbool.h>
#include <stdint.h>

struct log_ending {
    uint64_t end;
    uint64_t first_unsynced;
    bool ends_cleanly;
    bool is_mended;
};

#endif
