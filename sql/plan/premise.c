#include "sql/plan/premise.h"

#include <math.h>
#include <string.h>

#include "core/storage/statistics.h"
#include "core/value/convert.h"
#include "sql/bind/parameter.h"
#include "sql/plan/join.h"

/* These keep the check before each execution short. */
#define MAX_PREMISES 16
#define MAX_SELECTED_VALUES 16
/* One plan suits any number of rows up to this. */
#define FEW_ROWS 16

/* ---- The rows of a selection ---- */

struct reading {
    const struct session *session;
    const struct distribution *column;
    const struct value *arguments; /* NULL while planning, when parameters have samples */
};

static const struct value *value_of(const struct reading *reading, const struct term *term)
{
    if (term->kind == TERM_CONSTANT)
        return &term->constant;
    return reading->arguments ? &reading->arguments[term->parameter] : &term->place->sample->value;
}

static double share_equal(const struct reading *reading, const struct term *term)
{
    const struct value *value = value_of(reading, term);
    struct value fitted;
    if (value->is_null || value_fit(term->type, value, reading->column->type, &fitted) != FIT_EXACT)
        return 0;
    struct value_mark mark = value_mark_of(reading->session, reading->column->type, &fitted);
    return distribution_share_equal(reading->column, &mark);
}

static double share_below(const struct reading *reading, struct type type, const struct value *value,
                          bool is_inclusive)
{
    struct value fitted;
    enum fit fit = value_fit(type, value, reading->column->type, &fitted);
    if (fit == FIT_BELOW_ALL || fit == FIT_ABOVE_ALL)
        return fit == FIT_BELOW_ALL ? 0 : 1 - reading->column->null_share;
    struct value_mark mark = value_mark_of(reading->session, reading->column->type, &fitted);
    return distribution_share_below(reading->column, &mark, is_inclusive);
}

static double share_between(const struct reading *reading, struct search_bound low, struct search_bound high)
{
    if ((low.term && value_of(reading, low.term)->is_null) ||
        (high.term && value_of(reading, high.term)->is_null))
        return 0;
    double share = 1 - reading->column->null_share;
    if (high.term)
        share = share_below(reading, high.term->type, value_of(reading, high.term), high.is_inclusive);
    if (low.term)
        share -= share_below(reading, low.term->type, value_of(reading, low.term), !low.is_inclusive);
    return share;
}

/* An escaped wildcard ends the prefix too soon, which is near enough. */
static double share_with_prefix(const struct reading *reading, const struct term *term)
{
    const struct value *pattern = value_of(reading, term);
    if (pattern->is_null)
        return 0;
    char bytes[MARK_BYTES];
    size_t length = 0;
    for (; length < pattern->length && length + 1 < sizeof bytes; length++) {
        if (strchr("%_\\", pattern->bytes[length]))
            break;
        bytes[length] = pattern->bytes[length];
    }
    bytes[length] = (char)UINT8_MAX;
    struct type type = reading->column->type;
    return share_below(reading, type, &(struct value){.bytes = bytes, .length = length + 1}, true) -
           share_below(reading, type, &(struct value){.bytes = bytes, .length = length}, false);
}

static double rows_of_bound(const struct reading *reading, const struct term *bound)
{
    return bound && !value_of(reading, bound)->is_null ? (double)value_of(reading, bound)->integer : 0;
}

static double selection_rows(const struct selection *selection, const struct session *session,
                             const struct value *arguments)
{
    const struct reading reading = {session, selection->column, arguments};
    double share = 0;
    switch (selection->kind) {
    case SELECTION_VALUES:
        for (size_t i = 0; i < selection->values.count; i++)
            share += share_equal(&reading, selection->values.items[i]);
        break;
    case SELECTION_RANGE:
        share = share_between(&reading, selection->low, selection->high);
        break;
    case SELECTION_PREFIX:
        share = share_with_prefix(&reading, selection->values.items[0]);
        break;
    case SELECTION_BOUNDS:
        return fmax(0, rows_of_bound(&reading, selection->bounds.limit) +
                           rows_of_bound(&reading, selection->bounds.offset));
    }
    return fmax(1, fmin(1, share) * selection->column->rows);
}

