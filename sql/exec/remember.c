/* The stage that keeps its input's rows for each value of some keys, and runs the input only for new ones. */
#include "sql/exec/key_table.h"

/* With this many keys and rows, all are forgotten. The groups of so many keys cannot all be large, and the
 * large ones are what is worth remembering. */
#define MOST_REMEMBERED 65536

struct remembered_row {
    struct remembered_row *next;
    struct row rows[]; /* one for each slot */
};

/* The payload of a key. */
struct memory {
    struct remembered_row *first;
    bool is_complete;
};

struct rememberer {
    struct stage stage;
    struct key_table table;
    size_t openings; /* in this run */
    size_t size;     /* keys and rows; 0 while there is no table */
    bool is_passing; /* the input's rows go by as they are */
    const struct remembered_row *next_row;
};

static bool remember_batch(struct rememberer *rememberer, const struct batch *batch,
                           struct remembered_row ***end)
{
    struct arena *arena = &rememberer->stage.arena;
    const struct slot_list *slots = &rememberer->stage.plan->slots;
    for (size_t i = 0; i < batch->count; i++) {
        struct remembered_row *row =
            arena_allocate_zeroed(arena, 1, sizeof *row + slots->count * sizeof(struct row));
        if (!row)
            return false;
        batch_stand_on(batch, i);
        for (size_t slot = 0; slot < slots->count; slot++) {
            if (!slot_keep_row(slots->items[slot], arena, &row->rows[slot]))
                return false;
        }
        **end = row;
        *end = &row->next;
    }
    rememberer->size += batch->count;
    return true;
}

static bool remember_input(struct rememberer *rememberer, struct memory *memory)
{
    struct stage *input = rememberer->stage.inputs[0];
    struct remembered_row **end = &memory->first;
    if (!stage_open(input))
        return false;
    while (!memory->is_complete) {
        const struct batch *batch = stage_next(input);
        if (!batch || !remember_batch(rememberer, batch, &end))
            return false;
        memory->is_complete = batch->count == 0;
    }
    return true;
}

static bool make_room(struct rememberer *rememberer)
{
    struct stage *stage = &rememberer->stage;
    if (rememberer->size > 0 && rememberer->size < MOST_REMEMBERED)
        return true;
    arena_reset(&stage->arena);
    rememberer->size = 0;
    return key_table_create(&rememberer->table, &stage->arena, &stage->plan->terms, sizeof(struct memory));
}

/* Leaves *memory NULL if the keys only equal those that were met before, as 'a' does 'a '. */
static bool find_memory(struct rememberer *rememberer, struct memory **memory)
{
    struct program *program = rememberer->stage.program;
    const struct term_list *keys = &rememberer->stage.plan->terms;
    struct arena_mark mark = arena_mark(&program->scratch);
    struct value *values = arena_allocate(&program->scratch, keys->count * sizeof *values);
    if (!values || !terms_evaluate(program, keys, &program->scratch, values) || !make_room(rememberer))
        return false;
    size_t known = rememberer->table.count;
    struct value *entry = key_table_add(&rememberer->table, values);
    if (!entry)
        return false;
    rememberer->size += rememberer->table.count - known;
    *memory = key_table_payload(&rememberer->table, entry);
    for (size_t i = 0; i < keys->count; i++) {
        if (!value_identical(keys->items[i]->type, &entry[i], &values[i]))
            *memory = NULL;
    }
    arena_rewind(&program->scratch, mark);
    return true;
}

/* The first opening makes no table, since it is often the only one. */
static bool open_rememberer(struct stage *stage)
{
    struct rememberer *rememberer = (struct rememberer *)stage;
    struct memory *memory = NULL;
    if (rememberer->openings++ > 0 && !find_memory(rememberer, &memory))
        return false;
    rememberer->is_passing = !memory;
    if (!memory)
        return stage_open_input(stage);
    if (!memory->is_complete && !remember_input(rememberer, memory))
        return false;
    rememberer->next_row = memory->first;
    return true;
}

static struct batch *next_of_rememberer(struct stage *stage)
{
    struct rememberer *rememberer = (struct rememberer *)stage;
    if (rememberer->is_passing)
        return stage_next(stage->inputs[0]);
    const struct remembered_row *row = rememberer->next_row;
    if (!row)
        return stage_yield(stage, 0);
    for (size_t i = 0; i < stage->plan->slots.count; i++)
        stage->plan->slots.items[i]->current = row->rows[i];
    rememberer->next_row = row->next;
    return stage_yield(stage, 1);
}

static void forget(struct stage *stage)
{
    struct rememberer *rememberer = (struct rememberer *)stage;
    rememberer->openings = 0;
    rememberer->size = 0;
}

const struct stage_class remember_stage = {
    .size = sizeof(struct rememberer),
    .open = open_rememberer,
    .next = next_of_rememberer,
    .release = forget,
};
