/* Stages: the running steps of a plan. Each hands batches of rows to the stage above it.
 *
 * A batch holds no columns, only rows: a lane of them for each slot that varies within the batch.
 * Every other slot stands still at its current row until the next batch is asked for. Columns are read
 * from the rows by the stage that needs them. */
#ifndef SQL_EXEC_STAGE_H
#define SQL_EXEC_STAGE_H

#include "core/base/stack.h"
#include "sql/exec/program.h"
#include "sql/plan/planner.h"

#define BATCH_MAX_ROWS 256
/* Plans and terms that are no deeper than this fit the margin that stack_check() leaves. */
#define UNCHECKED_DEPTH 16
#define STEPS_PER_INTERRUPT_CHECK 64

struct program {
    struct session *session;
    struct error *error;
    struct arena *arena;
    const struct execution *execution; /* NULL between runs */
    struct arena scratch;              /* for one batch; whoever uses it marks and rewinds it */
    bool is_metered;
    unsigned steps;
    uint64_t rows_filtered; /* a measure of work done */

    struct stage *stages;
    struct stage *active_stages; /* those that this run has used */
    struct query *queries;
    struct planner planner;
};

struct lane {
    struct slot *slot;
    struct row *rows;
};

/* Its reader may drop rows from it, in place. */
struct batch {
    size_t count;
    struct lane *lanes;
    size_t lane_count;
};

struct stage_class {
    size_t size;                       /* of the struct that starts with the stage; it starts zeroed */
    bool (*open)(struct stage *stage); /* also starts it again */
    /* NULL on failure. An empty batch is the end, after which the stage must be opened again. */
    struct batch *(*next)(struct stage *stage);
    void (*release)(struct stage *stage); /* at the end of a run; may be NULL */
    void (*destroy)(struct stage *stage); /* after release; may be NULL */
};

struct stage {
    const struct stage_class *class;
    const struct stage_class *metered; /* its real class, if `class` is a meter */
    struct program *program;
    const struct plan *plan;
    struct stage **inputs;
    struct arena arena; /* reset at the end of a run */

    struct batch batch; /* for the stages that make their own */
    struct lane lane;
    size_t lane_capacity;
    size_t batch_rows; /* of the last batch */

    bool is_interposed; /* it is no step of the plan, and passes on the batches of its one input */
    bool is_active;
    struct stage *next_active;
    struct stage *next;
};

extern const struct stage_class one_row_stage, table_scan_stage, temp_scan_stage, index_scan_stage,
    module_scan_stage, values_stage, shared_stage, working_stage, filter_stage, project_stage, limit_stage,
    row_number_stage, rank_stage, append_stage, loop_join_stage, recursive_stage, hash_join_stage,
    index_join_stage, set_filter_stage, aggregate_stage, sort_stage, remember_stage, restore_stage;

/* Whether the index_join_stage can run this nested-loop join. */
bool join_can_gather(struct program *program, const struct plan *join);

extern const struct stage_class runs_stage, each_run_stage, index_merge_stage, race_stage, count_stage,
    window_stage;

extern const struct stage_class calls_stage, ties_stage, lock_stage, returned_stage;

/* The stages of a whole plan. */
struct stage *stage_create(struct program *program, const struct plan *plan);

/* Puts a new stage in `*place`, with the one that was there as its input. */
struct stage *stage_interpose(const struct stage_class *class, const struct plan *plan, struct stage **place);

/* A stage with no plan of its own, which only holds something for the length of a run. It is made in
 * `*place` on first use. */
struct stage *stage_hold(struct program *program, const struct stage_class *class, struct stage **place);

static inline void stage_activate(struct stage *stage)
{
    if (stage->is_active)
        return;
    stage->is_active = true;
    stage->next_active = stage->program->active_stages;
    stage->program->active_stages = stage;
}

/* Every loop that can be long takes steps. */
static inline bool program_step(struct program *program)
{
    return ++program->steps % STEPS_PER_INTERRUPT_CHECK != 0 || session_check_interrupt(program->session);
}

static inline bool stage_has_stack(const struct stage *stage)
{
    return stage->plan->depth <= UNCHECKED_DEPTH || stack_check(stage->program->error);
}

static inline bool stage_open(struct stage *stage)
{
    stage_activate(stage);
    stage->batch_rows = 0;
    return stage_has_stack(stage) && stage->class->open(stage);
}

static inline struct batch *stage_next(struct stage *stage)
{
    return program_step(stage->program) && stage_has_stack(stage) ? stage->class->next(stage) : NULL;
}

/* The `open` of a stage that has no state but its first input. */
bool stage_open_input(struct stage *stage);

/* Makes room in the stage's own lane, and returns how many rows its next batch may have; 0 on failure.
 * Batches start small and grow, so that a short query touches little memory. */
size_t stage_begin_batch(struct stage *stage);

static inline struct batch *stage_yield(struct stage *stage, size_t count)
{
    stage->batch.count = count;
    return &stage->batch;
}

/* An array of at least `count` items in the program's arena. What `items` held is not kept. */
void *program_reserve(struct program *program, void *items, size_t *capacity, size_t count, size_t item_size);

/* Makes row `index` the current one of every lane's slot. */
static inline void batch_stand_on(const struct batch *batch, size_t index)
{
    for (size_t i = 0; i < batch->lane_count; i++)
        batch->lanes[i].slot->current = batch->lanes[i].rows[index];
}

/* Keeps the rows at `positions`, which ascend. */
void batch_keep(struct batch *batch, const uint16_t *positions, size_t count);

/* Leaves the slots as an outer join does when it finds no row. */
void slots_clear(const struct slot_list *slots);

/* The slot's current row, made to outlast its batch. Records do that by themselves. */
bool slot_keep_row(const struct slot *slot, struct arena *arena, struct row *out);

/* OFFSET and FETCH as numbers; no limit is UINT64_MAX. */
bool bounds_evaluate(struct program *program, const struct plan_bounds *bounds, uint64_t *offset,
                     uint64_t *limit);

#endif
