/* Estimates of rows. They come from unique indexes, from statistics, and otherwise from fixed guesses. */
#include <math.h>

#include "sql/plan/cost.h"
#include "sql/plan/join.h"

#define EQUALITY_SELECTIVITY 0.02
#define RANGE_SELECTIVITY 0.25
#define CLOSED_RANGE_SELECTIVITY 0.05
#define LIKE_SELECTIVITY 0.05
#define USUAL_SELECTIVITY 0.5
#define EXCLUSION_SELECTIVITY 0.95
/* A computed key is taken to have a value for every so many rows. */
#define ROWS_PER_COMPUTED_KEY 10
/* Deeper conditions are not looked into. */
#define ESTIMATE_MAX_DEPTH 16
/* Among more conditions, pairs are not looked for. */
#define PAIRING_MAX_CONDITIONS 200

double estimate_table_rows(uint64_t rows)
{
    return fmax((double)rows, TABLE_MIN_ROWS);
}

static struct estimate guess(double selectivity)
{
    return (struct estimate){selectivity, selectivity, false};
}

static struct estimate measured(double selectivity)
{
    return (struct estimate){selectivity, selectivity, true};
}

/* ---- Columns ---- */

static bool is_unique_column(const struct catalog_index *index)
{
    return index && index->uniqueness != UNIQUE_NO && index->column_count == 1;
}

const struct catalog_index *column_leading_index(const struct term *column)
{
    const struct relation *relation = column->kind == TERM_FIELD ? column->slot->relation : NULL;
    if (!relation || relation->kind != RELATION_TABLE)
        return NULL;
    const struct catalog_table *table = relation->source->table;
    const struct catalog_index *found = NULL;
    for (size_t i = 0; i < table->index_count; i++) {
        const struct catalog_index *index = table->indexes[i];
        if (index->columns[0].column_id == column->stored->place.id && (!found || is_unique_column(index)))
            found = index;
    }
    return found;
}

static const struct catalog_index *index_behind(const struct term *term)
{
    const struct term *column = term_searched_column(term);
    return column ? column_leading_index(column) : NULL;
}

/* The rows of the one relation that a term reads, or 0 if there is none or its size is not known yet. */
static double rows_behind(const struct term *term)
{
    const struct relation *relation = term->slots.count == 1 ? term->slots.items[0]->relation : NULL;
    return relation ? relation->rows : 0;
}

/* How many values the term has, if that is known; else 0. */
static double count_values(struct planner *planner, const struct term *term)
{
    if (is_unique_column(index_behind(term)))
        return rows_behind(term);
    const struct distribution *column = measure_column(planner, term);
    return column ? column->distinct : 0;
}

double estimate_groups(struct planner *planner, const struct term_list *keys, double rows)
{
    double groups = 1;
    for (size_t i = 0; i < keys->count && groups < rows; i++) {
        double values = keys->items[i]->slots.count == 0 ? 1 : count_values(planner, keys->items[i]);
        groups *= values > 0 ? values : fmax(1, rows / ROWS_PER_COMPUTED_KEY);
    }
    return fmax(1, fmin(groups, rows));
}

/* ---- A column against values ---- */

/* Whether another number of rows could make for another plan. */
static bool can_sway_plan(const struct term *subject)
{
    const struct relation *table = subject->slots.items[0]->relation;
    const struct catalog_table *definition = table->source->table;
    uint32_t column_id = term_searched_column(subject)->stored->place.id;
    for (size_t i = 0; i < definition->index_count; i++) {
        for (size_t j = 0; j < definition->indexes[i]->column_count; j++) {
            if (definition->indexes[i]->columns[j].column_id == column_id)
                return true;
        }
    }
    return table->group->relation_count > 1;
}

static struct estimate estimate_selection(struct planner *planner, const struct term *subject,
                                          const struct selection *selection, double usual_selectivity)
{
    const struct distribution *column = selection->column;
    double rows = usual_selectivity * column->rows;
    bool is_counted = premise_count_rows(planner, selection, can_sway_plan(subject), &rows);
    return is_counted ? measured(rows / column->rows) : guess(usual_selectivity);
}

static struct estimate estimate_values(struct planner *planner, const struct term *subject,
                                       struct term_list values)
{
    double count = (double)values.count;
    double rows = rows_behind(subject);
    const struct catalog_index *index = index_behind(subject);
    if (rows > 0 && is_unique_column(index))
        return guess(fmin(USUAL_SELECTIVITY, count / rows));

    const struct distribution *column = measure_column(planner, subject);
    if (!column) {
        double each = rows > 0 && index ? cbrt(rows) / rows : EQUALITY_SELECTIVITY;
        return guess(fmin(USUAL_SELECTIVITY, count * each));
    }
    double usual = fmax(1 / column->rows, fmin(1, count / column->distinct) * (1 - column->null_share));
    if (column->common_count == 0)
        return measured(usual);
    const struct selection selection = {.kind = SELECTION_VALUES, .column = column, .values = values};
    return estimate_selection(planner, subject, &selection, usual);
}

