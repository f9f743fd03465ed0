/* Reading the notes of a live log from its files, a commit at a time and a part at a time. Whatever is wrong
 * with it raises XX001. */
#ifndef CORE_LOG_FOLLOWER_H
#define CORE_LOG_FOLLOWER_H

#include "core/log/format.h"
#include "core/state/session.h"
#include "core/value/record_frame.h"

struct open_segment {
    int fd; /* or -1 */
    struct file_header header;
};

struct follower {
    struct session *session;
    uint64_t position; /* of the next record; so after follower_next_commit(), that commit's stamp */

    struct open_segment segment;
    struct buffer window; /* the log from `window_start` on; the parts in it may have been unfilled */
    uint64_t window_start;

    /* Of the commit that it is in. */
    struct bytes rest; /* of its record, or of the part in hand */
    struct open_segment parts_segment;
    struct buffer part;
    uint64_t *parts; /* those still to come, the last first */
    size_t part_count;
    size_t part_capacity;
    uint32_t store_id;
    struct buffer notes[2]; /* the second is for the second half of an update */
};

struct note {
    enum note_kind kind;
    uint32_t store_id;      /* of a row */
    struct record *content; /* any note's bytes lie in a record's frame */
};

static inline bool note_is_of_row(struct note note)
{
    return note.kind == NOTE_INSERT || note.kind == NOTE_DELETE || note.kind == NOTE_UPDATE_FROM;
}

void follower_create(struct follower *follower, struct session *session);
void follower_destroy(struct follower *follower);

/* For a position that is not beyond the tail. Leaves the follower where it is. */
bool follower_examine(struct follower *follower, uint64_t position, bool *is_between_records,
                      uint64_t *oldest_needed);

void follower_seek(struct follower *follower, uint64_t position);

/* Enters the next commit that ends at or before `limit`, which the tail has been at, and reads its first
 * note. */
bool follower_next_commit(struct follower *follower, uint64_t limit, struct note_begin *begin,
                          bool *is_found);

/* Its last is NOTE_COMMIT, and none is NOTE_STORE. The content lasts until the next call. */
bool follower_next_note(struct follower *follower, struct note *note);

/* After NOTE_UPDATE_FROM, whose content stays: reads the new record. */
bool follower_finish_update(struct follower *follower, struct note *note);

/* For a note that is a struct. */
bool follower_unpack(const struct follower *follower, struct note note, void *out, size_t size);

bool follower_raise_damaged(const struct follower *follower);

#endif
