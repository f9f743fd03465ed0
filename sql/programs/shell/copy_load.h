/* Inserting the rows of COPY FROM, which come in pieces that may end anywhere. The caller provides the
 * transaction that makes it all or nothing. */
#ifndef SQL_PROGRAMS_SHELL_COPY_LOAD_H
#define SQL_PROGRAMS_SHELL_COPY_LOAD_H

#include "sql/programs/shell/copy_statement.h"

struct copy_load {
    const struct copy_statement *statement;
    pdk_stmt *insert; /* with a parameter for each column */
    uint64_t row_count;

    struct text pending; /* the start of a row */
    struct copy_search search;
    struct copy_field field;
    uint64_t line;
    bool has_ended; /* at a line that is \. alone; what follows is passed over */
};

/* Destroy the load whatever the outcome. */
bool copy_load_begin(struct copy_load *load, struct copy_statement *statement, pdk_conn *conn,
                     struct failure *failure);
void copy_load_destroy(struct copy_load *load);

/* For the text and CSV formats. The last row needs no line ending. */
bool copy_load_add(struct copy_load *load, const char *bytes, size_t length, struct failure *failure);
bool copy_load_finish(struct copy_load *load, struct failure *failure);

/* For a caller that has bound the parameters itself. */
bool copy_load_insert(struct copy_load *load, struct failure *failure);

#endif
