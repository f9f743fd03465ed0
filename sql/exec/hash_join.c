/* The hash join. It keeps the rows of input 1, the build side, by their keys, and streams input 0 past
 * them, in its order. With no keys, every pair is a candidate. Records are not copied. */
#include "sql/exec/sieve.h"

struct hash_join {
    struct stage stage;
    const struct slot_list *build_slots;
    bool is_built;
    struct join_table table;
    size_t visited; /* the entries that the last phase of a full join has looked at */

    struct batch *probe;      /* NULL when another is needed */
    entry_number *candidates; /* for each of its rows: those that it has yet to meet */
    size_t candidate_capacity;
    bool has_unmatched_probes; /* some row had no candidate to begin with */
    size_t probe_row;
    bool has_matched; /* that row */
    bool is_probe_done;

    /* The pairs of the batch being made. */
    size_t pair_limit;
    uint16_t *probe_positions;
    size_t position_capacity;
    entry_number *partners; /* 0 for none */
    size_t partner_capacity;
    struct lane *lanes;
    struct row *rows;
    size_t row_capacity;
};

/* ---- Building ---- */

static bool add_build_batch(struct hash_join *join, const struct batch *batch)
{
    struct program *program = join->stage.program;
    struct arena_mark mark = arena_mark(&program->scratch);
    const struct vector *keys = vectors_evaluate(program, &join->stage.plan->join.build_keys, batch);
    if (!keys || !join_table_add(&join->table, keys, batch))
        return false;
    arena_rewind(&program->scratch, mark);
    return true;
}

static bool build(struct hash_join *join)
{
    struct stage *stage = &join->stage;
    arena_reset(&stage->arena);
    join->visited = 0;
    if (!join_table_create(&join->table, &stage->arena, &stage->plan->join.build_keys, join->build_slots) ||
        !stage_open(stage->inputs[1]))
        return false;
    join->table.keeps_null_keys = stage->plan->join.kind == JOIN_FULL;
    for (;;) {
        const struct batch *batch = stage_next(stage->inputs[1]);
        if (!batch || batch->count == 0) {
            join->is_built = batch && join_table_index(&join->table, stage->program);
            return join->is_built;
        }
        if (!add_build_batch(join, batch))
            return false;
    }
}

const struct join_table *hash_join_table(const struct stage *stage)
{
    const struct hash_join *join = (const struct hash_join *)stage;
    return join->is_built ? &join->table : NULL;
}

/* ---- Probing ---- */

static struct join_entry *entry_at(const struct hash_join *join, entry_number number)
{
    return join_table_entry(&join->table, number);
}

static bool find_candidates(struct hash_join *join, const struct batch *probe)
{
    struct program *program = join->stage.program;
    struct arena_mark mark = arena_mark(&program->scratch);
    join->candidates = program_reserve(program, join->candidates, &join->candidate_capacity, probe->count,
                                       sizeof(entry_number));
    const struct vector *keys =
        join->candidates ? vectors_evaluate(program, &join->stage.plan->terms, probe) : NULL;
    if (!keys)
        return false;
    join_table_find(&join->table, keys, probe->count, join->candidates);
    bool has_unmatched = false;
    for (size_t i = 0, count = probe->count; i < count; i++)
        has_unmatched |= join->candidates[i] == 0;
    join->has_unmatched_probes = has_unmatched;
    arena_rewind(&program->scratch, mark);
    return true;
}

/* The build side is read only once there is a row to probe with, unless the join is a full one. */
static bool fetch_probe(struct hash_join *join)
{
    struct batch *probe = stage_next(join->stage.inputs[0]);
    if (!probe)
        return false;
    join->is_probe_done = probe->count == 0;
    bool needs_build = !join->is_probe_done || join->stage.plan->join.kind == JOIN_FULL;
    if (needs_build && !join->is_built && !build(join))
        return false;
    join->probe = join->is_probe_done ? NULL : probe;
    join->probe_row = 0;
    join->has_matched = false;
    return join->is_probe_done || find_candidates(join, probe);
}

/* Moves *candidate on to the first that meets the join's other conditions with the probe row. */
static bool skip_to_match(struct hash_join *join, size_t probe_row, entry_number *candidate)
{
    struct program *program = join->stage.program;
    batch_stand_on(join->probe, probe_row);
    for (; *candidate; *candidate = entry_at(join, *candidate)->next_with_key) {
        for (size_t i = 0; i < join->build_slots->count; i++)
            join->build_slots->items[i]->current = entry_at(join, *candidate)->rows[i];
        bool holds = false;
        if (!program_step(program) || !conditions_hold(program, &join->stage.plan->join.conditions, &holds))
            return false;
        if (holds)
            break;
    }
    return true;
}

