/* libpq, loaded on demand. Linked in, it and the twenty libraries under it would slow every command's start.
 */
#ifndef SQL_PROGRAMS_REPLICATE_LIBPQ_H
#define SQL_PROGRAMS_REPLICATE_LIBPQ_H

#include <libpq-fe.h>
#include <stdbool.h>

/* clang-format off */
#define LIBPQ_FUNCTIONS(X) \
    X(PQclear) X(PQcmdTuples) X(PQconnectdbParams) X(PQconsumeInput) X(PQerrorMessage) X(PQfinish) \
    X(PQgetResult) X(PQgetisnull) X(PQgetvalue) X(PQisBusy) X(PQnfields) X(PQntuples) X(PQputCopyData) \
    X(PQputCopyEnd) X(PQresultErrorField) X(PQresultStatus) X(PQsendQuery) X(PQsendQueryParams) \
    X(PQsetNoticeProcessor) X(PQsocket) X(PQstatus)

struct libpq {
#define LIBPQ_MEMBER(name) typeof(name) *(name);
    LIBPQ_FUNCTIONS(LIBPQ_MEMBER)
#undef LIBPQ_MEMBER
};
/* clang-format on */

extern struct libpq libpq;

/* Fills in `libpq`. False after reporting why not. */
bool libpq_load(void);

#endif
