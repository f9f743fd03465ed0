/* Commits validate side by side, and then commit in the order of the tickets that they drew first. A
 * pending version counts as a change when its writer holds an earlier ticket; a writer with a later one,
 * or none, commits after this transaction or is not serializable. */
#include "core/txn/serial.h"

#include "core/isolation/wait.h"
#include "core/storage/heads.h"
#include "core/storage/index_range.h"
#include "core/storage/read_set.h"
#include "core/storage/resource.h"
#include "core/storage/version.h"
#include "core/txn/slot.h"
#include "core/txn/txn.h"
#include "shm/inject.h"
#include "shm/rcu.h"

/* Published while the number is being drawn; earlier than any real ticket. */
#define TICKET_BEING_DRAWN 1
#define FIRST_TICKET 2

static bool is_ahead_in_line(const struct session *session, uint32_t slot)
{
    uint64_t ticket = session_slot_at(session, slot)->txn.ticket;
    return ticket != 0 && ticket < session->slot->txn.ticket;
}

struct validation {
    struct session *session;
    const struct store *store;
    bool has_conflict;
    bool must_wait; /* a transaction that is ahead in line has changed a row that was read */
};

static bool row_is_unchanged(struct validation *validation, row_id id)
{
    struct session *session = validation->session;
    struct version *version = version_newest(session, heads_read(session, validation->store, id));
    for (; version; version = version_older(session, version)) {
        uint64_t stamp = version_stamp(version);
        if (version_kind(version) == VERSION_LOCK || stamp == own_pending_stamp(session))
            continue;
        if (stamp & STAMP_IS_PENDING) {
            validation->must_wait = is_ahead_in_line(session, pending_slot(stamp));
            if (validation->must_wait)
                return false;

            /* Its writer may have been ahead, and have committed and left the line just now. */
            stamp = version_settled_stamp(session, version);
        }
        if (!(stamp & STAMP_IS_PENDING)) {
            validation->has_conflict = stamp > session->txn.snapshot.stamp;
            return !validation->has_conflict;
        }
    }
    return true;
}

static bool entry_is_unchanged(void *context, struct bytes key, row_id id)
{
    (void)key;
    return row_is_unchanged(context, id);
}

static void validate_read(struct validation *validation, const struct read_range *read)
{
    struct session *session = validation->session;
    struct store *store = store_find(session, read->store_id);
    if (!store)
        return;

    /* TRUNCATE and DROP change no row of the store, but delete the one that describes it. */
    validation->store = resource_store(session);
    if (!row_is_unchanged(validation, store->resource_row))
        return;
    validation->store = store;

    /* An index that has gone since leaves only the whole store to check. */
    struct index *index = read->index_id ? index_find(session, store, read->index_id) : NULL;
    if (index) {
        struct horizon dead_before_snapshot = {.stamp = session->txn.snapshot.stamp};
        index_walk_range(session, index, dead_before_snapshot, &read->range, false, (struct bytes){0},
                         entry_is_unchanged, validation);
        return;
    }
    uint64_t end = store->row_count;
    uint64_t id = 0;
    while (id < end && row_is_unchanged(validation, (row_id)id))
        id++;
}

static struct validation validate_reads(struct session *session)
{
    struct validation validation = {.session = session};
    const struct read_range *read = session->txn.reads;
    for (; read && !validation.has_conflict && !validation.must_wait; read = read->older) {
        rcu_enter(&session->peer);
        validate_read(&validation, read);
        rcu_exit(&session->peer);
    }
    return validation;
}

static bool wait_for_turn(struct session *session)
{
    for (uint32_t slot = 0; slot < peer_slots_touched(&session->peer); slot++) {
        while (is_ahead_in_line(session, slot)) {
            /* Drawing takes a few instructions and is not followed by a wake-up. */
            wait_note_blocker(session, slot);
            uint64_t ticket = session_slot_at(session, slot)->txn.ticket;
            if (ticket == TICKET_BEING_DRAWN) {
                session_clean_up_if_dead(session, slot);
                if (!wait_briefly_for_blocker(session, WAIT_COMMIT_ORDER, 0))
                    return false;
            } else if (ticket != 0 && ticket < session->slot->txn.ticket &&
                       !wait_for_blocker(session, WAIT_COMMIT_ORDER) && !session_clear_dead_peer(session)) {
                return false;
            }
        }
    }
    session->txn.blocker = 0;
    return true;
}

static bool raise_conflict(struct session *session)
{
    return error_raise(session->error, "40001",
                       "rows that this transaction read were changed before it could commit; it was rolled "
                       "back, run it again");
}

bool txn_validate(struct session *session)
{
    struct txn_slot *slot = &session->slot->txn;
    if (slot->ticket != 0)
        return true;
    session->peer.limits.waited = 0;
    slot->ticket = TICKET_BEING_DRAWN;
    slot->ticket = FIRST_TICKET + atomic_fetch_add(&session->shared->txn.last_ticket, 1);
    CRASH_POINT(serializable_ticket_drawn);

    /* A row that no snapshot holds may have come and gone without a trace, so a writer that was told of one
     * cannot be checked. A reader counts as having run when it was told. */
    if (session->txn.saw_past_snapshot && session->txn.write_count > 0)
        return raise_conflict(session);

    /* Whoever is ahead may yet fail, so a clash with one is judged again after it has finished. */
    struct validation validation = validate_reads(session);
    if (!validation.has_conflict && !wait_for_turn(session))
        return false;
    while (validation.must_wait) {
        validation = validate_reads(session);
        if (validation.must_wait && !wait_for_turn(session))
            return false;
    }
    return !validation.has_conflict || raise_conflict(session);
}

void serial_finish(struct session *session)
{
    session->slot->txn.ticket = 0;
    session->txn.is_serializable = false;
    read_set_clear(session);
}
