/* The heap's common part: runs of 64 KB, each free (shm/pool.h), cut into blocks of one class, part of an
 * extent, or loose (shm/loose.h).
 *
 * All that is true of a run is in its state word, so every change is one store. The lists and counts
 * beside the words are rebuilt by whoever takes the heap latch from a dead owner. */
#ifndef SHM_RUNS_H
#define SHM_RUNS_H

#include "shm/peer.h"
#include "shm/size_class.h"

#define RUN_SIZE ((uint64_t)65536)

enum run_kind {
    RUN_IDLE,
    RUN_RETURNED,
    RUN_BLOCKS,
    RUN_DRAINING, /* blocks, of which no more are handed out; see shm/trim.h */
    RUN_EXTENT_HEAD,
    RUN_EXTENT_TAIL,
    RUN_LOOSE
};

union run_state {
    uint64_t word;
    struct {
        uint8_t kind;
        uint8_t size_class;
        uint16_t first_free; /* the head of the run's free list: a block number plus one */
        uint16_t used;
        uint16_t carved; /* blocks from here on have never been handed out */
    };
    struct {
        uint32_t header;
        uint32_t extent_runs; /* RUN_EXTENT_HEAD */
    };
};

struct run {
    _Atomic uint64_t state;
    uint32_t next; /* in the list of partly used runs of its class: an index plus one */
    uint32_t previous;
};

static inline struct run *run_at(const struct peer *peer, uint32_t index)
{
    return (struct run *)shm_at(peer, peer->header->heap.runs) + index;
}

static inline uint32_t run_of_block(const struct peer *peer, shm_ref block)
{
    return (uint32_t)((block - peer->header->heap.first_run) / RUN_SIZE);
}

static inline shm_ref run_start(const struct peer *peer, uint32_t index)
{
    return peer->header->heap.first_run + index * RUN_SIZE;
}

static inline union run_state run_state(const struct peer *peer, uint32_t index)
{
    return (union run_state){atomic_load_explicit(&run_at(peer, index)->state, memory_order_relaxed)};
}

static inline void run_set_state(struct peer *peer, uint32_t index, union run_state state)
{
    atomic_store_explicit(&run_at(peer, index)->state, state.word, memory_order_release);
}

static inline bool run_is_free(union run_state state)
{
    return state.kind == RUN_IDLE || state.kind == RUN_RETURNED;
}

static inline bool run_has_blocks(union run_state state)
{
    return state.kind == RUN_BLOCKS || state.kind == RUN_DRAINING;
}

static inline uint32_t run_capacity(uint32_t size_class)
{
    return (uint32_t)RUN_SIZE / size_of_class(size_class);
}

static inline uint64_t run_map_size(uint64_t runs)
{
    return (runs + 63) / 64 * sizeof(uint64_t);
}

/* A free block's first word is the next free block. */
static inline shm_ref *block_link(const struct peer *peer, shm_ref block)
{
    return shm_at(peer, block);
}

/* Places the run table and the runs after the first `header_size` bytes of the region. */
void runs_lay_out(struct region_header *header, uint64_t header_size);

/* Fails with 40XL1 or XCL52. */
bool runs_lock(struct peer *peer);
/* False, raising nothing, if a live owner still holds the latch after this many nanoseconds. */
bool runs_lock_within(struct peer *peer, uint64_t patience);
void runs_unlock(struct peer *peer);

/* Blocks taken from one run: a list from its free list, and a stretch that was never used. */
struct block_batch {
    shm_ref list;
    uint32_t listed;
    shm_ref fresh;
    uint32_t fresh_count;
};

/* These need the latch. They fail, raising nothing, when the region is full. */
bool runs_take_blocks(struct peer *peer, uint32_t size_class, uint32_t wanted, bool may_use_reserve,
                      struct block_batch *batch);
void runs_return_blocks(struct peer *peer, shm_ref first, shm_ref last,
                        uint32_t count); /* linked, of one run */
shm_ref runs_take_extent(struct peer *peer, size_t size, bool may_use_reserve);
void runs_return_extent(struct peer *peer, shm_ref extent);
shm_ref runs_take_loose(struct peer *peer);
void runs_drain(struct peer *peer, uint32_t index); /* a partly used one */
void runs_stop_draining(struct peer *peer);

#endif
