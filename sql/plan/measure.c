/* What the planner learns of tables: their sizes, and the statistics of the columns that it asks about. */
#include <math.h>

#include "core/storage/statistics.h"
#include "sql/plan/cost.h"
#include "sql/plan/join.h"

static bool is_fixed_to_one_value(const struct relation *table, uint32_t column_id)
{
    const struct term_list *conditions = &table->group->conditions;
    for (size_t i = 0; i < conditions->count; i++) {
        struct term *const *sides = conditions->items[i]->operands.items;
        for (size_t side = 0; term_is_equality(conditions->items[i]) && side < 2; side++) {
            const struct term *column = sides[side];
            if (column->kind == TERM_FIELD && column->slot == table->slot &&
                column->stored->place.id == column_id &&
                !slot_list_contains(&sides[1 - side]->slots, table->slot))
                return true;
        }
    }
    return false;
}

/* Whether the group is one table with a whole unique key, which no statistics could make faster. */
static bool is_lone_lookup(const struct relation *table)
{
    const struct catalog_table *definition = table->source->table;
    for (size_t i = 0; table->group->relation_count == 1 && i < definition->index_count; i++) {
        const struct catalog_index *index = definition->indexes[i];
        size_t fixed = 0;
        while (index->uniqueness != UNIQUE_NO && fixed < index->column_count &&
               is_fixed_to_one_value(table, index->columns[fixed].column_id))
            fixed++;
        if (fixed == index->column_count)
            return true;
    }
    return false;
}

static bool has_large_table(const struct join_group *group)
{
    for (size_t i = 0; i < group->relation_count; i++) {
        const struct relation *relation = group->relations[i];
        if (relation->kind == RELATION_TABLE && store_estimate_rows(relation->store) >= STATISTICS_MIN_ROWS)
            return true;
    }
    return false;
}

/* Beside a large table, it matters just how small a small one is. */
void measure_tables(struct planner *planner, struct join_group *group)
{
    bool is_worth_measuring = has_large_table(group);
    for (size_t i = 0; i < group->relation_count; i++) {
        struct relation *table = group->relations[i];
        if (table->kind != RELATION_TABLE)
            continue;
        uint64_t rows = store_estimate_rows(table->store);
        table->needs_no_statistics = is_lone_lookup(table);
        table->is_measured = is_worth_measuring && rows > 0 && !table->needs_no_statistics &&
                             rule_try(planner, RULE_STATISTICS);
        table->rows = table->is_measured ? (double)rows : estimate_table_rows(rows);
        if (group->relation_count > 1)
            premise_note_table(planner, table);
    }
}

static const struct distribution *fetch_distribution(struct planner *planner, struct relation *table,
                                                     const struct term *column)
{
    if (!table->distributions)
        table->distributions = ARENA_ARRAY(planner->arena, const struct distribution *, table->slot->width);
    if (!table->distributions)
        return NULL;
    if (table->distributions[column->position])
        return table->distributions[column->position];

    struct distribution *distribution = arena_allocate(planner->arena, sizeof *distribution);
    if (!distribution || !statistics_of_column(planner->session, table->store, column->stored, distribution))
        return NULL;
    table->distributions[column->position] = distribution;
    return distribution;
}

const struct distribution *measure_column(struct planner *planner, const struct term *term)
{
    const struct term *column = term_searched_column(term);
    struct relation *table = column && column->kind == TERM_FIELD ? column->slot->relation : NULL;
    if (!table || table->kind != RELATION_TABLE || table->needs_no_statistics || table->rows == 0 ||
        type_is_long(column->type))
        return NULL;
    premise_note_table(planner, table);
    if (!table->is_measured)
        return NULL;
    const struct distribution *distribution = fetch_distribution(planner, table, column);
    planner->has_failed |= !distribution;
    return distribution;
}
