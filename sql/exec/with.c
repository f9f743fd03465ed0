/* WITH queries that keep their rows: those with several readers, and recursive ones. Both compute rows
 * only as they are asked for, so a LIMIT ends even a recursion that would not. */
#include "sql/exec/key_table.h"

struct stored_rows {
    struct row *rows;
    size_t count;
};

struct list_reader {
    struct stage stage;
    size_t next_row;
};

static bool row_list_add(struct stored_rows *list, struct arena *arena, struct row row)
{
    struct row *item = ARENA_APPEND(arena, list->rows, list->count);
    if (item)
        *item = row;
    return item != NULL;
}

static bool keep_current_row(struct stored_rows *list, struct arena *arena, const struct slot *slot)
{
    struct row row;
    return slot_keep_row(slot, arena, &row) && row_list_add(list, arena, row);
}

static bool open_list_reader(struct stage *stage)
{
    ((struct list_reader *)stage)->next_row = 0;
    return true;
}

static struct batch *read_list(struct stage *stage, const struct stored_rows *list)
{
    struct list_reader *reader = (struct list_reader *)stage;
    if (reader->next_row == list->count)
        return stage_yield(stage, 0);
    size_t capacity = stage_begin_batch(stage);
    size_t count = 0;
    while (count < capacity && reader->next_row < list->count)
        stage->lane.rows[count++] = list->rows[reader->next_row++];
    return capacity > 0 ? stage_yield(stage, count) : NULL;
}

/* ---- What a change has returned ---- */

static struct batch *next_of_returned(struct stage *stage)
{
    const struct returned_rows *returned = stage->plan->returned;
    size_t *next_row = &((struct list_reader *)stage)->next_row;
    size_t capacity = stage_begin_batch(stage);
    size_t count = 0;
    for (; count < capacity && *next_row < returned->count; count++, (*next_row)++)
        stage->lane.rows[count] = row_of_values(returned->values + *next_row * returned->width);
    return capacity > 0 ? stage_yield(stage, count) : NULL;
}

const struct stage_class returned_stage = {
    .size = sizeof(struct list_reader),
    .open = open_list_reader,
    .next = next_of_returned,
};

/* ---- Shared queries ---- */

struct keeper {
    struct stage stage;
    struct stage *source;
    struct stored_rows kept;
    bool is_open;
    bool is_done;
};

static void release_keeper(struct stage *stage)
{
    struct keeper *keeper = (struct keeper *)stage;
    keeper->kept = (struct stored_rows){0};
    keeper->is_open = false;
    keeper->is_done = false;
}

static const struct stage_class keeper_stage = {.size = sizeof(struct keeper), .release = release_keeper};

static bool keep_another_batch(struct keeper *keeper, const struct with_query *with)
{
    if (!keeper->source)
        keeper->source = stage_create(keeper->stage.program, with->plan);
    if (!keeper->source || (!keeper->is_open && !stage_open(keeper->source)))
        return false;
    keeper->is_open = true;
    const struct batch *batch = stage_next(keeper->source);
    if (!batch)
        return false;
    keeper->is_done = batch->count == 0;
    for (size_t i = 0; i < batch->count; i++) {
        batch_stand_on(batch, i);
        if (!keep_current_row(&keeper->kept, &keeper->stage.arena, with->slot))
            return false;
    }
    return true;
}

static struct batch *next_of_shared(struct stage *stage)
{
    struct with_query *with = stage->plan->with;
    struct keeper *keeper = (struct keeper *)stage_hold(stage->program, &keeper_stage, &with->keeper);
    if (!keeper)
        return NULL;
    bool has_caught_up = ((struct list_reader *)stage)->next_row == keeper->kept.count;
    if (has_caught_up && !keeper->is_done && !keep_another_batch(keeper, with))
        return NULL;
    return read_list(stage, &keeper->kept);
}

const struct stage_class shared_stage = {
    .size = sizeof(struct list_reader),
    .open = open_list_reader,
    .next = next_of_shared,
};

/* ---- Recursive queries ---- */

struct round {
    struct arena arena;
    struct stored_rows added;
};

