#include "shm/peer.h"

#include <unistd.h>

#include "shm/heap.h"
#include "shm/inject.h"
#include "shm/lock_file.h"
#include "shm/rcu.h"

static peer_token make_token(uint32_t index, uint32_t incarnation)
{
    return (incarnation << TOKEN_SLOT_BITS | (index + 1)) & ((1U << TOKEN_BITS) - 1);
}

/* The new incarnation is what tells waiters that the latches of the slot's last owner are theirs. */
static void occupy(struct peer *peer, uint32_t index)
{
    peer->index = index;
    peer->slot = &peer->header->slots[index];
    peer->token = make_token(index, ++peer->slot->incarnation);
    peer->slot->epoch = 0;
    peer->slot->waiting = 0;
    peer->slot->is_in_use = true;
    CRASH_POINT(slot_claimed_not_cleaned);
}

static bool claim_first(struct peer *peer, bool among_those_in_use)
{
    for (uint32_t index = 0; index < peer->header->slot_count; index++) {
        bool is_in_use = peer->header->slots[index].is_in_use;
        if (is_in_use != among_those_in_use || !byte_try_lock(peer->lock_fd, FIRST_SLOT_BYTE + index))
            continue;

        /* Only the holder of the door writes this. */
        if (index >= peer->header->slots_touched)
            peer->header->slots_touched = index + 1;
        occupy(peer, index);
        peer->host_index = index;
        peer->slot->pid = getpid();
        return true;
    }
    return false;
}

bool peer_claim_any_slot(struct peer *peer)
{
    if (claim_first(peer, false) || claim_first(peer, true))
        return true;
    return error_raise(peer->error, "53300",
                       "all %u connections to the database are taken; close some, or close all and reopen "
                       "with a larger max_connections",
                       peer->header->slot_count);
}

bool peer_claim_dead_slot(const struct peer *peer, uint32_t index, struct peer *ghost)
{
    if (index == peer->index || index == peer->host_index || !peer->header->slots[index].is_in_use)
        return false;
    if (!byte_try_lock(peer->lock_fd, FIRST_SLOT_BYTE + index))
        return false;

    *ghost = (struct peer){
        .base = peer->base,
        .header = peer->header,
        .error = peer->error,
        .host_index = peer->host_index,
        .process = peer->process,
        .lock_fd = peer->lock_fd,
        .directory_fd = peer->directory_fd,
        .mapping = peer->mapping,
        .destroy_object = peer->destroy_object,
    };
    occupy(ghost, index);
    return true;
}

void peer_release_slot(struct peer *peer)
{
    rcu_reclaim_or_hand_over(peer);
    heap_flush_cache(peer, CLEANUP_PATIENCE);
    CRASH_POINT(slot_emptied_not_released);
    peer->slot->pid = 0;
    peer->slot->is_in_use = false;
    byte_unlock(peer->lock_fd, FIRST_SLOT_BYTE + peer->index);
    peer->slot = NULL;
}

bool peer_slot_is_held(const struct peer *peer, uint32_t index)
{
    /* A descriptor does not see its own locks. */
    if (index == peer->index || index == peer->host_index)
        return true;
    return bytes_are_locked(peer->lock_fd, FIRST_SLOT_BYTE + index, 1);
}

bool peer_token_is_alive(const struct peer *peer, peer_token token)
{
    uint32_t index = token_slot(token);
    return make_token(index, peer->header->slots[index].incarnation) == token &&
           peer_slot_is_held(peer, index);
}

bool peer_others_are_alive(const struct peer *peer)
{
    return bytes_are_locked(peer->lock_fd, FIRST_SLOT_BYTE, 0);
}
