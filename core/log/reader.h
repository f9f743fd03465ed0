/* Reading the log from its files. */
#ifndef CORE_LOG_READER_H
#define CORE_LOG_READER_H

#include "core/log/checkpoint_reader.h"

struct log_scan {
    uint64_t database_id;
    uint64_t start;
    uint64_t limit;                         /* the tail of a live log; UINT64_MAX to find the end */
    changes_consumer *consume;              /* gets each commit's changes, unless NULL */
    struct checkpoint_contents *checkpoint; /* that they are applied to */

    uint64_t end;            /* after the last whole record */
    uint64_t last_synced;    /* the highest position that the log says was on disk */
    uint64_t first_unsynced; /* that, or the first part of a commit that came after it */
    bool ends_cleanly;       /* nothing was committed after `last_synced`, and nothing follows the end */
};

/* A torn tail is where the log ends. Damage before that raises XX001. */
bool log_read(struct session *session, struct log_scan *scan);

#endif
