/* DISTINCT, INTERSECT and EXCEPT: filters that count how often they have met each row. */
#include "sql/exec/key_table.h"

/* The payload of a row. */
struct tally {
    uint64_t on_the_right;
    uint64_t on_the_left;
};

struct set_filter {
    struct stage stage;
    struct key_table table;
    bool is_started;
};

/* The entries of the batch's rows, in the scratch arena. NULL ones only unless `adds`. */
static struct value **entries_of(struct set_filter *filter, const struct batch *batch, bool adds)
{
    struct program *program = filter->stage.program;
    const struct vector *keys = vectors_evaluate(program, &filter->stage.plan->terms, batch);
    if (!keys)
        return NULL;
    return adds ? key_table_add_all(&filter->table, keys, batch->count, &program->scratch)
                : key_table_find_all(&filter->table, keys, batch->count, &program->scratch);
}

static bool count_right_side(struct set_filter *filter)
{
    struct stage *right = filter->stage.inputs[1];
    struct arena *scratch = &filter->stage.program->scratch;
    if (!stage_open(right))
        return false;
    for (;;) {
        const struct batch *batch = stage_next(right);
        if (!batch || batch->count == 0)
            return batch != NULL;
        struct arena_mark mark = arena_mark(scratch);
        struct value **entries = entries_of(filter, batch, true);
        if (!entries)
            return false;
        for (size_t i = 0; i < batch->count; i++)
            ((struct tally *)key_table_payload(&filter->table, entries[i]))->on_the_right++;
        arena_rewind(scratch, mark);
    }
}

/* Counts one more row on the left, and tells whether it is part of the result. */
static bool passes(const struct plan *plan, struct tally *tally)
{
    tally->on_the_left++;
    if (plan->kind == PLAN_DISTINCT)
        return tally->on_the_left == 1;
    if (!plan->keeps_duplicates && tally->on_the_left > 1)
        return false;
    return (tally->on_the_left <= tally->on_the_right) == (plan->kind == PLAN_INTERSECT);
}

static bool filter_batch(struct set_filter *filter, struct batch *batch)
{
    const struct plan *plan = filter->stage.plan;
    struct arena *scratch = &filter->stage.program->scratch;
    struct arena_mark mark = arena_mark(scratch);
    bool adds = plan->kind == PLAN_DISTINCT || (plan->kind == PLAN_EXCEPT && !plan->keeps_duplicates);
    struct value **entries = entries_of(filter, batch, adds);
    uint16_t *positions = entries ? arena_allocate(scratch, batch->count * sizeof *positions) : NULL;
    if (!positions)
        return false;
    size_t kept = 0;
    for (size_t i = 0; i < batch->count; i++) {
        struct tally unknown = {0};
        positions[kept] = (uint16_t)i;
        kept += passes(plan, entries[i] ? key_table_payload(&filter->table, entries[i]) : &unknown);
    }
    batch_keep(batch, positions, kept);
    arena_rewind(scratch, mark);
    return true;
}

static bool start(struct set_filter *filter)
{
    struct stage *stage = &filter->stage;
    arena_reset(&stage->arena);
    filter->is_started = true;
    return key_table_create(&filter->table, &stage->arena, &stage->plan->terms, sizeof(struct tally)) &&
           (stage->plan->kind == PLAN_DISTINCT || count_right_side(filter));
}

static struct batch *next_of_set_filter(struct stage *stage)
{
    struct set_filter *filter = (struct set_filter *)stage;
    if (!filter->is_started && !start(filter))
        return NULL;
    for (;;) {
        struct batch *batch = stage_next(stage->inputs[0]);
        if (!batch || batch->count == 0)
            return batch;
        if (!filter_batch(filter, batch))
            return NULL;
        if (batch->count > 0)
            return batch;
    }
}

static bool open_set_filter(struct stage *stage)
{
    ((struct set_filter *)stage)->is_started = false;
    return stage_open_input(stage);
}

const struct stage_class set_filter_stage = {
    .size = sizeof(struct set_filter),
    .open = open_set_filter,
    .next = next_of_set_filter,
};