/* The bounds that conditions give a column. */
struct range {
    const struct term *subject;
    struct search_bound low;
    struct search_bound high;
};

/* False unless the condition bounds something of one relation by a value that is not of the same group. */
static bool read_range(const struct term *condition, struct range *range)
{
    for (size_t side = 0; condition->kind == TERM_COMPARE && side < 2; side++) {
        unsigned outcomes = side == 0 ? condition->outcomes : outcomes_mirrored(condition->outcomes);
        unsigned direction = outcomes & ~(unsigned)OUTCOME_EQUAL;
        struct search_bound bound = {.term = condition->operands.items[1 - side],
                                     .is_inclusive = (outcomes & OUTCOME_EQUAL) != 0};
        *range = (struct range){.subject = condition->operands.items[side]};
        if (rows_behind(range->subject) == 0 || bound.term->slots.count > 0 ||
            (direction != OUTCOME_LESS && direction != OUTCOME_GREATER))
            continue;
        *(direction == OUTCOME_LESS ? &range->high : &range->low) = bound;
        return true;
    }
    return false;
}

static struct estimate estimate_range(struct planner *planner, const struct range *range)
{
    double usual = range->low.term && range->high.term ? CLOSED_RANGE_SELECTIVITY : RANGE_SELECTIVITY;
    const struct selection selection = {.kind = SELECTION_RANGE,
                                        .column = measure_column(planner, range->subject),
                                        .low = range->low,
                                        .high = range->high};
    return selection.column ? estimate_selection(planner, range->subject, &selection, usual) : guess(usual);
}

static struct estimate estimate_like(struct planner *planner, const struct term *like)
{
    const struct term *subject = like->operands.items[0];
    bool can_have_prefix = !like->pattern || like->pattern->prefix_length > 0;
    const struct selection selection = {.kind = SELECTION_PREFIX,
                                        .column = can_have_prefix ? measure_column(planner, subject) : NULL,
                                        .values = {like->operands.items + 1, 1}};
    if (!selection.column)
        return guess(LIKE_SELECTIVITY);
    struct estimate estimate = estimate_selection(planner, subject, &selection, LIKE_SELECTIVITY);
    if (estimate.searched_share > EXCLUSION_SELECTIVITY * (1 - selection.column->null_share))
        estimate.selectivity = fmin(estimate.selectivity, LIKE_SELECTIVITY);
    return estimate;
}

static struct estimate estimate_any(struct planner *planner, const struct term *any)
{
    double values = any->outcomes == OUTCOME_EQUAL ? count_values(planner, any->operands.items[0]) : 0;
    if (values == 0 || any->subquery->is_correlated)
        return guess(USUAL_SELECTIVITY);
    return guess(fmin(USUAL_SELECTIVITY, any->subquery->plan->rows / values));
}

static struct estimate estimate_in_array(struct planner *planner, const struct term *in)
{
    double values = count_values(planner, in->operands.items[0]);
    return guess(values > 0 ? fmin(USUAL_SELECTIVITY, USUAL_ARRAY_LENGTH / values) : USUAL_SELECTIVITY);
}

static struct estimate estimate_null_test(struct planner *planner, const struct term *test)
{
    const struct distribution *column = measure_column(planner, test->operands.items[0]);
    if (!column)
        return guess(test->kind == TERM_IS_NULL ? LIKE_SELECTIVITY : EXCLUSION_SELECTIVITY);
    double share = test->kind == TERM_IS_NULL ? column->null_share : 1 - column->null_share;
    return measured(fmax(share, 1 / column->rows));
}

/* ---- Conditions ---- */

static double selectivity_of_join(struct planner *planner, const struct term *left, const struct term *right)
{
    double left_values = count_values(planner, left);
    double right_values = count_values(planner, right);
    if (left_values > 0 || right_values > 0)
        return 1 / fmax(left_values, right_values);

    /* It is taken to follow a foreign key to the smaller side. */
    double fewer_rows = fmin(rows_behind(left), rows_behind(right));
    double more_rows = fmax(rows_behind(left), rows_behind(right));
    return 1 / fmax(fewer_rows, pow(more_rows, 2.0 / 3));
}

static bool is_join_equality(const struct term *condition)
{
    struct term *const *sides = condition->operands.items;
    return term_is_equality(condition) && rows_behind(sides[0]) > 0 && rows_behind(sides[1]) > 0 &&
           sides[0]->slots.items[0] != sides[1]->slots.items[0];
}

static struct estimate estimate_equality(struct planner *planner, const struct term *condition)
{
    struct term **sides = condition->operands.items;
    for (size_t side = 0; side < 2; side++) {
        if (rows_behind(sides[1 - side]) == 0)
            return estimate_values(planner, sides[side], (struct term_list){&sides[1 - side], 1});
    }
    if (sides[0]->slots.items[0] == sides[1]->slots.items[0])
        return guess(EQUALITY_SELECTIVITY);
    return guess(selectivity_of_join(planner, sides[0], sides[1]));
}