static double misfit_of(const struct premise *premise, double rows)
{
    double more = fmax(FEW_ROWS, fmax(rows, premise->rows));
    double factor = more / fmax(FEW_ROWS, fmin(rows, premise->rows));

    /* Around half of a table a scan overtakes an index, so a smaller factor matters there. */
    const struct distribution *column = premise->selection.column;
    return column && 2 * more > column->rows ? factor * factor : factor;
}

double premises_misfit(const struct premises *premises, const struct session *session,
                       const struct value *arguments)
{
    double worst = 1;
    for (size_t i = 0; i < premises->count; i++) {
        const struct premise *premise = &premises->items[i];
        worst = fmax(worst, misfit_of(premise, selection_rows(&premise->selection, session, arguments)));
    }
    return worst;
}

/* ---- Making premises ---- */

/* From the best known to the least. */
enum knowledge {
    KNOWN_NOW,
    KNOWN_BY_SAMPLE,
    KNOWN_AT_EXECUTION,
    KNOWN_FOR_EACH_ROW,
};

static enum knowledge knowledge_of_term(const struct term *term)
{
    if (!term || term->kind == TERM_CONSTANT)
        return KNOWN_NOW;
    if (term->kind != TERM_PARAMETER)
        return KNOWN_FOR_EACH_ROW;
    const struct literal *sample = term->place->sample;
    return sample && type_equal(sample->type, term->type) ? KNOWN_BY_SAMPLE : KNOWN_AT_EXECUTION;
}

static enum knowledge least_known(enum knowledge others, const struct term *term)
{
    enum knowledge own = knowledge_of_term(term);
    return own > others ? own : others;
}

static enum knowledge knowledge_of(const struct selection *selection)
{
    const struct term *terms[] = {selection->low.term, selection->high.term, selection->bounds.limit,
                                  selection->bounds.offset};
    enum knowledge knowledge = KNOWN_NOW;
    for (size_t i = 0; i < COUNT_OF(terms); i++)
        knowledge = least_known(knowledge, terms[i]);
    for (size_t i = 0; i < selection->values.count; i++)
        knowledge = least_known(knowledge, selection->values.items[i]);
    return knowledge;
}

static bool are_same(const struct selection *left, const struct selection *right)
{
    return left->kind == right->kind && left->column == right->column &&
           left->values.items == right->values.items && left->low.term == right->low.term &&
           left->high.term == right->high.term && left->bounds.limit == right->bounds.limit &&
           left->bounds.offset == right->bounds.offset;
}

bool premise_count_rows(struct planner *planner, const struct selection *selection, bool matters,
                        double *rows)
{
    struct premises *premises = &planner->premises;
    enum knowledge knowledge = knowledge_of(selection);
    if (knowledge == KNOWN_NOW) {
        *rows = selection_rows(selection, planner->session, NULL);
        return true;
    }
    for (size_t i = 0; i < premises->count; i++) {
        if (are_same(&premises->items[i].selection, selection)) {
            *rows = premises->items[i].rows;
            return true;
        }
    }
    if (!matters || knowledge == KNOWN_FOR_EACH_ROW || premises->count == MAX_PREMISES ||
        selection->values.count > MAX_SELECTED_VALUES || !rule_try(planner, RULE_PLAN_FOR_ARGUMENTS))
        return false;

    if (knowledge == KNOWN_BY_SAMPLE)
        *rows = selection_rows(selection, planner->session, NULL);
    struct premise *premise = ARENA_APPEND(planner->arena, premises->items, premises->count);
    if (premise)
        *premise = (struct premise){*selection, *rows};
    planner->has_failed |= !premise;
    return true;
}

void premise_note_table(struct planner *planner, const struct relation *table)
{
    struct premises *premises = &planner->premises;
    const struct catalog_object *object = &table->source->table->object;
    for (size_t i = 0; i < premises->table_count; i++) {
        if (premises->tables[i]->id == object->id)
            return;
    }
    statistics_rely_on(table->store, object->id);
    const struct catalog_object **item =
        ARENA_APPEND(planner->arena, premises->tables, premises->table_count);
    if (item)
        *item = object;
    planner->has_failed |= !item;
}
