/* Sorting and grouping in runs. Rows that arrive in the order of some keys are cut into pieces, only ever
 * where those keys change, and the sort or grouping is run anew for each piece:
 *
 *     each_run_stage -> the sort or grouping -> runs_stage -> the ordered rows
 *
 * So the first results come early, and memory is needed for one piece only. */
#include <string.h>

#include "sql/exec/evaluate.h"

/* A piece has at least so many rows, which grow from one to the next. */
#define FIRST_PIECE_ROWS 8
#define PIECE_GROWTH 4
#define LARGEST_PIECE_ROWS 1024

struct runs {
    struct stage stage;
    bool is_under_way; /* opening it starts the next piece, and not the input */
    bool is_piece_over;
    bool is_input_over;
    size_t least_rows;
    size_t rows_passed;     /* of this piece */
    struct value *last_key; /* set once the piece is large enough */

    /* The batch in which a piece ended. */
    struct batch *held;
    size_t held_start;
    size_t held_count;
    struct row *standing; /* the slots' current rows, which the steps above may change */
};

static bool open_runs(struct stage *stage)
{
    struct runs *runs = (struct runs *)stage;
    runs->is_piece_over = false;
    runs->rows_passed = 0;
    runs->last_key = NULL;
    if (runs->is_under_way) {
        if (runs->least_rows < LARGEST_PIECE_ROWS)
            runs->least_rows *= PIECE_GROWTH;
        return true;
    }
    runs->is_under_way = true;
    runs->is_input_over = false;
    runs->least_rows = FIRST_PIECE_ROWS;
    runs->held = NULL;
    return stage_open_input(stage);
}

static bool hold_rest(struct runs *runs, struct batch *batch, size_t start)
{
    const struct slot_list *slots = &runs->stage.plan->slots;
    runs->standing = ARENA_ARRAY(&runs->stage.arena, struct row, slots->count);
    if (!runs->standing)
        return false;
    for (size_t i = 0; i < slots->count; i++)
        runs->standing[i] = slots->items[i]->current;
    runs->held = batch;
    runs->held_start = start;
    runs->held_count = batch->count - start;
    runs->is_piece_over = true;
    batch->count = start;
    return true;
}

static struct batch *take_held_rest(struct runs *runs)
{
    const struct slot_list *slots = &runs->stage.plan->slots;
    for (size_t i = 0; i < slots->count; i++)
        slots->items[i]->current = runs->standing[i];
    struct batch *batch = runs->held;
    runs->held = NULL;
    batch->count = runs->held_count;
    for (size_t i = 0; i < batch->lane_count; i++)
        memmove(batch->lanes[i].rows, batch->lanes[i].rows + runs->held_start,
                batch->count * sizeof(struct row));
    return batch;
}

static bool keep_key(struct runs *runs, const struct batch *batch, size_t row)
{
    struct stage *stage = &runs->stage;
    const struct term_list *keys = &stage->plan->terms;
    arena_reset(&stage->arena);
    runs->last_key = ARENA_ARRAY(&stage->arena, struct value, keys->count);
    batch_stand_on(batch, row);
    if (!runs->last_key || !terms_evaluate(stage->program, keys, &stage->arena, runs->last_key))
        return false;
    for (size_t i = 0; i < keys->count; i++) {
        if (!value_keep(&stage->arena, keys->items[i]->type, &runs->last_key[i]))
            return false;
    }
    return true;
}

static bool check_same_key(struct runs *runs, const struct batch *batch, size_t row, bool *is_same)
{
    struct program *program = runs->stage.program;
    const struct term_list *keys = &runs->stage.plan->terms;
    struct arena_mark mark = arena_mark(&program->scratch);
    batch_stand_on(batch, row);
    *is_same = true;
    for (size_t i = 0; *is_same && i < keys->count; i++) {
        struct value value;
        if (!term_evaluate(program, keys->items[i], &program->scratch, &value))
            return false;
        *is_same = value_compare(keys->items[i]->type, &value, &runs->last_key[i]) == 0;
    }
    arena_rewind(&program->scratch, mark);
    return true;
}

/* Cuts the batch short before the first row from `row` on that has another key. */
static bool end_at_next_key(struct runs *runs, struct batch *batch, size_t row)
{
    bool is_same = false;
    if (!check_same_key(runs, batch, batch->count - 1, &is_same))
        return false;
    if (is_same)
        return true;
    for (; row + 1 < batch->count; row++) {
        if (!check_same_key(runs, batch, row, &is_same))
            return false;
        if (!is_same)
            break;
    }
    return hold_rest(runs, batch, row);
}

static struct batch *next_of_runs(struct stage *stage)
{
    struct runs *runs = (struct runs *)stage;
    if (runs->is_piece_over)
        return stage_yield(stage, 0);
    struct batch *batch = runs->held ? take_held_rest(runs) : stage_next(stage->inputs[0]);
    if (!batch || batch->count == 0) {
        runs->is_input_over = true;
        return batch;
    }
    size_t needed = runs->last_key ? 0 : runs->least_rows - runs->rows_passed;
    runs->rows_passed += batch->count;
    if (batch->count < needed)
        return batch;
    if (!runs->last_key && !keep_key(runs, batch, needed - 1))
        return NULL;
    return end_at_next_key(runs, batch, needed) ? batch : NULL;
}

const struct stage_class runs_stage = {
    .size = sizeof(struct runs),
    .open = open_runs,
    .next = next_of_runs,
};

/* ---- The stage above the sort or grouping ---- */

static struct runs *runs_below(const struct stage *stage)
{
    return (struct runs *)stage->inputs[0]->inputs[0];
}

static bool open_each_run(struct stage *stage)
{
    runs_below(stage)->is_under_way = false;
    return stage_open_input(stage);
}

static struct batch *next_of_each_run(struct stage *stage)
{
    for (;;) {
        struct batch *batch = stage_next(stage->inputs[0]);
        if (!batch || batch->count > 0 || runs_below(stage)->is_input_over)
            return batch;
        if (!stage_open_input(stage))
            return NULL;
    }
}

const struct stage_class each_run_stage = {
    .size = sizeof(struct stage),
    .open = open_each_run,
    .next = next_of_each_run,
};
