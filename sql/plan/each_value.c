/* ORDER BY a, b LIMIT n, with an index on each column and few values of a. Sorting the first run of equal a
 * would read much of the table. Instead a skip scan lists the values of a, and for each the table is read as
 * for `a = value ORDER BY b`: by a race, which is quick for a common value and for a rare one. */
#include <math.h>

#include "sql/plan/index_match.h"

/* Copies of the table that share out its restrictions. */
struct split_table {
    struct relation values; /* has those of the first key */
    struct relation rows;   /* has the others, and last of all `one_value` */
    struct restriction *one_value;
    bool may_be_null;
};

static bool add_restriction(struct arena *arena, struct relation *table, struct restriction restriction)
{
    struct restriction *item = ARENA_APPEND(arena, table->restrictions.items, table->restrictions.count);
    if (item)
        *item = restriction;
    return item != NULL;
}

static bool split_table(struct arena *arena, const struct relation *table, const struct term *key,
                        double value_count, struct split_table *split)
{
    split->values = *table;
    split->values.restrictions = (struct restriction_list){0};
    split->rows = split->values;
    split->may_be_null = table->source->table->columns[key->position].is_nullable;
    for (size_t i = 0; i < table->restrictions.count; i++) {
        const struct restriction *restriction = &table->restrictions.items[i];
        bool is_of_key = restriction->column == key->position;
        if (restriction->kind == RESTRICTION_EVERY_VALUE)
            continue;
        if (!add_restriction(arena, is_of_key ? &split->values : &split->rows, *restriction))
            return false;
        split->may_be_null &= !is_of_key || restriction->kind == RESTRICTION_IS_NULL;
    }
    const struct restriction one_value = {.kind = RESTRICTION_COMPARE,
                                          .column = key->position,
                                          .outcomes = OUTCOME_EQUAL,
                                          .estimate = {1 / value_count, 1 / value_count, true}};
    if (!add_restriction(arena, &split->rows, one_value))
        return false;
    split->one_value = &split->rows.restrictions.items[split->rows.restrictions.count - 1];
    return true;
}

/* ---- Choosing ---- */

/* 0 unless the first key is a column of the table whose values an index can list. */
static double count_values_of_first_key(struct planner *planner, const struct relation *table,
                                        const struct wanted_order *wanted)
{
    const struct term *key = wanted->keys[0].term;
    if (key->kind != TERM_FIELD || key->slot != table->slot || !column_leading_index(key))
        return 0;
    const struct distribution *column = measure_column(planner, key);
    return column ? fmax(1, column->distinct) : 0;
}

bool access_for_each_value(struct planner *planner, const struct relation *table,
                           const struct catalog_index *index, const struct position *position,
                           const struct wanted_order *wanted, struct access *out)
{
    if (wanted->count < 2 || wanted->groups || wanted->rows >= table->rows ||
        !rule_is_on(planner, RULE_EACH_VALUE))
        return false;
    double value_count = count_values_of_first_key(planner, table, wanted);
    if (value_count == 0 || value_count * wanted->rows > table->rows)
        return false;
    struct split_table split;
    if (!split_table(planner->arena, table, wanted->keys[0].term, value_count, &split)) {
        planner->has_failed = true;
        return false;
    }
    *out = access_in_order(planner, &split.rows, index, position, wanted);
    out->each_value_of = &wanted->keys[0];
    out->cost *= value_count;
    out->rows = fmin(table->rows, out->rows * value_count);
    return out->rival && out->ordered_count > 1;
}

/* ---- The plan ---- */

static struct plan *plan_tested(struct arena *arena, struct plan *plan, struct term *condition)
{
    struct term_list conditions = {0};
    return plan && term_list_add(arena, &conditions, condition) ? plan_filter(arena, plan, &conditions)
                                                                : NULL;
}

/* One row for each value but NULL, in a slot of its own, where `*value` reads it. */
static struct plan *plan_values(struct planner *planner, struct split_table *split,
                                const struct position *position, const struct order_key *key,
                                struct term **value)
{
    struct arena *arena = planner->arena;
    struct relation *table = &split->values;
    const struct slot *model = table->slot;
    table->slot = slot_create(arena, "each", model->columns, model->width);
    if (!table->slot)
        return NULL;
    table->slot->stored = model->stored;
    *value = slot_column(arena, table->slot, key->term->position);
    if (!*value)
        return NULL;

    const struct catalog_index *index = column_leading_index(key->term);
    const struct access skipping = {.distinct_columns = 1,
                                    .is_backward = index->columns[0].descending != key->is_descending};
    struct index_match match;
    index_match_find(&match, table, index, &table->restrictions, position);
    struct plan *scan = index_match_plan(planner, &match, &skipping);
    return split->may_be_null ? plan_tested(arena, scan, term_predicate(arena, TERM_IS_NOT_NULL, *value))
                              : scan;
}

static struct plan *add_nulls(struct planner *planner, struct split_table *split,
                              const struct position *position, const struct access *race,
                              const struct order_key *key, struct plan *others)
{
    struct arena *arena = planner->arena;
    split->one_value->kind = RESTRICTION_IS_NULL;
    split->one_value->values = (struct term_list){0};
    struct plan *nulls = plan_tested(arena, access_plan(planner, &split->rows, position, race),
                                     term_predicate(arena, TERM_IS_NULL, key->term));
    struct plan *inputs[] = {key->nulls_first ? nulls : others, key->nulls_first ? others : nulls};
    return plan_create(arena, PLAN_APPEND, inputs, COUNT_OF(inputs), NULL, NULL);
}

struct plan *plan_each_value(struct planner *planner, const struct relation *table,
                             const struct position *position, const struct access *access)
{
    struct arena *arena = planner->arena;
    const struct order_key *key = access->each_value_of;
    struct access race = *access;
    race.each_value_of = NULL;
    struct split_table split;
    if (!split_table(arena, table, key->term, 1, &split))
        return NULL;

    struct term *value = NULL;
    struct plan *values = plan_values(planner, &split, position, key, &value);
    if (!values || !term_list_add(arena, &split.one_value->values, value))
        return NULL;
    struct plan *rows = plan_tested(arena, access_plan(planner, &split.rows, position, &race),
                                    term_compare(arena, OUTCOME_EQUAL, key->term, value));
    struct plan *plan = plan_join(arena, JOIN_INNER, values, rows);
    if (!plan)
        return NULL;
    plan->slots = rows->slots;
    rule_note(planner, RULE_EACH_VALUE);
    return split.may_be_null ? add_nulls(planner, &split, position, &race, key, plan) : plan;
}
