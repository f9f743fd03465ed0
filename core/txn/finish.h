/* The ends of a transaction, for core/ only. */
#ifndef CORE_TXN_FINISH_H
#define CORE_TXN_FINISH_H

#include "core/txn/txn.h"

void txn_undo_keeping_locks(struct session *session, struct txn_mark mark);

/* Finishes or undoes whatever transaction the slot's last owner left, and drops its snapshots. */
void txn_settle_slot(struct session *session);

/* Gives back the slot's memory; after txn_settle_slot(). */
void txn_empty_slot(struct session *session);

#endif
