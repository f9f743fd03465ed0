/* Advisory locks: locks on numbers that mean something to the program alone. They are waited for like rows,
 * so deadlocks are found, and they end with their holder's process. */
#ifndef CORE_TXN_ADVISORY_H
#define CORE_TXN_ADVISORY_H

#include "core/state/session.h"

/* Equal keys in different spaces are different locks. */
enum advisory_space {
    ADVISORY_ONE_NUMBER,
    ADVISORY_TWO_NUMBERS,
    ADVISORY_DATABASE,  /* BEGIN IMMEDIATE's */
    ADVISORY_BUILDER,   /* by an unfinished index's id: shows that its builder lives */
    ADVISORY_NOTIFIERS, /* puts notifications in the order of their commits */
};

struct advisory_lock {
    enum advisory_space space;
    uint64_t key;
    bool is_shared;
    bool is_for_session; /* it outlasts transactions, and is released as often as it was taken */
};

/* Fails with 40001, 40XL1 or XCL52, and never asks for a restart. */
bool advisory_acquire(struct session *session, struct advisory_lock lock);
bool advisory_try_acquire(struct session *session, struct advisory_lock lock, bool *is_taken);

/* For session locks. `*was_held` tells whether there was one to release. */
bool advisory_release(struct session *session, struct advisory_lock lock, bool *was_held);
void advisory_release_session_locks(struct session *session);

/* Releases the transaction's locks from this place in its effects on. */
void advisory_release_from(struct session *session, size_t position);

/* Releases all that the slot holds. */
void advisory_settle_slot(struct session *session);

#endif
