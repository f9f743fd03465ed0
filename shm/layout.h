/* What lies at the start of the region: the header, a slot per connection, and the run table.
 * Each process maps the region at its own address, so it holds offsets and never pointers. */
#ifndef SHM_LAYOUT_H
#define SHM_LAYOUT_H

#include <limits.h>
#include <stdalign.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define CACHE_LINE 64

/* An offset from the start of the region, a multiple of 8; 0 is "none". */
typedef uint64_t shm_ref;
#define REGION_OFFSET_BITS 40
#define SMALLEST_REGION ((uint64_t)4 << 20)
#define LARGEST_REGION ((uint64_t)1 << REGION_OFFSET_BITS)

/* Names a connection for as long as it lives: its slot plus one, and the slot's incarnation. */
typedef uint32_t peer_token;
#define TOKEN_SLOT_BITS 11
#define TOKEN_BITS 26
#define MAX_CONNECTIONS 2000

struct latch {
    _Atomic uint32_t word; /* the owner's token or 0, and LATCH_HAS_SLEEPERS */
};

#define HEAP_CLASS_COUNT 80

/* Written only by whoever holds the slot's byte of the lock file: its connection, or a cleaner. */
struct peer_slot {
    alignas(CACHE_LINE) _Atomic uint64_t epoch; /* 0 outside a read section; reclaimers read */

    alignas(CACHE_LINE) _Atomic uint32_t incarnation; /* raised whenever the slot is claimed */
    _Atomic bool is_in_use;                           /* stays set when its owner dies */
    _Atomic int32_t pid;                              /* for display only */
    _Atomic uint32_t waiting;                         /* likewise; see wait_shown_in() */

    alignas(CACHE_LINE) _Atomic shm_ref oldest_retired; /* a queue of chunks of retired blocks */
    _Atomic shm_ref cached[HEAP_CLASS_COUNT];           /* free blocks, linked by their first word */
    _Atomic shm_ref unreturned; /* the same for blocks that are not cached, and wait for the heap's latch */
};

/* A bit for each run; see shm/pool.h. */
enum run_map {
    MAP_OF_IDLE,
    MAP_OF_FREE,
    RUN_MAP_COUNT
};

/* Guarded by `latch`. Only the runs' state words are the truth; the rest is derived from them. */
struct heap_shared {
    alignas(CACHE_LINE) shm_ref runs; /* struct run[] */
    shm_ref first_run;                /* where run 0 starts */
    uint32_t run_limit;               /* the runs that fit in max_size */
    _Atomic uint32_t grown_runs;      /* no higher run has ever had memory */
    struct {
        shm_ref bits;
        uint32_t lowest; /* no bit below it is set */
    } maps[RUN_MAP_COUNT];

    /* On another line, since every heap_free() reads the above. */
    alignas(CACHE_LINE) struct latch latch;
    _Atomic uint32_t used_runs;
    _Atomic uint32_t returned_runs;
    _Atomic uint64_t gap_bytes; /* the free blocks of runs that are in use */
    uint32_t room_runs;         /* what max_size and the file system allowed when last asked */
    uint32_t huge_pages_to_skip;
    bool may_be_draining;

    /* Hints for shm/trim.c, some of them written without the latch. */
    _Atomic uint32_t most_used_runs;
    _Atomic uint32_t regretted_runs; /* lately taken back from the system after being returned */
    uint32_t unneeded_runs;          /* the fewest that were idle in this period */
    _Atomic uint64_t period_end;
    _Atomic uint64_t lasting_gap_bytes;

    uint32_t partial[HEAP_CLASS_COUNT]; /* runs with a free block: index plus one */
    _Atomic shm_ref loose_run;          /* read without the latch; see shm/loose.h */
    _Atomic int64_t reserve;            /* bytes that only heap_allocate_reserved() may take */
};

struct file_id {
    uint64_t device;
    uint64_t inode;
};

#define WITNESS_COUNT 2
#define WITNESS_BYTES 64

/* A place in one of the database's files. */
struct witness {
    char name[32];
    uint64_t offset;
};

struct file_evidence {
    struct file_id id;
    uint64_t size;
    uint64_t changed_at;
    uint8_t bytes[WITNESS_BYTES];
};

struct evidence {
    struct file_evidence directory;
    struct file_evidence files[WITNESS_COUNT];
    char boot_id[40];
};

/* Written under the door; see shm/residence.h. */
struct residence {
    _Atomic uint64_t parked;
    char lock_path[PATH_MAX];
    uint64_t changes;
    struct witness witnesses[WITNESS_COUNT];
    struct evidence evidence;
};

/* Later versions must keep the fields up to `residence.lock_path` where they are. */
struct region_header {
    uint64_t magic;
    uint64_t layout_version;
    uint64_t identity;        /* random; the lock file repeats it */
    struct file_id directory; /* of the database; zeros in a private copy */
    struct residence residence;
    uint64_t max_size;
    bool is_filled; /* written and read under the door */
    uint32_t slot_count;
    _Atomic uint32_t slots_touched; /* no higher slot has ever been used */
    shm_ref root;                   /* what the layer above keeps here */

    alignas(CACHE_LINE) _Atomic uint64_t epoch;  /* raised when a chunk of retired blocks is sealed */
    alignas(CACHE_LINE) _Atomic shm_ref orphans; /* sealed chunks that their connection handed over */
    struct heap_shared heap;
    struct peer_slot slots[];
};

#endif
