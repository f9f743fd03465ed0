/* The inside of a compiled query. */
#ifndef SQL_EXEC_QUERY_H
#define SQL_EXEC_QUERY_H

#include "sql/exec/stage.h"

enum query_state {
    QUERY_AT_END,
    QUERY_FOUND_ROW, /* by the direct path; its slot stands on the row */
    QUERY_RUNNING,
    QUERY_REPLAYING,
};

struct kept_row {
    struct kept_row *next;
    struct value values[];
};

struct query {
    struct program *program;
    struct query_plan planned;
    const struct bound_source *target;
    pdk_statement_kind purpose;

    const struct plan *lookup; /* the index scan of the direct path, or NULL */
    struct stage *root;        /* made when it is first needed */
    struct stage *target_scan;

    enum query_state state;
    const struct batch *batch;
    size_t next_row;
    struct value *values;
    struct arena arena;    /* for the text of one row */
    struct kept_row *kept; /* in the execution's arena; the next to be replayed */
    struct kept_row *last_kept;
    struct query *next;
};

#endif
