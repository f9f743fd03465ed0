#include "tests/support/bare_region.h"

#include <fcntl.h>
#include <string.h>

#include "shm/descriptor.h"
#include "shm/heap.h"
#include "shm/rcu.h"
#include "shm/region.h"
#include "tests/support/child.h"
#include "tests/support/scratch.h"

struct peer *bare_attach(struct bare_peer *bare, uint64_t megabytes)
{
    memset(bare, 0, sizeof *bare);
    struct peer *peer = &bare->peer;
    peer->error = &bare->error;
    peer->limits.lock_timeout = 60 * SECOND;
    struct region_options options = {scratch_shm_directory(), megabytes << 20, 16, .layout_version = 1};
    int directory_fd = file_open(AT_FDCWD, scratch_directory(), O_RDONLY | O_DIRECTORY);
    bool is_first = false;
    if (!region_attach(peer, directory_fd, &options, &is_first))
        test_fail("%s", bare->error.message);
    file_close(&directory_fd);

    if (is_first)
        peer->header->root = heap_allocate_zeroed(peer, BARE_ROOT_SIZE);
    check(peer->header->root != 0);
    bare->root = shm_at(peer, peer->header->root);
    region_mark_filled(peer);
    door_release(peer);
    return peer;
}

void bare_sweep(struct peer *peer)
{
    for (uint32_t index = 0; index < peer_slots_touched(peer); index++) {
        struct peer ghost;
        if (peer_claim_dead_slot(peer, index, &ghost))
            peer_release_slot(&ghost);
    }
}

uint64_t bare_bytes_in_use(struct peer *peer)
{
    bare_sweep(peer);
    check(rcu_reclaim(peer));
    heap_flush_cache(peer, CLEANUP_PATIENCE);
    struct heap_usage usage;
    heap_measure(peer, &usage);
    return usage.block_bytes;
}
