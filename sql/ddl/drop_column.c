/* ALTER TABLE ... DROP COLUMN. The values stay in the rows, unread, until each row is next rewritten. */
#include <string.h>

#include "core/catalog/key_values.h"
#include "sql/ddl/parts.h"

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

static void take_out_of_key(struct catalog_index *index, uint32_t column_id)
{
    size_t kept = 0;
    for (size_t i = 0; i < index->column_count; i++)
        if (index->columns[i].column_id != column_id)
            index->columns[kept++] = index->columns[i];
    index->column_count = kept;
}

static bool rebuild_index(struct ddl *ddl, const struct catalog_table *table, struct catalog_index *index)
{
    return index_drop(ddl->session, ddl->statement, index_storage(ddl, table, index)) &&
           index_build_anew(ddl, table, index) &&
           ddl_note(ddl, &index->object, 0, EDGES_ALL, REASON_DROP_COLUMN) &&
           ddl_note(ddl, &table->object, 0, EDGE_INDEXES | EDGE_WRITES, REASON_DROP_COLUMN);
}

/* In Derby an index goes on with its other columns, unless it is unique: they need not be. */
static bool adjust_index(struct ddl *ddl, const struct catalog_table *table, struct catalog_index *index,
                         const struct catalog_column *column, bool cascade)
{
    uint32_t id = catalog_column_id(column);
    bool is_included = id_list_contains(&index->included, id);
    if (!is_included && !catalog_index_reads(table, index, id))
        return true;
    if (index->constraint_id)
        return ddl_drop_object(ddl, &catalog_constraint_with_id(table, index->constraint_id)->object,
                               cascade);
    if (ddl->rules->drops_parts_with_column || is_included || catalog_index_is_computed(index))
        return ddl_drop_object(ddl, &index->object, cascade);

    take_out_of_key(index, id);
    if (index->column_count > 0 && catalog_declared_uniqueness(index) == UNIQUE_NO)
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

static bool is_foreign_key(const struct catalog_object *object)
{
    return object->kind == OBJECT_CONSTRAINT &&
           CATALOG_AS(constraint, object)->kind == CONSTRAINT_FOREIGN_KEY;
}

/* Notes the drop first, so that it is the reason which watchers are given. Its sequences are left for later.
 * Foreign keys come first, since one may refer to a key that follows it. */
static bool drop_dependents(struct ddl *ddl, const struct catalog_table *table,
                            const struct catalog_column *column, bool cascade)
{
    struct object_list all = {0};
    if (!ddl_list_dependents(ddl, table->object.id, catalog_column_id(column), &all))
        return false;
    struct object_list others = {ARENA_ARRAY(ddl->arena, struct catalog_object *, all.count + 1), 0};
    struct object_list keys = {ARENA_ARRAY(ddl->arena, struct catalog_object *, all.count + 1), 0};
    struct object_list references = {ARENA_ARRAY(ddl->arena, struct catalog_object *, all.count + 1), 0};
    if (!others.objects || !keys.objects || !references.objects)
        return false;

    for (size_t i = 0; i < all.count; i++) {
        struct catalog_object *object = all.objects[i];
        struct object_list *list = &others;
        if (object->kind == OBJECT_CONSTRAINT && ddl->rules->drops_parts_with_column)
            list = is_foreign_key(object) ? &references : &keys;
        if (object->kind != OBJECT_SEQUENCE)
            list->objects[list->count++] = object;
    }
    if (others.count > 0 && !cascade)
        return ddl_refuse_for_dependents(ddl, &table->object, column->name, &others);
    return note_drop(ddl, table, column) && ddl_drop_each(ddl, &others, true) &&
           ddl_drop_each(ddl, &references, cascade) && ddl_drop_each(ddl, &keys, cascade);
}

/* The table is read again, because dropping an index can change it. */
static bool remove_from_descriptor(struct ddl *ddl, uint32_t table_id, uint32_t column_id)
{
    struct catalog_table *table = CATALOG_AS(table, catalog_get(&ddl->catalog, table_id, OBJECT_TABLE));
    if (!table)
        return false;
    struct catalog_column *column = catalog_column_with_id(table, column_id);
    if (column->counter.store_id != 0 && !counter_drop_store(ddl, &column->counter))
        return false;
    table->column_count--;
    size_t following = table->column_count - (size_t)(column - table->columns);
    memmove(column, column + 1, following * sizeof *column);
    return ddl_store_table(ddl, table);
}

static bool drop_one(struct ddl *ddl, const struct catalog_table *table, const struct catalog_column *column,
                     bool cascade)
{
    if (table->column_count == 1)
        return refuse(ddl, table, column->name, "no column would be left in", table->object.name);
    struct object_list sequences;
    return catalog_list_sequences_of(&ddl->catalog, table->object.id, catalog_column_id(column),
                                     &sequences) &&
           drop_dependents(ddl, table, column, cascade) && adjust_indexes(ddl, table, column, cascade) &&
           remove_from_descriptor(ddl, table->object.id, catalog_column_id(column)) &&
           ddl_drop_each(ddl, &sequences, cascade);
}

/* No generated column reads another, so this goes one level deep. */
static bool drop_with_generated(struct ddl *ddl, const struct catalog_table *table, uint32_t column_id,
                                bool cascade)
{
    for (const struct catalog_column *generated; (generated = find_generated_from(table, column_id));) {
        if (!cascade)
            return refuse(ddl, table, catalog_column_with_id(table, column_id)->name,
                          "it is read by the generated column", generated->name);
        table = drop_one(ddl, table, generated, true) ? ddl_get_table(ddl, table->object.id) : NULL;
        if (!table)
            return false;
    }
    return drop_one(ddl, table, catalog_column_with_id(table, column_id), cascade);
}

/* A transaction that has read the values may have put them elsewhere, and must not drop any that it missed.
 */
static bool lock_for_drop(struct ddl *ddl, const struct catalog_table *table)
{
    return ddl_is_bound_to_snapshot(ddl) ? ddl_lock_rows(ddl, table) : ddl_lock_definition(ddl, table);
}

bool drop_column(struct ddl *ddl, struct catalog_table *table, const struct ast_alteration *syntax)
{
    ddl->operation = "DROP COLUMN";
    if (syntax->is_conditional && !catalog_column_named(table, syntax->column.name))
        return true;

    bool cascade = syntax->behaviour == AST_DROP_UNSPECIFIED ? !ddl->rules->drops_parts_with_column
                                                             : syntax->behaviour == AST_DROP_CASCADE;
    const struct catalog_column *column = ddl_find_column(ddl, table, syntax->column.name);
    return column && lock_for_drop(ddl, table) &&
           drop_with_generated(ddl, table, catalog_column_id(column), cascade);
}
