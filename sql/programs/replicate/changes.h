/* Reading the feed into a model: rows into the tables' deltas, and positions into the counters. */
#ifndef SQL_PROGRAMS_REPLICATE_CHANGES_H
#define SQL_PROGRAMS_REPLICATE_CHANGES_H

#include "sql/programs/replicate/diagnosis.h"
#include "sql/programs/replicate/model.h"

struct source {
    pdk_conn *conn;
    pdk_feed *feed;
    struct failure *failure;
    size_t memory_limit; /* of all deltas together */
};

/* Whole transactions that have been read. */
struct batch {
    pdk_position end;
    int64_t commit_time; /* of the last; 0 if there is none */
    uint64_t row_changes;
    bool is_last;        /* the feed had no more */
    int64_t read_at;     /* when that was, by progress_milliseconds() */
    bool needs_snapshot; /* the next transaction has DDL, or is too large for memory */
};

/* Reads from `start`, where the feed stands, for as long as the model holds and the batch is not full. Waits
 * a little for the first transaction if `may_wait`. */
bool changes_read_batch(struct source *source, struct model *model, pdk_position start, bool may_wait,
                        struct batch *out);

/* These two read what lies between two positions, for the model of the later one, and leave the feed there.
 * The first notes what DDL has done to stored values: is_emptied, added_value, and is_changing of
 * an enum. The second then reads the rows, as if the tables had had their present columns all along. */
bool changes_read_history(struct source *source, struct model *model, pdk_position start, pdk_position end);
bool changes_read_rows(struct source *source, struct model *model, pdk_position start, pdk_position end,
                       struct batch *out);

#endif
