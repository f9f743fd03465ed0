/* Turns bound expressions into terms. On the way NOT is pushed down to the comparisons, and equalities
 * of one column that are joined by OR become an IN list, since those are the shapes that indexes serve. */
#include "sql/plan/rewrite.h"

/* A LET is spelled out when its value is no deeper than this, so that batches can evaluate it. */
#define REPEATABLE_DEPTH 2

static struct term *lower_negated(struct planner *planner, const struct bound_expr *expr);

unsigned outcomes_of(enum expr_comparison comparison)
{
    static const unsigned outcomes[] = {
        [EXPR_EQUAL] = OUTCOME_EQUAL,     [EXPR_NOT_EQUAL] = OUTCOME_LESS | OUTCOME_GREATER,
        [EXPR_LESS] = OUTCOME_LESS,       [EXPR_LESS_EQUAL] = OUTCOME_LESS | OUTCOME_EQUAL,
        [EXPR_GREATER] = OUTCOME_GREATER, [EXPR_GREATER_EQUAL] = OUTCOME_GREATER | OUTCOME_EQUAL,
    };
    return outcomes[comparison];
}

bool lower_exprs(struct planner *planner, struct bound_expr *const *exprs, size_t count,
                 struct term_list *terms)
{
    for (size_t i = 0; i < count; i++) {
        if (!term_list_add(planner->arena, terms, lower_expr(planner, exprs[i])))
            return false;
    }
    return true;
}

bool lower_aggregate(struct planner *planner, const struct bound_aggregate *bound, struct plan_aggregate *out)
{
    *out = (struct plan_aggregate){.bound = bound};
    if (!lower_exprs(planner, bound->inputs, bound->input_count, &out->inputs))
        return false;
    out->argument = bound->input_count > 0 ? out->inputs.items[0] : NULL;
    out->filter = bound->filter ? lower_expr(planner, bound->filter) : NULL;
    return out->filter || !bound->filter;
}

static bool add_flattened(struct arena *arena, enum term_kind kind, struct term *term, struct term_list *list)
{
    if (term && term->kind == kind)
        return term_list_add_all(arena, list, &term->operands);
    return term_list_add(arena, list, term);
}

bool split_conjuncts(struct arena *arena, struct term *term, struct term_list *conjuncts)
{
    return add_flattened(arena, TERM_AND, term, conjuncts);
}

/* An unfinished term with the operands of `expr`. */
static struct term *lower_operands(struct planner *planner, const struct bound_expr *expr,
                                   enum term_kind kind)
{
    struct term *term = term_create(planner->arena, kind, expr->type, expr->operand_count);
    for (size_t i = 0; term && i < expr->operand_count; i++) {
        term->operands.items[i] = lower_expr(planner, expr->operands[i]);
        if (!term->operands.items[i])
            return NULL;
    }
    return term;
}

static struct term *lower_plain(struct planner *planner, const struct bound_expr *expr, enum term_kind kind)
{
    struct term *term = lower_operands(planner, expr, kind);
    if (!term)
        return NULL;
    if (kind == TERM_PARAMETER) {
        term->parameter = expr->parameter;
        term->place = expr->place;
    } else if (kind != TERM_IN_LIST && kind != TERM_IN_ARRAY && kind != TERM_IS_DISTINCT) {
        term->bound = expr;
    }
    return term_finish(planner->arena, term);
}

static struct term *lower_comparison(struct planner *planner, const struct bound_expr *expr, bool is_negated)
{
    const struct bound_expr *simpler = rewrite_count_test(planner, expr);
    if (!simpler)
        return NULL;
    if (simpler != expr)
        return is_negated ? lower_negated(planner, simpler) : lower_expr(planner, simpler);
    struct term *term = lower_operands(planner, expr, TERM_COMPARE);
    if (!term)
        return NULL;
    term->outcomes = outcomes_of(expr->comparison) ^ (is_negated ? OUTCOME_ALL : 0);
    return term_finish(planner->arena, term);
}

