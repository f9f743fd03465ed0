/* Plans the subqueries of expressions. */
#include "sql/plan/rewrite.h"

/* A subquery that costs less than this is read rather than searched. */
#define LEAST_SEARCHED_COST 200.0

/* Gives the term the slots that its subquery reads from outside, and tells whether there are any. */
static bool note_correlation(struct planner *planner, const struct bound_query *query, struct term *term)
{
    struct term_list outer = {0};
    if (!planner_outer_terms(planner, query, &outer))
        return false;
    for (size_t i = 0; i < outer.count; i++) {
        if (!slot_list_merge(planner->arena, &term->slots, &outer.items[i]->slots))
            return false;
    }
    term->subquery->is_correlated = term->slots.count > 0;
    return true;
}

static struct term *create_subquery_term(struct planner *planner, const struct bound_expr *expr,
                                         enum term_kind kind)
{
    struct term *term = term_create(planner->arena, kind, expr->type, kind == TERM_ANY ? 1 : 0);
    if (!term)
        return NULL;
    term->subquery = ARENA_NEW(planner->arena, struct subquery);
    if (!term->subquery || !note_correlation(planner, expr->subquery, term))
        return NULL;
    term->subquery->gathers_array = expr->kind == EXPR_ARRAY_QUERY;
    term->subquery->number = ++planner->subquery_count;
    return term;
}

static struct plan *remember_results(struct planner *planner, const struct bound_query *query,
                                     struct plan *plan)
{
    struct term_list keys = {0};
    return planner_outer_terms(planner, query, &keys) ? plan_remembered(planner, query, plan, &keys) : NULL;
}

/* Whether it is a limit that lets the first row through. */
static bool is_idle_limit(const struct plan *plan)
{
    return plan->kind == PLAN_LIMIT && !plan->bounds.offset && plan->bounds.limit->kind == TERM_CONSTANT &&
           plan->bounds.limit->constant.integer > 0;
}

static struct term *finish_subquery(struct planner *planner, const struct bound_query *query,
                                    struct term *term, struct slot *slot, const struct term_list *filters)
{
    struct subquery *subquery = term->subquery;
    bool was_repeated = planner->is_repeated;
    unsigned working_reads = planner->working_reads;
    unsigned sequence_draws = planner->sequence_draws;
    bool could_stop_early = planner->may_stop_early;
    planner->is_repeated = subquery->is_correlated;
    planner->may_stop_early = term->kind == TERM_EXISTS;
    planner->existence_test = term->kind == TERM_EXISTS ? query : NULL;
    double cost_before = planner->cost;
    struct plan *plan = plan_query(planner, query, slot, filters);
    subquery->cost = planner->cost - cost_before;
    planner->may_stop_early = could_stop_early;
    planner->is_repeated = was_repeated;
    if (!plan)
        return NULL;

    if (planner->working_reads != working_reads || planner->sequence_draws != sequence_draws) {
        subquery->is_correlated = true;
        term->is_volatile = true;
    }
    if (plan->kind == PLAN_PROJECT) {
        subquery->result = subquery->result ? plan->terms.items[0] : NULL;
        plan = plan->inputs[0];
    }
    if (term->kind == TERM_EXISTS && is_idle_limit(plan))
        plan = plan->inputs[0];
    if (term->kind == TERM_SUBQUERY && subquery->is_correlated && !term->is_volatile &&
        !subquery->gathers_array)
        plan = remember_results(planner, query, plan);
    if (!plan)
        return NULL;
    if (term->kind == TERM_EXISTS || (term->kind == TERM_ANY && subquery->is_correlated))
        plan_make_lazy(plan);
    if (term->kind == TERM_EXISTS)
        plan_expect_one_row(plan);
    subquery->plan = plan;
    return term_finish(planner->arena, term);
}

static struct slot *create_subquery_slot(struct planner *planner, const struct bound_query *query)
{
    return slot_create(planner->arena, NULL, query->columns, query->column_count);
}

