#include "core/storage/row_shares.h"

#include "core/base/memory.h"
#include "core/isolation/wait.h"
#include "shm/inject.h"
#include "shm/rcu.h"

#define NO_SLOT UINT32_MAX

struct row_share {
    uint32_t store_id;
    row_id row;
    uint32_t slot;
};

static struct tree *shares_of(const struct session *session)
{
    return &session->shared->txn.row_shares;
}

static struct bytes bytes_of(const struct row_share *share, size_t length)
{
    return (struct bytes){(const uint8_t *)share, length};
}

static struct row_share share_in(const struct tree_entry *entry)
{
    struct row_share share;
    tree_entry_copy(entry, (uint8_t *)&share);
    return share;
}

struct survey {
    uint32_t own_slot;
    uint32_t other_slot; /* or NO_SLOT */
    bool has_own;
};

static bool note_share(void *context, const struct tree_entry *entry)
{
    struct survey *survey = context;
    uint32_t slot = share_in(entry).slot;
    if (slot == survey->own_slot)
        survey->has_own = true;
    else
        survey->other_slot = slot;
    return true;
}

static struct survey survey_row(struct session *session, const struct row_share *own)
{
    struct survey survey = {.own_slot = own->slot, .other_slot = NO_SLOT};
    tree_walk_prefix(&session->peer, shares_of(session), (struct horizon){0},
                     bytes_of(own, offsetof(struct row_share, slot)), note_share, &survey);
    return survey;
}

bool row_shares_search(struct session *session, const struct store *store, row_id id, uint32_t *sharer)
{
    *sharer = survey_row(session, &(struct row_share){store->id, id, session->peer.index}).other_slot;
    return *sharer != NO_SLOT;
}

bool row_shares_add(struct session *session, struct store *store, row_id id)
{
    struct txn *txn = &session->txn;
    if (txn->row_share_count == MAX_WRITES)
        return error_raise(session->error, "54000", "a transaction cannot share more than %u rows",
                           MAX_WRITES);
    if (!memory_reserve(session->error, &txn->row_shares, &txn->row_share_capacity, txn->row_share_count + 1,
                        sizeof *txn->row_shares))
        return false;
    if (!store->has_row_shares)
        store->has_row_shares = true;
    session->slot->txn.may_share_rows = true;
    txn->has_work = true;

    struct row_share share = {store->id, id, session->peer.index};
    rcu_enter(&session->peer);
    bool is_new = !survey_row(session, &share).has_own;
    bool succeeded =
        !is_new || tree_insert(&session->peer, shares_of(session), bytes_of(&share, sizeof share), NULL);
    rcu_exit(&session->peer);
    CRASH_POINT(row_shared_head_not_read);
    if (is_new && succeeded)
        txn->row_shares[txn->row_share_count++] = share;
    return succeeded;
}

static void remove_share(struct session *session, const struct row_share *share)
{
    (void)tree_remove(&session->peer, shares_of(session), bytes_of(share, sizeof *share));
}

void row_shares_release_from(struct session *session, uint32_t count)
{
    struct txn *txn = &session->txn;
    if (txn->row_share_count <= count)
        return;
    while (txn->row_share_count > count) {
        rcu_enter(&session->peer);
        remove_share(session, &txn->row_shares[--txn->row_share_count]);
        rcu_exit(&session->peer);
    }
    session->slot->txn.may_share_rows = count > 0;
    wait_wake_waiters(session);
}

static bool remove_if_own(void *context, const struct tree_entry *entry)
{
    struct session *session = context;
    struct row_share share = share_in(entry);
    if (share.slot == session->peer.index)
        remove_share(session, &share);
    return true;
}

void row_shares_settle_slot(struct session *session)
{
    if (!session->slot->txn.may_share_rows)
        return;
    rcu_enter(&session->peer);
    tree_walk_prefix(&session->peer, shares_of(session), (struct horizon){0}, (struct bytes){0},
                     remove_if_own, session);
    rcu_exit(&session->peer);
    session->slot->txn.may_share_rows = false;
}