static struct term *lower_next_value(struct planner *planner, const struct bound_expr *expr)
{
    struct term *term = lower_plain(planner, expr, TERM_NEXT_VALUE);
    if (!term)
        return NULL;
    planner->sequence_draws++;
    term->sequence_store = store_find(planner->session, expr->sequence->counter.store_id);
    if (term->sequence_store)
        return term;
    error_set(planner->arena->error, "42X94", "sequence %s does not exist", expr->sequence->object.name);
    return NULL;
}

static bool is_known_value(const struct term *term)
{
    return term->kind == TERM_CONSTANT && !term->constant.is_null;
}

static struct term *lower_like(struct planner *planner, const struct bound_expr *expr)
{
    struct term *term = lower_operands(planner, expr, TERM_LIKE);
    if (!term)
        return NULL;
    const struct term *pattern = term->operands.items[1];
    const struct term *escape = term->operands.count > 2 ? term->operands.items[2] : NULL;
    if (is_known_value(pattern) && (!escape || is_known_value(escape))) {
        term->pattern = ARENA_NEW(planner->arena, struct like_pattern);
        if (!term->pattern || !like_compile(planner->arena, &pattern->constant,
                                            escape ? &escape->constant : NULL, term->pattern))
            return NULL;
    }
    return term_finish(planner->arena, term);
}

static struct term *lower_let(struct planner *planner, const struct bound_expr *expr, enum term_kind kind)
{
    struct arena *arena = planner->arena;
    struct term *value = lower_expr(planner, expr->operands[0]);
    if (!value)
        return NULL;
    struct term *stand_in = value;
    if (kind == TERM_ANY_ELEMENT || value->depth > REPEATABLE_DEPTH || value->is_volatile ||
        value->has_subquery) {
        struct type type = kind == TERM_ANY_ELEMENT ? type_element_of(value->type) : value->type;
        stand_in = term_create(arena, TERM_LET_VALUE, type, 0);
        if (!stand_in)
            return NULL;
        stand_in->held = ARENA_NEW(arena, struct value);
        if (!stand_in->held)
            return NULL;
    }

    struct term *outer_value = planner->let_value;
    planner->let_value = stand_in;
    struct term *body = lower_expr(planner, expr->operands[1]);
    planner->let_value = outer_value;
    if (!body || stand_in == value)
        return body;

    struct term *let = term_create(arena, kind, expr->type, 2);
    if (!let)
        return NULL;
    let->held = stand_in->held;
    let->operands.items[0] = value;
    let->operands.items[1] = body;
    return term_finish(arena, let);
}

/* The column that a term compares with fixed values for equality, or NULL. */
static struct term *listed_column(const struct term *term)
{
    if (term->kind == TERM_IN_LIST && term->is_fixed_list && term_is_column(term->operands.items[0]))
        return term->operands.items[0];
    for (size_t side = 0; term_is_equality(term) && side < 2; side++) {
        if (term_is_column(term->operands.items[side]) && term_is_fixed(term->operands.items[1 - side]))
            return term->operands.items[side];
    }
    return NULL;
}

/* One IN list for the alternatives from `first` up to `end`, which all list the same column. */
static struct term *join_into_list(struct arena *arena, struct term *const *first, struct term *const *end)
{
    struct term *column = listed_column(*first);
    struct term_list operands = {0};
    if (!term_list_add(arena, &operands, column))
        return NULL;
    for (; first < end; first++) {
        const struct term_list *sides = &(*first)->operands;
        for (size_t i = 0; i < sides->count; i++) {
            if (sides->items[i] != column && !term_list_add(arena, &operands, sides->items[i]))
                return NULL;
        }
    }
    return term_connect(arena, TERM_IN_LIST, &operands);
}

struct term *connect_alternatives(struct arena *arena, const struct term_list *alternatives)
{
    struct term_list joined = {0};
    for (size_t first = 0, end = 0; first < alternatives->count; first = end) {
        struct term **items = alternatives->items;
        const struct term *column = listed_column(items[first]);
        end = first + 1;
        while (column && end < alternatives->count && listed_column(items[end]) == column)
            end++;
        struct term *term =
            end - first > 1 ? join_into_list(arena, items + first, items + end) : items[first];
        if (!term_list_add(arena, &joined, term))
            return NULL;
    }
    return term_connect(arena, TERM_OR, &joined);
}