static struct estimate complement_of(struct estimate estimate)
{
    return guess(fmax(1 - estimate.selectivity, EQUALITY_SELECTIVITY));
}

static struct estimate estimate_comparison(struct planner *planner, const struct term *condition)
{
    struct range range;
    if (condition->outcomes == OUTCOME_EQUAL)
        return estimate_equality(planner, condition);
    if (condition->outcomes == (OUTCOME_LESS | OUTCOME_GREATER))
        return complement_of(estimate_equality(planner, condition));
    return read_range(condition, &range) ? estimate_range(planner, &range) : guess(RANGE_SELECTIVITY);
}

static struct estimate estimate_connective(struct planner *planner, const struct term *condition)
{
    bool is_and = condition->kind == TERM_AND;
    double product = 1;
    for (size_t i = 0; i < condition->operands.count; i++) {
        double selectivity = estimate_condition(planner, condition->operands.items[i]).selectivity;
        product *= is_and ? selectivity : 1 - selectivity;
    }
    return guess(is_and ? product : 1 - product);
}

struct estimate estimate_condition(struct planner *planner, const struct term *condition)
{
    const struct term_list *operands = &condition->operands;
    if (condition->depth > ESTIMATE_MAX_DEPTH)
        return guess(USUAL_SELECTIVITY);
    switch (condition->kind) {
    case TERM_COMPARE:
        return estimate_comparison(planner, condition);
    case TERM_IN_LIST:
        return estimate_values(planner, operands->items[0],
                               (struct term_list){operands->items + 1, operands->count - 1});
    case TERM_IN_ARRAY:
        return estimate_in_array(planner, condition);
    case TERM_ANY:
        return estimate_any(planner, condition);
    case TERM_LIKE:
        return estimate_like(planner, condition);
    case TERM_IS_NULL:
    case TERM_IS_NOT_NULL:
        return estimate_null_test(planner, condition);
    case TERM_NOT:
        return complement_of(estimate_condition(planner, operands->items[0]));
    case TERM_AND:
    case TERM_OR:
        return estimate_connective(planner, condition);
    default:
        return guess(USUAL_SELECTIVITY);
    }
}

/* ---- Conditions that are not independent ---- */

static bool is_same_subject(const struct term *left, const struct term *right)
{
    return left == right ||
           (term_searched_column(left) && term_searched_column(left) == term_searched_column(right));
}

/* Two bounds of one column are one range, which the first of them then stands for. */
static bool estimate_closed_range(struct planner *planner, struct conjunct *first, const struct conjunct *end)
{
    struct range range;
    if (!read_range(first->term, &range))
        return false;
    for (struct conjunct *second = first + 1; second < end; second++) {
        struct range other;
        if (second->partner || !read_range(second->term, &other) ||
            !is_same_subject(range.subject, other.subject) || !range.low.term == !other.low.term)
            continue;
        if (range.low.term)
            range.high = other.high;
        else
            range.low = other.low;
        first->estimate = estimate_range(planner, &range);
        second->estimate = (struct estimate){1, first->estimate.searched_share, first->estimate.is_measured};
        second->partner = first;
        return true;
    }
    return false;
}

/* The equalities between two relations together follow one key, which matches each row of the larger. */
static void limit_joint_selectivity(struct conjunct *later, struct conjunct *first)
{
    double joint = 1;
    for (struct conjunct *earlier = first; earlier < later; earlier++) {
        if (is_join_equality(earlier->term) &&
            relation_set_is_within(&earlier->reach.relations, &later->reach.relations) &&
            relation_set_is_within(&later->reach.relations, &earlier->reach.relations)) {
            joint *= earlier->estimate.selectivity;
            later->partner = earlier;
        }
    }
    struct term *const *sides = later->term->operands.items;
    double least = 1 / fmin(rows_behind(sides[0]), rows_behind(sides[1]));
    if (later->partner)
        later->estimate.selectivity = fmin(1, fmax(later->estimate.selectivity, least / joint));
}

void estimate_conjuncts(struct planner *planner, struct join_group *group)
{
    const struct conjunct *end = group->conjuncts + group->conjunct_count;
    bool finds_pairs = group->conjunct_count <= PAIRING_MAX_CONDITIONS;
    for (struct conjunct *conjunct = group->conjuncts; conjunct < end; conjunct++) {
        if (conjunct->partner || (finds_pairs && estimate_closed_range(planner, conjunct, end)))
            continue;
        conjunct->estimate = estimate_condition(planner, conjunct->term);
        if (finds_pairs && !conjunct->reach.is_correlated && is_join_equality(conjunct->term))
            limit_joint_selectivity(conjunct, group->conjuncts);
    }
}
