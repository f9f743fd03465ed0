/* CREATE INDEX, and the indexes that back constraints. */
#include <string.h>

#include "core/value/type.h"
#include "sql/ddl/parts.h"
#include "sql/ddl/statements.h"

bool index_check_key_column(struct ddl *ddl, const struct catalog_column *column, size_t position)
{
    struct type type = catalog_column_type(column);
    if (position >= INDEX_MAX_COLUMNS)
        return error_raise(ddl->error, "54008", "a key cannot have more than %d columns", INDEX_MAX_COLUMNS);
    if (type_is_long(type))
        return error_raise(ddl->error, "X0X67", "column '%s' cannot be part of a key, because its type is %s",
                           column->name, type_name(type).text);
    return true;
}

struct index *index_storage(const struct ddl *ddl, const struct catalog_table *table,
                            const struct catalog_index *index)
{
    return index_find(ddl->session, ddl_store_of(ddl, table), index->storage_id);
}

static struct index *create_storage(struct ddl *ddl, const struct catalog_table *table,
                                    const struct catalog_index *index)
{
    struct index_column *columns = ARENA_ARRAY(ddl->arena, struct index_column, index->column_count);
    if (!columns)
        return NULL;
    for (size_t i = 0; i < index->column_count; i++) {
        columns[i].column = catalog_column_with_id(table, index->columns[i].column_id)->stored;
        columns[i].descending = index->columns[i].descending;
    }
    return index_create(ddl->session, ddl_store_of(ddl, table), index->storage_id, columns,
                        index->column_count, index->uniqueness);
}

struct index *index_build_anew(struct ddl *ddl, const struct catalog_table *table,
                               struct catalog_index *index)
{
    return store_next_id(ddl->session, &index->storage_id) ? create_storage(ddl, table, index) : NULL;
}

static bool check_no_duplicate(struct ddl *ddl, const struct catalog_table *table,
                               const struct catalog_index *index, const struct catalog_object *shown)
{
    struct row duplicate;
    if (!ddl_lock_rows(ddl, table) ||
        !index_find_duplicate(ddl->session, ddl->statement, index_storage(ddl, table, index), &duplicate))
        return false;
    if (!duplicate.record)
        return true;

    uint32_t ids[INDEX_MAX_COLUMNS];
    for (size_t i = 0; i < index->column_count; i++)
        ids[i] = index->columns[i].column_id;
    const char *key =
        rows_describe_key(ddl, table, &(struct id_list){ids, index->column_count}, duplicate.record);
    return key &&
           error_raise(ddl->error, "23505", "%s '%s' cannot be created: two rows of '%s.%s' have the key %s",
                       object_kind_name(shown->kind), shown->name, table->object.schema_name,
                       table->object.name, key);
}

/* The catalog is written first, so that a clash with other DDL is found before the work is done. */
bool index_add(struct ddl *ddl, struct catalog_table *table, struct catalog_index *index,
               const struct catalog_object *shown)
{
    enum reason reason = index->constraint_id ? REASON_CREATE_CONSTRAINT : REASON_CREATE_INDEX;
    index->object.owner_id = table->object.id;
    index->storage_id = index->object.id;
    if (!ddl_lock_definition(ddl, table) || !ddl_create_object(ddl, &index->object, reason) ||
        !create_storage(ddl, table, index))
        return false;

    bool may_clash = index->uniqueness != UNIQUE_NO && table->object.id != ddl->new_table_id;
    if (may_clash && !check_no_duplicate(ddl, table, index, shown))
        return false;

    struct catalog_index **slot = ARENA_APPEND(ddl->arena, table->indexes, table->index_count);
    if (!slot)
        return false;
    *slot = index;
    return ddl_note(ddl, &table->object, 0, EDGE_INDEXES | EDGE_WRITES, reason);
}

static bool resolve_columns(struct ddl *ddl, const struct catalog_table *table,
                            const struct ast_index_columns *syntax, struct catalog_index *index)
{
    index->column_count = syntax->count;
    index->columns = ARENA_ARRAY(ddl->arena, struct catalog_key_column, syntax->count);
    if (!index->columns)
        return false;

    for (size_t i = 0; i < syntax->count; i++) {
        const struct catalog_column *column = ddl_find_column(ddl, table, syntax->items[i].name);
        if (!column || !index_check_key_column(ddl, column, i))
            return false;
        index->columns[i] =
            (struct catalog_key_column){catalog_column_id(column), syntax->items[i].descending};
        for (size_t earlier = 0; earlier < i; earlier++)
            if (index->columns[earlier].column_id == catalog_column_id(column))
                return error_raise(ddl->error, "42X66", "CREATE INDEX names column '%s' more than once",
                                   column->name);
    }
    return true;
}

bool ddl_create_index(struct ddl *ddl)
{
    const struct ast_create_index *syntax = &ddl->syntax->create_index;

    /* An index lives in its table's schema, so either name may supply it. */
    const char *schema = syntax->table.schema ? syntax->table.schema : ddl_schema_of(ddl, syntax->name);
    if (syntax->name.schema && strcmp(syntax->name.schema, schema) != 0)
        return error_raise(ddl->error, "X0Y26", "index '%s' must be in schema '%s', like its table",
                           syntax->name.name, schema);

    struct catalog_table *table;
    struct catalog_index *index = ARENA_NEW(ddl->arena, struct catalog_index);
    if (!index || !ddl_find_table(ddl, (struct ast_name){schema, syntax->table.name}, "42Y55", &table) ||
        !resolve_columns(ddl, table, &syntax->columns, index) ||
        !ddl_name_new_object(ddl, OBJECT_INDEX, (struct ast_name){schema, syntax->name.name}, &index->object))
        return false;

    index->uniqueness = syntax->unique ? UNIQUE_ALWAYS : UNIQUE_NO;
    return index->object.id == 0 || index_add(ddl, table, index, &index->object);
}
