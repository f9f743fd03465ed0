/* What replication keeps in the target, in the schema paddock_replication: how far it has come, and the model
 * of what it has made there. Both change in the same transaction as the rows. */
#ifndef SQL_PROGRAMS_REPLICATE_LEDGER_H
#define SQL_PROGRAMS_REPLICATE_LEDGER_H

#include "sql/programs/replicate/model.h"
#include "sql/programs/replicate/target.h"

#define FEED_PREFIX "postgres_"

struct ledger {
    char feed_name[64];    /* chosen when the ledger is made */
    int64_t feed_id;       /* these two are 0 while the rows follow no feed */
    pdk_position position; /* the target has every commit up to here, and no later one */
};

/* Makes the ledger if there is none, and reads the name of its feed. */
bool ledger_open(struct target *target, struct ledger *ledger);
/* Reads all of it, after waiting for a transaction that an earlier replicator may have left in flight. */
bool ledger_load(struct target *target, struct ledger *ledger, struct model *model);
bool ledger_drop(struct target *target);

/* The first statement of each transaction. Fails unless the ledger still stands at `from`, so that of two
 * replicators only one gets through. */
bool ledger_advance(struct target *target, const struct ledger *from, const struct ledger *to);

bool ledger_save_model(struct target *target, const struct model *model);

/* Lists the ids of tables whose name no longer stands for the table that replication made. `ids` is an array
 * literal of those to look at, or NULL for all. Destroy `out` in any case. */
bool ledger_find_lost_tables(struct target *target, const char *ids, struct rows *out);
/* Fails if there is one. */
bool ledger_check_tables(struct target *target, const struct model *model, const char *ids);

#endif
