/* Estimates of rows. There are no stored statistics: they come from the sizes of tables, from unique
 * indexes, from a look into an index for a constant, and otherwise from fixed guesses. */
#include <math.h>

#include "sql/plan/cost.h"
#include "sql/plan/join.h"

/* A look into an index counts no further. */
#define PROBE_MAX_ROWS 1000

#define EQUALITY_SELECTIVITY 0.02
#define RANGE_SELECTIVITY 0.25
#define LIKE_SELECTIVITY 0.05
#define USUAL_SELECTIVITY 0.5
#define EXCLUSION_SELECTIVITY 0.95
/* Deeper conditions are not looked into. */
#define ESTIMATE_MAX_DEPTH 16

double estimate_table_rows(uint64_t rows)
{
    return fmax((double)rows, TABLE_MIN_ROWS);
}

double estimate_rows_per_key(double rows)
{
    return cbrt(rows);
}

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

/* The rows of the one relation that a term reads, or 0 if there is none or its size is not known yet. */
static double rows_behind(const struct term *term)
{
    const struct relation *relation = term->slots.count == 1 ? term->slots.items[0]->relation : NULL;
    return relation ? relation->rows : 0;
}

/* Not inlined, to keep its key off the frames of the recursion. */
static __attribute__((noinline)) double count_rows_with(struct planner *planner, const struct term *column,
                                                        const struct catalog_index *definition,
                                                        const struct term *constant)
{
    struct index *index = index_find(planner->session, column->slot->relation->store, definition->storage_id);
    uint8_t key[KEY_MAX_LENGTH];
    size_t length = 0;
    struct value value;
    if (!index || constant->constant.is_null ||
        value_fit(constant->type, &constant->constant, column->type, &value) != FIT_EXACT ||
        !key_append(key, &length, column->type, &value, definition->columns[0].descending))
        return 0;
    struct key_range range = {{key, length}, {key, length}, true, true};
    return (double)index_estimate_rows(planner->session, index, &range, PROBE_MAX_ROWS);
}

static double selectivity_of_value(struct planner *planner, const struct term *subject,
                                   const struct term *value)
{
    const struct catalog_index *index = column_leading_index(subject);
    double rows = rows_behind(subject);
    if (!index || rows == 0)
        return EQUALITY_SELECTIVITY;
    if (is_unique_column(index))
        return 1 / rows;
    if (!value || value->kind != TERM_CONSTANT || rows <= TABLE_MIN_ROWS)
        return estimate_rows_per_key(rows) / rows;

    double count = count_rows_with(planner, subject, index, value);
    return count < PROBE_MAX_ROWS ? fmax(count, 1) / rows : fmax(count / rows, EQUALITY_SELECTIVITY);
}

static double selectivity_of_equality(struct planner *planner, const struct term *left,
                                      const struct term *right)
{
    double left_rows = rows_behind(left);
    double right_rows = rows_behind(right);
    if (right_rows == 0)
        return selectivity_of_value(planner, left, right);
    if (left_rows == 0)
        return selectivity_of_value(planner, right, left);
    if (left->slots.items[0] == right->slots.items[0])
        return EQUALITY_SELECTIVITY;

    /* A join is taken to follow a foreign key: to the unique side, or else to the smaller. */
    bool is_left_unique = is_unique_column(column_leading_index(left));
    bool is_right_unique = is_unique_column(column_leading_index(right));
    if (is_left_unique != is_right_unique)
        return 1 / (is_left_unique ? left_rows : right_rows);
    if (is_left_unique)
        return 1 / fmax(left_rows, right_rows);
    return 1 / fmax(fmin(left_rows, right_rows), pow(fmax(left_rows, right_rows), 2.0 / 3));
}

static double selectivity_of_connective(struct planner *planner, const struct term *condition)
{
    bool is_and = condition->kind == TERM_AND;
    double product = 1;
    for (size_t i = 0; i < condition->operands.count; i++) {
        double selectivity = estimate_selectivity(planner, condition->operands.items[i]);
        product *= is_and ? selectivity : 1 - selectivity;
    }
    return is_and ? product : 1 - product;
}

double estimate_selectivity(struct planner *planner, const struct term *condition)
{
    struct term *const *operands = condition->operands.items;
    if (condition->depth > ESTIMATE_MAX_DEPTH)
        return USUAL_SELECTIVITY;
    switch (condition->kind) {
    case TERM_COMPARE:
        if (condition->outcomes == OUTCOME_EQUAL)
            return selectivity_of_equality(planner, operands[0], operands[1]);
        return condition->outcomes == (OUTCOME_LESS | OUTCOME_GREATER) ? EXCLUSION_SELECTIVITY
                                                                       : RANGE_SELECTIVITY;
    case TERM_IN_LIST:
        return fmin(USUAL_SELECTIVITY, selectivity_of_value(planner, operands[0], NULL) *
                                           (double)(condition->operands.count - 1));
    case TERM_IS_NULL:
    case TERM_LIKE:
        return LIKE_SELECTIVITY;
    case TERM_IS_NOT_NULL:
        return EXCLUSION_SELECTIVITY;
    case TERM_NOT:
        return 1 - estimate_selectivity(planner, operands[0]);
    case TERM_AND:
    case TERM_OR:
        return selectivity_of_connective(planner, condition);
    default:
        return USUAL_SELECTIVITY;
    }
}
