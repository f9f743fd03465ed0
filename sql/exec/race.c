/* A walk through an index for its order is quick only if rows that pass the filter above it come soon, which
 * no estimate can promise. So once it has gone on for a while, a search for those rows runs beside it, row
 * for row. If the search ends first, its rows are put in the walk's order and take the walk's place. Until
 * then, the walk leaps over the rows that the search shows to be unwanted. */
#include "core/base/memory.h"
#include "sql/exec/scan.h"

struct race {
    struct stage stage;
    size_t rows_walked;
    bool is_search_open;
    bool has_search_won;

    struct row *found;
    size_t found_count;
    size_t found_capacity;
    size_t passed_found; /* by the walk */
    size_t next_found;
};

static bool open_race(struct stage *stage)
{
    struct race *race = (struct race *)stage;
    race->rows_walked = 0;
    race->is_search_open = false;
    race->has_search_won = false;
    race->found_count = 0;
    race->passed_found = 0;
    race->next_found = 0;
    return stage_open_input(stage);
}

static bool declare_search_winner(struct race *race)
{
    struct stage *stage = &race->stage;
    race->has_search_won = true;
    arena_reset(&stage->arena);
    return index_scan_arrange(index_scan_of(stage->inputs[0]), &stage->arena, race->found,
                              &race->found_count);
}

static bool advance_search(struct race *race)
{
    struct stage *search = race->stage.inputs[1];
    if (!race->is_search_open && !stage_open(search))
        return false;
    race->is_search_open = true;
    const struct batch *batch = stage_next(search);
    if (!batch)
        return false;
    if (batch->count == 0)
        return declare_search_winner(race);
    if (!memory_reserve(race->stage.program->error, &race->found, &race->found_capacity,
                        race->found_count + batch->count, sizeof *race->found))
        return false;
    for (size_t i = 0; i < batch->count; i++) {
        batch_stand_on(batch, i);
        race->found[race->found_count++] = race->stage.plan->slot->current;
    }
    return true;
}

static struct batch *next_of_found(struct race *race)
{
    struct stage *stage = &race->stage;
    size_t capacity = stage_begin_batch(stage);
    size_t count = 0;
    for (; count < capacity && race->next_found < race->found_count; count++)
        stage->lane.rows[count] = race->found[race->next_found++];
    return capacity > 0 ? stage_yield(stage, count) : NULL;
}

/* The entries of one whole key are in the order of their rows' ids. */
static bool finds_rows_by_id(const struct index_search *search)
{
    for (size_t i = 0; i < search->equality_count; i++) {
        const struct search_equality *equality = &search->equalities[i];
        if (equality->choices.count > 1 || equality->subquery || equality->is_every_value)
            return false;
    }
    return search->equality_count == search->definition->column_count;
}

static struct batch *next_of_race(struct stage *stage)
{
    struct race *race = (struct race *)stage;
    while (!race->has_search_won &&
           (double)race->found_count + stage->plan->head_start < (double)race->rows_walked) {
        if (!advance_search(race))
            return NULL;
    }
    if (race->has_search_won)
        return next_of_found(race);
    if (race->found_count > 0 && finds_rows_by_id(stage->plan->inputs[1]->table.search) &&
        !index_scan_leap(index_scan_of(stage->inputs[0]), race->found, race->found_count,
                         &race->passed_found))
        return NULL;
    struct batch *batch = stage_next(stage->inputs[0]);
    if (batch)
        race->rows_walked += batch->count;
    return batch;
}

static void release_race(struct stage *stage)
{
    struct race *race = (struct race *)stage;
    memory_free(race->found);
    race->found = NULL;
    race->found_capacity = 0;
}

const struct stage_class race_stage = {
    .size = sizeof(struct race),
    .open = open_race,
    .next = next_of_race,
    .release = release_race,
};
