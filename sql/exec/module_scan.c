/* The stage that reads a virtual table. A module's row lasts only until its next, so a batch is one row. */
#include "sql/exec/scan.h"
#include "sql/vti/vti.h"

struct module_scan {
    struct stage stage;
    struct vti_cursor *cursor;
    pdk_statement_kind purpose;
};

void module_scan_set_purpose(struct stage *stage, pdk_statement_kind purpose)
{
    ((struct module_scan *)stage)->purpose = purpose;
}

struct vti_cursor *module_scan_cursor(const struct stage *stage)
{
    return ((const struct module_scan *)stage)->cursor;
}

static void close_cursor(struct stage *stage)
{
    struct module_scan *scan = (struct module_scan *)stage;
    vti_close(scan->cursor);
    scan->cursor = NULL;
}

static bool evaluate_arguments(struct stage *stage, struct vti_arguments *out)
{
    const struct term_list *terms = &stage->plan->terms;
    struct type *types = ARENA_ARRAY(&stage->arena, struct type, terms->count);
    struct value *values = ARENA_ARRAY(&stage->arena, struct value, terms->count);
    if (!types || !values)
        return false;
    for (size_t i = 0; i < terms->count; i++)
        types[i] = terms->items[i]->type;
    *out = (struct vti_arguments){types, values, terms->count};
    return terms_evaluate(stage->program, terms, &stage->arena, values);
}

static pdk_comparison comparison_of(const struct module_filter *filter)
{
    static const pdk_comparison comparisons[] = {
        [OUTCOME_EQUAL] = PDK_EQUAL,     [OUTCOME_LESS | OUTCOME_GREATER] = PDK_NOT_EQUAL,
        [OUTCOME_LESS] = PDK_LESS,       [OUTCOME_LESS | OUTCOME_EQUAL] = PDK_LESS_OR_EQUAL,
        [OUTCOME_GREATER] = PDK_GREATER, [OUTCOME_GREATER | OUTCOME_EQUAL] = PDK_GREATER_OR_EQUAL,
    };
    if (filter->term)
        return comparisons[filter->outcomes];
    return filter->outcomes == OUTCOME_EQUAL ? PDK_IS_NULL : PDK_IS_NOT_NULL;
}

/* Nothing equals NULL, so for that value of a key the module is not asked. */
static bool evaluate_filters(struct stage *stage, struct vti_request *request, bool *has_null_key)
{
    const struct plan *plan = stage->plan;
    struct vti_filter *filters = ARENA_ARRAY(&stage->arena, struct vti_filter, plan->module.filter_count);
    request->filters = filters;
    for (size_t i = 0; filters && i < plan->module.filter_count; i++) {
        const struct module_filter *planned = &plan->module.filters[i];
        struct vti_filter *filter = &filters[request->filter_count];
        *filter = (struct vti_filter){.column = planned->column, .comparison = comparison_of(planned)};
        filter->type = planned->term ? planned->term->type : plan->slot->columns[planned->column]->type;
        filter->value.is_null = true;
        if (planned->term && !term_evaluate(stage->program, planned->term, &stage->arena, &filter->value))
            return false;
        if (!planned->term || !filter->value.is_null)
            request->filter_count++;
        else
            *has_null_key |= vti_is_key(plan->module.source->virtual_table, planned->column);
    }
    return filters != NULL;
}

static bool list_needed_columns(struct stage *stage, struct vti_request *request)
{
    /* A positioned change may read any column of its cursor's row. */
    if (stage->plan->module.is_target && request->purpose == PDK_STATEMENT_QUERY)
        return true;
    const struct slot *slot = stage->plan->slot;
    bool *is_needed = ARENA_ARRAY(&stage->arena, bool, slot->width);
    for (size_t i = 0; is_needed && i < slot->width; i++)
        is_needed[i] = slot->terms[i] != NULL;
    request->is_needed = is_needed;
    return is_needed != NULL;
}

static bool open_module_scan(struct stage *stage)
{
    struct module_scan *scan = (struct module_scan *)stage;
    const struct execution *execution = stage->program->execution;
    close_cursor(stage);
    arena_reset(&stage->arena);
    stage->batch.lane_count = 0;

    struct vti_request request = {.purpose =
                                      stage->plan->module.is_target ? scan->purpose : PDK_STATEMENT_QUERY};
    bool has_null_key = false;
    if (!evaluate_arguments(stage, &request.arguments) || !evaluate_filters(stage, &request, &has_null_key) ||
        !list_needed_columns(stage, &request))
        return false;
    if (has_null_key)
        return true;
    struct vti_site site = {execution->connection->handle, execution->statement};
    scan->cursor = vti_open(site, stage->plan->module.source->virtual_table, &request);
    return scan->cursor != NULL;
}

static struct batch *next_of_module_scan(struct stage *stage)
{
    const struct value *row = NULL;
    struct vti_cursor *cursor = ((struct module_scan *)stage)->cursor;
    if (cursor && !vti_next(cursor, &row))
        return NULL;
    stage->plan->slot->current = row_of_values(row);
    if (!row && !stage->plan->module.is_target)
        close_cursor(stage);
    return stage_yield(stage, row ? 1 : 0);
}

const struct stage_class module_scan_stage = {
    .size = sizeof(struct module_scan),
    .open = open_module_scan,
    .next = next_of_module_scan,
    .release = close_cursor,
};