static bool reserve_pairs(struct hash_join *join, size_t count)
{
    struct program *program = join->stage.program;
    join->probe_positions =
        program_reserve(program, join->probe_positions, &join->position_capacity, count, sizeof(uint16_t));
    join->partners =
        program_reserve(program, join->partners, &join->partner_capacity, count, sizeof(entry_number));
    return join->probe_positions && join->partners;
}

static struct batch *keep_by_existence(struct hash_join *join)
{
    const struct plan *plan = join->stage.plan;
    struct batch *probe = join->probe;
    if (!reserve_pairs(join, probe->count))
        return NULL;
    size_t kept = 0;
    for (size_t i = 0; i < probe->count; i++) {
        if (plan->join.conditions.count > 0 && !skip_to_match(join, i, &join->candidates[i]))
            return NULL;
        join->probe_positions[kept] = (uint16_t)i;
        kept += (join->candidates[i] != 0) == (plan->join.kind == JOIN_SEMI);
    }
    batch_keep(probe, join->probe_positions, kept);
    slots_clear(join->build_slots);
    join->probe = NULL;
    return probe;
}

/* An inner join on its keys alone. */
static size_t pair_by_keys(struct hash_join *join, size_t limit)
{
    entry_number *candidates = join->candidates;
    entry_number *partners = join->partners;
    uint16_t *positions = join->probe_positions;
    const size_t probe_count = join->probe->count;
    size_t row = join->probe_row;
    size_t count = 0;
    while (row < probe_count && count < limit) {
        entry_number partner = candidates[row];
        positions[count] = (uint16_t)row;
        partners[count] = partner;
        count += partner != 0;
        candidates[row] = partner ? entry_at(join, partner)->next_with_key : 0;
        row += candidates[row] == 0;
    }
    join->probe_row = row;
    return count;
}

static bool pair_in_general(struct hash_join *join, size_t limit, size_t *count)
{
    const struct plan *plan = join->stage.plan;
    while (join->probe_row < join->probe->count && *count < limit) {
        entry_number *candidate = &join->candidates[join->probe_row];
        if (plan->join.conditions.count > 0 && !skip_to_match(join, join->probe_row, candidate))
            return false;
        entry_number partner = *candidate;
        if (partner || (plan->join.kind != JOIN_INNER && !join->has_matched)) {
            join->probe_positions[*count] = (uint16_t)join->probe_row;
            join->partners[(*count)++] = partner;
        }
        if (partner) {
            entry_at(join, partner)->has_matched = true;
            *candidate = entry_at(join, partner)->next_with_key;
        }
        join->has_matched = *candidate != 0;
        join->probe_row += *candidate ? 0 : 1;
    }
    return true;
}

static void gather_partners(const struct join_table table, const entry_number *partners, size_t count,
                            size_t slot, struct row *rows)
{
    for (size_t i = 0; i < count; i++)
        rows[i] = partners[i] ? join_table_entry(&table, partners[i])->rows[slot] : (struct row){0};
}

/* Makes a batch of the pairs. Without `positions`, the probe batch is already one row for each pair. */
static struct batch *gather_pairs(struct hash_join *join, const struct batch *probe,
                                  const uint16_t *positions, const entry_number *partners, size_t count)
{
    struct stage *stage = &join->stage;
    size_t lane_count = probe->lane_count + join->build_slots->count;
    join->rows = program_reserve(stage->program, join->rows, &join->row_capacity, lane_count * count,
                                 sizeof(struct row));
    if (!join->rows)
        return NULL;
    for (size_t lane = 0; lane < probe->lane_count; lane++) {
        struct row *from = probe->lanes[lane].rows;
        struct row *rows = positions ? join->rows + lane * count : from;
        for (size_t i = 0; positions && i < count; i++)
            rows[i] = from[positions[i]];
        join->lanes[lane] = (struct lane){probe->lanes[lane].slot, rows};
    }
    for (size_t slot = 0; slot < join->build_slots->count; slot++) {
        struct row *rows = join->rows + (probe->lane_count + slot) * count;
        gather_partners(join->table, partners, count, slot, rows);
        join->lanes[probe->lane_count + slot] = (struct lane){join->build_slots->items[slot], rows};
    }
    stage->batch = (struct batch){count, join->lanes, lane_count};
    return &stage->batch;
}

