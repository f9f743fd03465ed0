/* Logging a commit. A small one is a single record, written under the latch. A large one is written as
 * parts, each filled in with the latch released, and then committed by a small record that names them. */
#include <string.h>

#include "core/depend/hooks.h"
#include "core/log/append.h"
#include "core/log/changes.h"
#include "core/log/feeds.h"
#include "core/log/log.h"
#include "core/log/notes.h"
#include "core/log/output.h"
#include "core/storage/chain.h"
#include "core/storage/write_set.h"
#include "shm/inject.h"

/* The buffer of changes begins with room for a part's header, so that a part is written from where it lies.
 */
#define HEADROOM sizeof(struct log_part)

struct commit {
    struct session *session;
    struct change_writer writer;
    uint64_t first_part;
    uint64_t last_part;
    bool changes_rows;
};

static size_t buffered_length(const struct commit *commit)
{
    return commit->writer.buffer->length - HEADROOM;
}

static bool fill_part(struct commit *commit, const struct log_entry *entry, struct log_part *part)
{
    part->previous = commit->last_part;
    part->checksum = format_hash(&part->previous, entry->length - sizeof part->checksum, entry->position);

    struct session *session = commit->session;
    uint64_t start = entry->position + sizeof(struct log_record);
    char *mapped = output_window_at(&session->log.output, start, log_entry_end(entry));
    if (mapped)
        memcpy(mapped, part, entry->length);
    return mapped || output_write(session, start, part, entry->length);
}

/* `length` bytes of changes follow `part`. */
static bool append_part(struct commit *commit, struct log_part *part, size_t length)
{
    struct session *session = commit->session;
    struct log_entry entry = {.kind = LOG_PART, .length = sizeof(struct log_part) + length};

    /* Published first, so that a checkpoint keeps the segments which this commit will name. */
    if (!commit->first_part)
        session->slot->log.first_part = txn_last_stamp(session);
    if (length > LARGEST_MAPPED_PART)
        output_end_burst(&session->log.output);
    if (!log_begin_append(session, &entry))
        return false;
    log_end_append(session, &entry);
    CRASH_POINT(log_part_placed_not_filled);
    if (!fill_part(commit, &entry, part))
        return false;

    session->log.last_commit_size += length;
    commit->last_part = entry.position;
    if (!commit->first_part)
        commit->first_part = entry.position;
    return true;
}

/* Each header after the first overwrites the end of the part before it. */
static bool flush_as_parts(struct commit *commit)
{
    struct buffer *changes = commit->writer.buffer;
    for (size_t done = 0; done < buffered_length(commit); done += LARGEST_PART) {
        size_t left = buffered_length(commit) - done;
        if (!append_part(commit, (struct log_part *)(changes->bytes + done),
                         left < LARGEST_PART ? left : LARGEST_PART))
            return false;
    }
    changes->length = HEADROOM;
    return true;
}

static inline bool flush_if_full(struct commit *commit)
{
    return buffered_length(commit) < LARGEST_PART / 2 || flush_as_parts(commit);
}

/* A row is logged once, at its last write, as the difference from what was committed before. */
static bool encode_write(struct commit *commit, const struct write *write, uint32_t number)
{
    struct session *session = commit->session;
    struct store *store = write->row == WRITE_OF_GATE ? NULL : write_set_store(session, write);
    if (!store)
        return true;
    struct version *last =
        version_skip_locks(session, version_newest(session, heads_read(session, store, write->row)));
    uint64_t state = last ? version_state(last) : 0;
    if (!state_is_own(session, state) || state_write_number(last, state) != number)
        return true;
    commit->changes_rows = true;

    /* Spares a large DELETE a cache miss for each row. */
    if (state_kind(state) == VERSION_DELETED && !session->txn.has_rewritten_rows)
        return changes_write_row(&commit->writer, store->id, write->row, NULL, NULL);
    const struct record *old = version_committed_content(session, state_older(session, last, state));
    const struct record *record = state_kind(state) == VERSION_DATA ? state_record(last, state) : NULL;
    return (!record && !old) || changes_write_row(&commit->writer, store->id, write->row, record, old);
}

