/* EXPLAIN: a line for each step of a plan, with its inputs and subqueries indented below it. */
#include <inttypes.h>

#include "core/base/stack.h"
#include "sql/plan/plan.h"

bool term_explain_subqueries(const struct printer *printer, const struct term *term, int depth)
{
    if (!term || !term->has_subquery)
        return true;
    for (size_t i = 0; i < term->operands.count; i++) {
        if (!stack_check(printer->error) || !term_explain_subqueries(printer, term->operands.items[i], depth))
            return false;
    }
    if (term->kind != TERM_SUBQUERY && term->kind != TERM_EXISTS && term->kind != TERM_ANY)
        return true;
    const struct subquery *subquery = term->subquery;
    const char *when = subquery->search ? "once, unless an index answers for few values" : "once";
    return buffer_format(printer->text, printer->error, "%*sSubquery %u, run %s\n", 2 * depth, "",
                         subquery->number, subquery->is_correlated ? "for each row" : when) &&
           plan_explain(printer, subquery->plan, depth + 1) &&
           term_explain_subqueries(printer, subquery->result, depth + 1) &&
           (!printer->shows_readings || term_explain_subqueries(printer, subquery->search, depth + 1));
}

static bool explain_subqueries_in(const struct printer *printer, const struct term_list *terms, int depth)
{
    for (size_t i = 0; i < terms->count; i++) {
        if (!term_explain_subqueries(printer, terms->items[i], depth))
            return false;
    }
    return true;
}

static bool explain_search_subqueries(const struct printer *printer, const struct index_search *search,
                                      int depth)
{
    for (size_t i = 0; i < search->equality_count; i++) {
        if (!explain_subqueries_in(printer, &search->equalities[i].choices, depth))
            return false;
    }
    return term_explain_subqueries(printer, search->low.term, depth) &&
           term_explain_subqueries(printer, search->high.term, depth);
}

static bool explain_aggregate_subqueries(const struct printer *printer,
                                         const struct plan_aggregate *aggregate, int depth)
{
    return explain_subqueries_in(printer, &aggregate->inputs, depth) &&
           term_explain_subqueries(printer, aggregate->filter, depth);
}

static bool explain_subqueries(const struct printer *printer, const struct plan *plan, int depth)
{
    if (!explain_subqueries_in(printer, &plan->terms, depth))
        return false;
    if (plan->kind == PLAN_INDEX_SCAN || plan->kind == PLAN_INDEX_MERGE)
        return explain_search_subqueries(printer, plan->table.search, depth);
    if (plan->kind == PLAN_HASH_JOIN) {
        return explain_subqueries_in(printer, &plan->join.build_keys, depth) &&
               explain_subqueries_in(printer, &plan->join.conditions, depth);
    }
    for (size_t i = 0; plan->kind == PLAN_AGGREGATE && i < plan->grouping.aggregate_count; i++) {
        if (!explain_aggregate_subqueries(printer, &plan->grouping.aggregates[i], depth))
            return false;
    }
    for (size_t i = 0; plan->kind == PLAN_WINDOW && i < plan->calls.count; i++) {
        if (!explain_aggregate_subqueries(printer, &plan->calls.items[i].aggregate, depth))
            return false;
    }
    return true;
}

/* A shared query is shown below its first reader only: readers can multiply from one to the next. */
static bool explain_shared(const struct printer *printer, const struct plan *reader, int depth)
{
    struct with_query *with = reader->with;
    if (!with->shown_below)
        with->shown_below = reader;
    return with->shown_below != reader || plan_explain(printer, with->plan, depth);
}

static bool is_shown(const struct plan *plan)
{
    return plan->kind != PLAN_PROJECT && plan->kind != PLAN_EACH_RUN && plan->kind != PLAN_RESTORE;
}

/* The two steps below are opened again for each piece of their rows. */
static void count_pieces_as_one_run(const struct plan *each_run)
{
    each_run->inputs[0]->reading->runs = each_run->reading->runs;
    each_run->inputs[0]->inputs[0]->reading->runs = each_run->reading->runs;
}

static bool print_reading(const struct printer *printer, const struct plan *plan)
{
    const struct meter_reading *reading = plan->reading;
    struct buffer *text = printer->text;
    if (!buffer_format(text, printer->error, "  (rows: estimated %.0f, ", plan->rows))
        return false;
    if (!reading || (reading->runs == 0 && reading->rows == 0))
        return buffer_append_text(text, printer->error, "never run)");
    bool is_written = reading->runs <= 1
                          ? buffer_format(text, printer->error, "actual %" PRIu64, reading->rows)
                          : buffer_format(text, printer->error, "actual %.1f in each of %" PRIu64 " runs",
                                          (double)reading->rows / (double)reading->runs, reading->runs);
    return is_written &&
           buffer_format(text, printer->error, "; %.3f ms)", (double)reading->nanoseconds / 1e6);
}

static bool print_line(const struct printer *printer, const struct plan *plan, int depth)
{
    return buffer_format(printer->text, printer->error, "%*s", 2 * depth, "") && print_step(printer, plan) &&
           (!printer->shows_readings || print_reading(printer, plan)) &&
           buffer_append_text(printer->text, printer->error, "\n");
}

bool plan_explain(const struct printer *printer, const struct plan *plan, int depth)
{
    if (!stack_check(printer->error))
        return false;
    if (plan->kind == PLAN_EACH_RUN && plan->reading)
        count_pieces_as_one_run(plan);
    if (is_shown(plan) && !print_line(printer, plan, depth++))
        return false;
    for (size_t i = 0; i < plan->input_count; i++) {
        if (!plan_explain(printer, plan->inputs[i], depth))
            return false;
    }
    if (plan->kind == PLAN_SHARED)
        return explain_shared(printer, plan, depth);
    return explain_subqueries(printer, plan, depth);
}