static enum term_kind subquery_kind(const struct bound_expr *expr)
{
    if (expr->kind == EXPR_ANY)
        return TERM_ANY;
    return expr->kind == EXPR_EXISTS ? TERM_EXISTS : TERM_SUBQUERY;
}

/* Completes a term that create_subquery_term() made for `expr`. `operand` is that of an ANY. */
static struct term *plan_subquery(struct planner *planner, const struct bound_expr *expr, struct term *term,
                                  struct term *operand)
{
    struct slot *slot = create_subquery_slot(planner, expr->subquery);
    if (!slot)
        return NULL;
    if (term->kind != TERM_EXISTS) {
        term->subquery->result = slot_column(planner->arena, slot, 0);
        if (!term->subquery->result)
            return NULL;
    }
    if (term->kind == TERM_ANY) {
        term->outcomes = outcomes_of(expr->comparison);
        term->operands.items[0] = operand;
    }
    return finish_subquery(planner, expr->subquery, term, slot, &(struct term_list){0});
}

typedef struct bound_expr *(*searched_form)(struct arena *arena, const struct bound_expr *in);

static struct term *lower_searched(struct planner *planner, const struct bound_expr *in, searched_form form)
{
    const struct bound_expr *searched = form(planner->arena, in);
    return searched ? lower_expr(planner, searched) : NULL;
}

/* Gives an uncorrelated IN the search that answers for its first values. */
static struct term *add_search(struct planner *planner, const struct bound_expr *in, searched_form form,
                               struct term *any)
{
    if (!any || any->subquery->is_correlated || any->subquery->cost < LEAST_SEARCHED_COST ||
        !rule_try(planner, RULE_SEARCHED_IN))
        return any;
    double cost_before = planner->cost;
    any->subquery->search = lower_searched(planner, in, form);
    planner->cost = cost_before;
    return any->subquery->search ? any : NULL;
}

struct term *lower_subquery(struct planner *planner, const struct bound_expr *expr)
{
    struct term *operand = NULL;
    enum in_search search = IN_SEARCH_NEVER;
    if (expr->kind == EXPR_ANY) {
        if (!check_searched_in(planner->arena->error, expr, &search))
            return NULL;
        if (search == IN_SEARCH_ALWAYS)
            return lower_searched(planner, expr, searched_in_as_value);
        operand = lower_expr(planner, expr->operands[0]);
        if (!operand)
            return NULL;
    }
    struct term *term = create_subquery_term(planner, expr, subquery_kind(expr));
    term = term ? plan_subquery(planner, expr, term, operand) : NULL;
    return search == IN_SEARCH_AT_FIRST ? add_search(planner, expr, searched_in_as_value, term) : term;
}

struct term *lower_any_as_condition(struct planner *planner, const struct bound_expr *expr)
{
    struct arena *arena = planner->arena;
    enum in_search search = IN_SEARCH_NEVER;
    if (!check_searched_in(arena->error, expr, &search))
        return NULL;
    if (search == IN_SEARCH_ALWAYS)
        return lower_searched(planner, expr, searched_in_as_condition);

    struct term *operand = lower_expr(planner, expr->operands[0]);
    struct term *term = operand ? create_subquery_term(planner, expr, TERM_ANY) : NULL;
    if (!term)
        return NULL;
    if (!term->subquery->is_correlated || operand->is_volatile || operand->has_subquery) {
        term = plan_subquery(planner, expr, term, operand);
        return search == IN_SEARCH_AT_FIRST ? add_search(planner, expr, searched_in_as_condition, term)
                                            : term;
    }

    struct slot *slot = create_subquery_slot(planner, expr->subquery);
    if (!slot || !slot_list_merge(arena, &term->slots, &operand->slots))
        return NULL;
    struct term_list filters = {0};
    if (!term_list_add(
            arena, &filters,
            term_compare(arena, outcomes_of(expr->comparison), operand, slot_column(arena, slot, 0))))
        return NULL;
    term->kind = TERM_EXISTS;
    term->operands.count = 0;
    return finish_subquery(planner, expr->subquery, term, slot, &filters);
}
