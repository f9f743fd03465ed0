/* Reading a file of the csv module: its header, then record by record. A field or a name is a text value. */
#ifndef SQL_MODULES_CSV_SOURCE_H
#define SQL_MODULES_CSV_SOURCE_H

#include <sys/stat.h>

#include "shm/descriptor.h"
#include "sql/connection/connection.h"
#include "sql/csv/verbatim.h"

struct csv_source {
    struct error *error;
    const char *path;
    int fd;             /* -1 if the file does not exist */
    struct stat status; /* from before the first read; all zero if it does not exist */
    pdk_csv_reader *reader;
    struct transcript *transcript; /* or NULL */
    struct value *header;
    size_t column_count;  /* 0 for a file that is missing or empty */
    struct value *fields; /* of the last record */
    uint64_t line;        /* where that starts in the file */
    size_t offset;        /* and in the transcript */
};

/* Reads the header into `arena`. `transcript` may be NULL. Close the source even if this fails. */
bool csv_source_open(struct csv_source *source, struct arena *arena, const char *path, char delimiter,
                     struct transcript *transcript);
bool csv_source_read(struct csv_source *source, bool *has_record);
void csv_source_close(struct csv_source *source);

/* A copy of the last record's fields. */
struct value *csv_source_keep_fields(const struct csv_source *source, struct arena *arena);

/* To end an error with, if the header looks as if it has another delimiter; else "". */
const char *csv_delimiter_advice(const struct value *header, size_t column_count);

/* Whether these are of one file, which was not written to in between. */
bool csv_is_same_version(const struct stat *earlier, const struct stat *later);

#endif
