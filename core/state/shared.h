/* The engine's root in the region. */
#ifndef CORE_STATE_SHARED_H
#define CORE_STATE_SHARED_H

#include "core/state/depend.h"
#include "core/state/feed.h"
#include "core/state/log.h"
#include "core/state/log_ending.h"
#include "core/state/signal.h"
#include "core/state/txn.h"
#include "core/tree/tree.h"

/* Parallel to the region's peer slots, and owned with them. */
struct session_slot {
    struct txn_slot txn;
    struct log_slot log;
    struct depend_slot depend;
    struct signal_slot signal;
};

struct database_shared {
    struct log_shared log;
    struct log_ending log_ending;
    struct feeds_shared feeds;
    struct txn_shared txn;
    struct depend_shared depend;
    struct signal_shared signal;
    alignas(CACHE_LINE) struct tree stores; /* entries are a store's id and then its offset */
    struct session_slot slots[];
};

#endif
