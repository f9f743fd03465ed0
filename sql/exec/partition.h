/* One partition of a window, as the files that compute its functions share it. Rows count from 0. */
#ifndef SQL_EXEC_PARTITION_H
#define SQL_EXEC_PARTITION_H

#include "sql/exec/accumulate.h"

struct partition {
    struct program *program;
    struct arena arena;  /* reset for each partition */
    struct arena output; /* reset for each batch of results */
    size_t count;
    size_t *groups;       /* for each row: which run of peers it is in */
    size_t *group_starts; /* the first row of each run, and then `count` */
    size_t group_count;
};

struct span {
    size_t start;
    size_t end; /* the row after its last */
};

/* What is left of a frame after EXCLUDE. No span is empty. */
struct frame {
    struct span spans[3];
    size_t count;
};

/* What an aggregate remembers from one row of a partition to the next. It starts zeroed. */
struct frame_totals {
    struct value running; /* the accumulator of the first `running_count` rows */
    size_t running_count;
    struct value *tree; /* accumulators of blocks of rows, once a long frame has needed them */

    bool has_result;
    bool result_lasts; /* beyond its batch */
    struct frame frame;
    struct value result;
};

struct window_call {
    const struct plan_window_call *plan;
    struct partition *partition;
    struct value start_offset;
    struct value end_offset;
    /* For each row. An input is an aggregate's one argument, or else as from gather_evaluate(). */
    struct value *inputs;
    struct value *keys; /* only with a frame_key */
    struct frame_totals totals;
};

/* frame.c */
bool frame_evaluate_offsets(struct window_call *call);
bool frame_of_row(const struct window_call *call, size_t row, struct frame *out);

/* frame_aggregate.c */
bool frame_aggregate(struct window_call *call, const struct frame *frame, struct value *out);

/* window_function.c */
bool window_call_evaluate(struct window_call *call, size_t row, struct value *out);

#endif
