#include "core/catalog/reference.h"

#include "core/value/compare.h"
#include "core/value/convert.h"

/* Every real key starts with another byte. */
static const uint8_t unmatched_key[] = {0};

struct catalog_index *catalog_referenced_index(const struct catalog_table *parent,
                                               const struct catalog_constraint *foreign_key)
{
    uint32_t id = foreign_key->referenced_constraint_id;
    const struct catalog_constraint *key = catalog_constraint_with_id(parent, id);
    return catalog_index_with_id(parent, key ? key->index_id : id);
}

static const struct record_column *column_at(struct reference_end end, size_t position)
{
    return &catalog_column_with_id(end.table, end.index->columns[position].column_id)->stored;
}

static bool have_same_keys(struct type one, struct type other)
{
    return type_equal(one, other) ||
           (type_is_text(one) && type_is_text(other) && type_orders_match(one, other));
}

bool reference_ends_are_alike(struct reference_end one, struct reference_end other)
{
    for (size_t i = 0; i < one.index->column_count; i++) {
        if (!have_same_keys(column_at(one, i)->place.type, column_at(other, i)->place.type) ||
            one.index->columns[i].descending != other.index->columns[i].descending)
            return false;
    }
    return true;
}

static bool translate(struct arena *arena, struct type from, struct type to, struct value *value,
                      bool *is_exact)
{
    const struct value given = *value;
    *is_exact = true;
    if (have_same_keys(from, to))
        return true;
    if (type_is_numeric(from)) {
        *is_exact = value_fit(from, &given, to, value) == FIT_EXACT;
        return true;
    }
    if (!value_convert(arena, CONVERT_COMPARE, from, &given, type_unlimited(to), value))
        return false;
    if (type_is_text(from))
        return true;

    struct value back;
    if (!value_convert(arena, CONVERT_COMPARE, type_unlimited(to), value, type_unlimited(from), &back))
        return false;
    *is_exact = value_compare(from, &given, &back) == 0;
    return true;
}

bool reference_build_key(struct arena *arena, struct reference_end from, const struct record *record,
                         struct reference_end to, uint8_t *room, struct bytes *key)
{
    size_t length = 0;
    bool fits = true;
    *key = (struct bytes){0};
    for (size_t i = 0; i < from.index->column_count; i++) {
        const struct record_column *column = column_at(from, i);
        struct type type = column_at(to, i)->place.type;
        struct value value;
        record_read(record, column, &value);
        if (value.is_null)
            return true;
        if (fits && !translate(arena, column->place.type, type, &value, &fits))
            return false;
        fits = fits && key_append(room, &length, type, &value, to.index->columns[i].descending);
    }
    *key = fits ? (struct bytes){room, length} : (struct bytes){unmatched_key, sizeof unmatched_key};
    return true;
}

bool reference_is_partly_null(struct reference_end end, const struct record *record)
{
    size_t null_count = 0;
    for (size_t i = 0; i < end.index->column_count; i++) {
        struct value value;
        record_read(record, column_at(end, i), &value);
        null_count += value.is_null;
    }
    return null_count > 0 && null_count < end.index->column_count;
}
