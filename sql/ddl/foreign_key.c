/* A foreign key's tie to its parent: one stored edge, to the key that it refers to. */
#include <string.h>

#include "core/value/type.h"
#include "sql/ddl/parts.h"
#include "sql/vti/vti.h"

bool foreign_key_find_parent(struct ddl *ddl, struct catalog_table *table, struct ast_name name,
                             struct catalog_table **parent)
{
    const char *schema = ddl_schema_of(ddl, name);
    if (strcmp(schema, table->object.schema_name) == 0 && strcmp(name.name, table->object.name) == 0) {
        *parent = table;
        return true;
    }
    if (vti_is_system_table(ddl->conn, schema, name.name))
        return error_raise(ddl->error, "42Y08", "a foreign key cannot refer to the system table '%s.%s'",
                           schema, name.name);

    struct catalog_object *object;
    if (!ddl_find_existing(ddl, OBJECT_TABLE, name, "X0Y46", &object))
        return false;
    if (!object || object->kind != OBJECT_TABLE)
        return error_raise(ddl->error, object && object->kind == OBJECT_VIEW ? "X0Y41" : "X0Y46",
                           "a foreign key cannot refer to '%s.%s', which is not a stored table", schema,
                           name.name);
    *parent = CATALOG_AS(table, object);
    return catalog_load_table_parts(&ddl->catalog, *parent);
}

static bool has_columns_named(const struct catalog_table *table, const struct catalog_constraint *key,
                              const struct ast_identifiers *names)
{
    if (key->columns.count != names->count)
        return false;
    for (size_t i = 0; i < names->count; i++)
        if (strcmp(catalog_column_with_id(table, key->columns.ids[i])->name, names->items[i]) != 0)
            return false;
    return true;
}

/* With no names it is the primary key. */
static const struct catalog_constraint *find_key(const struct catalog_table *parent,
                                                 const struct ast_identifiers *names)
{
    for (size_t i = 0; i < parent->constraint_count; i++) {
        const struct catalog_constraint *key = parent->constraints[i];
        bool is_primary = key->kind == CONSTRAINT_PRIMARY_KEY;
        if (!is_primary && key->kind != CONSTRAINT_UNIQUE)
            continue;
        if (names->count == 0 ? is_primary : has_columns_named(parent, key, names))
            return key;
    }
    return NULL;
}

static bool check_columns_match(struct ddl *ddl, const struct catalog_table *table,
                                const struct id_list *columns, const struct catalog_table *parent,
                                const struct id_list *key, bool is_listed)
{
    if (columns->count != key->count)
        return error_raise(ddl->error, is_listed ? "X0Y44" : "X0Y43",
                           "the foreign key has %zu columns, but the key of '%s' that it refers to has %zu",
                           columns->count, parent->object.name, key->count);

    for (size_t i = 0; i < key->count; i++) {
        const struct catalog_column *own = catalog_column_with_id(table, columns->ids[i]);
        const struct catalog_column *referenced = catalog_column_with_id(parent, key->ids[i]);
        if (!type_equal(catalog_column_type(own), catalog_column_type(referenced)))
            return error_raise(ddl->error, is_listed ? "X0Y44" : "X0Y42",
                               "column '%s' is %s, but must be %s to refer to '%s.%s'", own->name,
                               type_name(catalog_column_type(own)).text,
                               type_name(catalog_column_type(referenced)).text, parent->object.name,
                               referenced->name);
    }
    return true;
}

static enum referential_action action_of(enum ast_referential_action action)
{
    static const enum referential_action actions[] = {
        [AST_ACTION_NO_ACTION] = REFERENTIAL_NO_ACTION,     [AST_ACTION_RESTRICT] = REFERENTIAL_RESTRICT,
        [AST_ACTION_CASCADE] = REFERENTIAL_CASCADE,         [AST_ACTION_SET_NULL] = REFERENTIAL_SET_NULL,
        [AST_ACTION_SET_DEFAULT] = REFERENTIAL_SET_DEFAULT,
    };
    return actions[action];
}

static bool sets_columns(const struct catalog_constraint *constraint)
{
    return constraint->on_delete == REFERENTIAL_SET_NULL ||
           constraint->on_delete == REFERENTIAL_SET_DEFAULT ||
           (constraint->on_update != REFERENTIAL_NO_ACTION && constraint->on_update != REFERENTIAL_RESTRICT);
}

static bool check_actions(struct ddl *ddl, const struct catalog_table *table,
                          const struct catalog_constraint *constraint)
{
    bool any_nullable = false;
    for (size_t i = 0; i < constraint->columns.count; i++) {
        const struct catalog_column *column = catalog_column_with_id(table, constraint->columns.ids[i]);
        any_nullable = any_nullable || column->is_nullable;
        if (column->generation_text && sets_columns(constraint))
            return error_raise(ddl->error, "42XA6",
                               "a foreign key's action cannot set the generated column '%s'", column->name);
    }
    if (!any_nullable &&
        (constraint->on_delete == REFERENTIAL_SET_NULL || constraint->on_update == REFERENTIAL_SET_NULL))
        return error_raise(ddl->error, "42834",
                           "foreign key '%s' cannot SET NULL: all its columns are NOT NULL",
                           constraint->object.name);
    return true;
}

bool foreign_key_resolve(struct ddl *ddl, struct catalog_table *table, const struct ast_constraint *syntax,
                         struct catalog_constraint *constraint, const struct catalog_table *parent)
{
    constraint->on_delete = action_of(syntax->on_delete);
    constraint->on_update = action_of(syntax->on_update);
    if (!check_actions(ddl, table, constraint))
        return false;

    bool is_listed = syntax->referenced_columns.count > 0;
    const struct catalog_constraint *key = find_key(parent, &syntax->referenced_columns);
    if (!key)
        return error_raise(ddl->error, is_listed ? "X0Y44" : "X0Y41", "table '%s.%s' has no %s to refer to",
                           parent->object.schema_name, parent->object.name,
                           is_listed ? "primary key or unique constraint on those columns, in that order,"
                                     : "primary key");

    constraint->referenced_table_id = parent->object.id;
    constraint->referenced_constraint_id = key->object.id;
    return check_columns_match(ddl, table, &constraint->columns, parent, &key->columns, is_listed);
}

static bool note_parent(struct ddl *ddl, const struct catalog_table *parent, enum reason reason)
{
    return ddl_lock_writers(ddl, parent) && ddl_note(ddl, &parent->object, 0, EDGE_WRITES, reason);
}

bool foreign_key_attach(struct ddl *ddl, const struct catalog_table *table,
                        const struct catalog_constraint *constraint, const struct catalog_table *parent)
{
    const struct catalog_constraint *key =
        catalog_constraint_with_id(parent, constraint->referenced_constraint_id);
    if (!note_parent(ddl, parent, REASON_CREATE_CONSTRAINT) ||
        !ddl_add_edge(ddl, constraint->object.id, key->object.id, 0))
        return false;
    if (table->object.id != ddl->new_table_id && !ddl_lock_rows(ddl, parent))
        return false;
    return rows_check_parents(ddl, table, constraint,
                              index_storage(ddl, parent, catalog_index_with_id(parent, key->index_id)));
}

bool foreign_key_note_parent(struct ddl *ddl, const struct catalog_constraint *constraint, enum reason reason)
{
    if (constraint->referenced_table_id == constraint->object.owner_id)
        return true;
    struct catalog_object *parent = catalog_get(&ddl->catalog, constraint->referenced_table_id, OBJECT_TABLE);
    return parent && note_parent(ddl, CATALOG_AS(table, parent), reason);
}
