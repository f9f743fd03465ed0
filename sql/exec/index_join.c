/* The nested-loop join whose inner side searches an index for one key, and perhaps filters what it finds. It
 * looks up many outer rows at once, and gives wide batches, with the rows in the loop's order.
 *
 * A key with more rows than a batch holds is left to the inner stage itself, as in a plain loop. */
#include "core/storage/index_gather.h"
#include "sql/exec/filter.h"
#include "sql/exec/meter.h"
#include "sql/exec/scan.h"
#include "sql/plan/rule.h"

/* Rounds start small and double, since the reader may want only a few rows. */
#define FIRST_ROUND_KEYS 2
#define ROWS_PER_KEY 16
/* The entries that EXISTS reads for each key, with and without conditions, before it asks the inner stage. */
#define FILTERED_SAMPLE 4
#define UNFILTERED_SAMPLE 1

struct index_join {
    struct stage stage;
    const struct plan *scan;
    struct term_list conditions;
    struct slot owner_slot; /* its lane tells, in each row's id, the outer row that a match belongs to */

    struct batch *outer; /* NULL before the first */
    struct bytes *keys;  /* one for each of its rows */
    size_t next_row;
    size_t round_keys;
    struct arena_mark round_start;

    bool is_inner_open;
    size_t inner_rows; /* that the inner stage has given for the last key, if it was asked */
};

static const struct plan *scan_below(const struct plan *inner)
{
    return inner->kind == PLAN_FILTER ? inner->inputs[0] : inner;
}

bool join_can_gather(struct program *program, const struct plan *join)
{
    const struct plan *inner = join->inputs[1];
    const struct plan *scan = scan_below(inner);
    if (scan->kind != PLAN_INDEX_SCAN || (inner->is_lazy && inner->can_fail) || join->is_lazy ||
        !search_has_one_key(scan->table.search))
        return false;
    const struct plan *outer = scan_below(join->inputs[0]);
    bool has_one_outer_row =
        outer->kind == PLAN_ONE_ROW || (outer->kind == PLAN_INDEX_SCAN && outer->table.search->is_lookup);
    return !has_one_outer_row && rule_try(&program->planner, RULE_GATHERED_INDEX_JOIN);
}

static bool open_index_join(struct stage *stage)
{
    struct index_join *join = (struct index_join *)stage;
    const struct plan *inner = stage->plan->inputs[1];
    join->scan = scan_below(inner);
    join->conditions = inner == join->scan ? (struct term_list){0} : inner->terms;
    join->outer = NULL;
    join->round_keys = FIRST_ROUND_KEYS;
    join->is_inner_open = false;
    join->inner_rows = 0;
    return stage_open_input(stage);
}

static bool fetch_outer(struct index_join *join)
{
    struct stage *stage = &join->stage;
    join->outer = stage_next(stage->inputs[0]);
    join->next_row = 0;
    if (!join->outer || join->outer->count == 0)
        return join->outer != NULL;
    arena_reset(&stage->arena);
    join->keys = search_keys(stage->program, join->scan->table.search, join->outer, &stage->arena);
    join->round_start = arena_mark(&stage->arena);
    return join->keys != NULL;
}

/* ---- A round: the matches of the outer rows from `next_row` on ---- */

static bool conditions_read(const struct term_list *conditions, const struct slot *slot)
{
    for (size_t i = 0; i < conditions->count; i++) {
        if (slot_list_contains(&conditions->items[i]->slots, slot))
            return true;
    }
    return false;
}

/* Adds a lane with the outer row of each match. */
static bool add_outer_lane(struct index_join *join, const struct lane *outer, const uint16_t *owners,
                           struct batch *batch)
{
    struct row *rows = arena_allocate(&join->stage.arena, batch->count * sizeof *rows);
    if (!rows)
        return false;
    const struct row *first = outer->rows + join->next_row;
    for (size_t i = 0, count = batch->count; i < count; i++)
        rows[i] = first[owners[i]];
    batch->lanes[batch->lane_count++] = (struct lane){outer->slot, rows};
    return true;
}