struct recursion {
    struct stage stage;
    struct key_table seen; /* unless duplicates are kept */
    struct round rounds[2];
    struct round *last; /* what the step reads */
    struct round *current;
    struct stage *source; /* the start, and then the step */
};

static void clear_round(struct round *round, struct error *error)
{
    round->arena.error = error;
    arena_reset(&round->arena);
    round->added = (struct stored_rows){0};
}

static void release_recursion(struct stage *stage)
{
    struct recursion *recursion = (struct recursion *)stage;
    clear_round(&recursion->rounds[0], stage->program->error);
    clear_round(&recursion->rounds[1], stage->program->error);
}

static void destroy_recursion(struct stage *stage)
{
    struct recursion *recursion = (struct recursion *)stage;
    arena_destroy(&recursion->rounds[0].arena);
    arena_destroy(&recursion->rounds[1].arena);
}

static bool open_recursion(struct stage *stage)
{
    struct recursion *recursion = (struct recursion *)stage;
    release_recursion(stage);
    arena_reset(&stage->arena);
    recursion->last = &recursion->rounds[0];
    recursion->current = &recursion->rounds[1];
    recursion->source = stage->inputs[0];
    return key_table_create(&recursion->seen, &stage->arena, &stage->plan->terms, 0) &&
           stage_open_input(stage);
}

static bool add_current_row(struct recursion *recursion)
{
    const struct plan *plan = recursion->stage.plan;
    struct round *round = recursion->current;
    if (plan->keeps_duplicates)
        return keep_current_row(&round->added, &round->arena, plan->slot);
    size_t known = recursion->seen.count;
    const struct value *entry = key_table_add(&recursion->seen, row_values(plan->slot->current));
    return entry && (recursion->seen.count == known ||
                     row_list_add(&round->added, &round->arena, row_of_values(entry)));
}

/* Passes on what the batch adds to the round. */
static struct batch *add_to_round(struct recursion *recursion, const struct batch *batch)
{
    struct stage *stage = &recursion->stage;
    const struct stored_rows *added = &recursion->current->added;
    size_t first = added->count;
    for (size_t i = 0; i < batch->count; i++) {
        batch_stand_on(batch, i);
        if (!add_current_row(recursion))
            return NULL;
    }
    size_t count = added->count - first;
    stage->lane.rows =
        program_reserve(stage->program, stage->lane.rows, &stage->lane_capacity, count, sizeof(struct row));
    if (!stage->lane.rows)
        return NULL;
    for (size_t i = 0; i < count; i++)
        stage->lane.rows[i] = added->rows[first + i];
    return stage_yield(stage, count);
}

static bool start_round(struct recursion *recursion)
{
    struct stage *stage = &recursion->stage;
    struct round *finished = recursion->current;
    recursion->current = recursion->last;
    recursion->last = finished;
    clear_round(recursion->current, stage->program->error);
    recursion->source = stage->inputs[1];
    stage->plan->with->keeper = stage;
    return stage_open(recursion->source);
}

static struct batch *next_of_recursion(struct stage *stage)
{
    struct recursion *recursion = (struct recursion *)stage;
    for (;;) {
        struct batch *batch = stage_next(recursion->source);
        if (batch && batch->count == 0) {
            if (recursion->current->added.count == 0)
                return batch;
            if (!start_round(recursion))
                return NULL;
            continue;
        }
        batch = batch ? add_to_round(recursion, batch) : NULL;
        if (!batch || batch->count > 0)
            return batch;
    }
}

const struct stage_class recursive_stage = {
    .size = sizeof(struct recursion),
    .open = open_recursion,
    .next = next_of_recursion,
    .release = release_recursion,
    .destroy = destroy_recursion,
};

static struct batch *next_of_working(struct stage *stage)
{
    const struct recursion *recursion = (const struct recursion *)stage->plan->with->keeper;
    return read_list(stage, &recursion->last->added);
}

const struct stage_class working_stage = {
    .size = sizeof(struct list_reader),
    .open = open_list_reader,
    .next = next_of_working,
};
