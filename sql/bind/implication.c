#include "sql/bind/implication.h"

#include "core/value/compare.h"
#include "sql/bind/walk.h"

/* Nested ANDs and ORs multiply the ways to try. */
#define MOST_STEPS 2000
#define MOST_DEPTH 16

/* `subject comparison constant`. A bare truth value counts as `subject = TRUE`. */
struct bound {
    const struct bound_expr *subject;
    enum expr_comparison comparison;
    struct type type;
    struct value constant;
};

static enum expr_comparison mirrored(enum expr_comparison comparison)
{
    static const enum expr_comparison mirrors[] = {
        [EXPR_EQUAL] = EXPR_EQUAL,
        [EXPR_NOT_EQUAL] = EXPR_NOT_EQUAL,
        [EXPR_LESS] = EXPR_GREATER,
        [EXPR_GREATER] = EXPR_LESS,
        [EXPR_LESS_EQUAL] = EXPR_GREATER_EQUAL,
        [EXPR_GREATER_EQUAL] = EXPR_LESS_EQUAL,
    };
    return mirrors[comparison];
}

static bool is_known(const struct bound_expr *expr)
{
    return expr->kind == EXPR_CONSTANT && !expr->constant.is_null;
}

static struct bound bound_by(const struct bound_expr *subject, enum expr_comparison comparison,
                             const struct bound_expr *constant)
{
    return (struct bound){subject, comparison, constant->type, constant->constant};
}

static struct bound as_bound(const struct bound_expr *condition)
{
    bool is_negated = condition->kind == EXPR_NOT;
    const struct bound_expr *test = is_negated ? condition->operands[0] : condition;
    struct bound bound = {test, EXPR_EQUAL, test->type, {.integer = true}};
    if (test->kind == EXPR_COMPARE && is_known(test->operands[1]))
        bound = bound_by(test->operands[0], test->comparison, test->operands[1]);
    else if (test->kind == EXPR_COMPARE && is_known(test->operands[0]))
        bound = bound_by(test->operands[1], mirrored(test->comparison), test->operands[0]);

    if (is_negated)
        bound.comparison = expr_comparison_negated(bound.comparison);
    if (bound.type.id == TYPE_BOOLEAN && bound.comparison == EXPR_NOT_EQUAL) {
        bound.comparison = EXPR_EQUAL;
        bound.constant.integer = !bound.constant.integer;
    }
    return bound;
}

/* `order` is below, at or above 0, as a value is to the constant of the comparison. */
static bool accepts(enum expr_comparison comparison, int order)
{
    if (order == 0)
        return comparison == EXPR_EQUAL || comparison == EXPR_LESS_EQUAL || comparison == EXPR_GREATER_EQUAL;
    if (order < 0)
        return comparison == EXPR_NOT_EQUAL || comparison == EXPR_LESS || comparison == EXPR_LESS_EQUAL;
    return comparison == EXPR_NOT_EQUAL || comparison == EXPR_GREATER || comparison == EXPR_GREATER_EQUAL;
}

static bool compare_alike(struct type one, struct type other)
{
    if (type_is_integer(one) && type_is_integer(other))
        return true;
    return type_equal(one, other) ||
           (type_is_text(one) && type_is_text(other) && type_orders_match(one, other));
}

/* The two constants cut the values into at most five stretches, and the claim must hold wherever the fact
 * does. */
static bool bound_implies(struct bound fact, struct bound claim)
{
    if (!compare_alike(fact.type, claim.type) || !expr_equal(fact.subject, claim.subject))
        return false;
    int order = value_compare(fact.type, &fact.constant, &claim.constant);
    int fact_place = order <= 0 ? 1 : 3;
    int claim_place = order < 0 ? 3 : 1;
    for (int place = 0; place < 5; place++) {
        if (accepts(fact.comparison, place - fact_place) && !accepts(claim.comparison, place - claim_place))
            return false;
    }
    return true;
}

static bool is_known_list(const struct bound_expr *expr)
{
    for (size_t i = 1; expr->kind == EXPR_IN_LIST && i < expr->operand_count; i++) {
        if (!is_known(expr->operands[i]))
            return false;
    }
    return expr->kind == EXPR_IN_LIST;
}

static bool bound_implies_test(struct bound fact, const struct bound_expr *claim)
{
    bool is_negated = claim->kind == EXPR_NOT;
    const struct bound_expr *list = is_negated ? claim->operands[0] : claim;
    if (!is_known_list(list))
        return bound_implies(fact, as_bound(claim));
    /* One item decides: an equal one for IN, and one that may be equal for NOT IN. */
    for (size_t i = 1; i < list->operand_count; i++) {
        struct bound item =
            bound_by(list->operands[0], is_negated ? EXPR_NOT_EQUAL : EXPR_EQUAL, list->operands[i]);
        if (bound_implies(fact, item) != is_negated)
            return !is_negated;
    }
    return is_negated;
}

static bool rules_out_null(const struct bound_expr *fact, const struct bound_expr *subject)
{
    if (fact->kind == EXPR_COMPARE && expr_equal(fact->operands[1], subject))
        return true;
    bool is_strict = fact->kind == EXPR_COMPARE || fact->kind == EXPR_IN_LIST || fact->kind == EXPR_LIKE;
    return expr_equal(is_strict ? fact->operands[0] : fact, subject);
}

static bool test_implies(const struct bound_expr *fact, const struct bound_expr *claim)
{
    if (expr_equal(fact, claim))
        return true;
    if (claim->kind == EXPR_NOT && claim->operands[0]->kind == EXPR_IS_NULL)
        return rules_out_null(fact, claim->operands[0]->operands[0]);
    if (!is_known_list(fact))
        return bound_implies_test(as_bound(fact), claim);
    for (size_t i = 1; i < fact->operand_count; i++) {
        if (!bound_implies_test(bound_by(fact->operands[0], EXPR_EQUAL, fact->operands[i]), claim))
            return false;
    }
    return true;
}

static bool implies(const struct bound_expr *fact, const struct bound_expr *claim, unsigned depth,
                    unsigned *steps)
{
    if (++*steps > MOST_STEPS || depth > MOST_DEPTH)
        return false;
    if (claim->kind == EXPR_AND || fact->kind == EXPR_OR) {
        bool splits_claim = claim->kind == EXPR_AND;
        const struct bound_expr *split = splits_claim ? claim : fact;
        for (size_t i = 0; i < split->operand_count; i++) {
            const struct bound_expr *part = split->operands[i];
            if (!implies(splits_claim ? fact : part, splits_claim ? part : claim, depth + 1, steps))
                return false;
        }
        return true;
    }
    for (size_t i = 0; fact->kind == EXPR_AND && i < fact->operand_count; i++) {
        if (implies(fact->operands[i], claim, depth + 1, steps))
            return true;
    }
    for (size_t i = 0; claim->kind == EXPR_OR && i < claim->operand_count; i++) {
        if (implies(fact, claim->operands[i], depth + 1, steps))
            return true;
    }
    return test_implies(fact, claim);
}

bool condition_implies(const struct bound_expr *fact, const struct bound_expr *claim)
{
    unsigned steps = 0;
    return implies(fact, claim, 0, &steps);
}
