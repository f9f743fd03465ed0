#include "shm/peer.h"

#include <sys/mman.h>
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

static void move_in(struct peer *peer, uint32_t index)
{
    /* Only the holder of the door writes this. */
    if (index >= peer->header->slots_touched)
        peer->header->slots_touched = index + 1;
    occupy(peer, index);
    peer->host_index = index;
    peer->slot->pid = getpid();
}

static bool lock_first(const struct peer *peer, int fd, bool among_those_in_use, uint32_t *index)
{
    for (*index = 0; *index < peer->header->slot_count; ++*index) {
        bool is_in_use = peer->header->slots[*index].is_in_use;
        if (is_in_use == among_those_in_use && byte_try_lock(fd, FIRST_SLOT_BYTE + *index))
            return true;
    }
    return false;
}

static bool claim_through(struct peer *peer, int fd)
{
    struct file_id known;
    struct file_id opened;
    if (!file_identify(peer->lock_fd, "", &known) || !file_identify(fd, "", &opened))
        return error_raise_errno(peer->error, "cannot examine the database's lock file");
    if (!file_id_equals(&known, &opened))
        return lock_file_raise_replaced(peer->error);

    uint32_t index = 0;
    if (!lock_first(peer, fd, false, &index) && !lock_first(peer, fd, true, &index))
        return error_raise(
            peer->error, "53300",
            "all %u connections to the database are taken; close some, or close all and reopen "
            "with a larger max_connections",
            peer->header->slot_count);
    if (!file_map(&peer->claim, fd, 1, PROT_NONE, 0))
        return error_raise_errno(peer->error, "cannot map the database's lock file");
    move_in(peer, index);
    return true;
}

bool peer_claim_any_slot(struct peer *peer)
{
    int fd = file_open(peer->directory_fd, LOCK_FILE_NAME, O_RDWR);
    if (fd < 0 && errno == ENOENT)
        return lock_file_raise_replaced(peer->error);
    if (fd < 0)
        return error_raise_errno(peer->error, "cannot open the database's lock file");
    bool is_claimed = claim_through(peer, fd);
    file_close(&fd);
    return is_claimed;
}

void peer_claim_only_slot(struct peer *peer)
{
    move_in(peer, 0);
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
    if (peer->index == peer->host_index)
        file_unmap(&peer->claim);
    else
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

bool peer_slot_is_dead(const struct peer *peer, uint32_t index)
{
    return peer->header->slots[index].is_in_use && !peer_slot_is_held(peer, index);
}

bool peer_token_is_alive(const struct peer *peer, peer_token token)
{
    uint32_t index = token_slot(token);
    return make_token(index, peer->header->slots[index].incarnation) == token &&
           peer_slot_is_held(peer, index);
}

bool peer_others_are_alive(const struct peer *peer)
{
    if (!peer->claim.base)
        return bytes_are_locked(peer->lock_fd, FIRST_SLOT_BYTE, 0);
    return (peer->index > 0 && bytes_are_locked(peer->lock_fd, FIRST_SLOT_BYTE, peer->index)) ||
           bytes_are_locked(peer->lock_fd, FIRST_SLOT_BYTE + peer->index + 1, 0);
}
