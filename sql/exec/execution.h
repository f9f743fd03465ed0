/* What one execution of a statement can see. Whoever runs the statement fills it in, and keeps it in
 * place until the execution ends. Copy it to run a nested statement, such as a trigger's action. */
#ifndef SQL_EXEC_EXECUTION_H
#define SQL_EXEC_EXECUTION_H

#include "core/base/arena.h"
#include "core/storage/row.h"
#include "sql/connection/state.h"

/* The rows that a trigger fires for. */
struct transition {
    const struct record *old_record; /* row triggers; NULL where the event has none */
    const struct record *new_record;
    const struct record *const *old_records; /* the transition tables */
    const struct record *const *new_records;
    size_t record_count;
};

/* Read from the system at its first use, so that a statement sees one moment. */
struct statement_clock {
    bool is_read; /* clear it for each execution */
    struct value timestamp;
    int64_t start; /* what the connection's value_settings point to; clear it too */
};

struct execution {
    struct session *session;
    struct txn_statement *statement;
    struct dependent *plan;         /* NULL for DDL, which has none */
    const struct view *view;        /* the rows that are read; usually &statement->view */
    const struct value *parameters; /* from 0, each in the type that the binder gave it */
    struct arena *arena;            /* reset by its owner after the execution */
    struct connection_state *connection;
    struct statement_clock *clock;       /* nested statements share their parent's */
    const struct transition *transition; /* NULL outside a trigger */
    uint32_t trigger_depth;
};

#endif