/* Where no row has two partners, the probe batch only gains lanes, and loses the rows that have none. */
static struct batch *extend_probe(struct hash_join *join)
{
    struct batch *probe = join->probe;
    entry_number *partners = join->candidates;
    join->probe = NULL;
    if (!join->has_unmatched_probes || join->stage.plan->join.kind == JOIN_LEFT)
        return gather_pairs(join, probe, NULL, partners, probe->count);
    if (!reserve_pairs(join, probe->count))
        return NULL;

    uint16_t *positions = join->probe_positions;
    size_t kept = 0;
    for (size_t i = 0, count = probe->count; i < count; i++) {
        entry_number partner = partners[i];
        positions[kept] = (uint16_t)i;
        partners[kept] = partner;
        kept += partner != 0;
    }
    batch_keep(probe, positions, kept);
    return gather_pairs(join, probe, NULL, partners, kept);
}

/* As many as the probe batch has rows, and more each time that was not enough. */
static size_t next_pair_limit(struct hash_join *join, size_t at_least)
{
    join->pair_limit = 2 * join->pair_limit > at_least ? 2 * join->pair_limit : at_least;
    if (join->pair_limit > BATCH_MAX_ROWS)
        join->pair_limit = BATCH_MAX_ROWS;
    return join->stage.plan->is_lazy ? 1 : join->pair_limit;
}

static struct batch *next_pairs(struct hash_join *join)
{
    const struct plan *plan = join->stage.plan;
    if (!join->table.has_repeated_keys && plan->join.conditions.count == 0 && plan->join.kind != JOIN_FULL)
        return extend_probe(join);

    const struct batch *probe = join->probe;
    size_t limit = next_pair_limit(join, probe->count);
    size_t count = 0;
    if (!reserve_pairs(join, limit))
        return NULL;
    if (plan->join.kind == JOIN_INNER && plan->join.conditions.count == 0)
        count = pair_by_keys(join, limit);
    else if (!pair_in_general(join, limit, &count))
        return NULL;
    if (join->probe_row == probe->count)
        join->probe = NULL;
    return gather_pairs(join, probe, join->probe_positions, join->partners, count);
}

static struct batch *next_unmatched_build_rows(struct hash_join *join)
{
    size_t limit = next_pair_limit(join, 1);
    size_t count = 0;
    if (!reserve_pairs(join, limit))
        return NULL;
    while (join->visited < join->table.count && count < limit) {
        entry_number number = (entry_number)++join->visited;
        if (!entry_at(join, number)->has_matched)
            join->partners[count++] = number;
    }
    slots_clear(&join->stage.plan->inputs[0]->slots);
    return gather_pairs(join, &(struct batch){0}, NULL, join->partners, count);
}

static struct batch *next_of_hash_join(struct stage *stage)
{
    struct hash_join *join = (struct hash_join *)stage;
    enum join_kind kind = stage->plan->join.kind;
    for (;;) {
        if (!join->probe && !join->is_probe_done && !fetch_probe(join))
            return NULL;
        if (join->is_probe_done)
            return kind == JOIN_FULL ? next_unmatched_build_rows(join) : stage_yield(stage, 0);
        struct batch *batch =
            kind == JOIN_SEMI || kind == JOIN_ANTI ? keep_by_existence(join) : next_pairs(join);
        if (!batch || batch->count > 0)
            return batch;
    }
}

static bool open_hash_join(struct stage *stage)
{
    struct hash_join *join = (struct hash_join *)stage;
    if (!join->lanes)
        join->lanes = ARENA_ARRAY(stage->program->arena, struct lane, stage->plan->slots.count);
    join->build_slots = &stage->plan->inputs[1]->slots;
    join->is_built &= stage->plan->join.keeps_build;
    join->probe = NULL;
    join->is_probe_done = false;
    join->pair_limit = 2;
    return join->lanes && stage_open_input(stage);
}

static void release_hash_join(struct stage *stage)
{
    ((struct hash_join *)stage)->is_built = false;
}

const struct stage_class hash_join_stage = {
    .size = sizeof(struct hash_join),
    .open = open_hash_join,
    .next = next_of_hash_join,
    .release = release_hash_join,
};
