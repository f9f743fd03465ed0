#include "core/log/append.h"

#include <errno.h>
#include <string.h>

#include "core/depend/hooks.h"
#include "core/log/log.h"
#include "core/log/segment.h"
#include "core/txn/txn.h"
#include "shm/inject.h"
#include "shm/latch.h"

static uint64_t latched_tail(const struct session *session)
{
    return atomic_load_explicit(&session->shared->log.tail, memory_order_relaxed);
}

/* The dead owner may have chosen a stamp and not committed. Readers would take it for committed as soon
 * as the tail passed that stamp. It need not be the last owner, who may have died in here. */
static void repair(struct session *session)
{
    uint64_t tail = latched_tail(session);
    session->shared->log.tail_is_dirty = true;
    for (uint32_t index = 0; index < peer_slots_touched(&session->peer); index++) {
        _Atomic uint64_t *commit_stamp = &session_slot_at(session, index)->txn.commit_stamp;
        if (*commit_stamp > tail)
            *commit_stamp = 0;
    }
    CRASH_POINT(log_partly_repaired);
    depend_repair(session, tail);
}

static void lock(struct session *session)
{
    if (latch_acquire(&session->peer, &session->shared->log.latch) == LATCH_TAKEN_FROM_DEAD)
        repair(session);
}

static void unlock(struct session *session)
{
    latch_release(&session->shared->log.latch);
}

static bool tail_is_mapped(const struct session *session)
{
    return session->log.segment && segment_start_of(latched_tail(session)) == session->log.segment_start;
}

static uint64_t room_in_segment(const struct session *session)
{
    return session->log.segment_start + SEGMENT_SIZE - latched_tail(session);
}

/* So that recovery cannot find a commit that the living have undone. */
static void erase_beyond_tail(struct session *session)
{
    uint64_t size = log_record_size(LARGEST_SMALL_COMMIT);
    if (size > room_in_segment(session))
        size = room_in_segment(session);
    memset(log_mapped_at(session, latched_tail(session)), 0, size);
    atomic_signal_fence(memory_order_seq_cst);
    session->shared->log.tail_is_dirty = false;
}

static void write_record(struct session *session, const struct log_entry *entry, uint64_t content_hash)
{
    struct log_record record = {
        .length_and_kind = (uint32_t)entry->length << LOG_KIND_BITS | entry->kind,
        .checksum = log_checksum(content_hash, session->shared->log.database_id, entry->position),
    };
    char *target = log_mapped_at(session, entry->position);

    /* The header first, so that recovery knows how far a half-written record reached; see flaw_of(). */
    memcpy(target, &record, sizeof record);
    CRASH_POINT(log_record_half_written);
    atomic_signal_fence(memory_order_seq_cst);
    if (entry->payload)
        memcpy(target + sizeof record, entry->payload, entry->length);
}

/* Under the latch, which it releases. */
static bool move_to_next_segment(struct session *session)
{
    struct log_shared *log = &session->shared->log;
    uint64_t next_start = session->log.segment_start + SEGMENT_SIZE;
    if (next_start < log->ready_until) {
        struct log_entry entry = {.kind = LOG_NEXT_SEGMENT, .position = latched_tail(session)};
        write_record(session, &entry, log_hash_content(entry.kind, NULL, 0));
        CRASH_POINT(segment_closed_tail_not_moved);
        atomic_store_explicit(&log->tail, next_start + FIRST_POSITION, memory_order_release);
    }
    unlock(session);
    return segment_provide(session, next_start);
}

bool log_raise_sync_failure(struct session *session, int failure)
{
    char cause[128];
    return error_raise(session->error, "58030",
                       "syncing the database's log failed (%s), so recent commits are in doubt and no more "
                       "are taken; close every connection and reopen",
                       strerror_r(failure, cause, sizeof cause));
}

/* The record will land near the tail that the last snapshot saw. Asking for that line now takes its
 * cache miss out from under the latch. */
static void prefetch_tail(const struct session *session)
{
    uint64_t offset = session->txn.last_stamp_seen - session->log.segment_start;
    if (session->log.segment && offset < SEGMENT_SIZE - CACHE_LINE) {
        __builtin_prefetch(session->log.segment + offset, 1);
        __builtin_prefetch(session->log.segment + offset + CACHE_LINE, 1);
    }
}

bool log_begin_append(struct session *session, struct log_entry *entry)
{
    struct log_shared *log = &session->shared->log;
    int failure = atomic_load_explicit(&log->sync_failure, memory_order_relaxed);
    if (failure)
        return log_raise_sync_failure(session, failure);
    uint64_t content_hash = log_hash_content(entry->kind, entry->payload, entry->length);
    prefetch_tail(session);

    for (;;) {
        lock(session);
        if (!tail_is_mapped(session)) {
            unlock(session);
            if (!segment_map_tail(session))
                return false;
            continue;
        }
        if (log->tail_is_dirty)
            erase_beyond_tail(session);
        if (log_record_size(entry->length) + log_record_size(0) <= room_in_segment(session))
            break;
        if (!move_to_next_segment(session))
            return false;
    }
    entry->position = latched_tail(session);
    write_record(session, entry, content_hash);
    return true;
}

void log_end_append(struct session *session, const struct log_entry *entry)
{
    atomic_store_explicit(&session->shared->log.tail, log_entry_end(entry), memory_order_release);
    CRASH_POINT(log_tail_moved_latch_held);
    unlock(session);
    segment_touch_ahead(session, log_entry_end(entry));
}

void log_settle_slot(struct session *session)
{
    struct log_shared *log = &session->shared->log;
    bool may_have_held_latch = token_slot(log->latch.word & ~LATCH_HAS_SLEEPERS) == session->peer.index;
    if (may_have_held_latch || session->slot->txn.commit_stamp != 0) {
        /* Should mapping fail, the next writer erases instead. */
        (void)segment_map_tail(session);
        lock(session);
        if (log->tail_is_dirty && tail_is_mapped(session))
            erase_beyond_tail(session);
        unlock(session);
    }
    session->slot->log.first_part = 0;
}

void log_destroy_writer(struct session *session)
{
    segment_unmap(&session->log);
    buffer_destroy(&session->log.changes);
}
