/* Running a query for its reader, a row at a time. A lookup by unique key needs no stages. */
#include "sql/exec/query.h"

#include "sql/exec/prefetch.h"
#include "sql/exec/scan.h"

static const struct plan *find_lookup(const struct plan *plan)
{
    if (plan->kind == PLAN_FILTER)
        plan = plan->inputs[0];
    return plan->kind == PLAN_INDEX_SCAN && plan->table.search->is_lookup ? plan : NULL;
}

struct query *query_compile(struct program *program, const struct bound_query *bound,
                            const struct bound_source *target)
{
    struct query *query = ARENA_NEW(program->arena, struct query);
    if (!query || !planner_plan_query(&program->planner, bound, target, &query->planned))
        return NULL;
    query->values = ARENA_ARRAY(program->arena, struct value, query->planned.outputs.count);
    if (!query->values)
        return NULL;
    query->program = program;
    query->target = target;
    query->purpose = PDK_STATEMENT_QUERY;
    query->lookup = find_lookup(query->planned.plan);
    arena_create_like(&query->arena, program->arena);
    query->next = program->queries;
    program->queries = query;
    return query;
}

struct query *query_compile_repeated(struct program *program, const struct bound_query *bound)
{
    program->planner.is_repeated = true;
    struct query *query = query_compile(program, bound, NULL);
    program->planner.is_repeated = false;
    return query;
}

void query_set_purpose(struct query *query, pdk_statement_kind purpose)
{
    query->purpose = purpose;
}

struct vti_cursor *query_target_scan(const struct query *query)
{
    return query->target_scan ? module_scan_cursor(query->target_scan) : NULL;
}

bool query_is_lookup(const struct query *query)
{
    return query->lookup != NULL;
}

static inline bool look_up(struct query *query, bool *is_ambiguous)
{
    struct row rows[LOOKUP_ROWS];
    size_t count = 0;
    query->state = QUERY_AT_END;
    if (!search_look_up(query->program, query->lookup, &query->arena, rows, &count))
        return false;
    *is_ambiguous = count == LOOKUP_ROWS;
    if (count != 1)
        return true;

    bool holds = true;
    const struct plan *plan = query->planned.plan;
    query->lookup->slot->current = rows[0];
    if (plan != query->lookup && !conditions_hold(query->program, &plan->terms, &holds))
        return false;
    query->state = holds ? QUERY_FOUND_ROW : QUERY_AT_END;
    return true;
}

static inline bool produce_row(struct query *query, struct query_row *out)
{
    const struct term_list *outputs = &query->planned.outputs;
    arena_reset(&query->arena);
    for (size_t i = 0; i < outputs->count; i++) {
        if (!term_evaluate(query->program, outputs->items[i], &query->arena, &query->values[i]))
            return false;
    }
    out->values = query->values;
    out->row = query->target ? row_of_value(&query->values[outputs->count - 1]) : (struct row){0};
    return true;
}

bool query_lookup(struct query *query, struct query_row *out, bool *is_ambiguous)
{
    *out = (struct query_row){0};
    if (!look_up(query, is_ambiguous))
        return false;
    bool is_found = query->state == QUERY_FOUND_ROW;
    query->state = QUERY_AT_END;
    return !is_found || produce_row(query, out);
}

static bool create_stages(struct query *query)
{
    struct program *program = query->program;
    const struct stage *older = program->stages;
    query->root = stage_create(program, query->planned.plan);
    for (struct stage *stage = program->stages; query->root && stage != older; stage = stage->next) {
        if (stage->plan->kind == PLAN_MODULE_SCAN && stage->plan->module.is_target)
            query->target_scan = stage;
    }
    return query->root != NULL;
}

bool query_open(struct query *query)
{
    query->kept = NULL;
    if (query->lookup) {
        bool is_ambiguous = false;
        if (!look_up(query, &is_ambiguous))
            return false;
        if (!is_ambiguous)
            return true;
    }
    query->state = QUERY_AT_END;
    query->batch = NULL;
    if (!query->root && !create_stages(query))
        return false;
    if (query->target_scan)
        module_scan_set_purpose(query->target_scan, query->purpose);
    if (!stage_open(query->root))
        return false;
    query->state = QUERY_RUNNING;
    return true;
}

static bool fetch_batch(struct query *query)
{
    query->batch = stage_next(query->root);
    query->next_row = 0;
    if (!query->batch || query->batch->count == 0)
        query->state = QUERY_AT_END;
    const struct term_list *outputs = &query->planned.outputs;
    for (size_t i = 0; query->state != QUERY_AT_END && i < outputs->count; i++) {
        if (outputs->items[i]->has_subquery &&
            !subquery_prefetch(query->program, outputs->items[i], query->batch))
            return false;
    }
    return query->batch != NULL;
}

static bool keep_row(struct query *query)
{
    const struct term_list *outputs = &query->planned.outputs;
    struct arena *arena = query->program->execution->arena;
    struct kept_row *kept = arena_allocate(arena, sizeof *kept + outputs->count * sizeof(struct value));
    if (!kept)
        return false;
    kept->next = NULL;
    for (size_t i = 0; i < outputs->count; i++) {
        const struct term *term = outputs->items[i];
        kept->values[i] = query->values[i];
        if (term->kind != TERM_FIELD && !value_keep(arena, term->type, &kept->values[i]))
            return false;
    }
    *(query->kept ? &query->last_kept->next : &query->kept) = kept;
    query->last_kept = kept;
    return true;
}

static void go_on_replaying(struct query *query)
{
    query->state = query->kept ? QUERY_REPLAYING : QUERY_AT_END;
}

static bool replay_row(struct query *query, struct query_row *out)
{
    out->values = query->kept->values;
    out->row = query->target ? row_of_value(&out->values[query->planned.outputs.count - 1]) : (struct row){0};
    query->kept = query->kept->next;
    go_on_replaying(query);
    return true;
}

bool query_next(struct query *query, struct query_row *out)
{
    out->values = NULL;
    if (query->state == QUERY_REPLAYING)
        return replay_row(query, out);
    if (query->state == QUERY_RUNNING && (!query->batch || query->next_row == query->batch->count) &&
        !fetch_batch(query))
        return false;
    if (query->state == QUERY_AT_END)
        return true;
    if (query->state == QUERY_FOUND_ROW)
        query->state = QUERY_AT_END;
    else
        batch_stand_on(query->batch, query->next_row++);
    return produce_row(query, out);
}

bool query_read_ahead(struct query *query)
{
    if (!query_open(query))
        return false;
    struct query_row row;
    while (query_next(query, &row)) {
        if (!row.values) {
            go_on_replaying(query);
            return true;
        }
        if (!keep_row(query))
            return false;
    }
    return false;
}

void query_close(struct query *query)
{
    query->state = QUERY_AT_END;
    if (query->target_scan)
        query->target_scan->class->release(query->target_scan);
}

bool query_explain(const struct query *query, int depth, struct buffer *text)
{
    const struct printer printer = {query->program->error, text, query->program->is_metered};
    if (!plan_explain(&printer, query->planned.plan, depth))
        return false;
    for (size_t i = 0; i < query->planned.outputs.count; i++) {
        if (!term_explain_subqueries(&printer, query->planned.outputs.items[i], depth))
            return false;
    }
    return true;
}
