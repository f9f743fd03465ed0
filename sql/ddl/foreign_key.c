/* A foreign key's tie to its parent: one stored edge, to the key or unique index that it refers to. */
#include <string.h>

#include "core/catalog/reference.h"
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
    if (id_is_private(object->id) != id_is_private(table->object.id))
        return error_raise(ddl->error, "42P16", "a foreign key cannot join a temp table and a lasting one");
    *parent = CATALOG_AS(table, object);
    return catalog_load_table_parts(&ddl->catalog, *parent);
}

/* Where the name of each of the index's columns stands among `names`. False if they are not the same names.
 */
static bool match_names(const struct catalog_table *table, const struct catalog_index *index,
                        const struct ast_identifiers *names, bool in_any_order, size_t *places)
{
    if (index->column_count != names->count)
        return false;
    for (size_t i = 0; i < names->count; i++) {
        const char *name = catalog_column_with_id(table, index->columns[i].column_id)->name;
        places[i] = 0;
        while (places[i] < names->count && strcmp(names->items[places[i]], name) != 0)
            places[i]++;
        if (places[i] == names->count || (places[i] != i && !in_any_order))
            return false;
    }
    return true;
}

/* With no names it is the primary key. A key that can be deferred is taken only if there is no other. */
static const struct catalog_index *find_key(const struct ddl *ddl, const struct catalog_table *parent,
                                            const struct ast_identifiers *names, size_t *places)
{
    bool is_lenient = ddl->rules->has_lenient_references;
    const struct catalog_index *deferrable = NULL;
    for (size_t i = 0; i < parent->index_count; i++) {
        const struct catalog_index *index = parent->indexes[i];
        const struct catalog_constraint *key = catalog_constraint_with_id(parent, index->constraint_id);
        if (catalog_declared_uniqueness(index) == UNIQUE_NO || (!key && !is_lenient))
            continue;
        if (names->count == 0 ? !key || key->kind != CONSTRAINT_PRIMARY_KEY
                              : !match_names(parent, index, names, is_lenient, places))
            continue;
        if (!key || !key->is_deferrable)
            return index;
        deferrable = index;
    }
    return deferrable;
}

static bool may_refer(const struct ddl *ddl, struct type own, struct type key)
{
    if (type_equal(own, key) || !ddl->rules->has_lenient_references)
        return type_equal(own, key);
    bool are_of_a_family = (type_is_integer(own) && type_is_integer(key)) ||
                           (type_is_floating(own) && type_is_floating(key)) ||
                           (type_is_text(own) && type_is_text(key));
    return type_is_comparable(own, key) &&
           (are_of_a_family || own.id == key.id || type_is_coercible(own, key));
}

