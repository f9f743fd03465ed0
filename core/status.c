#include "core/status.h"

#include "core/isolation/snapshot.h"
#include "core/txn/txn.h"
#include "shm/region.h"

bool status_of_connection(const struct session *session, uint32_t slot, struct connection_status *status)
{
    const struct peer_slot *peer = &session->peer.header->slots[slot];
    *status = (struct connection_status){.pid = peer->pid,
                                         .oldest_snapshot = snapshot_oldest_in_slot(session, slot)};
    status->reason = wait_shown_in(peer, &status->blocker);
    if (status->reason != WAIT_NONE)
        status->state = CONNECTION_WAITING;
    else if (session_slot_at(session, slot)->txn.announced_count > 0)
        status->state = CONNECTION_WRITING;
    else if (status->oldest_snapshot != 0)
        status->state = CONNECTION_READING;
    return peer->is_in_use && status->pid != 0;
}

void status_of_database(struct session *session, struct database_status *status)
{
    const struct log_shared *log = &session->shared->log;
    struct snapshot_set snapshots;
    snapshot_set_collect(session, &snapshots);
    *status = (struct database_status){
        .region_path = region_path(&session->peer),
        .is_resident = region_is_resident(&session->peer),
        .max_connections = session->peer.header->slot_count,
        .durable_stamp = log->durable_until,
        .checkpoint_stamp = log->checkpoint_stamp,
        .oldest_snapshot = snapshots.oldest,
    };
    status->last_stamp = txn_last_stamp(session);
    if (status->durable_stamp < status->checkpoint_stamp)
        status->durable_stamp = status->checkpoint_stamp;
    heap_measure(&session->peer, &status->memory);

    for (uint32_t slot = 0; slot < peer_slots_touched(&session->peer); slot++) {
        struct connection_status connection;
        status->connections += status_of_connection(session, slot, &connection);
    }
}
