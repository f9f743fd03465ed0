/* Defining and filling in the values that an index on expressions, or on some of the rows, keeps in each row.
 */
#include <string.h>

#include "core/catalog/key_values.h"
#include "core/value/type.h"
#include "sql/ddl/parts.h"

#define FILTER_TEXT "TRUE"

static bool add_reads(struct ddl *ddl, struct id_list *reads, const struct id_list *more)
{
    for (size_t i = 0; i < more->count; i++)
        if (!id_list_contains(reads, more->ids[i]) && !id_list_add(ddl->arena, reads, more->ids[i]))
            return false;
    return true;
}

static bool bind_guard(struct ddl *ddl, struct catalog_table *table, struct catalog_column *value)
{
    struct row_expression guard;
    if (!row_expression_bind_text(ddl, table, value->guard_text, BIND_IN_GENERATION, &guard))
        return false;
    if (guard.bound->type.id != TYPE_BOOLEAN)
        return error_raise(ddl->error, "42X19", "the WHERE clause of an index must be a condition, but is %s",
                           type_name(guard.bound->type).text);
    return add_reads(ddl, &value->generation_reads, &guard.reads);
}

bool key_value_name(struct ddl *ddl, struct catalog_column *value)
{
    bool is_filter = value->guard_text && strcmp(value->generation_text, FILTER_TEXT) == 0;
    value->name = is_filter ? arena_format(ddl->arena, "(%s)", value->guard_text) : value->generation_text;
    return value->name != NULL;
}

bool key_value_bind(struct ddl *ddl, struct catalog_table *table, struct catalog_column *value)
{
    struct row_expression formula;
    if (!row_expression_bind_text(ddl, table, value->generation_text, BIND_IN_GENERATION, &formula))
        return false;
    if (formula.bound->type.id == TYPE_UNKNOWN)
        return error_raise(ddl->error, "42X07", "the key %.100s has no type; use CAST",
                           value->generation_text);
    value->stored.place.type = formula.bound->type;
    value->generation_reads = formula.reads;
    return key_value_name(ddl, value) && (!value->guard_text || bind_guard(ddl, table, value));
}

static bool make_room(struct ddl *ddl, struct catalog_table *table)
{
    struct catalog_column *values =
        ARENA_ARRAY(ddl->arena, struct catalog_column, table->key_value_count + 1);
    for (size_t i = 0; values && i < table->key_value_count; i++)
        values[i] = table->key_values[i];
    table->key_values = values;
    return values != NULL;
}

struct catalog_column *key_value_add(struct ddl *ddl, struct catalog_table *table,
                                     const struct ast_expr *expr, const struct ast_expr *where)
{
    if (table->last_key_value_id >= PROVIDER_PART_MASK) {
        error_set(ddl->error, "54000", "table '%s' has had too many indexes; copy it", table->object.name);
        return NULL;
    }
    if (!make_room(ddl, table))
        return NULL;

    table->last_key_value_id = table->last_key_value_id ? table->last_key_value_id + 1 : KEY_VALUE_FIRST_ID;
    struct catalog_column *value = &table->key_values[table->key_value_count++];
    *value = (struct catalog_column){
        .stored = {.place = {.id = table->last_key_value_id, .is_added = true}, .missing.is_null = true},
        .is_nullable = true,
        .generation_text = expr ? ddl_span_text(ddl, expr->span) : FILTER_TEXT,
        .guard_text = where ? ddl_span_text(ddl, where->span) : NULL,
    };
    bool has_texts = value->generation_text && (value->guard_text || !where);
    return has_texts && key_value_bind(ddl, table, value) ? value : NULL;
}

void key_values_remove(struct catalog_table *table, const struct catalog_index *index)
{
    size_t kept = 0;
    for (size_t i = 0; i < table->key_value_count; i++) {
        bool is_of_index = false;
        for (size_t k = 0; k < index->column_count; k++)
            is_of_index |= index->columns[k].column_id == catalog_column_id(&table->key_values[i]);
        if (!is_of_index)
            table->key_values[kept++] = table->key_values[i];
    }
    table->key_value_count = kept;
}

bool key_values_fill(struct ddl *ddl, struct catalog_table *table, const struct catalog_index *index,
                     struct ddl_progress *progress)
{
    struct id_list values = {0};
    for (size_t i = 0; i < index->column_count; i++) {
        uint32_t id = index->columns[i].column_id;
        if (is_key_value_id(id) && !id_list_add(ddl->arena, &values, id))
            return false;
    }
    return values.count == 0 || rows_fill(ddl, table, &values, progress);
}