/* A batch of the inner rows, with room for more lanes. */
static bool start_batch(struct index_join *join, const struct index_gather *matches, struct batch *batch)
{
    struct lane *lanes = arena_allocate(&join->stage.arena, (join->outer->lane_count + 2) * sizeof *lanes);
    if (!lanes)
        return false;
    lanes[0] = (struct lane){join->scan->slot, matches->rows};
    *batch = (struct batch){matches->row_count, lanes, 1};
    return true;
}

static bool filter_matches(struct index_join *join, struct index_gather *matches)
{
    struct batch batch;
    struct row *owners = arena_allocate(&join->stage.arena, matches->row_count * sizeof *owners);
    if (!owners || !start_batch(join, matches, &batch))
        return false;
    for (size_t i = 0; i < batch.count; i++)
        owners[i] = (struct row){.id = matches->owners[i]};
    batch.lanes[batch.lane_count++] = (struct lane){&join->owner_slot, owners};
    for (size_t i = 0; i < join->outer->lane_count; i++) {
        const struct lane *lane = &join->outer->lanes[i];
        if (conditions_read(&join->conditions, lane->slot) &&
            !add_outer_lane(join, lane, matches->owners, &batch))
            return false;
    }
    if (!batch_filter(join->stage.program, &join->conditions, &batch))
        return false;
    for (size_t i = 0; i < batch.count; i++)
        matches->owners[i] = (uint16_t)owners[i].id;
    matches->row_count = batch.count;
    return true;
}

/* Leaves room in the arrays for one more row for each key. */
static bool find_matches(struct index_join *join, size_t sample_size, struct index_gather *matches)
{
    struct program *program = join->stage.program;
    struct arena *arena = &join->stage.arena;
    size_t left = join->outer->count - join->next_row;
    size_t key_count = left < join->round_keys ? left : join->round_keys;
    size_t capacity = join->round_keys * ROWS_PER_KEY;
    if (capacity > GATHER_MAX_ROWS)
        capacity = GATHER_MAX_ROWS;
    if (join->round_keys < BATCH_MAX_ROWS)
        join->round_keys *= 2;

    arena_rewind(arena, join->round_start);
    *matches = (struct index_gather){.keys = join->keys + join->next_row,
                                     .key_count = key_count,
                                     .capacity = capacity,
                                     .sample_size = sample_size};
    matches->rows = arena_allocate(arena, (capacity + key_count) * sizeof *matches->rows);
    matches->owners = arena_allocate(arena, (capacity + key_count) * sizeof *matches->owners);
    matches->has_more = arena_allocate(arena, key_count * sizeof *matches->has_more);
    uint64_t start = meter_start(join->scan);
    if (!matches->rows || !matches->owners || !matches->has_more || !program_step(program) ||
        !index_gather(program->session, program->execution->view, join->scan->table.search->index, matches))
        return false;
    meter_add(join->scan, matches->keys_done, matches->row_count, start);
    if (join->conditions.count == 0)
        return true;
    if (matches->row_count > 0 && !filter_matches(join, matches))
        return false;
    meter_add(join->stage.plan->inputs[1], matches->keys_done, matches->row_count, start);
    return true;
}

/* ---- Semi and anti joins ---- */

static bool ask_inner_stage(struct index_join *join, size_t row, bool *exists)
{
    struct stage *inner = join->stage.inputs[1];
    batch_stand_on(join->outer, row);
    const struct batch *batch = stage_open(inner) ? stage_next(inner) : NULL;
    *exists = batch && batch->count > 0;
    return batch != NULL;
}

static bool keep_by_existence(struct index_join *join)
{
    uint16_t positions[BATCH_MAX_ROWS];
    size_t kept = 0;
    while (join->next_row < join->outer->count) {
        struct index_gather matches;
        if (!find_matches(join, join->conditions.count > 0 ? FILTERED_SAMPLE : UNFILTERED_SAMPLE, &matches))
            return false;
        for (size_t key = 0, match = 0; key < matches.keys_done; key++, join->next_row++) {
            bool exists = false;
            for (; match < matches.row_count && matches.owners[match] == key; match++)
                exists = true;
            if (!exists && matches.has_more[key] && !ask_inner_stage(join, join->next_row, &exists))
                return false;
            positions[kept] = (uint16_t)join->next_row;
            kept += exists == (join->stage.plan->join.kind == JOIN_SEMI);
        }
    }
    batch_keep(join->outer, positions, kept);
    slots_clear(&join->stage.plan->inputs[1]->slots);
    return true;
}

