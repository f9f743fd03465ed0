/* Offering the planner the indexes on expressions, and the partial ones, that a SELECT can use.
 *
 * Such an index is an ordinary one on key values (core/catalog/key_values.h). So the table is shown with
 * those as more columns, each expression that one of them holds is replaced by it, and `filter = TRUE` joins
 * a condition that implies the WHERE of a partial index. The planner then needs to know nothing of them. */
#include <string.h>

#include "core/catalog/key_values.h"
#include "sql/bind/implication.h"
#include "sql/bind/internal.h"
#include "sql/bind/stored.h"
#include "sql/bind/walk.h"

struct offer {
    struct binder *binder;
    struct bound_query *query;
    struct bound_source *source;
    struct bound_expr **condition; /* that each of the table's rows must meet to count; may hold NULL */
    bool is_always_there;          /* no outer join stands in for its rows */
    struct catalog_table *whole;   /* with the key values, and only the indexes offered so far */
};

struct replacement {
    struct binder *binder;
    const struct bound_expr *formula;
    struct bound_column *column;
    size_t count;
};

static enum walk_step replace_formula(struct walker *walker, struct bound_expr **slot)
{
    struct replacement *replacement = walker->context;
    if (!expr_equal(*slot, replacement->formula))
        return WALK_DESCEND;
    replacement->count++;
    if (!replacement->column)
        return WALK_STOP;
    *slot = expr_column(replacement->binder->arena, replacement->column);
    return *slot ? WALK_SKIP : WALK_FAIL;
}

/* Without a column it only counts. A constant or a bare column is better left as it is. */
static bool replace_in_query(const struct offer *offer, struct replacement *replacement)
{
    struct walker walker = {
        .error = offer->binder->error, .context = replacement, .visit_expr = replace_formula};
    struct bound_query *query = offer->query;
    if (replacement->formula->operand_count == 0)
        return true;
    if (!walk_expr(&walker, offer->condition))
        return false;
    for (size_t i = 0; offer->is_always_there && i < query->select.key_count; i++) {
        if (!walk_expr(&walker, &query->select.keys[i].expr))
            return false;
    }
    bool items_see_rows = offer->is_always_there && !query->select.is_grouped;
    for (size_t i = 0; items_see_rows && i < query->column_count + query->hidden_count; i++) {
        if (!walk_expr(&walker, &query->select.items[i]))
            return false;
    }
    return true;
}

static bool add_key_value_columns(struct offer *offer)
{
    struct binder *binder = offer->binder;
    struct bound_source *source = offer->source;
    struct catalog_table *table = source->table;
    if (offer->whole)
        return true;
    if (!catalog_load_table_parts(binder->catalog, table))
        return false;
    offer->whole = catalog_with_key_values(binder->arena, table);
    struct bound_column **columns =
        offer->whole ? ARENA_ARRAY(binder->arena, struct bound_column *, offer->whole->column_count) : NULL;
    if (!columns)
        return false;

    offer->whole->index_count = table->index_count;
    memcpy((void *)columns, (void *)source->columns, source->column_count * sizeof(struct bound_column *));
    for (size_t i = source->column_count; i < offer->whole->column_count; i++) {
        const struct catalog_column *value = &offer->whole->columns[i];
        columns[i] = bind_new_column(binder, value->name, catalog_column_type(value), true);
        if (!columns[i])
            return false;
        columns[i]->source = source;
        columns[i]->position = i;
    }
    source->columns = columns;
    return true;
}

static struct bound_column *column_of(const struct offer *offer, uint32_t column_id)
{
    return offer->source->columns[catalog_column_with_id(offer->whole, column_id) - offer->whole->columns];
}

/* What an index amounts to over the query's own columns. */
struct bound_index {
    struct catalog_index *descriptor;
    struct bound_expr *formulas[INDEX_MAX_COLUMNS]; /* NULL for the filter and for a plain column */
    bool is_useful;
};

static bool bind_index(const struct offer *offer, struct bound_index *index)
{
    const struct catalog_index *descriptor = index->descriptor;
    for (size_t i = 0; i < descriptor->column_count; i++) {
        const struct catalog_column *value =
            catalog_column_with_id(offer->source->table, descriptor->columns[i].column_id);
        if (i == 0 && descriptor->is_partial) {
            const struct bound_expr *guard =
                *offer->condition ? bind_stored_guard(offer->binder, offer->source, value) : NULL;
            index->is_useful = guard && condition_implies(*offer->condition, guard);
            if (!index->is_useful)
                return guard || !*offer->condition;
        } else if (is_key_value_id(catalog_column_id(value))) {
            index->formulas[i] = bind_stored_formula(offer->binder, offer->source, value);
            struct replacement search = {.binder = offer->binder, .formula = index->formulas[i]};
            if (!search.formula || !replace_in_query(offer, &search))
                return false;
            index->is_useful |= search.count > 0;
        } else if (i == 0) {
            index->is_useful = true;
        }
    }
    return true;
}

