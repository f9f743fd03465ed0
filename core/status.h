/* What the connections are doing, and what the database takes up. Read without locks, for display. */
#ifndef CORE_STATUS_H
#define CORE_STATUS_H

#include "core/state/session.h"
#include "shm/heap.h"

enum connection_activity {
    CONNECTION_IDLE,
    CONNECTION_READING,
    CONNECTION_WRITING,
    CONNECTION_WAITING
};

struct connection_status {
    int32_t pid;
    enum connection_activity state;
    enum wait_reason reason;
    uint32_t blocker;         /* the slot that it waits for, or UNKNOWN_BLOCKER */
    uint64_t oldest_snapshot; /* 0 if it holds none */
};

/* False if nobody is connected in that slot. */
bool status_of_connection(const struct session *session, uint32_t slot, struct connection_status *status);

struct database_status {
    const char *region_path;
    bool is_resident;
    struct heap_usage memory;
    uint32_t connections;
    uint32_t max_connections;
    uint64_t last_stamp;
    uint64_t durable_stamp;
    uint64_t checkpoint_stamp;
    uint64_t oldest_snapshot;
};

void status_of_database(struct session *session, struct database_status *status);

#endif
