/* A correlated subquery runs for one row at a time, and waits for each cache miss of its index search.
 * Gathering the keys of a whole batch first, and throwing the rows away, lets those misses overlap. */
#include "sql/exec/prefetch.h"

#include "core/storage/index_gather.h"
#include "sql/exec/scan.h"

#define LEAST_BATCH_ROWS 8
/* A smaller table is in the cache anyway. */
#define LEAST_TABLE_ROWS 20000
#define ROWS_PER_KEY 4

/* The search that the plan starts with, if it is worth the trouble and its key cannot fail; or NULL. */
static const struct index_search *first_search(const struct plan *plan)
{
    while (plan->input_count > 0)
        plan = plan->inputs[0];
    if (plan->kind != PLAN_INDEX_SCAN || !search_has_one_key(plan->table.search) ||
        store_estimate_rows(plan->table.store) < LEAST_TABLE_ROWS)
        return NULL;
    const struct index_search *search = plan->table.search;
    for (size_t i = 0; i < search->equality_count; i++) {
        if (search->equalities[i].choices.items[0]->can_fail)
            return NULL;
    }
    return search;
}

static bool gather_and_forget(struct program *program, const struct index_search *search,
                              const struct batch *batch)
{
    struct arena *scratch = &program->scratch;
    struct arena_mark mark = arena_mark(scratch);
    struct index_gather gather = {
        .key_count = batch->count, .capacity = GATHER_MAX_ROWS, .sample_size = ROWS_PER_KEY};
    gather.keys = search_keys(program, search, batch, scratch);
    gather.rows = arena_allocate(scratch, gather.capacity * sizeof *gather.rows);
    gather.owners = arena_allocate(scratch, gather.capacity * sizeof *gather.owners);
    gather.has_more = arena_allocate(scratch, gather.key_count * sizeof *gather.has_more);
    if (!gather.keys || !gather.rows || !gather.owners || !gather.has_more)
        return false;
    for (; gather.key_count > 0; gather.keys += gather.keys_done, gather.key_count -= gather.keys_done) {
        if (!index_gather(program->session, program->execution->view, search->index, &gather))
            return false;
    }
    arena_rewind(scratch, mark);
    return true;
}

bool subquery_prefetch(struct program *program, const struct term *term, const struct batch *batch)
{
    bool is_subquery = term->kind == TERM_SUBQUERY || term->kind == TERM_EXISTS || term->kind == TERM_ANY;
    /* A serializable transaction would be taken to have read the keys. */
    if (!is_subquery || !term->subquery->is_correlated || batch->count < LEAST_BATCH_ROWS ||
        program->session->txn.is_serializable)
        return true;
    const struct index_search *search = first_search(term->subquery->plan);
    return !search || gather_and_forget(program, search, batch);
}
