/* Turns the terms of an index search into keys. A key is too large for a frame that recurses, so the
 * terms are evaluated first, and the functions that hold a key are not inlined. */
#include <stdlib.h>
#include <string.h>

#include "core/value/array.h"
#include "sql/exec/scan.h"
#include "sql/exec/vector.h"

struct key {
    size_t length;
    uint8_t bytes[KEY_MAX_LENGTH];
};

/* One end of a range, as a value of the column's type. */
struct range_end {
    bool is_set;
    bool is_inclusive;
    struct value value;
};

/* The values that one column may equal, in its type. A NULL among them matches NULL. */
struct choices {
    struct value *values;
    size_t count;
};

struct search_values {
    const struct index_search *search;
    struct choices equal[INDEX_MAX_COLUMNS];
    struct range_end low;
    struct range_end high;
    bool is_empty;
};

static bool append_value(struct key *key, const struct index_search *search, size_t column,
                         const struct value *value)
{
    return key_append(key->bytes, &key->length, catalog_column_type(search->columns[column]), value,
                      search->definition->columns[column].descending);
}

/* False if no row can have this value. */
static inline bool append_equal(struct key *key, const struct index_search *search, size_t column,
                                const struct term *term, const struct value *value)
{
    struct type type = catalog_column_type(search->columns[column]);
    if (value->is_null)
        return false;
    if (type.id == term->type.id && type.id != TYPE_DECIMAL)
        return append_value(key, search, column, value);
    struct value fitted;
    return value_fit(term->type, value, type, &fitted) == FIT_EXACT &&
           append_value(key, search, column, &fitted);
}

static __attribute__((noinline)) bool look_up_values(struct program *program,
                                                     const struct index_search *search,
                                                     const struct value *values, struct row *rows,
                                                     size_t *count)
{
    struct key key;
    key.length = 0;
    *count = 0;
    for (size_t i = 0; i < search->equality_count; i++) {
        if (!append_equal(&key, search, i, search->equalities[i].choices.items[0], &values[i]))
            return true;
    }
    return index_lookup(program->session, program->execution->view, search->index,
                        (struct bytes){key.bytes, key.length}, rows, LOOKUP_ROWS, count);
}

bool search_look_up(struct program *program, const struct plan *scan, struct arena *arena,
                    struct row rows[LOOKUP_ROWS], size_t *count)
{
    const struct index_search *search = scan->table.search;
    struct value values[INDEX_MAX_COLUMNS];
    for (size_t i = 0; i < search->equality_count; i++) {
        if (!term_evaluate(program, search->equalities[i].choices.items[0], arena, &values[i]))
            return false;
    }
    return look_up_values(program, search, values, rows, count);
}

/* ---- A key for each row of a batch ---- */

bool search_has_one_key(const struct index_search *search)
{
    for (size_t i = 0; i < search->equality_count; i++) {
        if (search->equalities[i].choices.count != 1)
            return false;
    }
    return search->equality_count > 0 && !search->has_range && !search->is_backward &&
           search->distinct_columns == 0 && !search->moves_nulls;
}

static __attribute__((noinline)) struct bytes *encode_keys(const struct index_search *search,
                                                           const struct vector *columns, size_t count,
                                                           struct arena *arena)
{
    struct bytes *keys = arena_allocate(arena, count * sizeof *keys);
    struct key key;
    for (size_t row = 0; keys && row < count; row++) {
        bool can_match = true;
        key.length = 0;
        for (size_t i = 0; can_match && i < search->equality_count; i++)
            can_match = append_equal(&key, search, i, search->equalities[i].choices.items[0],
                                     vector_at(columns[i], row));
        keys[row] = (struct bytes){arena_copy(arena, key.bytes, key.length), can_match ? key.length : 0};
        if (!keys[row].start)
            return NULL;
    }
    return keys;
}

