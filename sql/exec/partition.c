/* The stage for the window functions that read other rows. It holds one partition at a time. Its input has
 * numbered the rows, and the numbers tell where partitions and runs of peers start. */
#include "sql/exec/partition.h"

#define FIRST_CAPACITY 64

struct windowing {
    struct stage stage;
    struct partition partition;
    struct window_call *calls;
    struct row *rows; /* for each row of the partition, that of each slot of the input */
    size_t capacity;  /* of all the arrays that have something for each row */
    size_t next_row;

    const struct batch *input; /* NULL before the first */
    size_t next_input;
};

static const struct slot_list *input_slots(const struct stage *stage)
{
    return &stage->plan->inputs[0]->slots;
}

/* ---- Loading ---- */

static void *enlarged(struct windowing *windowing, void *array, size_t item_size, size_t capacity)
{
    return arena_resize(&windowing->stage.arena, array, windowing->capacity * item_size,
                        capacity * item_size);
}

/* One place is kept for the end of the last group. */
static bool make_room(struct windowing *windowing)
{
    struct partition *partition = &windowing->partition;
    if (partition->count + 1 < windowing->capacity)
        return true;
    size_t capacity = windowing->capacity > 0 ? 2 * windowing->capacity : FIRST_CAPACITY;
    size_t row_size = input_slots(&windowing->stage)->count * sizeof(struct row);
    windowing->rows = enlarged(windowing, windowing->rows, row_size, capacity);
    partition->groups = enlarged(windowing, partition->groups, sizeof(size_t), capacity);
    partition->group_starts = enlarged(windowing, partition->group_starts, sizeof(size_t), capacity);
    bool has_room = windowing->rows && partition->groups && partition->group_starts;
    for (size_t i = 0; has_room && i < windowing->stage.plan->calls.count; i++) {
        struct window_call *call = &windowing->calls[i];
        call->inputs = enlarged(windowing, call->inputs, sizeof(struct value), capacity);
        if (call->plan->frame_key)
            call->keys = enlarged(windowing, call->keys, sizeof(struct value), capacity);
        has_room = call->inputs && (call->keys || !call->plan->frame_key);
    }
    windowing->capacity = capacity;
    return has_room;
}

static bool evaluate_inputs(struct window_call *call, size_t row)
{
    struct program *program = call->partition->program;
    struct arena *arena = &call->partition->arena;
    const struct plan_aggregate *aggregate = &call->plan->aggregate;
    struct value *input = &call->inputs[row];
    if (call->keys && !term_evaluate(program, call->plan->frame_key, &program->scratch, &call->keys[row]))
        return false;
    *input = (struct value){0};
    if (!aggregate->argument)
        return true;
    if (call->plan->bound->function != WINDOW_AGGREGATE || aggregate_gathers_rows(aggregate->bound))
        return gather_evaluate(program, aggregate, arena, input);
    return term_evaluate(program, aggregate->argument, &program->scratch, input) &&
           (aggregate->argument->kind == TERM_FIELD || value_keep(arena, aggregate->argument->type, input));
}

static bool add_current_row(struct windowing *windowing, const struct value *numbers)
{
    struct partition *partition = &windowing->partition;
    const struct slot_list *slots = input_slots(&windowing->stage);
    if (!make_room(windowing))
        return false;
    size_t row = partition->count++;
    if ((size_t)numbers[WINDOW_DENSE_RANK].integer > partition->group_count)
        partition->group_starts[partition->group_count++] = row;
    partition->groups[row] = partition->group_count - 1;
    partition->group_starts[partition->group_count] = partition->count;

    for (size_t i = 0; i < slots->count; i++) {
        if (!slot_keep_row(slots->items[i], &partition->arena, &windowing->rows[row * slots->count + i]))
            return false;
    }
    struct arena_mark mark = arena_mark(&partition->program->scratch);
    for (size_t i = 0; i < windowing->stage.plan->calls.count; i++) {
        if (!evaluate_inputs(&windowing->calls[i], row))
            return false;
    }
    arena_rewind(&partition->program->scratch, mark);
    return true;
}

