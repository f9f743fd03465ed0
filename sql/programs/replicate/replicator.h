/* One replicator. It moves the target on in *steps*, each one transaction there, from the position in its
 * ledger to a later one. After any failure all that is in memory is thrown away, and read from the ledger
 * again. */
#ifndef SQL_PROGRAMS_REPLICATE_REPLICATOR_H
#define SQL_PROGRAMS_REPLICATE_REPLICATOR_H

#include "sql/programs/replicate/changes.h"
#include "sql/programs/replicate/ledger.h"
#include "sql/programs/replicate/status.h"

struct replicator {
    const char *conninfo;
    bool is_once;
    bool finishes;
    bool may_skip;
    uint64_t backlog_limit;

    struct failure failure;
    struct source source;
    struct target target;
    struct ledger ledger; /* these two: as committed in the target */
    struct model model;
    struct status status;
    int64_t feed_id;
    bool needs_copy;    /* the next step starts from scratch */
    bool is_first_copy; /* and the ledger is known to list nothing */
    pdk_position goal;  /* of --once; 0 until the target has been reached */
};

/* step.c. The first applies a batch that the model holds; the second goes to a new snapshot, with its schema,
 * and describes that as a batch. */
bool step_with_batch(struct replicator *replicator, const struct batch *batch);
bool step_to_snapshot(struct replicator *replicator, struct batch *out);

/* replicator.c: until it has caught up, is interrupted, or has reported a failure that does not pass. */
bool replicator_run(struct replicator *replicator);

#endif