static bool require_filter(struct offer *offer, uint32_t column_id)
{
    struct arena *arena = offer->binder->arena;
    struct bound_expr *is_set = expr_compare(
        arena, EXPR_EQUAL, expr_column(arena, column_of(offer, column_id)), expr_boolean(arena, true));
    *offer->condition = expr_connect(arena, EXPR_AND, (struct bound_expr *[]){is_set, *offer->condition}, 2);
    return *offer->condition != NULL;
}

/* Row versions that are older than the index lack its key values, so the statement's meaning rests on it. */
static bool offer_index(struct offer *offer, const struct bound_index *index)
{
    struct catalog_index *descriptor = index->descriptor;
    if (!add_key_value_columns(offer) || !bind_use_object(offer->binder, &descriptor->object))
        return false;
    offer->whole->indexes[offer->whole->index_count++] = descriptor;
    for (size_t i = 0; i < descriptor->column_count; i++) {
        struct replacement replacement = {offer->binder, index->formulas[i],
                                          column_of(offer, descriptor->columns[i].column_id), 0};
        if (replacement.formula && !replace_in_query(offer, &replacement))
            return false;
    }
    return !descriptor->is_partial || require_filter(offer, descriptor->columns[0].column_id);
}

/* An index's text is bound by the names of the table's columns, which a list after an alias can change. */
static bool has_its_own_names(const struct bound_source *source)
{
    for (size_t i = 0; i < source->column_count; i++) {
        if (strcmp(source->columns[i]->name, source->table->columns[i].name) != 0)
            return false;
    }
    return true;
}

/* All are matched before any is offered, since an offer changes the expressions. One that calls a function
 * which this process lacks is passed over. */
static bool offer_indexes_of_table(struct offer offer)
{
    struct bound_source *source = offer.source;
    size_t count = source->table->computed_index_count;
    if (count == 0 || !has_its_own_names(source))
        return true;
    struct bound_index *indexes = ARENA_ARRAY(offer.binder->arena, struct bound_index, count);
    for (size_t i = 0; indexes && i < count; i++) {
        indexes[i].descriptor = source->table->computed_indexes[i];
        if (indexes[i].descriptor->is_unfinished || bind_index(&offer, &indexes[i]))
            continue;
        if (!error_is(offer.binder->error, "42"))
            return false;
        indexes[i].is_useful = false;
    }
    for (size_t i = 0; indexes && i < count; i++) {
        if (indexes[i].is_useful && !offer_index(&offer, &indexes[i]))
            return false;
    }
    if (offer.whole) {
        source->key_value_count = source->table->key_value_count;
        source->table = offer.whole;
    }
    return indexes != NULL;
}

static bool has_computed_index(const struct bound_source *side)
{
    return side->kind == SOURCE_TABLE && side->table->computed_index_count > 0;
}

/* WHERE decides for a table that no outer join stands in for, and ON for the right side of a LEFT JOIN. */
static bool offer_within(struct offer offer)
{
    struct bound_source *source = offer.source;
    if (source->kind == SOURCE_TABLE)
        return offer_indexes_of_table(offer);
    if (source->kind != SOURCE_JOIN || source->join == SOURCE_JOIN_FULL)
        return true;

    struct offer left = offer;
    struct offer right = offer;
    left.source = source->left;
    right.source = source->right;
    if (source->join == SOURCE_JOIN_LEFT) {
        right.condition = &source->condition;
        right.is_always_there = false;
    } else if (source->condition && offer.is_always_there &&
               (has_computed_index(source->left) || has_computed_index(source->right))) {
        /* An inner join's ON means the same in WHERE. */
        struct bound_expr *both[] = {source->condition, *offer.condition};
        *offer.condition = expr_connect(offer.binder->arena, EXPR_AND, both, *offer.condition ? 2 : 1);
        source->condition = NULL;
        if (!*offer.condition)
            return false;
    }
    return bind_may_go_on(offer.binder) && offer_within(left) && offer_within(right);
}

bool bind_offer_computed_indexes(struct binder *binder, struct bound_query *query)
{
    if (!binder->is_for_planning || query->kind != QUERY_SELECT)
        return true;
    struct bound_select *select = &query->select;
    for (size_t i = 0; i < select->source_count; i++) {
        if (!offer_within((struct offer){binder, query, select->sources[i], &select->where, true, NULL}))
            return false;
    }
    return true;
}