static struct batch *next_by_existence(struct index_join *join)
{
    for (;;) {
        if (!fetch_outer(join))
            return NULL;
        if (join->outer->count == 0)
            return join->outer;
        if (!keep_by_existence(join))
            return NULL;
        if (join->outer->count > 0)
            return join->outer;
    }
}

/* ---- Inner and left joins ---- */

/* Gives an empty row to each key that has no match. Keys that would overfill the batch are undone. */
static void add_missing_rows(struct index_gather *matches)
{
    size_t total = 0;
    size_t match = 0;
    size_t key = 0;
    for (; key < matches->keys_done; key++) {
        size_t end = match;
        while (end < matches->row_count && matches->owners[end] == key)
            end++;
        size_t added = end > match ? end - match : 1;
        if (total + added > BATCH_MAX_ROWS)
            break;
        total += added;
        match = end;
    }
    matches->keys_done = key;
    matches->row_count = total;

    while (key-- > 0) {
        size_t end = total;
        for (; match > 0 && matches->owners[match - 1] == key; match--)
            matches->rows[--total] = matches->rows[match - 1];
        if (total == end)
            matches->rows[--total] = (struct row){0};
        for (size_t i = total; i < end; i++)
            matches->owners[i] = (uint16_t)key;
    }
}

static bool open_inner_stage(struct index_join *join)
{
    batch_stand_on(join->outer, join->next_row++);
    join->is_inner_open = true;
    join->inner_rows = 0;
    return stage_open(join->stage.inputs[1]);
}

/* These two may give an empty batch that is not the end. */

static struct batch *next_from_inner_stage(struct index_join *join)
{
    struct stage *stage = &join->stage;
    struct batch *batch = stage_next(stage->inputs[1]);
    if (!batch)
        return NULL;
    join->inner_rows += batch->count;
    join->is_inner_open = batch->count > 0;
    if (join->inner_rows > 0 || stage->plan->join.kind != JOIN_LEFT)
        return batch;
    join->scan->slot->current = (struct row){0};
    stage->batch.lane_count = 0;
    return stage_yield(stage, 1);
}

static struct batch *next_from_round(struct index_join *join)
{
    struct stage *stage = &join->stage;
    struct index_gather matches = {0};
    bool expects_many = join->inner_rows > GATHER_MAX_ROWS;
    if (!expects_many && !find_matches(join, 0, &matches))
        return NULL;
    if (matches.keys_done == 0)
        return open_inner_stage(join) ? stage_yield(stage, 0) : NULL;

    if (stage->plan->join.kind == JOIN_LEFT)
        add_missing_rows(&matches);
    if (!start_batch(join, &matches, &stage->batch))
        return NULL;
    for (size_t i = 0; i < join->outer->lane_count; i++) {
        if (!add_outer_lane(join, &join->outer->lanes[i], matches.owners, &stage->batch))
            return NULL;
    }
    join->next_row += matches.keys_done;
    return &stage->batch;
}

static struct batch *next_of_index_join(struct stage *stage)
{
    struct index_join *join = (struct index_join *)stage;
    enum join_kind kind = stage->plan->join.kind;
    if (kind == JOIN_SEMI || kind == JOIN_ANTI)
        return next_by_existence(join);
    for (;;) {
        if (!join->is_inner_open && (!join->outer || join->next_row == join->outer->count)) {
            if (!fetch_outer(join))
                return NULL;
            if (join->outer->count == 0)
                return stage_yield(stage, 0);
        }
        struct batch *batch = join->is_inner_open ? next_from_inner_stage(join) : next_from_round(join);
        if (!batch || batch->count > 0)
            return batch;
    }
}

const struct stage_class index_join_stage = {
    .size = sizeof(struct index_join),
    .open = open_index_join,
    .next = next_of_index_join,
};