struct bytes *search_keys(struct program *program, const struct index_search *search,
                          const struct batch *batch, struct arena *arena)
{
    struct vector columns[INDEX_MAX_COLUMNS];
    for (size_t i = 0; i < search->equality_count; i++) {
        if (!vector_evaluate(program, search->equalities[i].choices.items[0], batch, arena, &columns[i]))
            return NULL;
    }
    return encode_keys(search, columns, batch->count, arena);
}

/* ---- Ranges ---- */

/* False if no value lies within that end. */
static bool fit_end(const struct index_search *search, bool is_low, bool is_inclusive,
                    const struct term *term, const struct value *value, struct range_end *end)
{
    if (value->is_null)
        return false;
    struct type type = catalog_column_type(search->columns[search->equality_count]);
    enum fit fit = value_fit(term->type, value, type, &end->value);
    end->is_set = fit != FIT_ABOVE_ALL && fit != FIT_BELOW_ALL;
    end->is_inclusive = fit == FIT_EXACT ? is_inclusive : fit == (is_low ? FIT_ROUNDED_UP : FIT_ROUNDED_DOWN);
    return fit != (is_low ? FIT_ABOVE_ALL : FIT_BELOW_ALL);
}

static bool is_looser(const struct index_search *search, bool is_low, const struct range_end *end,
                      const struct range_end *other)
{
    if (!end->is_set || !other->is_set)
        return !end->is_set;
    struct type type = catalog_column_type(search->columns[search->equality_count]);
    int order = value_compare(type, &end->value, &other->value);
    return order == 0 ? end->is_inclusive : (order < 0) == is_low;
}

/* Narrows that end of the range to the bound, if it is not within it already. */
static bool apply_bound(struct program *program, struct search_values *values,
                        const struct search_bound *bound, bool is_low, struct arena *arena)
{
    if (!bound->term)
        return true;
    const struct index_search *search = values->search;
    struct range_end loosest = {0};
    bool admits_values = false;
    for (size_t i = 0; i <= bound->others.count; i++) {
        struct term *term = i == 0 ? bound->term : bound->others.items[i - 1];
        struct value value;
        struct range_end end;
        if (!term_evaluate(program, term, arena, &value))
            return false;
        if (!fit_end(search, is_low, bound->is_inclusive, term, &value, &end))
            continue;
        if (!admits_values || is_looser(search, is_low, &end, &loosest))
            loosest = end;
        admits_values = true;
    }
    values->is_empty |= !admits_values;
    struct range_end *current = is_low ? &values->low : &values->high;
    if (is_looser(search, is_low, current, &loosest))
        *current = loosest;
    return true;
}

static bool evaluate_like_bounds(struct program *program, struct search_values *values, struct arena *arena)
{
    struct like_pattern pattern;
    if (!like_pattern_of(program, values->search->like, arena, &pattern))
        return false;
    values->is_empty = !pattern.bytes;
    if (values->is_empty)
        return true;
    if (!like_bounds(arena, &pattern, &values->low.value, &values->high.value))
        return false;
    values->low.is_set = !values->low.value.is_null;
    values->low.is_inclusive = true;
    values->high.is_set = !values->high.value.is_null;
    return true;
}

/* There is room for it. A value that no row can equal is left out. */
static void add_choice(struct choices *choices, struct type column, struct type type,
                       const struct value *value)
{
    if (!value->is_null && value_fit(type, value, column, &choices->values[choices->count]) == FIT_EXACT)
        choices->values[choices->count++].is_null = false;
}

static bool choose_from_list(struct program *program, const struct term_list *list, struct type column,
                             struct arena *arena, struct choices *choices)
{
    choices->values = arena_allocate(arena, (list->count + 1) * sizeof *choices->values);
    if (!choices->values)
        return false;
    if (list->count == 0)
        choices->values[choices->count++] = (struct value){.is_null = true};
    for (size_t i = 0; i < list->count; i++) {
        struct value value;
        if (!term_evaluate(program, list->items[i], arena, &value))
            return false;
        add_choice(choices, column, list->items[i]->type, &value);
    }
    return true;
}

