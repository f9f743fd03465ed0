/* COPY between a table and the client, in the text, CSV and binary formats. */
#ifndef SQL_PROGRAMS_GATEWAY_COPY_STREAM_H
#define SQL_PROGRAMS_GATEWAY_COPY_STREAM_H

#include "sql/programs/gateway/backend.h"

/* With `is_last`, an implicit transaction is committed before the tag is sent. */
bool copy_run(struct backend *backend, const char *sql, bool is_last);

#endif
