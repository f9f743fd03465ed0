/* ALTER TABLE ... DROP COLUMN. The values stay in the rows, unread, until each row is next rewritten. */
#include <string.h>

#include "sql/ddl/parts.h"

static bool drop_one(struct ddl *ddl, struct catalog_table *table, uint32_t column_id, bool cascade);

static bool refuse(struct ddl *ddl, const struct catalog_table *table, const char *column, const char *why,
                   const char *name)
{
    return error_raise(ddl->error, "X0Y25", "DROP COLUMN cannot be done on '%s.%s.%s' because %s '%s'",
                       table->object.schema_name, table->object.name, column, why, name);
}

static const struct catalog_column *find_generated_from(const struct catalog_table *table, uint32_t column_id)
{
    for (size_t i = 0; i < table->column_count; i++)
        if (id_list_contains(&table->columns[i].generation_reads, column_id))
            return &table->columns[i];
    return NULL;
}

/* No generated column reads another, so this goes one level deep. */
static bool drop_generated_from(struct ddl *ddl, struct catalog_table *table, uint32_t column_id,
                                bool cascade)
{
    for (;;) {
        const struct catalog_column *generated = find_generated_from(table, column_id);
        if (!generated)
            return true;
        if (!cascade)
            return refuse(ddl, table, catalog_column_with_id(table, column_id)->name,
                          "it is read by the generated column", generated->name);
        if (!drop_one(ddl, table, catalog_column_id(generated), true))
            return false;
    }
}

static bool take_out_of_key(struct catalog_index *index, uint32_t column_id)
{
    size_t kept = 0;
    for (size_t i = 0; i < index->column_count; i++)
        if (index->columns[i].column_id != column_id)
            index->columns[kept++] = index->columns[i];
    bool was_in_key = kept < index->column_count;
    index->column_count = kept;
    return was_in_key;
}

static bool rebuild_index(struct ddl *ddl, const struct catalog_table *table, struct catalog_index *index)
{
    return index_drop(ddl->session, ddl->statement, index_storage(ddl, table, index)) &&
           index_build_anew(ddl, table, index) && catalog_update(&ddl->catalog, &index->object) &&
           ddl_note(ddl, &index->object, 0, EDGES_ALL, REASON_DROP_COLUMN) &&
           ddl_note(ddl, &table->object, 0, EDGE_INDEXES | EDGE_WRITES, REASON_DROP_COLUMN);
}

/* An index goes on with its other columns, unless it is unique: they need not be. */
static bool adjust_index(struct ddl *ddl, const struct catalog_table *table, struct catalog_index *index,
                         const struct catalog_column *column, bool cascade)
{
    if (!take_out_of_key(index, catalog_column_id(column)))
        return true;
    if (index->column_count > 0 && index->uniqueness == UNIQUE_NO)
        return rebuild_index(ddl, table, index);
    if (index->column_count > 0 && !cascade)
        return refuse(ddl, table, column->name, "it is part of the unique index", index->object.name);
    return ddl_drop_object(ddl, &index->object, true);
}

/* The indexes are listed afresh, since those of dropped constraints are gone by now. */
static bool adjust_indexes(struct ddl *ddl, const struct catalog_table *table,
                           const struct catalog_column *column, bool cascade)
{
    struct object_list parts;
    if (!catalog_list_owned(&ddl->catalog, table->object.id, &parts))
        return false;
    for (size_t i = 0; i < parts.count; i++)
        if (parts.objects[i]->kind == OBJECT_INDEX &&
            !adjust_index(ddl, table, CATALOG_AS(index, parts.objects[i]), column, cascade))
            return false;
    return true;
}

/* Plans that update other columns outlive a plain column. */
static bool note_drop(struct ddl *ddl, const struct catalog_table *table, const struct catalog_column *column)
{
    bool is_computed = column->generation_text || column->identity != IDENTITY_NONE;
    edge_types table_edges = is_computed ? EDGE_COLUMN_LIST | EDGE_WRITES : EDGE_COLUMN_LIST;
    return (!is_computed || ddl_lock_writers(ddl, table)) &&
           ddl_note(ddl, &table->object, catalog_column_id(column), EDGE_COLUMN, REASON_DROP_COLUMN) &&
           ddl_note(ddl, &table->object, 0, table_edges, REASON_DROP_COLUMN) &&
           ddl_note_column_name(ddl, table, column->name, REASON_DROP_COLUMN);
}

static bool drop_one(struct ddl *ddl, struct catalog_table *table, uint32_t column_id, bool cascade)
{
    if (!drop_generated_from(ddl, table, column_id, cascade))
        return false;

    struct catalog_column *column = catalog_column_with_id(table, column_id);
    if (table->column_count == 1)
        return refuse(ddl, table, column->name, "no column would be left in", table->object.name);

    struct object_list dependents = {0};
    if (!ddl_list_dependents(ddl, table->object.id, column_id, &dependents))
        return false;
    if (dependents.count > 0 && !cascade)
        return ddl_refuse_for_dependents(ddl, &table->object, column->name, &dependents);

    if (!note_drop(ddl, table, column) || !ddl_drop_all(ddl, &dependents) ||
        !adjust_indexes(ddl, table, column, cascade) ||
        (column->identity != IDENTITY_NONE && !counter_drop_store(ddl, &column->counter)))
        return false;

    table->column_count--;
    size_t following = table->column_count - (size_t)(column - table->columns);
    memmove(column, column + 1, following * sizeof *column);
    return true;
}

/* A transaction that has read the values may have put them elsewhere, and must not drop any that it missed.
 */
static bool lock_for_drop(struct ddl *ddl, const struct catalog_table *table)
{
    return ddl_is_bound_to_snapshot(ddl) ? ddl_lock_rows(ddl, table) : ddl_lock_definition(ddl, table);
}

bool drop_column(struct ddl *ddl, struct catalog_table *table)
{
    const struct ast_alter_table *syntax = &ddl->syntax->alter_table;
    ddl->operation = "DROP COLUMN";
    if (syntax->if_column_exists && !catalog_column_named(table, syntax->column.name))
        return true;

    const struct catalog_column *column = ddl_find_column(ddl, table, syntax->column.name);
    return column && lock_for_drop(ddl, table) &&
           drop_one(ddl, table, catalog_column_id(column), syntax->behaviour != AST_DROP_RESTRICT) &&
           catalog_update(&ddl->catalog, &table->object);
}