/* In a large transaction the rows have left the cache. */
static __attribute__((noinline)) void prefetch_rows(struct session *session, const struct write_chunk *chunk)
{
    for (uint32_t i = 0; i < chunk->count; i++) {
        const struct write *write = &chunk->writes[i];
        if (write_is_of_row(write))
            chain_prefetch(session, write_set_store(session, write), write->row);
    }
}

static bool encode_transaction(struct commit *commit)
{
    struct session *session = commit->session;
    struct write_cursor cursor = write_set_open(session, 0);
    for (const struct write *write; (write = write_set_next(session, &cursor));) {
        if (cursor.number > 0 && write == cursor.chunk->writes && session->txn.has_garbage)
            prefetch_rows(session, cursor.chunk);
        if (!encode_write(commit, write, cursor.number) || !flush_if_full(commit))
            return false;
    }
    for (size_t i = 0; i < session->txn.draw_count; i++) {
        const struct counter_draw *draw = &session->txn.draws[i];
        if (!changes_write_counter(&commit->writer, draw->store_id, draw->draws, draw->position))
            return false;
    }
    bool is_small = !commit->first_part && buffered_length(commit) <= LARGEST_SMALL_COMMIT;
    return is_small || flush_as_parts(commit);
}

static void note_parts_for_sync(struct log_shared *log, uint64_t first_part, uint64_t stamp)
{
    log->resync_until = stamp;
    if (log->resync_from == 0 || first_part < log->resync_from)
        log->resync_from = first_part;
}

static bool append_commit_record(struct commit *commit, uint64_t *stamp)
{
    struct session *session = commit->session;
    struct log_entry entry = {LOG_COMMIT, commit->writer.buffer->bytes + HEADROOM, buffered_length(commit),
                              0};
    if (commit->first_part)
        entry = (struct log_entry){LOG_COMMIT_OF_PARTS, &commit->last_part, sizeof commit->last_part, 0};
    if (!log_begin_append(session, &entry))
        return false;

    *stamp = log_entry_end(&entry);
    if (commit->first_part)
        note_parts_for_sync(&session->shared->log, commit->first_part, *stamp);
    atomic_store_explicit(&session->slot->txn.commit_stamp, *stamp, memory_order_release);
    if (session->depend.change_count > 0)
        depend_publish(session, *stamp);
    CRASH_POINT(commit_written_tail_not_moved);
    log_end_append(session, &entry);
    CRASH_POINT(commit_logged_not_stamped);
    return true;
}

static bool write_transaction(struct commit *commit, uint64_t *stamp)
{
    struct session *session = commit->session;
    if (!encode_transaction(commit))
        return false;
    bool needs_stamp =
        commit->changes_rows || session->txn.draw_count > 0 || session->depend.change_count > 0;
    return !needs_stamp || (session_check_writable(session) && append_commit_record(commit, stamp));
}

static __attribute__((noinline)) bool write_transaction_with_notes(struct commit *commit, uint64_t *stamp)
{
    struct note_writer notes;
    bool is_written = notes_begin(&notes, commit->session, &commit->writer);
    while (is_written && notes.stage != STAGE_COMPLETE)
        is_written = notes_write_next(&notes) && flush_if_full(commit);
    notes_destroy(&notes);
    if (!is_written || !write_transaction(commit, stamp))
        return false;
    feeds_wake_readers(commit->session);
    return true;
}

bool log_commit(struct session *session, uint64_t *stamp)
{
    if (session->is_companion) {
        *stamp = atomic_fetch_add(&session->shared->log.tail, LOG_ALIGNMENT) + LOG_ALIGNMENT;
        return true;
    }

    struct buffer *changes = &session->log.changes;
    struct commit commit = {.session = session, .writer = {changes, session->error, 0}};
    changes->length = HEADROOM;
    if (!buffer_room(changes, session->error, 0))
        return false;
    session->log.last_commit_size = 0;

    bool is_logged = feeds_are_followed(session) ? write_transaction_with_notes(&commit, stamp)
                                                 : write_transaction(&commit, stamp);

    if (atomic_load_explicit(&session->slot->log.first_part, memory_order_relaxed) != 0)
        session->slot->log.first_part = 0;
    if (changes->capacity > 2 * LARGEST_PART)
        buffer_destroy(changes);
    return is_logged;
}
