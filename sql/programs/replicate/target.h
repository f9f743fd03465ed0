/* The connection to PostgreSQL. A call that is false has left its reason in `failure`. */
#ifndef SQL_PROGRAMS_REPLICATE_TARGET_H
#define SQL_PROGRAMS_REPLICATE_TARGET_H

#include <stdint.h>

#include "sql/programs/replicate/diagnosis.h"
#include "sql/programs/shell/dump/rows.h"
#include "sql/programs/shell/text.h"

struct target {
    struct failure *failure;
    struct pg_conn *conn;  /* NULL while there is none */
    bool fires_triggers;   /* the role may not switch them off, so foreign keys check and cascade */
    uint64_t changed_rows; /* by the last statement */
    struct text unsent;    /* of the COPY in progress */
};

bool target_connect(struct target *target, const char *conninfo);
/* Rolls back what is open. */
void target_disconnect(struct target *target);

/* Runs one or more statements. Takes printf's format, so names and values must be quoted already. */
bool target_run(struct target *target, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* The same inside a transaction that outlives a refusal: that sets `failure` and *is_refused, and is true. */
bool target_try(struct target *target, bool *is_refused, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* Runs one statement with parameters. `out` may be NULL; otherwise destroy it, even after a failure. */
bool target_query(struct target *target, const char *sql, const char *const *parameters, size_t count,
                  struct rows *out);

/* After target_run() of a COPY FROM STDIN. A line comes without its end. */
bool target_copy_line(struct target *target, const char *line, size_t length);
bool target_copy_end(struct target *target);

#endif
