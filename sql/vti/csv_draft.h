/* CSV files for the csv module: reading one record by record, and a transaction's draft of a new one.
 *
 * A draft is the whole file in private memory. It is written to FILE.paddock-new before the database
 * commits and renamed over FILE afterwards. That file is also the lock that admits one writing
 * transaction at a time; the kernel releases it if the process dies. */
#ifndef SQL_VTI_CSV_DRAFT_H
#define SQL_VTI_CSV_DRAFT_H

#include <limits.h>
#include <sys/stat.h>

#include "sql/api/connection.h"

/* A field or a name is a text value. */
struct csv_source {
    struct error *error;
    const char *path;
    int fd; /* -1 if the file does not exist */
    pdk_csv_reader *reader;
    struct value *header;
    size_t column_count;  /* 0 for a file that is missing or empty */
    struct value *fields; /* of the last record */
    uint64_t line;        /* where that starts */
};

/* Reads the header into `arena`. Close the source even if this fails. */
bool csv_source_open(struct csv_source *source, struct arena *arena, const char *path, char delimiter);
bool csv_source_read(struct csv_source *source, bool *has_record);
void csv_source_close(struct csv_source *source);

struct csv_draft {
    struct csv_draft *next; /* of the same transaction */
    unsigned references;    /* the transaction's, and those of cursors */
    bool is_finished;       /* committed or rolled back; a held cursor may still read it */

    char path[PATH_MAX]; /* with no symbolic link in it */
    char new_path[PATH_MAX];
    int new_fd;
    struct csv_draft *next_holder; /* in this process, while new_fd is open */
    struct stat original;          /* all zero if there was no file */
    pdk_csv_options options;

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

/* The name under which a draft knows the file, which need not exist. */
bool csv_resolve_path(struct error *error, const char *path, char resolved[PATH_MAX]);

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

#endif
