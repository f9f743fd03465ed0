#include "core/txn/space.h"

#include "core/log/log.h"
#include "core/log/shrink.h"
#include "core/storage/compact.h"
#include "core/storage/garbage.h"
#include "shm/heap.h"
#include "shm/trim.h"

#define LOG_BYTES_BETWEEN_TENDINGS ((uint64_t)32 << 10)
#define LEAST_COMPACTION_EFFORT 8192

bool space_tend(struct session *session, uint64_t stamp)
{
    struct peer *peer = &session->peer;

    /* A pass costs less than half the bytes that made it due, so one large deletion finishes its own. */
    compact_step(session, LEAST_COMPACTION_EFFORT + peer->freed_bytes / 2);
    trim_idle_runs(peer);

    uint64_t freed = peer->freed_bytes;
    peer->freed_bytes = 0;
    session->txn.next_tending = stamp + LOG_BYTES_BETWEEN_TENDINGS;
    return freed > 0 && log_consider_shrinking(session, freed);
}

bool space_tidy(struct session *session, uint32_t idle_statements)
{
    if (!session_check_writable(session))
        return false;
    garbage_collect_now(session);
    compact_now(session, idle_statements);
    heap_flush_cache(&session->peer, CLEANUP_PATIENCE);
    trim_all_idle_runs(&session->peer);
    return true;
}

bool space_tidy_and_checkpoint(struct session *session, uint32_t idle_statements)
{
    return space_tidy(session, idle_statements) && log_checkpoint(session);
}
