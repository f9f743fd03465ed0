#include "sql/exec/sieve.h"

#include "sql/plan/rule.h"

/* After this many rows, a sieve that has dropped less than a quarter stands aside for a while. */
#define TRIAL_ROWS 2048
#define PAUSED_BATCHES 128

/* Its plan is the join's. */
struct sieve {
    struct stage stage;
    const struct stage *join;
    size_t rows_seen;
    size_t rows_kept;
    size_t paused_batches;
};

static void judge_trial(struct sieve *sieve)
{
    if (sieve->rows_seen < TRIAL_ROWS)
        return;
    if (sieve->rows_kept > sieve->rows_seen / 4 * 3)
        sieve->paused_batches = PAUSED_BATCHES;
    sieve->rows_seen = 0;
    sieve->rows_kept = 0;
}

static bool sift(struct sieve *sieve, struct batch *batch)
{
    const struct join_table *table = hash_join_table(sieve->join);
    if (!table)
        return true;
    if (sieve->paused_batches > 0) {
        sieve->paused_batches--;
        return true;
    }
    struct program *program = sieve->stage.program;
    struct arena_mark mark = arena_mark(&program->scratch);
    const struct vector *keys = vectors_evaluate(program, &sieve->stage.plan->terms, batch);
    uint16_t *positions = keys ? arena_allocate(&program->scratch, batch->count * sizeof *positions) : NULL;
    if (!positions)
        return false;
    size_t kept = join_table_sift(table, keys, batch->count, positions);
    sieve->rows_seen += batch->count;
    sieve->rows_kept += kept;
    judge_trial(sieve);
    batch_keep(batch, positions, kept);
    arena_rewind(&program->scratch, mark);
    return true;
}

static struct batch *next_of_sieve(struct stage *stage)
{
    for (;;) {
        struct batch *batch = stage_next(stage->inputs[0]);
        if (!batch || batch->count == 0)
            return batch;
        if (!sift((struct sieve *)stage, batch))
            return NULL;
        if (batch->count > 0)
            return batch;
    }
}

static const struct stage_class sieve_stage = {
    .size = sizeof(struct sieve),
    .open = stage_open_input,
    .next = next_of_sieve,
};

static bool can_sift_for(const struct plan *join)
{
    for (size_t i = 0; i < join->terms.count; i++) {
        if (join->terms.items[i]->can_fail)
            return false;
    }
    return join->terms.count > 0 && (join->join.kind == JOIN_INNER || join->join.kind == JOIN_SEMI);
}

/* Whether the step is a join whose first input has all that the keys read. */
static bool can_go_below(const struct plan *step, const struct term_list *keys)
{
    if ((step->kind != PLAN_HASH_JOIN && step->kind != PLAN_LOOP_JOIN) || step->join.kind == JOIN_FULL)
        return false;
    for (size_t i = 0; i < keys->count; i++) {
        const struct slot_list *slots = &keys->items[i]->slots;
        for (size_t j = 0; j < slots->count; j++) {
            if (!slot_list_contains(&step->inputs[0]->slots, slots->items[j]))
                return false;
        }
    }
    return true;
}

/* The first input of the lowest join that the keys can go below, or NULL. */
static struct stage **find_place(struct stage *join)
{
    struct stage **place = NULL;
    for (struct stage *stage = join->inputs[0];; stage = stage->inputs[0]) {
        if (stage->is_interposed || stage->plan->kind == PLAN_FILTER)
            continue;
        if (!can_go_below(stage->plan, &join->plan->terms))
            return place;
        place = &stage->inputs[0];
    }
}

bool sieve_install(struct stage *join)
{
    struct stage **place = can_sift_for(join->plan) ? find_place(join) : NULL;
    if (!place || !rule_try(&join->program->planner, RULE_JOIN_SIEVE))
        return true;
    struct sieve *sieve = (struct sieve *)stage_interpose(&sieve_stage, join->plan, place);
    if (sieve)
        sieve->join = join;
    return sieve != NULL;
}
