/* Notes: what a commit tells change feeds. Its changes give only each row's last state, as a difference. Its
 * notes give every write in order, with whole records, and the DDL statements among them. */
#ifndef CORE_LOG_NOTES_H
#define CORE_LOG_NOTES_H

#include "core/log/changes.h"
#include "core/storage/write_set.h"

/* Before a DDL statement runs, so that noting it cannot fail afterwards. `following` may be NULL, and holds
 * the rest of the search path. */
bool notes_prepare_statement(struct session *session, const char *text, const char *schema,
                             const struct buffer *following);

/* After it has succeeded. Unless it `is_complete`, it was a step on the way, which readers are not shown. */
void notes_add_statement(struct session *session, uint32_t first_write, bool is_complete);

enum note_stage {
    STAGE_ROWS,
    STAGE_STATEMENT_OBJECTS,
    STAGE_STATEMENT_ROWS,
    STAGE_COMPLETE
};

/* Used inside the commit's read section. */
struct note_writer {
    struct session *session;
    struct change_writer *changes;
    enum note_stage stage;
    struct write_cursor cursor;
    struct write_cursor statement_start;
    size_t statement; /* the one that it is in, or comes to next */
    uint32_t store_id;

    /* By write number, for the rows that were written more than once; NULL until there is one. */
    const struct version **versions;
};

/* Destroy the writer whether this succeeds or not. */
bool notes_begin(struct note_writer *writer, struct session *session, struct change_writer *changes);

/* Adds about one write's worth. Call it until the stage is STAGE_COMPLETE. */
bool notes_write_next(struct note_writer *writer);
void notes_destroy(struct note_writer *writer);

#endif
