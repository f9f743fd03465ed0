/* A transaction's draft of a CSV file: all of it in private memory, as it was read and as it is now. */
#ifndef SQL_MODULES_CSV_DRAFT_H
#define SQL_MODULES_CSV_DRAFT_H

#include "sql/modules/csv/replacement.h"
#include "sql/modules/csv/source.h"

/* A record of the old file, with its offsets in the transcript. */
struct csv_original {
    const struct value *fields;
    size_t start;
    size_t end; /* past its line ending */
};

struct csv_draft {
    struct csv_draft *next; /* of the same transaction */
    unsigned references;    /* the transaction's, and those of cursors */
    bool is_finished;       /* committed or rolled back; a held cursor may still read it */
    struct csv_replacement file;
    char delimiter;

    struct stat status;             /* of the old file; all zero if there was none */
    struct transcript transcript;   /* empty if it had no header */
    size_t header_end;              /* in the transcript */
    struct csv_original *originals; /* one for each of the first rows */
    size_t original_count;
    size_t original_capacity;

    struct value *header;
    size_t column_count;
    const struct value **rows; /* NULL where one was deleted, so that no row's number ever changes */
    size_t row_count;
    size_t row_capacity;

    struct csv_change *changes;
    size_t change_count;
    size_t change_capacity;
    struct arena arena;
};

/* Waits for the lock, then loads the file. The caller holds the one reference. */
struct csv_draft *csv_draft_create(struct session *session, const char *resolved_path, char delimiter);
void csv_draft_release(struct csv_draft *draft);

/* Replaces row `index` with fields from the draft's arena. NULL deletes it; index row_count adds one. */
bool csv_draft_change(struct csv_draft *draft, uint64_t change_number, size_t index,
                      const struct value *fields);
void csv_draft_undo(struct csv_draft *draft, uint64_t first_change);

/* Write, then publish; or discard. The last two give up the lock. */
bool csv_draft_write(struct csv_draft *draft);
bool csv_draft_publish(struct csv_draft *draft);
void csv_draft_discard(struct csv_draft *draft);

/* csv_rewrite.c: writes the draft's text to its new file. */
bool csv_rewrite(const struct csv_draft *draft);

#endif