static bool choose_from_array(struct program *program, struct term *term, struct type column,
                              struct arena *arena, struct choices *choices)
{
    struct value value;
    if (!term_evaluate(program, term, arena, &value))
        return false;
    struct array array = array_open(term->type, &value);
    choices->values = arena_allocate(arena, (array.count + 1) * sizeof *choices->values);
    for (size_t i = 0; choices->values && i < array.count; i++) {
        struct value element = array_element(&array, i);
        add_choice(choices, column, array.element, &element);
    }
    return choices->values != NULL;
}

static bool choose_from_subquery(struct program *program, struct term *any, struct type column,
                                 struct arena *arena, struct choices *choices)
{
    struct value *const *values = NULL;
    size_t count = 0;
    if (!subquery_values(program, any, &values, &count))
        return false;
    choices->values = arena_allocate(arena, count * sizeof *choices->values);
    for (size_t i = 0; choices->values && i < count; i++)
        add_choice(choices, column, any->subquery->result->type, values[i]);
    return choices->values != NULL;
}

static bool collect_first_column(struct program *program, const struct index_search *search,
                                 struct index_scan *scan, struct arena *arena, struct choices *choices)
{
    for (;;) {
        struct row row;
        size_t found = 0;
        if (!program_step(program) || !index_scan_next_distinct(scan, 1, &row, 1, &found))
            return false;
        if (found == 0)
            return true;
        struct value *value = ARENA_APPEND(arena, choices->values, choices->count);
        if (!value)
            return false;
        field_read(row.record, &search->columns[0]->stored, value);
    }
}

static bool choose_every_value(struct program *program, const struct index_search *search,
                               struct arena *arena, struct choices *choices)
{
    static const struct key_range everything = {.low_inclusive = true, .high_inclusive = true};
    struct index_scan scan = {0};
    bool succeeded = index_scan_open(&scan, program->session, program->execution->view, search->index,
                                     &everything, false) &&
                     collect_first_column(program, search, &scan, arena, choices);
    index_scan_destroy(&scan);
    return succeeded;
}

static bool evaluate_equality(struct program *program, const struct index_search *search, size_t column,
                              struct arena *arena, struct choices *choices)
{
    const struct search_equality *equality = &search->equalities[column];
    struct type type = catalog_column_type(search->columns[column]);
    *choices = (struct choices){0};
    if (equality->is_every_value)
        return choose_every_value(program, search, arena, choices);
    if (equality->array)
        return choose_from_array(program, equality->array, type, arena, choices);
    if (equality->subquery)
        return choose_from_subquery(program, equality->subquery, type, arena, choices);
    return choose_from_list(program, &equality->choices, type, arena, choices);
}

static bool evaluate_search(struct program *program, struct search_values *values, struct arena *arena)
{
    const struct index_search *search = values->search;
    for (size_t i = 0; i < search->equality_count; i++) {
        if (!evaluate_equality(program, search, i, arena, &values->equal[i]))
            return false;
    }
    if (search->like)
        return evaluate_like_bounds(program, values, arena);
    return apply_bound(program, values, &search->low, true, arena) &&
           apply_bound(program, values, &search->high, false, arena) &&
           apply_bound(program, values, &search->second_low, true, arena) &&
           apply_bound(program, values, &search->second_high, false, arena);
}

/* The key of the leading columns. `choice` numbers the combinations of their values. */
static bool build_prefix(struct key *key, const struct search_values *values, size_t choice)
{
    key->length = 0;
    for (size_t i = 0; i < values->search->equality_count; i++) {
        const struct choices *choices = &values->equal[i];
        if (!append_value(key, values->search, i, &choices->values[choice % choices->count]))
            return false;
        choice /= choices->count;
    }
    return true;
}

/* Copies the prefix in `key`, extended by `end` where that is set and fits. */
static bool copy_end(struct arena *arena, struct key *key, const struct index_search *search,
                     const struct range_end *end, struct bytes *out, bool *is_inclusive)
{
    size_t prefix_length = key->length;
    bool is_bounded = end->is_set && append_value(key, search, search->equality_count, &end->value);
    *is_inclusive = !is_bounded || end->is_inclusive;
    out->length = is_bounded ? key->length : prefix_length;
    out->start = arena_copy(arena, key->bytes, out->length);
    key->length = prefix_length;
    return out->start != NULL;
}

