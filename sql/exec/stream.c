/* The simple stages, which keep next to nothing from one batch to the next. */
#include <string.h>

#include "sql/exec/vector.h"

/* A stage that only counts something: rows, or inputs. */
struct counting {
    struct stage stage;
    size_t count;
};

static bool open_counting(struct stage *stage)
{
    ((struct counting *)stage)->count = 0;
    return stage->plan->input_count == 0 || stage_open_input(stage);
}

/* ---- One row, and VALUES ---- */

static struct batch *next_of_one_row(struct stage *stage)
{
    return stage_yield(stage, ((struct counting *)stage)->count++ == 0 ? 1 : 0);
}

const struct stage_class one_row_stage = {
    .size = sizeof(struct counting),
    .open = open_counting,
    .next = next_of_one_row,
};

static struct batch *next_of_values(struct stage *stage)
{
    size_t *cells_done = &((struct counting *)stage)->count;
    const struct plan *plan = stage->plan;
    if (*cells_done == plan->terms.count)
        return stage_yield(stage, 0);

    const struct term_list cells = {plan->terms.items + *cells_done, plan->slot->width};
    *cells_done += cells.count;
    arena_reset(&stage->arena);
    struct value *values = arena_allocate(&stage->arena, cells.count * sizeof *values);
    if (!values || !terms_evaluate(stage->program, &cells, &stage->arena, values))
        return NULL;
    plan->slot->current = row_of_values(values);
    stage->batch.lane_count = 0;
    return stage_yield(stage, 1);
}

const struct stage_class values_stage = {
    .size = sizeof(struct counting),
    .open = open_counting,
    .next = next_of_values,
};

/* ---- Projection ---- */

/* Fills the stage's lane with new tuples, and returns the first; the others follow it. */
static struct value *allocate_tuples(struct stage *stage, size_t count, size_t width)
{
    arena_reset(&stage->arena);
    struct row *rows = arena_allocate(&stage->arena, count * sizeof *rows);
    struct value *tuples = rows ? arena_allocate(&stage->arena, count * width * sizeof *tuples) : NULL;
    for (size_t i = 0; tuples && i < count; i++)
        rows[i] = row_of_values(tuples + i * width);
    stage->lane.rows = rows;
    return tuples;
}

static struct batch *next_of_projection(struct stage *stage)
{
    struct batch *input = stage_next(stage->inputs[0]);
    if (!input || input->count == 0)
        return input;
    const struct term_list *terms = &stage->plan->terms;
    struct value *tuples = allocate_tuples(stage, input->count, terms->count);
    if (!tuples)
        return NULL;
    for (size_t column = 0; column < terms->count; column++) {
        struct vector vector;
        if (!vector_evaluate(stage->program, terms->items[column], input, &stage->arena, &vector))
            return NULL;
        for (size_t i = 0; i < input->count; i++)
            tuples[i * terms->count + column] = *vector_at(vector, i);
    }
    return stage_yield(stage, input->count);
}

const struct stage_class project_stage = {
    .size = sizeof(struct stage),
    .open = stage_open_input,
    .next = next_of_projection,
};

/* ---- Rows whose identities were sorted ---- */

static struct batch *next_of_restore(struct stage *stage)
{
    struct batch *input = stage_next(stage->inputs[0]);
    if (!input || input->count == 0)
        return input;
    const struct slot_list *slots = &stage->plan->slots;
    arena_reset(&stage->arena);
    struct lane *lanes = ARENA_ARRAY(&stage->arena, struct lane, slots->count);
    for (size_t lane = 0; lanes && lane < slots->count; lane++) {
        struct row *rows = ARENA_ARRAY(&stage->arena, struct row, input->count);
        if (!rows)
            return NULL;
        for (size_t i = 0; i < input->count; i++)
            rows[i] = row_of_value(&row_values(input->lanes[0].rows[i])[stage->plan->order_count + lane]);
        lanes[lane] = (struct lane){slots->items[lane], rows};
    }
    stage->batch = (struct batch){input->count, lanes, slots->count};
    return lanes ? &stage->batch : NULL;
}

const struct stage_class restore_stage = {
    .size = sizeof(struct stage),
    .open = stage_open_input,
    .next = next_of_restore,
};

/* ---- Append ---- */

static struct batch *next_of_append(struct stage *stage)
{
    size_t *current = &((struct counting *)stage)->count;
    for (;;) {
        struct batch *batch = stage_next(stage->inputs[*current]);
        if (!batch || batch->count > 0 || *current + 1 == stage->plan->input_count)
            return batch;
        if (!stage_open(stage->inputs[++*current]))
            return NULL;
    }
}

const struct stage_class append_stage = {
    .size = sizeof(struct counting),
    .open = open_counting,
    .next = next_of_append,
};

/* ---- OFFSET and FETCH ---- */

struct limit {
    struct stage stage;
    uint64_t to_skip;
    uint64_t to_pass;
    struct value *last_keys; /* WITH TIES: of the last row within the limit, while more may equal it */
};