bool foreign_key_check_types(struct ddl *ddl, const struct catalog_table *table,
                             const struct catalog_constraint *constraint, const struct catalog_table *parent,
                             bool is_listed)
{
    const struct catalog_index *key = catalog_referenced_index(parent, constraint);
    for (size_t i = 0; i < key->column_count; i++) {
        const struct catalog_column *own = catalog_column_with_id(table, constraint->columns.ids[i]);
        const struct catalog_column *referenced = catalog_column_with_id(parent, key->columns[i].column_id);
        if (!may_refer(ddl, catalog_column_type(own), catalog_column_type(referenced)))
            return error_raise(
                ddl->error, is_listed && !ddl->rules->has_lenient_references ? "X0Y44" : "X0Y42",
                "column '%s' is %s, but must be %s to refer to '%s.%s'", own->name,
                type_name(catalog_column_type(own)).text, type_name(catalog_column_type(referenced)).text,
                parent->object.name, referenced->name);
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
    if (!any_nullable && !ddl->rules->has_lenient_references &&
        (constraint->on_delete == REFERENTIAL_SET_NULL || constraint->on_update == REFERENTIAL_SET_NULL))
        return error_raise(ddl->error, "42834",
                           "foreign key '%s' cannot SET NULL: all its columns are NOT NULL",
                           constraint->object.name);
    return true;
}

static bool resolve_reset_columns(struct ddl *ddl, const struct catalog_table *table,
                                  const struct ast_identifiers *names, struct catalog_constraint *constraint)
{
    for (size_t i = 0; i < names->count; i++) {
        const struct catalog_column *column = ddl_find_column(ddl, table, names->items[i]);
        if (!column || !id_list_add(ddl->arena, &constraint->reset_columns, catalog_column_id(column)))
            return false;
        if (!id_list_contains(&constraint->columns, catalog_column_id(column)))
            return error_raise(ddl->error, "42P10",
                               "ON DELETE cannot set column '%s', which is not in the foreign key",
                               column->name);
    }
    return true;
}

static bool refuse_missing_key(struct ddl *ddl, const struct catalog_table *parent,
                               const struct ast_identifiers *names)
{
    bool is_listed = names->count > 0;
    for (size_t i = 0; ddl->rules->has_lenient_references && i < names->count; i++)
        if (!ddl_find_column(ddl, parent, names->items[i]))
            return false;
    return error_raise(ddl->error, is_listed ? "X0Y44" : "X0Y41", "table '%s.%s' has no %s to refer to",
                       parent->object.schema_name, parent->object.name,
                       is_listed ? "primary key or unique constraint on those columns, in that order,"
                                 : "primary key");
}

static void put_in_key_order(struct id_list *columns, const size_t *places)
{
    uint32_t written[INDEX_MAX_COLUMNS];
    memcpy(written, columns->ids, columns->count * sizeof *written);
    for (size_t i = 0; i < columns->count; i++)
        columns->ids[i] = written[places[i]];
}

static bool changes_children(enum referential_action action)
{
    return action != REFERENTIAL_NO_ACTION && action != REFERENTIAL_RESTRICT;
}

/* While two rows have the key, a child would not know which of them to follow. */
static bool check_may_refer_to_deferrable(struct ddl *ddl, const struct catalog_constraint *constraint,
                                          const struct catalog_table *parent)
{
    bool has_action = changes_children(constraint->on_delete) || changes_children(constraint->on_update);
    if (!has_action && !ddl->rules->defers_narrowly)
        return true;
    return error_raise(ddl->error, "X0Y47",
                       "a foreign key%s cannot refer to a key of '%s' that is deferrable",
                       ddl->rules->defers_narrowly ? "" : " that changes its rows", parent->object.name);
}

bool foreign_key_resolve(struct ddl *ddl, struct catalog_table *table, const struct ast_constraint *syntax,
                         struct catalog_constraint *constraint, const struct catalog_table *parent)
{
    constraint->on_delete = action_of(syntax->on_delete);
    constraint->on_update = action_of(syntax->on_update);
    constraint->matches_fully = syntax->matches_fully;
    if (!check_actions(ddl, table, constraint) ||
        !resolve_reset_columns(ddl, table, &syntax->reset_columns, constraint))
        return false;

    bool is_listed = syntax->referenced_columns.count > 0;
    size_t places[INDEX_MAX_COLUMNS] = {0};
    const struct catalog_index *key = find_key(ddl, parent, &syntax->referenced_columns, places);
    if (!key)
        return refuse_missing_key(ddl, parent, &syntax->referenced_columns);
    if (key->uniqueness == UNIQUE_NO && !check_may_refer_to_deferrable(ddl, constraint, parent))
        return false;
    if (constraint->columns.count != key->column_count)
        return error_raise(ddl->error, is_listed ? "X0Y44" : "X0Y43",
                           "the foreign key has %zu columns, but the key of '%s' that it refers to has %zu",
                           constraint->columns.count, parent->object.name, key->column_count);

    if (is_listed)
        put_in_key_order(&constraint->columns, places);
    constraint->referenced_table_id = parent->object.id;
    constraint->referenced_constraint_id = key->constraint_id ? key->constraint_id : key->object.id;
    return foreign_key_check_types(ddl, table, constraint, parent, is_listed);
}

static bool note_parent(struct ddl *ddl, const struct catalog_table *parent, enum reason reason)
{
    return ddl_lock_writers(ddl, parent) && ddl_note(ddl, &parent->object, 0, EDGE_WRITES, reason);
}

bool foreign_key_attach(struct ddl *ddl, const struct catalog_table *table,
                        const struct catalog_constraint *constraint, const struct catalog_table *parent)
{
    if (!note_parent(ddl, parent, REASON_CREATE_CONSTRAINT) ||
        !ddl_add_edge(ddl, constraint->object.id, constraint->referenced_constraint_id, 0))
        return false;
    return constraint->is_not_valid ? ddl_lock_writers(ddl, table)
                                    : rows_check_parents(ddl, table, constraint, parent);
}

bool foreign_key_note_parent(struct ddl *ddl, const struct catalog_constraint *constraint, enum reason reason)
{
    if (constraint->referenced_table_id == constraint->object.owner_id)
        return true;
    struct catalog_object *parent = catalog_get(&ddl->catalog, constraint->referenced_table_id, OBJECT_TABLE);
    return parent && note_parent(ddl, CATALOG_AS(table, parent), reason);
}
