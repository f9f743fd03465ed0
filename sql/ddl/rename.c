/* RENAME. Keys and indexes know columns and tables by id and follow along; stored text knows them by
 * name, so whatever has such text stands in the way. Programs know them by name too, so the table's open
 * writers finish first: their rows must be there for whoever goes on under the new name. */
#include <string.h>

#include "sql/ddl/parts.h"
#include "sql/ddl/statements.h"
#include "sql/parse/parse.h"

static bool has_stored_text(const struct catalog_object *object)
{
    return object->kind != OBJECT_CONSTRAINT || CATALOG_AS(constraint, object)->kind == CONSTRAINT_CHECK;
}

static bool list_blockers(struct ddl *ddl, const struct catalog_table *table, uint32_t column_id,
                          struct object_list *list)
{
    *list = (struct object_list){0};
    if (!ddl_list_dependents(ddl, table->object.id, column_id, list))
        return false;
    size_t kept = 0;
    for (size_t i = 0; i < list->count; i++)
        if (has_stored_text(list->objects[i]))
            list->objects[kept++] = list->objects[i];
    list->count = kept;
    return true;
}

static bool rename_object(struct ddl *ddl, struct catalog_object *object, const char *name)
{
    if (!ddl_note(ddl, object, 0, EDGES_ALL, REASON_RENAME) || !ddl_note_name(ddl, object, REASON_RENAME))
        return false;
    object->name = name;
    return catalog_update(&ddl->catalog, object) && ddl_note_name(ddl, object, REASON_RENAME);
}

/* A generation clause may qualify a column with the table's old name. */
static bool check_generations_still_bind(struct ddl *ddl, struct catalog_table *table)
{
    for (size_t i = 0; i < table->column_count; i++) {
        const struct catalog_column *column = &table->columns[i];
        const char *text = column->generation_text;
        if (!text)
            continue;
        struct row_expression value;
        const struct ast_expr *syntax = parse_expression(ddl->arena, text, strlen(text));
        if (!syntax || !row_expression_bind_value(ddl, table, syntax, catalog_column_type(column), &value)) {
            error_add_context(ddl->error, "the generation clause of '%s' uses the old name", column->name);
            return false;
        }
    }
    return true;
}

static bool rename_table(struct ddl *ddl, struct catalog_table *table, struct ast_name name)
{
    if (name.schema && strcmp(name.schema, table->object.schema_name) != 0)
        return error_raise(ddl->error, "42X01", "RENAME cannot move table '%s' to another schema",
                           table->object.name);

    struct object_list blockers;
    if (!ddl_check_name_free(ddl, &table->object, name.name) || !list_blockers(ddl, table, 0, &blockers))
        return false;
    if (blockers.count > 0)
        return ddl_refuse_for_dependents(ddl, &table->object, NULL, &blockers);
    return ddl_lock_rows(ddl, table) && rename_object(ddl, &table->object, name.name) &&
           check_generations_still_bind(ddl, table);
}

static bool check_column_unread(struct ddl *ddl, const struct catalog_table *table,
                                const struct catalog_column *column)
{
    for (size_t i = 0; i < table->column_count; i++)
        if (id_list_contains(&table->columns[i].generation_reads, catalog_column_id(column)))
            return error_raise(ddl->error, "42XA8",
                               "column '%s' cannot be renamed: the generated column '%s' "
                               "reads it",
                               column->name, table->columns[i].name);

    struct object_list blockers;
    if (!list_blockers(ddl, table, catalog_column_id(column), &blockers))
        return false;
    if (blockers.count == 0)
        return true;
    if (blockers.objects[0]->kind == OBJECT_CONSTRAINT)
        return error_raise(ddl->error, "42Z97", "column '%s' cannot be renamed: the check '%s' reads it",
                           column->name, blockers.objects[0]->name);
    return ddl_refuse_for_dependents(ddl, &table->object, column->name, &blockers);
}

static bool rename_column(struct ddl *ddl, struct catalog_table *table, const char *old_name,
                          const char *name)
{
    struct catalog_column *column = ddl_find_column(ddl, table, old_name);
    if (!column)
        return false;
    if (catalog_column_named(table, name))
        return error_raise(ddl->error, "X0Y32", "column '%s' already exists in table '%s.%s'", name,
                           table->object.schema_name, table->object.name);
    if (!check_column_unread(ddl, table, column) || !ddl_lock_rows(ddl, table))
        return false;

    column->name = name;
    return catalog_update(&ddl->catalog, &table->object) &&
           ddl_note(ddl, &table->object, catalog_column_id(column), EDGE_COLUMN, REASON_RENAME) &&
           ddl_note(ddl, &table->object, 0, EDGE_COLUMN_LIST, REASON_RENAME) &&
           ddl_note_column_name(ddl, table, old_name, REASON_RENAME) &&
           ddl_note_column_name(ddl, table, name, REASON_RENAME);
}

static bool rename_index(struct ddl *ddl, const struct ast_rename *syntax)
{
    struct catalog_object *index;
    if (!ddl_find_existing(ddl, OBJECT_INDEX, syntax->name, "42X65", &index))
        return false;
    if (!index)
        return true;

    const struct catalog_table *table = ddl_get_table(ddl, index->owner_id);
    return table && ddl_check_name_free(ddl, index, syntax->new_name.name) &&
           ddl_check_not_in_use(ddl, index) && ddl_lock_definition(ddl, table) &&
           rename_object(ddl, index, syntax->new_name.name) &&
           ddl_note(ddl, &table->object, 0, EDGE_INDEXES | EDGE_WRITES, REASON_RENAME);
}

bool ddl_rename(struct ddl *ddl)
{
    const struct ast_rename *syntax = &ddl->syntax->rename;
    if (syntax->object == AST_OBJECT_INDEX)
        return rename_index(ddl, syntax);

    struct catalog_table *table;
    if (!ddl_find_table(ddl, syntax->name, "42Y55", &table))
        return false;
    if (!table)
        return true;
    if (!ddl_check_not_in_use(ddl, &table->object))
        return false;
    if (syntax->object == AST_OBJECT_COLUMN)
        return rename_column(ddl, table, syntax->column, syntax->new_name.name);
    return rename_table(ddl, table, syntax->new_name);
}
