/* COUNT(*) of a whole table, from its tally. Where that cannot answer, the input counts. */
#include "core/storage/read_set.h"
#include "core/storage/tally.h"
#include "sql/exec/evaluate.h"

struct counter {
    struct stage stage;
    bool is_tallied;
    bool is_done;
    struct value count;
    struct row row;
};

static bool open_counter(struct stage *stage)
{
    struct counter *counter = (struct counter *)stage;
    struct session *session = stage->program->session;
    const struct store *store = stage->plan->table.store;
    uint64_t rows = 0;
    counter->is_tallied = tally_read(session, stage->program->execution->view, store, &rows) &&
                          integer_fits(stage->plan->slot->columns[0]->type, (int64_t)rows);
    if (!counter->is_tallied)
        return stage_open_input(stage);
    counter->count = (struct value){.integer = (int64_t)rows};
    counter->is_done = false;
    return !session->txn.is_serializable || read_set_note_store(session, store);
}

static struct batch *next_of_counter(struct stage *stage)
{
    struct counter *counter = (struct counter *)stage;
    if (!counter->is_tallied)
        return stage_next(stage->inputs[0]);
    counter->row = row_of_values(&counter->count);
    stage->lane.rows = &counter->row;
    size_t count = counter->is_done ? 0 : 1;
    counter->is_done = true;
    return stage_yield(stage, count);
}

const struct stage_class count_stage = {
    .size = sizeof(struct counter),
    .open = open_counter,
    .next = next_of_counter,
};
