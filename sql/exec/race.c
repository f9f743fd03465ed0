/* A walk through an index for its order is quick only if rows that pass the filter above it come soon, which
 * no estimate can promise. So after a head start, a search for those rows runs beside it, row for row. If the
 * search ends first, its rows are put in the walk's order and take the walk's place. A search that goes by
 * row id may also take the place of the walk a stretch at a time. */
#include <string.h>

#include "core/base/memory.h"
#include "core/storage/index_shortcut.h"
#include "sql/exec/scan.h"

struct race {
    struct stage stage;
    double walk_lead; /* the rows that the search may read before the walk goes on */
    bool is_search_open;
    bool has_search_won;

    struct found_rows found;
    size_t found_capacity;
    size_t next_ready;
    size_t left_by_leap; /* the rows that the last leap could not place */
};

static bool open_race(struct stage *stage)
{
    struct race *race = (struct race *)stage;
    race->walk_lead = -stage->plan->race.head_start;
    race->is_search_open = false;
    race->has_search_won = false;
    race->found.count = 0;
    race->found.ready = 0;
    race->next_ready = 0;
    race->left_by_leap = 0;
    return stage_open_input(stage);
}

static void drop_given_rows(struct race *race)
{
    struct found_rows *found = &race->found;
    found->count -= found->ready;
    if (found->ready > 0)
        memmove(found->rows, found->rows + found->ready, found->count * sizeof *found->rows);
    found->ready = 0;
    race->next_ready = 0;
}

static bool keep_rows(struct race *race, const struct batch *batch)
{
    struct found_rows *found = &race->found;
    if (!memory_reserve(race->stage.program->error, &found->rows, &race->found_capacity,
                        found->count + batch->count, sizeof *found->rows))
        return false;
    for (size_t i = 0; i < batch->count; i++) {
        batch_stand_on(batch, i);
        found->rows[found->count++] = race->stage.plan->slot->current;
    }
    return true;
}

/* A leap sorts all that has been found, so the next waits until that has doubled. */
static bool try_leap(struct race *race)
{
    struct stage *stage = &race->stage;
    struct found_rows *found = &race->found;
    bool has_leapt = false;
    if (!stage->plan->race.may_leap || found->count < 2 * race->left_by_leap)
        return true;
    if (!index_scan_leap(index_scan_of(stage->inputs[0]), &stage->arena, found->rows[found->count - 1].id,
                         found, &has_leapt))
        return false;
    if (has_leapt)
        race->left_by_leap = found->count - found->ready;
    if (found->ready > 0)
        race->walk_lead = 0;
    return true;
}

static bool advance_search(struct race *race)
{
    struct stage *stage = &race->stage;
    if (!race->is_search_open && !stage_open(stage->inputs[1]))
        return false;
    race->is_search_open = true;
    const struct batch *batch = stage_next(stage->inputs[1]);
    if (!batch)
        return false;
    drop_given_rows(race);
    arena_reset(&stage->arena);
    race->walk_lead -= (double)batch->count;
    race->has_search_won = batch->count == 0;
    if (race->has_search_won)
        return index_scan_arrange(index_scan_of(stage->inputs[0]), &stage->arena, &race->found);
    return keep_rows(race, batch) && try_leap(race);
}

static bool has_ready_rows(const struct race *race)
{
    return race->next_ready < race->found.ready;
}

static struct batch *next_of_ready_rows(struct race *race)
{
    struct stage *stage = &race->stage;
    size_t capacity = stage_begin_batch(stage);
    size_t count = 0;
    for (; count < capacity && has_ready_rows(race); count++)
        stage->lane.rows[count] = race->found.rows[race->next_ready++];
    return capacity > 0 ? stage_yield(stage, count) : NULL;
}

static struct batch *next_of_race(struct stage *stage)
{
    struct race *race = (struct race *)stage;
    while (!race->has_search_won && !has_ready_rows(race) && race->walk_lead >= 0) {
        if (!advance_search(race))
            return NULL;
    }
    if (race->has_search_won || has_ready_rows(race))
        return next_of_ready_rows(race);
    struct batch *batch = stage_next(stage->inputs[0]);
    if (batch)
        race->walk_lead += (double)batch->count;
    return batch;
}

static void release_race(struct stage *stage)
{
    struct race *race = (struct race *)stage;
    memory_free(race->found.rows);
    race->found.rows = NULL;
    race->found_capacity = 0;
}

const struct stage_class race_stage = {
    .size = sizeof(struct race),
    .open = open_race,
    .next = next_of_race,
    .release = release_race,
};