/* Leaves the partition empty when the input has ended. */
static bool load_partition(struct windowing *windowing)
{
    struct stage *stage = &windowing->stage;
    struct partition *partition = &windowing->partition;
    arena_reset(&partition->arena);
    partition->count = 0;
    partition->group_count = 0;
    windowing->next_row = 0;
    for (size_t i = 0; i < stage->plan->calls.count; i++)
        windowing->calls[i].totals = (struct frame_totals){0};

    while (!windowing->input || windowing->input->count > 0) {
        if (!windowing->input || windowing->next_input == windowing->input->count) {
            windowing->input = stage_next(stage->inputs[0]);
            windowing->next_input = 0;
            if (!windowing->input)
                return false;
            continue;
        }
        batch_stand_on(windowing->input, windowing->next_input);
        const struct value *numbers = row_values(stage->plan->inputs[0]->slot->current);
        if (partition->count > 0 && numbers[WINDOW_ROW_NUMBER].integer == 1)
            break;
        if (!add_current_row(windowing, numbers))
            return false;
        windowing->next_input++;
    }
    return true;
}

/* ---- Results ---- */

static bool fill_results(struct windowing *windowing, struct row *results, size_t count)
{
    size_t width = windowing->stage.plan->calls.count;
    struct value *tuples = ARENA_ARRAY(&windowing->partition.output, struct value, count * width);
    for (size_t i = 0; tuples && i < width; i++) {
        struct window_call *call = &windowing->calls[i];
        call->totals.has_result &= call->totals.result_lasts;
        for (size_t row = 0; row < count; row++) {
            if (!window_call_evaluate(call, windowing->next_row + row, &tuples[row * width + i]))
                return false;
        }
    }
    for (size_t row = 0; tuples && row < count; row++)
        results[row] = row_of_values(tuples + row * width);
    return tuples != NULL;
}

static bool make_batch(struct windowing *windowing, size_t count)
{
    struct stage *stage = &windowing->stage;
    struct arena *output = &windowing->partition.output;
    const struct slot_list *slots = input_slots(stage);
    arena_reset(output);
    struct lane *lanes = ARENA_ARRAY(output, struct lane, slots->count + 1);
    struct row *rows = ARENA_ARRAY(output, struct row, slots->count * count);
    if (!lanes || !rows || !fill_results(windowing, stage->lane.rows, count))
        return false;
    for (size_t i = 0; i < slots->count; i++) {
        lanes[i] = (struct lane){slots->items[i], rows + i * count};
        for (size_t row = 0; row < count; row++)
            lanes[i].rows[row] = windowing->rows[(windowing->next_row + row) * slots->count + i];
    }
    lanes[slots->count] = (struct lane){stage->plan->slot, stage->lane.rows};
    stage->batch = (struct batch){count, lanes, slots->count + 1};
    windowing->next_row += count;
    return true;
}

static struct batch *next_of_window(struct stage *stage)
{
    struct windowing *windowing = (struct windowing *)stage;
    if (windowing->next_row == windowing->partition.count && !load_partition(windowing))
        return NULL;
    size_t left = windowing->partition.count - windowing->next_row;
    if (left == 0)
        return stage_yield(stage, 0);
    size_t capacity = stage_begin_batch(stage);
    return capacity > 0 && make_batch(windowing, left < capacity ? left : capacity) ? &stage->batch : NULL;
}

/* ---- The stage ---- */

static void release_window(struct stage *stage)
{
    struct partition *partition = &((struct windowing *)stage)->partition;
    if (partition->program) {
        arena_destroy(&partition->arena);
        arena_destroy(&partition->output);
    }
    *partition = (struct partition){0};
}

static bool open_window(struct stage *stage)
{
    struct windowing *windowing = (struct windowing *)stage;
    struct partition *partition = &windowing->partition;
    release_window(stage);
    arena_reset(&stage->arena);
    partition->program = stage->program;
    arena_create_like(&partition->arena, &stage->arena);
    arena_create_like(&partition->output, &stage->arena);
    windowing->rows = NULL;
    windowing->capacity = 0;
    windowing->next_row = 0;
    windowing->input = NULL;
    windowing->calls = ARENA_ARRAY(&stage->arena, struct window_call, stage->plan->calls.count);
    for (size_t i = 0; windowing->calls && i < stage->plan->calls.count; i++) {
        windowing->calls[i].plan = &stage->plan->calls.items[i];
        windowing->calls[i].partition = partition;
        if (!frame_evaluate_offsets(&windowing->calls[i]))
            return false;
    }
    return windowing->calls && stage_open_input(stage);
}

const struct stage_class window_stage = {
    .size = sizeof(struct windowing),
    .open = open_window,
    .next = next_of_window,
    .release = release_window,
};
