#include "core/log/append.h"

#include <string.h>

#include "core/depend/hooks.h"
#include "core/isolation/statement.h"
#include "core/log/log.h"
#include "core/log/output.h"
#include "core/log/segment.h"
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

static bool enter(struct session *session, enum latch_outcome outcome)
{
    if (outcome == LATCH_TAKEN_FROM_DEAD)
        repair(session);
    return outcome != LATCH_BUSY;
}

static bool lock(struct session *session)
{
    return enter(session, latch_await(&session->peer, &session->shared->log.latch, WAIT_LOG));
}

static bool try_lock(struct session *session)
{
    return enter(session, latch_acquire_within(&session->peer, &session->shared->log.latch, WAIT_LOG, 0));
}

static void unlock(struct session *session)
{
    latch_release(&session->shared->log.latch);
}

static bool tail_is_open(const struct session *session)
{
    return output_holds(&session->log.output, latched_tail(session));
}

static bool fits_in_segment(const struct session *session, const struct log_entry *entry)
{
    uint64_t room = session->log.output.start + SEGMENT_SIZE - latched_tail(session);
    return log_record_size(entry->length) + log_record_size(0) <= room;
}

/* So that recovery cannot find a commit that the living have undone. */
static inline bool erase_beyond_tail(struct session *session)
{
    struct log_shared *log = &session->shared->log;
    if (log->tail_is_dirty && output_write_zeros(session, latched_tail(session), LARGEST_SMALL_RECORD))
        log->tail_is_dirty = false;
    return !log->tail_is_dirty;
}

/* The header first, so that recovery knows how far a half-written record reached. */
static void copy_record(char *target, struct log_record header, const struct log_entry *entry)
{
    memcpy(target, &header, sizeof header);
    CRASH_POINT(log_record_half_written);
    atomic_signal_fence(memory_order_seq_cst);
    if (entry->payload)
        memcpy(target + sizeof header, entry->payload, entry->length);
}

static __attribute__((noinline)) bool write_to_file(struct session *session, struct log_record header,
                                                    const struct log_entry *entry)
{
    char record[LARGEST_SMALL_RECORD];
    copy_record(record, header, entry);
    if (output_write(session, entry->position, record, sizeof header + (entry->payload ? entry->length : 0)))
        return true;

    struct error failure = *session->error;
    session->shared->log.tail_is_dirty = true;
    (void)erase_beyond_tail(session);
    *session->error = failure;
    return false;
}

/* Under the latch, which it releases if it fails. */
static bool write_at_tail(struct session *session, struct log_entry *entry, uint64_t content_hash)
{
    entry->position = latched_tail(session);
    struct log_record header = {
        .length_and_kind = (uint32_t)entry->length << LOG_KIND_BITS | entry->kind,
        .checksum = log_checksum(content_hash, session->shared->log.database_id, entry->position),
    };
    bool is_written = erase_beyond_tail(session);
    char *target = output_window_at(&session->log.output, entry->position, log_entry_end(entry));
    if (is_written && target)
        copy_record(target, header, entry);
    else if (is_written)
        is_written = write_to_file(session, header, entry);
    if (!is_written)
        unlock(session);
    return is_written;
}

/* Under the latch, which it releases. */
static __attribute__((cold)) bool move_to_next_segment(struct session *session)
{
    struct log_shared *log = &session->shared->log;
    uint64_t next_start = session->log.output.start + SEGMENT_SIZE;
    if (next_start < log->ready_until) {
        struct log_entry entry = {.kind = LOG_NEXT_SEGMENT};
        if (!write_at_tail(session, &entry, log_hash_content(entry.kind, NULL, 0)))
            return false;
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
    const struct log_output *output = &session->log.output;
    uint64_t position = session->txn.last_stamp_seen;
    if (position >= output->start && position + CACHE_LINE < output->window_end) {
        __builtin_prefetch(output->map.base + (position - output->start), 1);
        __builtin_prefetch(output->map.base + (position - output->start) + CACHE_LINE, 1);
    }
}

bool log_begin_append(struct session *session, struct log_entry *entry)
{
    int failure = atomic_load_explicit(&session->shared->log.sync_failure, memory_order_relaxed);
    if (failure)
        return log_raise_sync_failure(session, failure);
    uint64_t content_hash = log_hash_content(entry->kind, entry->payload, entry->length);
    prefetch_tail(session);
    output_note_append(&session->log.output);

    while (lock(session)) {
        if (!tail_is_open(session)) {
            unlock(session);
            if (!output_follow_tail(session))
                return false;
        } else if (fits_in_segment(session, entry)) {
            return write_at_tail(session, entry, content_hash);
        } else if (!move_to_next_segment(session)) {
            return false;
        }
    }
    return false;
}

bool log_begin_optional_append(struct session *session, struct log_entry *entry)
{
    if (!output_follow_tail(session) || !try_lock(session))
        return false;
    if (tail_is_open(session) && fits_in_segment(session, entry))
        return write_at_tail(session, entry, log_hash_content(entry->kind, entry->payload, entry->length));
    unlock(session);
    return false;
}

void log_end_append(struct session *session, const struct log_entry *entry)
{
    atomic_store_explicit(&session->shared->log.tail, log_entry_end(entry), memory_order_release);
    CRASH_POINT(log_tail_moved_latch_held);
    unlock(session);
    output_look_ahead(session, log_entry_end(entry));
}

void log_settle_slot(struct session *session)
{
    /* The tail first: repair() withdraws a stamp that was not committed before the tail can pass it. */
    uint64_t tail = txn_last_stamp(session);
    if (session->slot->txn.commit_stamp > tail)
        session->slot->txn.commit_stamp = 0;
    session->slot->log.first_part = 0;

    /* Whatever is left undone here, the next writer does. */
    if (token_slot(latch_owner(&session->shared->log.latch)) != session->peer.index)
        return;
    bool may_write = output_follow_tail(session);
    if (!try_lock(session))
        return;
    if (may_write && tail_is_open(session))
        (void)erase_beyond_tail(session);
    unlock(session);
}

void log_destroy_writer(struct session *session)
{
    output_close(&session->log.output);
    buffer_destroy(&session->log.changes);
}
