#include "sql/connection/violation.h"

#include "core/value/format.h"

bool violation_name(struct error *error, const struct catalog_table *table, enum error_field field,
                    const char *name)
{
    error_set_field(error, ERROR_SCHEMA, table->object.schema_name);
    error_set_field(error, ERROR_TABLE, table->object.name);
    error_set_field(error, field, name);
    return false;
}

static bool append_value(struct buffer *text, struct error *error, const struct catalog_column *column,
                         const struct value *value)
{
    if (value->is_null)
        return buffer_append_text(text, error, "null");
    struct arena arena;
    arena_create(&arena, error);
    struct value_context context = value_context_of(&arena);
    struct value shown;
    bool is_written = value_format(&context, catalog_column_type(column), value, &shown) &&
                      buffer_format(text, error, "%.*s", ERROR_MESSAGE_SIZE, shown.bytes);
    arena_destroy(&arena);
    return is_written;
}

static bool set_detail(struct error *error, struct buffer *text, bool is_whole)
{
    if (is_whole)
        error_set_field(error, ERROR_DETAIL, text->bytes);
    buffer_destroy(text);
    return false;
}

static bool append_key(struct buffer *text, struct error *error, struct violating_key key)
{
    size_t first = key.index->is_partial;
    for (size_t i = first; i < key.index->column_count; i++) {
        const struct catalog_column *column =
            catalog_column_with_id(key.table, key.index->columns[i].column_id);
        if (!buffer_format(text, error, "%s%s", i == first ? "Key (" : ", ", column->name))
            return false;
    }
    for (size_t i = first; i < key.index->column_count; i++) {
        const struct catalog_column *column =
            catalog_column_with_id(key.table, key.index->columns[i].column_id);
        struct value value;
        record_read(key.record, &column->stored, &value);
        if (!buffer_append_text(text, error, i == first ? ")=(" : ", ") ||
            !append_value(text, error, column, &value))
            return false;
    }
    return buffer_append_text(text, error, ")");
}

bool violation_duplicate(struct error *error, struct violating_key key)
{
    struct buffer text = {0};
    return set_detail(error, &text,
                      append_key(&text, error, key) && buffer_append_text(&text, error, " already exists."));
}

static bool tell_of_other_table(struct error *error, struct violating_key key, const char *relation,
                                const struct catalog_table *other)
{
    struct buffer text = {0};
    return set_detail(error, &text,
                      append_key(&text, error, key) &&
                          buffer_format(&text, error, " %s table \"%s\".", relation, other->object.name));
}

bool violation_no_parent(struct error *error, struct violating_key key, const struct catalog_table *parent)
{
    return tell_of_other_table(error, key, "is not present in", parent);
}

bool violation_has_child(struct error *error, struct violating_key key, const struct catalog_table *child)
{
    return tell_of_other_table(error, key, "is still referenced from", child);
}

bool violation_row(struct error *error, const struct catalog_table *table, const struct value *values)
{
    struct buffer text = {0};
    bool is_whole = buffer_append_text(&text, error, "Failing row contains (");
    for (size_t i = 0; is_whole && i < table->column_count; i++)
        is_whole = (i == 0 || buffer_append_text(&text, error, ", ")) &&
                   append_value(&text, error, &table->columns[i], &values[i]);
    return set_detail(error, &text, is_whole && buffer_append_text(&text, error, ")."));
}