static struct term *lower_connective(struct planner *planner, const struct bound_expr *expr, bool is_negated)
{
    enum term_kind kind = (expr->kind == EXPR_AND) != is_negated ? TERM_AND : TERM_OR;
    struct term_list operands = {0};
    for (size_t i = 0; i < expr->operand_count; i++) {
        const struct bound_expr *operand = expr->operands[i];
        struct term *term = is_negated ? lower_negated(planner, operand) : lower_expr(planner, operand);
        if (!add_flattened(planner->arena, kind, term, &operands))
            return NULL;
    }
    if (kind == TERM_OR)
        return connect_alternatives(planner->arena, &operands);
    return term_connect(planner->arena, kind, &operands);
}

static struct term *lower_negated(struct planner *planner, const struct bound_expr *expr)
{
    if (!planner_may_go_on(planner))
        return NULL;
    switch (expr->kind) {
    case EXPR_NOT:
        return lower_expr(planner, expr->operands[0]);
    case EXPR_COMPARE:
        return lower_comparison(planner, expr, true);
    case EXPR_IS_NULL:
        return lower_plain(planner, expr, TERM_IS_NOT_NULL);
    case EXPR_AND:
    case EXPR_OR:
        return lower_connective(planner, expr, true);
    default: {
        struct term *operand = lower_expr(planner, expr);
        return operand ? term_predicate(planner->arena, TERM_NOT, operand) : NULL;
    }
    }
}

static enum term_kind plain_kind(enum expr_kind kind)
{
    static const enum term_kind kinds[] = {
        [EXPR_PARAMETER] = TERM_PARAMETER,     [EXPR_TRANSITION] = TERM_TRANSITION,
        [EXPR_CONTEXT] = TERM_CONTEXT,         [EXPR_CAST] = TERM_CAST,
        [EXPR_NEGATE] = TERM_NEGATE,           [EXPR_ARITHMETIC] = TERM_ARITHMETIC,
        [EXPR_FUNCTION] = TERM_FUNCTION,       [EXPR_USER_FUNCTION] = TERM_USER_FUNCTION,
        [EXPR_IS_DISTINCT] = TERM_IS_DISTINCT, [EXPR_IN_LIST] = TERM_IN_LIST,
        [EXPR_IS_NULL] = TERM_IS_NULL,         [EXPR_CASE] = TERM_CASE,
        [EXPR_COALESCE] = TERM_COALESCE,       [EXPR_IN_ARRAY] = TERM_IN_ARRAY,
    };
    return kinds[kind];
}

struct term *lower_expr(struct planner *planner, const struct bound_expr *expr)
{
    if (!planner_may_go_on(planner))
        return NULL;
    switch (expr->kind) {
    case EXPR_CONSTANT:
        return term_constant(planner->arena, expr->type, expr->constant);
    case EXPR_COLUMN:
        return planner_column(planner, expr->column);
    case EXPR_NEXT_VALUE:
        return lower_next_value(planner, expr);
    case EXPR_DEFAULT:
        error_set(planner->arena->error, "42Y85", "DEFAULT is allowed only in the VALUES of an INSERT");
        return NULL;
    case EXPR_COMPARE:
        return lower_comparison(planner, expr, false);
    case EXPR_LIKE:
        return lower_like(planner, expr);
    case EXPR_NOT:
        return lower_negated(planner, expr->operands[0]);
    case EXPR_AND:
    case EXPR_OR:
        return lower_connective(planner, expr, false);
    case EXPR_LET:
        return lower_let(planner, expr, TERM_LET);
    case EXPR_LET_VALUE:
        return planner->let_value;
    case EXPR_ANY_ELEMENT:
        return lower_let(planner, expr, TERM_ANY_ELEMENT);
    case EXPR_ARRAY_QUERY:
    case EXPR_SUBQUERY:
    case EXPR_EXISTS:
    case EXPR_ANY:
        return lower_subquery(planner, expr);
    default:
        return lower_plain(planner, expr, plain_kind(expr->kind));
    }
}
