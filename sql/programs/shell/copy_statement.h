/* PostgreSQL's COPY ... FROM STDIN and COPY ... TO STDOUT, with the options in either of their spellings. */
#ifndef SQL_PROGRAMS_SHELL_COPY_STATEMENT_H
#define SQL_PROGRAMS_SHELL_COPY_STATEMENT_H

#include "sql/programs/shell/copy_format.h"

struct copy_names {
    char **items;
    size_t count;
    bool is_all; /* written as a star */
};

enum copy_header {
    COPY_NO_HEADER,
    COPY_HEADER,
    COPY_MATCHING_HEADER
};

struct copy_statement {
    struct text table; /* quoted; empty if there is a query */
    struct text query;
    struct copy_names columns;
    bool reads_input; /* FROM STDIN; known even if the options are refused */

    struct copy_format format;
    struct text null_text; /* that the format points to, if one was given */
    enum copy_header header;
    struct copy_names force_quote;
    struct copy_names force_not_null;
    struct copy_names force_null;
};

bool copy_is_statement(const char *sql);

/* Destroy the statement whatever the outcome. */
bool copy_statement_parse(struct copy_statement *statement, const char *sql, struct failure *failure);
void copy_statement_destroy(struct copy_statement *statement);

/* Prepares a query for the rows, and makes `columns` the names of its columns. NULL on failure. */
pdk_stmt *copy_statement_resolve(struct copy_statement *statement, pdk_conn *conn, struct failure *failure);

bool copy_names_hold(const struct copy_names *names, const char *name);
void copy_names_append_quoted(const struct copy_names *names, struct text *sql);

#endif
