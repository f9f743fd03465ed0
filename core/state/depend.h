/* The dependency manager's share of the region and of a session. All of it starts zeroed. */
#ifndef CORE_STATE_DEPEND_H
#define CORE_STATE_DEPEND_H

#include "core/tree/tree.h"

/* See events.h. */
struct event_ring {
    alignas(CACHE_LINE) struct latch latch; /* among writers only */
    shm_ref entries;
    _Atomic uint64_t published; /* the newest event that may be read; written under `latch` */
    _Atomic uint64_t lost;      /* events that could not be written, and are yet to become a gap */
    _Atomic uint64_t last_batch;
    _Atomic uint32_t signal; /* listeners set bit 0 and sleep; a writer that finds it set adds 1 */
};

struct depend_shared {
    /* Every execution reads this line, and only DDL commits write it. See history.h. */
    alignas(CACHE_LINE) _Atomic uint64_t ddl_stamp; /* of the newest DDL commit; set under the log latch */
    _Atomic shm_ref newest_notice;                  /* set under the log latch */
    _Atomic uint64_t trimmed_through; /* no notice above this has left the history; set under `trim_latch` */

    alignas(CACHE_LINE) struct latch trim_latch;
    struct tree edges; /* see node.h */
    _Atomic uint64_t last_dependent_id;
    _Atomic uint64_t watch_revisions; /* a watch adds 1 before it carries its marks to a new node */

    struct event_ring events;
};

/* Written by the slot's owner. */
struct depend_slot {
    alignas(CACHE_LINE) _Atomic shm_ref notice; /* of a commit, until it joins the history */
    _Atomic shm_ref newest_node;
    _Atomic uint64_t keep_from; /* a compilation needs the notices from this stamp on; or 0 */
};

struct depend_session {
    uint32_t change_count; /* schema changes of the open transaction; while 0, commits skip the hooks */
    struct change_set *changes;
    struct notice *committing;
    uint64_t last_serial; /* numbers the connection's changes; never goes back */

    struct dependent *newest_dependent; /* those with a node, in the order of the slot's list */
    uint32_t nodes_with_private_edges;
    uint32_t compile_depth;
};

#endif
