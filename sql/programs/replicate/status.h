/* Progress and lag on standard error: one line that is redrawn on a terminal, and elsewhere a line now and
 * then. */
#ifndef SQL_PROGRAMS_REPLICATE_STATUS_H
#define SQL_PROGRAMS_REPLICATE_STATUS_H

#include "sql/programs/replicate/changes.h"

struct status {
    uint64_t row_changes;
    uint64_t shown_row_changes;
    bool was_caught_up; /* since the last note */
    int64_t next_line;  /* in milliseconds */
};

/* A line of its own. */
void status_note(struct status *status, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* After a table has been copied. On a terminal, progress.h has drawn more than that. */
void status_show_copy(struct status *status, size_t tables, uint64_t rows);

/* After a batch has been applied, or found empty. */
void status_show(struct status *status, pdk_feed *feed, const struct batch *batch);

#endif
