/* The stage of FOR UPDATE. It hands on one row at a time, so that it locks none that its reader does not ask
 * for. A row that it hands on has not changed since the snapshot, so it is the newest data. */
#include "sql/exec/lock.h"

#include "core/txn/txn.h"
#include "sql/exec/evaluate.h"

/* A row that changed while the statement ran was locked meanwhile, so SKIP LOCKED may pass over it. If it
 * then runs out of rows it looks again: this many times, and for as long as it has found none. */
#define RESTARTS_FOR_MORE_ROWS 2

struct locker {
    struct stage stage;
    const struct batch *input;
    size_t next_row;
    struct lock_attempt attempt;
    bool has_passed_a_row;
    bool has_skipped_stale_row;
    bool is_overtaken; /* it only goes on to lock the rest, so that the next attempt is not overtaken too */
};

static bool open_locker(struct stage *stage)
{
    struct program *program = stage->program;
    struct locker *locker = (struct locker *)stage;
    *locker = (struct locker){.stage = *stage};
    for (size_t i = 0; !program->is_metered && i < stage->plan->terms.count; i++) {
        if (!store_begin_write(program->session, stage->plan->lock.tables[i].store))
            return false;
    }
    struct dependent *plan = program->execution->plan;
    return (!plan || check_plan_is_current(program->session, plan)) && stage_open_input(stage);
}

/* Under a row limit the next attempt is likely to choose other rows, as when another worker has taken a
 * job, and holding these would stand in that worker's way. */
static bool restart(const struct locker *locker)
{
    const struct program *program = locker->stage.program;
    if (locker->stage.plan->lock.is_limited)
        txn_roll_back_to(program->session, program->execution->statement->start);
    return error_restart(program->error);
}

static bool wait_for_row(struct locker *locker, const struct locked_table *table, struct row row)
{
    const struct program *program = locker->stage.program;
    if (table->source->locks_exclusively ? row_lock(program->session, table->store, row)
                                         : row_share(program->session, table->store, row, NULL))
        return true;
    if (!program->error->restart)
        return false;
    if (locker->stage.plan->lock.is_limited || program->session->txn.met_dead_peer)
        return restart(locker);
    error_clear(program->error);
    locker->is_overtaken = true;
    return true;
}

static bool try_row(struct locker *locker, const struct locked_table *table, struct row row, bool *is_skipped)
{
    const struct program *program = locker->stage.program;
    if (!(table->source->locks_exclusively ? row_try_lock : row_share)(program->session, table->store, row,
                                                                       &locker->attempt))
        return program->error->restart && restart(locker);
    enum lock_outcome outcome = locker->attempt.outcome;
    if (outcome == LOCK_TAKEN)
        return true;
    if (table->source->locking == ROW_LOCKING_SKIP_LOCKED) {
        locker->has_skipped_stale_row |= outcome == LOCK_STALE;
        *is_skipped = true;
        return true;
    }
    if (outcome == LOCK_STALE)
        return restart(locker);
    return error_raise(program->error, "55P03", "a row of %s is locked by another transaction",
                       table->source->name);
}

static bool lock_current_rows(struct locker *locker, bool *is_skipped)
{
    struct program *program = locker->stage.program;
    const struct plan *plan = locker->stage.plan;
    for (size_t i = 0; !program->is_metered && !*is_skipped && i < plan->terms.count; i++) {
        const struct locked_table *table = &plan->lock.tables[i];
        struct value identity;
        if (!term_evaluate(program, plan->terms.items[i], &program->scratch, &identity))
            return false;
        struct row row = row_of_value(&identity);
        if (table->source->locking == ROW_LOCKING_WAIT ? !wait_for_row(locker, table, row)
                                                       : !try_row(locker, table, row, is_skipped))
            return false;
    }
    return true;
}

static struct batch *end_input(struct locker *locker)
{
    uint32_t restarts = locker->stage.program->execution->statement->restarts;
    bool looks_again =
        locker->has_skipped_stale_row && (!locker->has_passed_a_row || restarts < RESTARTS_FOR_MORE_ROWS);
    if (!locker->is_overtaken && !looks_again)
        return stage_yield(&locker->stage, 0);
    (void)restart(locker);
    return NULL;
}

/* A value that was out of range in the stale snapshot need not be so in the next. */
static struct batch *fail_input(const struct locker *locker)
{
    const struct error *error = locker->stage.program->error;
    if (locker->is_overtaken && (error_is(error, "21") || error_is(error, "22")))
        (void)restart(locker);
    return NULL;
}

static struct batch *next_of_locker(struct stage *stage)
{
    struct locker *locker = (struct locker *)stage;
    for (;;) {
        if (!locker->input || locker->next_row == locker->input->count) {
            locker->input = stage_next(stage->inputs[0]);
            locker->next_row = 0;
        }
        if (!locker->input)
            return fail_input(locker);
        if (locker->input->count == 0)
            return end_input(locker);

        bool is_skipped = false;
        batch_stand_on(locker->input, locker->next_row++);
        if (!lock_current_rows(locker, &is_skipped))
            return NULL;
        if (!is_skipped && !locker->is_overtaken) {
            locker->has_passed_a_row = true;
            return stage_yield(stage, 1);
        }
    }
}

const struct stage_class lock_stage = {
    .size = sizeof(struct locker),
    .open = open_locker,
    .next = next_of_locker,
};
