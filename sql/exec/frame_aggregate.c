/* An aggregate over the frame of each row. A frame that starts with the partition adds to a running total, a
 * short one is added up anew, and a long one is put together from a tree of totals. Nothing is ever taken out
 * of a total, so no rounding error outlives the row that caused it. */
#include <string.h>

#include "sql/exec/partition.h"

#define BLOCK_ROWS ((size_t)8)
#define SHORT_FRAME_ROWS (4 * BLOCK_ROWS)

static struct accumulation accumulation_in(const struct window_call *call, struct arena *arena)
{
    return (struct accumulation){
        .program = call->partition->program,
        .aggregate = &call->plan->aggregate,
        .arena = arena,
        .values_last = true,
    };
}

static void start_total(const struct window_call *call, struct value *total)
{
    accumulator_start(&call->plan->aggregate, (union accumulator *)total);
}

static bool add_rows(const struct window_call *call, struct arena *arena, struct value *total, size_t start,
                     size_t end)
{
    struct accumulation accumulation = accumulation_in(call, arena);
    struct vector values = {.values = call->inputs + start, .stride = 1};
    return accumulate(&accumulation, &total, true, values, end - start) && program_step(accumulation.program);
}

/* The blocks are the second half of the tree, and node i is the total of nodes 2i and 2i + 1. */
static bool build_tree(struct window_call *call)
{
    struct arena *arena = &call->partition->arena;
    struct accumulation accumulation = accumulation_in(call, arena);
    size_t block_count = call->partition->count / BLOCK_ROWS;
    struct value *tree = ARENA_ARRAY(arena, struct value, 2 * block_count);
    for (size_t i = 0; tree && i < block_count; i++) {
        start_total(call, &tree[block_count + i]);
        if (!add_rows(call, arena, &tree[block_count + i], i * BLOCK_ROWS, (i + 1) * BLOCK_ROWS))
            return false;
    }
    for (size_t i = block_count - 1; tree && i > 0; i--) {
        start_total(call, &tree[i]);
        if (!accumulator_merge(&accumulation, &tree[i], &tree[2 * i]) ||
            !accumulator_merge(&accumulation, &tree[i], &tree[2 * i + 1]))
            return false;
    }
    call->totals.tree = tree;
    return tree != NULL;
}

static bool add_blocks(struct window_call *call, struct arena *arena, struct value *total, size_t first,
                       size_t end)
{
    if (!call->totals.tree && !build_tree(call))
        return false;
    struct accumulation accumulation = accumulation_in(call, arena);
    size_t block_count = call->partition->count / BLOCK_ROWS;
    for (first += block_count, end += block_count; first < end; first /= 2, end /= 2) {
        if (first % 2 == 1 && !accumulator_merge(&accumulation, total, &call->totals.tree[first++]))
            return false;
        if (end % 2 == 1 && !accumulator_merge(&accumulation, total, &call->totals.tree[--end]))
            return false;
    }
    return true;
}

static bool add_span(struct window_call *call, struct arena *arena, struct value *total, struct span span)
{
    if (span.end - span.start <= SHORT_FRAME_ROWS || !aggregate_can_merge(&call->plan->aggregate))
        return add_rows(call, arena, total, span.start, span.end);
    size_t first_block = (span.start + BLOCK_ROWS - 1) / BLOCK_ROWS;
    size_t end_block = span.end / BLOCK_ROWS;
    return add_rows(call, arena, total, span.start, first_block * BLOCK_ROWS) &&
           add_blocks(call, arena, total, first_block, end_block) &&
           add_rows(call, arena, total, end_block * BLOCK_ROWS, span.end);
}

/* A function in C may change its state as it finishes, so that cannot go on running. */
static bool can_run_on(const struct window_call *call, const struct frame *frame)
{
    return frame->count == 1 && frame->spans[0].start == 0 &&
           frame->spans[0].end >= call->totals.running_count &&
           call->plan->aggregate.bound->kind != AGGREGATE_USER;
}

static bool add_frame(struct window_call *call, struct arena *arena, const struct frame *frame,
                      struct value *total)
{
    struct frame_totals *totals = &call->totals;
    if (can_run_on(call, frame)) {
        if (totals->running_count == 0)
            start_total(call, &totals->running);
        if (!add_rows(call, &call->partition->arena, &totals->running, totals->running_count,
                      frame->spans[0].end))
            return false;
        totals->running_count = frame->spans[0].end;
        *total = totals->running;
        return true;
    }
    start_total(call, total);
    for (size_t i = 0; i < frame->count; i++) {
        if (!add_span(call, arena, total, frame->spans[i]))
            return false;
    }
    return true;
}

bool frame_aggregate(struct window_call *call, const struct frame *frame, struct value *out)
{
    struct partition *partition = call->partition;
    struct frame_totals *totals = &call->totals;
    if (!totals->has_result || memcmp(frame, &totals->frame, sizeof *frame) != 0) {
        totals->frame = *frame;
        totals->result_lasts = frame->spans[0].end - frame->spans[0].start == partition->count;
        struct arena *arena = totals->result_lasts ? &partition->arena : &partition->output;
        struct accumulation accumulation = accumulation_in(call, arena);
        totals->has_result = add_frame(call, arena, frame, &totals->result) &&
                             accumulator_finish(&accumulation, &totals->result);
    }
    *out = totals->result;
    return totals->has_result;
}
