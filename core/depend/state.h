/* The dependency manager's share of the region and of a session. All of it starts zeroed. */
#ifndef CORE_DEPEND_STATE_H
#define CORE_DEPEND_STATE_H

#include "shm/layout.h"

struct depend_shared {
    alignas(CACHE_LINE) _Atomic uint64_t ddl_stamp; /* of the newest DDL commit; set under the log latch */
};

struct depend_slot {
    alignas(CACHE_LINE) _Atomic shm_ref notice; /* the changes of the DDL that is being committed */
};

struct depend_session {
    uint32_t change_count; /* schema changes of the open transaction; while 0, commits skip the hooks */
};

#endif