static bool evaluate_bound(struct program *program, struct term *term, const char *clause,
                           const char *sqlstate, uint64_t *out)
{
    struct value value;
    if (!term)
        return true;
    if (!term_evaluate(program, term, &program->scratch, &value))
        return false;
    if (value.is_null)
        return dialect_of(program->error)->limits_by_expressions ||
               error_raise(program->error, "2201Z", "the row count of %s must not be NULL", clause);
    if (value.integer < 0)
        return error_raise(program->error, sqlstate, "the row count of %s must not be negative", clause);
    *out = (uint64_t)value.integer;
    return true;
}

bool bounds_evaluate(struct program *program, const struct plan_bounds *bounds, uint64_t *offset,
                     uint64_t *limit)
{
    *offset = 0;
    *limit = UINT64_MAX;
    if (!evaluate_bound(program, bounds->offset, "OFFSET", "2201X", offset) ||
        !evaluate_bound(program, bounds->limit, "FETCH or LIMIT", "2201W", limit))
        return false;
    if (bounds->skips_nothing) {
        *limit = *limit > UINT64_MAX - *offset ? UINT64_MAX : *limit + *offset;
        *offset = 0;
    }
    return true;
}

static bool open_limit(struct stage *stage)
{
    struct limit *limit = (struct limit *)stage;
    return bounds_evaluate(stage->program, &stage->plan->bounds, &limit->to_skip, &limit->to_pass) &&
           (limit->to_pass == 0 || stage_open_input(stage));
}

static void skip_offset(struct limit *limit, struct batch *batch)
{
    size_t count = batch->count < limit->to_skip ? batch->count : limit->to_skip;
    limit->to_skip -= count;
    batch->count -= count;
    for (size_t i = 0; count > 0 && i < batch->lane_count; i++)
        memmove(batch->lanes[i].rows, batch->lanes[i].rows + count, batch->count * sizeof(struct row));
}

static struct batch *next_of_limit(struct stage *stage)
{
    struct limit *limit = (struct limit *)stage;
    while (limit->to_pass > 0) {
        struct batch *batch = stage_next(stage->inputs[0]);
        if (!batch || batch->count == 0)
            return batch;
        skip_offset(limit, batch);
        if (batch->count > limit->to_pass)
            batch->count = limit->to_pass;
        limit->to_pass -= batch->count;
        if (batch->count > 0)
            return batch;
    }
    return stage_yield(stage, 0);
}

const struct stage_class limit_stage = {
    .size = sizeof(struct limit),
    .open = open_limit,
    .next = next_of_limit,
};

/* ---- WITH TIES ---- */

static bool open_ties(struct stage *stage)
{
    ((struct limit *)stage)->last_keys = NULL;
    return open_limit(stage);
}

static bool keep_last_keys(struct limit *limit)
{
    struct stage *stage = &limit->stage;
    const struct term_list *keys = &stage->plan->terms;
    arena_reset(&stage->arena);
    limit->last_keys = ARENA_ARRAY(&stage->arena, struct value, keys->count);
    if (!limit->last_keys || !terms_evaluate(stage->program, keys, &stage->arena, limit->last_keys))
        return false;
    for (size_t i = 0; i < keys->count; i++) {
        if (!value_keep(&stage->arena, keys->items[i]->type, &limit->last_keys[i]))
            return false;
    }
    return true;
}

/* Forgets the last keys if the current row has others. They are plain columns, so nothing is allocated. */
static bool compare_with_last_keys(struct limit *limit)
{
    const struct term_list *keys = &limit->stage.plan->terms;
    for (size_t i = 0; limit->last_keys && i < keys->count; i++) {
        struct value key;
        if (!term_evaluate(limit->stage.program, keys->items[i], &limit->stage.arena, &key))
            return false;
        if (value_compare(keys->items[i]->type, &key, &limit->last_keys[i]) != 0)
            limit->last_keys = NULL;
    }
    return true;
}

static bool cut_after_ties(struct limit *limit, struct batch *batch)
{
    size_t count = batch->count < limit->to_pass ? batch->count : limit->to_pass;
    limit->to_pass -= count;
    if (count > 0 && limit->to_pass == 0) {
        batch_stand_on(batch, count - 1);
        if (!keep_last_keys(limit))
            return false;
    }
    while (count < batch->count && limit->last_keys) {
        batch_stand_on(batch, count);
        if (!compare_with_last_keys(limit))
            return false;
        count += limit->last_keys != NULL;
    }
    batch->count = count;
    return true;
}

static struct batch *next_of_ties(struct stage *stage)
{
    struct limit *limit = (struct limit *)stage;
    while (limit->to_pass > 0 || limit->last_keys) {
        struct batch *batch = stage_next(stage->inputs[0]);
        if (!batch || batch->count == 0)
            return batch;
        skip_offset(limit, batch);
        if (!cut_after_ties(limit, batch))
            return NULL;
        if (batch->count > 0)
            return batch;
    }
    return stage_yield(stage, 0);
}

const struct stage_class ties_stage = {
    .size = sizeof(struct limit),
    .open = open_ties,
    .next = next_of_ties,
};
