/* The stages that give each row the numbers of a window. */
#include "sql/exec/stage.h"

struct numbering {
    struct stage stage;
    int64_t numbers[WINDOW_NUMBER_COUNT]; /* of the last row */
    const struct value *last_keys;        /* NULL before the first row */
};

static bool open_numbering(struct stage *stage)
{
    struct numbering *numbering = (struct numbering *)stage;
    numbering->numbers[WINDOW_ROW_NUMBER] = 0;
    numbering->numbers[WINDOW_RANK] = 1;
    numbering->numbers[WINDOW_DENSE_RANK] = 1;
    numbering->last_keys = NULL;
    return stage_open_input(stage);
}

/* Makes the stage's batch: `other_count` lanes for the caller to fill, and last one for the numbers.
 * Returns the room for those, a tuple after the other. */
static struct value *begin_numbered_batch(struct stage *stage, size_t row_count, size_t other_count)
{
    struct arena *arena = &stage->arena;
    arena_reset(arena);
    struct lane *lanes = ARENA_ARRAY(arena, struct lane, other_count + 1);
    struct row *rows = ARENA_ARRAY(arena, struct row, row_count);
    struct value *tuples = ARENA_ARRAY(arena, struct value, row_count * WINDOW_NUMBER_COUNT);
    if (!lanes || !rows || !tuples)
        return NULL;
    for (size_t i = 0; i < row_count; i++)
        rows[i] = row_of_values(tuples + i * WINDOW_NUMBER_COUNT);
    lanes[other_count] = (struct lane){stage->plan->slot, rows};
    stage->batch = (struct batch){row_count, lanes, other_count + 1};
    return tuples;
}

static void write_numbers(const struct numbering *numbering, struct value *tuple)
{
    for (size_t i = 0; i < WINDOW_NUMBER_COUNT; i++)
        tuple[i].integer = numbering->numbers[i];
}

/* ---- Without keys: the rows pass as they come, and all are peers ---- */

static struct batch *next_of_row_number(struct stage *stage)
{
    struct numbering *numbering = (struct numbering *)stage;
    struct batch *input = stage_next(stage->inputs[0]);
    if (!input || input->count == 0)
        return input;
    struct value *tuples = begin_numbered_batch(stage, input->count, input->lane_count);
    if (!tuples)
        return NULL;
    for (size_t i = 0; i < input->lane_count; i++)
        stage->batch.lanes[i] = input->lanes[i];
    for (size_t i = 0; i < input->count; i++) {
        numbering->numbers[WINDOW_ROW_NUMBER]++;
        write_numbers(numbering, tuples + i * WINDOW_NUMBER_COUNT);
    }
    return &stage->batch;
}

const struct stage_class row_number_stage = {
    .size = sizeof(struct numbering),
    .open = open_numbering,
    .next = next_of_row_number,
};

/* ---- With keys: the input is a sort, whose tuples have the keys and then a row of each slot ---- */

static const struct plan *sort_below(const struct plan *rank)
{
    const struct plan *input = rank->inputs[0];
    return input->kind == PLAN_EACH_RUN ? input->inputs[0] : input;
}

static size_t count_equal_keys(const struct plan *sort, const struct value *left, const struct value *right)
{
    for (size_t i = 0; i < sort->order_count; i++) {
        if (left[i].is_null != right[i].is_null ||
            (!left[i].is_null && value_compare(sort->terms.items[i]->type, &left[i], &right[i]) != 0))
            return i;
    }
    return sort->order_count;
}

static void advance_numbers(struct numbering *numbering, const struct value *keys)
{
    const struct plan *plan = numbering->stage.plan;
    int64_t *numbers = numbering->numbers;
    size_t equal_count = plan->window->key_count;
    if (numbering->last_keys)
        equal_count = count_equal_keys(sort_below(plan), numbering->last_keys, keys);
    numbering->last_keys = keys;

    if (equal_count < plan->window->partition_count) {
        numbers[WINDOW_ROW_NUMBER] = 0;
        numbers[WINDOW_DENSE_RANK] = 0;
    }
    numbers[WINDOW_ROW_NUMBER]++;
    if (equal_count < plan->window->key_count) {
        numbers[WINDOW_RANK] = numbers[WINDOW_ROW_NUMBER];
        numbers[WINDOW_DENSE_RANK]++;
    }
}

static bool restore_lanes(struct stage *stage, const struct row *sorted)
{
    const struct plan *sort = sort_below(stage->plan);
    for (size_t position = sort->order_count; position < sort->terms.count; position++) {
        struct row *rows = ARENA_ARRAY(&stage->arena, struct row, stage->batch.count);
        if (!rows)
            return false;
        for (size_t i = 0; i < stage->batch.count; i++)
            rows[i] = row_of_value(&row_values(sorted[i])[position]);
        stage->batch.lanes[position - sort->order_count] =
            (struct lane){sort->terms.items[position]->slot, rows};
    }
    return true;
}

/* A sort that works in runs lets go of its rows before it gives the next. */
static bool keep_last_keys(struct numbering *numbering, const struct plan *sort)
{
    struct arena *arena = &numbering->stage.arena;
    struct value *keys = arena_copy(arena, numbering->last_keys, sort->order_count * sizeof *keys);
    for (size_t i = 0; keys && i < sort->order_count; i++) {
        if (!value_keep(arena, sort->terms.items[i]->type, &keys[i]))
            return false;
    }
    numbering->last_keys = keys;
    return keys != NULL;
}

static struct batch *next_of_rank(struct stage *stage)
{
    struct numbering *numbering = (struct numbering *)stage;
    const struct plan *sort = sort_below(stage->plan);
    struct batch *input = stage_next(stage->inputs[0]);
    if (!input || input->count == 0)
        return input;
    const struct row *sorted = input->lanes[0].rows;

    /* The new batch takes the memory of the last keys. */
    advance_numbers(numbering, row_values(sorted[0]));
    struct value *tuples = begin_numbered_batch(stage, input->count, sort->terms.count - sort->order_count);
    if (!tuples || !restore_lanes(stage, sorted))
        return NULL;
    for (size_t i = 0; i < input->count; i++) {
        if (i > 0)
            advance_numbers(numbering, row_values(sorted[i]));
        write_numbers(numbering, tuples + i * WINDOW_NUMBER_COUNT);
    }
    return keep_last_keys(numbering, sort) ? &stage->batch : NULL;
}

const struct stage_class rank_stage = {
    .size = sizeof(struct numbering),
    .open = open_numbering,
    .next = next_of_rank,
};