static __attribute__((noinline)) bool build_ranges(const struct search_values *values, size_t choice_count,
                                                   struct arena *arena, struct key_range *ranges,
                                                   size_t *count)
{
    const struct index_search *search = values->search;
    bool is_descending = search->has_range && search->definition->columns[search->equality_count].descending;
    const struct range_end *first = is_descending ? &values->high : &values->low;
    const struct range_end *last = is_descending ? &values->low : &values->high;
    struct key key;
    for (size_t choice = 0; choice < choice_count; choice++) {
        if (!build_prefix(&key, values, choice))
            continue;
        struct key_range *range = &ranges[(*count)++];
        if (!copy_end(arena, &key, search, first, &range->low, &range->low_inclusive) ||
            !copy_end(arena, &key, search, last, &range->high, &range->high_inclusive))
            return false;
    }
    return true;
}

static int compare_ranges(const void *left, const void *right)
{
    struct bytes first = ((const struct key_range *)left)->low;
    struct bytes second = ((const struct key_range *)right)->low;
    return memcmp(first.start, second.start, first.length < second.length ? first.length : second.length);
}

static size_t sort_without_repeats(struct key_range *ranges, size_t count)
{
    if (count < 2)
        return count;
    qsort(ranges, count, sizeof *ranges, compare_ranges);
    size_t kept = 1;
    for (size_t i = 1; i < count; i++) {
        if (compare_ranges(&ranges[kept - 1], &ranges[i]) != 0)
            ranges[kept++] = ranges[i];
    }
    return kept;
}

/* Makes two ranges of each, which is a whole prefix: the NULLs of the next column, and its values. They are
 * in the order that the index does not have. */
static __attribute__((noinline)) bool move_nulls(const struct index_search *search, struct arena *arena,
                                                 struct key_range **ranges, size_t *count)
{
    struct key_range *halves = arena_allocate(arena, 2 * *count * sizeof *halves);
    if (!halves)
        return false;
    bool is_descending = search->definition->columns[search->equality_count].descending;
    size_t half_count = 0;
    struct key key;
    for (size_t i = 0; i < *count; i++) {
        struct bytes prefix = (*ranges)[i].low;
        key.length = prefix.length;
        memcpy(key.bytes, prefix.start, prefix.length);
        if (!append_value(&key, search, search->equality_count, &(struct value){.is_null = true}))
            continue;
        struct bytes null = {arena_copy(arena, key.bytes, key.length), key.length};
        if (!null.start)
            return false;
        struct key_range nulls = {null, null, true, true};
        halves[half_count++] = is_descending ? (struct key_range){null, prefix, false, true} : nulls;
        halves[half_count++] = is_descending ? nulls : (struct key_range){prefix, null, true, false};
    }
    *ranges = halves;
    *count = half_count;
    return true;
}

bool search_ranges(struct program *program, const struct index_search *search, struct arena *arena,
                   struct key_range **ranges, size_t *count)
{
    /* Field by field: the choices need no clearing. */
    struct search_values values;
    values.search = search;
    values.low = values.high = (struct range_end){0};
    values.is_empty = false;
    *count = 0;
    if (!evaluate_search(program, &values, arena))
        return false;
    if (values.is_empty)
        return true;

    /* NULL is high, and in no range. */
    if (search->has_range && !values.high.is_set)
        values.high = (struct range_end){.is_set = true, .value.is_null = true};

    size_t choice_count = 1;
    for (size_t i = 0; i < search->equality_count; i++)
        choice_count *= values.equal[i].count;
    *ranges = arena_allocate(arena, choice_count * sizeof **ranges);
    if (!*ranges || !build_ranges(&values, choice_count, arena, *ranges, count))
        return false;
    *count = sort_without_repeats(*ranges, *count);
    return !search->moves_nulls || move_nulls(search, arena, ranges, count);
}
