/* The nested-loop join, which is also the index join. The outer slots stand on one row while the inner
 * stage runs, so its batches are passed on as they are. */
#include "sql/exec/stage.h"

struct loop_join {
    struct stage stage;
    struct batch *outer; /* NULL before the first */
    size_t next_row;
    bool is_inner_open;
    bool has_matched;
    uint16_t *positions; /* for semi and anti joins */
    size_t position_capacity;
};

static bool open_loop_join(struct stage *stage)
{
    struct loop_join *join = (struct loop_join *)stage;
    join->outer = NULL;
    join->is_inner_open = false;
    return stage_open_input(stage);
}

static bool keep_by_existence(struct loop_join *join, struct batch *outer)
{
    struct stage *stage = &join->stage;
    join->positions = program_reserve(stage->program, join->positions, &join->position_capacity, outer->count,
                                      sizeof(uint16_t));
    if (!join->positions)
        return false;
    size_t kept = 0;
    for (size_t i = 0; i < outer->count; i++) {
        batch_stand_on(outer, i);
        const struct batch *inner = stage_open(stage->inputs[1]) ? stage_next(stage->inputs[1]) : NULL;
        if (!inner)
            return false;
        if ((inner->count > 0) == (stage->plan->join.kind == JOIN_SEMI))
            join->positions[kept++] = (uint16_t)i;
    }
    batch_keep(outer, join->positions, kept);
    slots_clear(&stage->plan->inputs[1]->slots);
    return true;
}

static struct batch *next_by_existence(struct loop_join *join)
{
    for (;;) {
        struct batch *outer = stage_next(join->stage.inputs[0]);
        if (!outer || outer->count == 0)
            return outer;
        if (!keep_by_existence(join, outer))
            return NULL;
        if (outer->count > 0)
            return outer;
    }
}

/* Leaves the inner stage closed when there is no outer row left. */
static bool start_next_outer_row(struct loop_join *join)
{
    if (!join->outer || join->next_row == join->outer->count) {
        join->outer = stage_next(join->stage.inputs[0]);
        join->next_row = 0;
        if (!join->outer || join->outer->count == 0)
            return join->outer != NULL;
    }
    batch_stand_on(join->outer, join->next_row++);
    join->is_inner_open = true;
    join->has_matched = false;
    return stage_open(join->stage.inputs[1]);
}

static struct batch *next_of_loop_join(struct stage *stage)
{
    struct loop_join *join = (struct loop_join *)stage;
    enum join_kind kind = stage->plan->join.kind;
    if (kind == JOIN_SEMI || kind == JOIN_ANTI)
        return next_by_existence(join);
    for (;;) {
        if (!join->is_inner_open && !start_next_outer_row(join))
            return NULL;
        if (!join->is_inner_open)
            return stage_yield(stage, 0);

        struct batch *inner = stage_next(stage->inputs[1]);
        if (!inner || inner->count > 0) {
            join->has_matched = true;
            return inner;
        }
        join->is_inner_open = false;
        if (kind == JOIN_LEFT && !join->has_matched) {
            slots_clear(&stage->plan->inputs[1]->slots);
            return stage_yield(stage, 1);
        }
    }
}

const struct stage_class loop_join_stage = {
    .size = sizeof(struct loop_join),
    .open = open_loop_join,
    .next = next_of_loop_join,
};
