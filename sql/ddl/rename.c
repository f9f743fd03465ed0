/* RENAME and SET SCHEMA. Keys and indexes know columns and tables by id and follow along. Stored text knows
 * them by name, so it is rewritten, or where the dialect does not do that, stands in the way. Programs know
 * them by name too, so the table's open writers finish first: their rows must be there for whoever goes on
 * under the new name. */
#include <string.h>

#include "sql/ddl/parts.h"
#include "sql/ddl/statements.h"
#include "sql/ddl/stored_text.h"

static bool has_stored_text(const struct catalog_object *object)
{
    if (object->kind == OBJECT_CONSTRAINT)
        return CATALOG_AS(constraint, object)->kind == CONSTRAINT_CHECK;
    return object->kind != OBJECT_SEQUENCE;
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

/* `schema` is NULL to stay in the same one. */
static bool store_under(struct ddl *ddl, struct catalog_object *object, const struct catalog_object *schema,
                        const char *name)
{
    if (!ddl_note(ddl, object, 0, EDGES_ALL, REASON_RENAME) || !ddl_note_name(ddl, object, REASON_RENAME))
        return false;
    object->name = name;
    if (schema) {
        object->schema_id = schema->id;
        object->schema_name = schema->name;
    }
    return catalog_update(&ddl->catalog, object) && ddl_note_name(ddl, object, REASON_RENAME);
}

bool object_rename(struct ddl *ddl, struct catalog_object *object, const char *name)
{
    return store_under(ddl, object, NULL, name);
}

static bool check_free_in(struct ddl *ddl, const struct catalog_object *object,
                          const struct catalog_object *schema, const char *name)
{
    struct catalog_object moved = *object;
    moved.schema_id = schema ? schema->id : object->schema_id;
    return ddl_check_name_free(ddl, &moved, name);
}

/* A generation clause may qualify a column with the table's old name. */
static bool check_generations_still_bind(struct ddl *ddl, struct catalog_table *table)
{
    for (size_t i = 0; i < table->column_count; i++) {
        const struct catalog_column *column = &table->columns[i];
        if (!column->generation_text)
            continue;
        struct row_expression value;
        if (!row_expression_of_column(ddl, table, column, &value)) {
            error_add_context(ddl->error, "the generation clause of '%s' uses the old name", column->name);
            return false;
        }
    }
    return true;
}

static bool prepare_table(struct ddl *ddl, struct catalog_table *table, const struct text_change *change)
{
    struct object_list blockers = {0};
    if (!catalog_load_table_parts(&ddl->catalog, table) ||
        (!ddl->rules->text_follows_renames && !list_blockers(ddl, table, 0, &blockers)))
        return false;
    if (blockers.count > 0)
        return ddl_refuse_for_dependents(ddl, &table->object, NULL, &blockers);
    return ddl_lock_rows(ddl, table) && texts_rewrite_own(ddl, table, change);
}

/* For all but the parts of a table. `schema` is NULL to stay in the same one. */
static bool rename_whole(struct ddl *ddl, struct catalog_object *object, const struct catalog_object *schema,
                         const char *name)
{
    struct text_change change = {
        .kind = TEXT_OBJECT_RENAMED,
        .object = catalog_copy(ddl->arena, object),
        .new_schema = schema ? schema->name : object->schema_name,
        .new_name = name,
    };
    struct catalog_table *table = object->kind == OBJECT_TABLE ? CATALOG_AS(table, object) : NULL;
    return change.object && ddl_check_not_in_use(ddl, object) && check_free_in(ddl, object, schema, name) &&
           (!table || prepare_table(ddl, table, &change)) && texts_prepare(ddl, &change) &&
           store_under(ddl, object, schema, name) && texts_follow(ddl, &change) &&
           (!table || check_generations_still_bind(ddl, table));
}

/* A table takes its parts and its sequences with it. */
static bool move(struct ddl *ddl, struct catalog_object *object, const struct catalog_object *schema)
{
    struct object_list parts;
    struct object_list sequences;
    if (!rename_whole(ddl, object, schema, object->name) ||
        !catalog_list_owned(&ddl->catalog, object->id, &parts) ||
        !catalog_list_sequences_of(&ddl->catalog, object->id, 0, &sequences))
        return false;
    for (size_t i = 0; i < parts.count; i++) {
        struct catalog_object *part = parts.objects[i];
        if (!check_free_in(ddl, part, schema, part->name) || !store_under(ddl, part, schema, part->name))
            return false;
    }
    for (size_t i = 0; i < sequences.count; i++)
        if (!rename_whole(ddl, sequences.objects[i], schema, sequences.objects[i]->name))
            return false;
    return true;
}

static bool moves_by_itself(const struct catalog_object *object)
{
    return object->owner_id == 0 &&
           (object->kind != OBJECT_SEQUENCE || CATALOG_AS(sequence, object)->owner.table_id == 0);
}

/* The schema is locked against being dropped meanwhile. */
static bool set_schema(struct ddl *ddl, struct catalog_object *object, const char *name)
{
    struct catalog_schema *schema;
    if (!moves_by_itself(object))
        return error_raise(ddl->error, "0A000", "'%s' moves only with its table", object->name);
    if (!ddl_check_user_schema(ddl, name) || !catalog_find_schema(&ddl->catalog, name, &schema))
        return false;
    if (!schema)
        return error_raise(ddl->error, "42Y07", "schema '%s' does not exist", name);
    return schema->object.id == object->schema_id ||
           (catalog_lock(&ddl->catalog, schema->object.id) && move(ddl, object, &schema->object));
}

/* Every descriptor holds its schema's name, so each object moves to a new schema, and the old one goes. */
static bool rename_schema(struct ddl *ddl, const char *old_name, const char *name)
{
    struct catalog_schema *old;
    struct catalog_schema *schema;
    struct object_list contents;
    if (!catalog_find_schema(&ddl->catalog, old_name, &old) ||
        !catalog_find_schema(&ddl->catalog, name, &schema) || !ddl_check_user_schema(ddl, name))
        return false;
    if (!old)
        return error_raise(ddl->error, "42Y07", "schema '%s' does not exist", old_name);
    if (schema)
        return error_raise(ddl->error, "X0Y68", "schema '%s' already exists", name);
    schema = schema_create(ddl, name);
    if (!schema || !catalog_list_schema(&ddl->catalog, old->object.id, SIZE_MAX, &contents))
        return false;

    for (size_t i = 0; i < contents.count; i++) {
        struct catalog_object *object;
        if (moves_by_itself(contents.objects[i]) &&
            !(catalog_find_by_id(&ddl->catalog, contents.objects[i]->id, &object) &&
              move(ddl, object, &schema->object)))
            return false;
    }
    schema->object.comment = old->object.comment;
    return catalog_update(&ddl->catalog, &schema->object) && schema_drop(ddl, old_name, false);
}

/* Columns */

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

static bool refuse_column_name(struct ddl *ddl, const struct catalog_object *relation, const char *name)
{
    return error_raise(ddl->error, "42701", "column '%s' already exists in table '%s.%s'", name,
                       relation->schema_name, relation->name);
}

static bool rename_table_column(struct ddl *ddl, struct catalog_table *table, struct text_change *change)
{
    struct catalog_column *column = ddl_find_column(ddl, table, change->old_name);
    if (!column || !catalog_load_table_parts(&ddl->catalog, table))
        return false;
    if (catalog_column_named(table, change->new_name))
        return refuse_column_name(ddl, &table->object, change->new_name);
    change->column_id = catalog_column_id(column);
    if ((!ddl->rules->text_follows_renames && !check_column_unread(ddl, table, column)) ||
        !ddl_lock_rows(ddl, table) || !texts_prepare(ddl, change) || !texts_rewrite_own(ddl, table, change))
        return false;

    column->name = change->new_name;
    return catalog_update(&ddl->catalog, &table->object) &&
           ddl_note(ddl, &table->object, catalog_column_id(column), EDGE_COLUMN, REASON_RENAME) &&
           ddl_note(ddl, &table->object, 0, EDGE_COLUMN_LIST, REASON_RENAME) &&
           ddl_note_column_name(ddl, table, change->old_name, REASON_RENAME) &&
           ddl_note_column_name(ddl, table, change->new_name, REASON_RENAME);
}

static bool rename_view_column(struct ddl *ddl, struct catalog_view *view, struct text_change *change)
{
    struct catalog_view_column *column = view_find_column(ddl, view, change->old_name);
    if (!column)
        return false;
    for (size_t i = 0; i < view->column_count; i++)
        if (strcmp(view->columns[i].name, change->new_name) == 0)
            return refuse_column_name(ddl, &view->object, change->new_name);
    column->name = change->new_name;
    return texts_prepare(ddl, change) && catalog_update(&ddl->catalog, &view->object) &&
           ddl_note(ddl, &view->object, 0, EDGES_ALL, REASON_RENAME);
}

static bool rename_column(struct ddl *ddl, struct catalog_object *relation, const char *old_name,
                          const char *name)
{
    struct text_change change = {.kind = TEXT_COLUMN_RENAMED,
                                 .object = catalog_copy(ddl->arena, relation),
                                 .old_name = old_name,
                                 .new_name = name};
    if (relation->kind != OBJECT_TABLE && relation->kind != OBJECT_VIEW)
        return ddl_refuse_kind(ddl, relation);
    return change.object && ddl_check_not_in_use(ddl, relation) &&
           (relation->kind == OBJECT_TABLE ? rename_table_column(ddl, CATALOG_AS(table, relation), &change)
                                           : rename_view_column(ddl, CATALOG_AS(view, relation), &change)) &&
           texts_follow(ddl, &change);
}

/* Indexes and constraints. Where a key and its index have one name, they keep it so. */

static bool rename_part(struct ddl *ddl, struct catalog_object *part, const char *name)
{
    return ddl_check_name_free(ddl, part, name) && ddl_check_not_in_use(ddl, part) &&
           object_rename(ddl, part, name);
}

static bool rename_parts(struct ddl *ddl, const struct catalog_table *table, struct catalog_index *index,
                         struct catalog_constraint *constraint, const char *name)
{
    return ddl_lock_definition(ddl, table) && (!index || rename_part(ddl, &index->object, name)) &&
           (!constraint || rename_part(ddl, &constraint->object, name)) &&
           ddl_note(ddl, &table->object, 0, EDGE_INDEXES | EDGE_WRITES, REASON_RENAME);
}

static bool shares_its_name(const struct ddl *ddl, const struct catalog_constraint *constraint)
{
    return ddl->rules->names_parts_by_table && constraint && constraint->kind != CONSTRAINT_FOREIGN_KEY;
}

static bool rename_index(struct ddl *ddl, struct catalog_index *index, const char *name)
{
    const struct catalog_table *table = ddl_get_table(ddl, index->object.owner_id);
    struct catalog_constraint *key = table ? catalog_constraint_with_id(table, index->constraint_id) : NULL;
    return table && rename_parts(ddl, table, index, shares_its_name(ddl, key) ? key : NULL, name);
}

static bool rename_constraint(struct ddl *ddl, struct catalog_object *relation, const char *old_name,
                              const char *name)
{
    if (relation->kind != OBJECT_TABLE)
        return ddl_refuse_kind(ddl, relation);
    struct catalog_table *table = CATALOG_AS(table, relation);
    struct catalog_constraint *constraint = constraint_find(ddl, table, old_name);
    struct catalog_index *index =
        shares_its_name(ddl, constraint) ? catalog_index_with_id(table, constraint->index_id) : NULL;
    return constraint && rename_parts(ddl, table, index, constraint, name);
}

/* The statement */

/* Where relations share their names, ALTER TABLE and ALTER INDEX rename any of them. */
static bool find_renamed(struct ddl *ddl, const struct ast_rename *syntax, struct catalog_object **object)
{
    switch (syntax->object) {
    case AST_OBJECT_INDEX:
        return ddl_find_existing(ddl, OBJECT_INDEX, syntax->name,
                                 ddl->rules->shares_relation_names ? "42Y55" : "42X65", object);
    case AST_OBJECT_TYPE:
        return ddl_find_existing(ddl, OBJECT_TYPE, syntax->name, "42X94", object);
    case AST_OBJECT_VIEW:
    case AST_OBJECT_SEQUENCE: {
        enum object_kind kind = syntax->object == AST_OBJECT_VIEW ? OBJECT_VIEW : OBJECT_SEQUENCE;
        return ddl_find_existing(ddl, kind, syntax->name, "42Y55", object) &&
               (!*object || (*object)->kind == kind || ddl_refuse_kind(ddl, *object));
    }
    default:
        break;
    }
    if (ddl->rules->shares_relation_names)
        return ddl_find_existing(ddl, OBJECT_TABLE, syntax->name, "42Y55", object);
    struct catalog_table *table;
    bool is_found = ddl_find_table(ddl, syntax->name, "42Y55", &table);
    *object = table ? &table->object : NULL;
    return is_found;
}

bool ddl_rename(struct ddl *ddl)
{
    const struct ast_rename *syntax = &ddl->syntax->rename;
    struct ast_name name = syntax->new_name;
    if (syntax->object == AST_OBJECT_SCHEMA)
        return rename_schema(ddl, syntax->name.name, name.name);

    struct catalog_object *object;
    if (!find_renamed(ddl, syntax, &object))
        return false;
    if (!object)
        return true;
    if (syntax->object == AST_OBJECT_COLUMN)
        return rename_column(ddl, object, syntax->part, name.name);
    if (syntax->object == AST_OBJECT_CONSTRAINT)
        return rename_constraint(ddl, object, syntax->part, name.name);
    if (!name.name)
        return set_schema(ddl, object, name.schema);
    if (name.schema && strcmp(name.schema, object->schema_name) != 0)
        return error_raise(ddl->error, "42X01", "RENAME cannot move '%s' to another schema; use SET SCHEMA",
                           object->name);
    if (object->kind == OBJECT_INDEX)
        return rename_index(ddl, CATALOG_AS(index, object), name.name);
    return rename_whole(ddl, object, NULL, name.name);
}
