/* The engine's root in the region. */
#ifndef CORE_SHARED_H
#define CORE_SHARED_H

#include "core/depend/state.h"
#include "core/log/ending.h"
#include "core/log/state.h"
#include "core/storage/tree.h"
#include "core/txn/state.h"

/* Parallel to the region's peer slots, and owned with them. */
struct session_slot {
    struct txn_slot txn;
    struct log_slot log;
    struct depend_slot depend;
};

struct database_shared {
    struct log_shared log;
    struct log_ending log_ending;
    struct txn_shared txn;
    struct depend_shared depend;
    alignas(CACHE_LINE) struct tree stores; /* entries are a store's id and then its offset */
    struct session_slot slots[];
};

#endif
