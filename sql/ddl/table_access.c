/* Finding and locking the table that DDL works on, and LOCK TABLE. */
#include <string.h>

#include "core/temp/temp.h"
#include "sql/ddl/parts.h"
#include "sql/ddl/statements.h"
#include "sql/statement/statement.h"

static bool refuse_temp_table(struct ddl *ddl, const char *name)
{
    return error_raise(ddl->error, "42995", "%s does not apply to the declared temp table 'SESSION.%s'",
                       ddl->operation, name);
}

static bool refuse_kind(struct ddl *ddl, const char *sqlstate, const struct catalog_object *object)
{
    return error_raise(ddl->error, sqlstate, "%s needs a table, but '%s.%s' is a %s", ddl->operation,
                       object->schema_name, object->name, object_kind_name(object->kind));
}

bool ddl_find_table(struct ddl *ddl, struct ast_name name, const char *missing_sqlstate,
                    struct catalog_table **table)
{
    const char *schema = ddl_schema_of(ddl, name);
    struct catalog_object *object;
    *table = NULL;
    if (strcmp(schema, TEMP_SCHEMA_NAME) == 0 && temp_find(ddl->session, name.name))
        return refuse_temp_table(ddl, name.name);
    if (!ddl_check_user_schema(ddl, schema) ||
        !ddl_find_existing(ddl, OBJECT_TABLE, name, missing_sqlstate, &object))
        return false;
    if (!object)
        return true;
    if (object->kind != OBJECT_TABLE)
        return refuse_kind(ddl, object->kind == OBJECT_SYNONYM ? missing_sqlstate : "42Y62", object);

    *table = CATALOG_AS(table, object);
    return catalog_load_table_parts(&ddl->catalog, *table) && enums_load_for_table(ddl, *table);
}

struct catalog_table *ddl_get_table(struct ddl *ddl, uint32_t id)
{
    struct catalog_table *table = CATALOG_AS(table, catalog_get(&ddl->catalog, id, OBJECT_TABLE));
    return table && catalog_load_table_parts(&ddl->catalog, table) ? table : NULL;
}

bool ddl_store_table(struct ddl *ddl, const struct catalog_table *table)
{
    return catalog_update(&ddl->catalog, &table->object) &&
           ddl_remove_edges_to(ddl, table->object.id, OBJECT_SEQUENCE) &&
           sequences_link_to_defaults(ddl, table) && enums_link_to_table(ddl, table);
}

struct catalog_column *ddl_find_column(struct ddl *ddl, const struct catalog_table *table, const char *name)
{
    struct catalog_column *column = catalog_column_named(table, name);
    if (!column)
        error_set(ddl->error, "42X14", "'%s' is not a column of table '%s.%s'", name,
                  table->object.schema_name, table->object.name);
    return column;
}

struct store *ddl_store_of(const struct ddl *ddl, const struct catalog_table *table)
{
    return store_find(ddl->session, table->store_id);
}

bool ddl_lock_definition(struct ddl *ddl, const struct catalog_table *table)
{
    return table->object.id == ddl->new_table_id || catalog_lock(&ddl->catalog, table->object.id);
}

bool ddl_lock_writers(struct ddl *ddl, const struct catalog_table *table)
{
    if (table->object.id == ddl->new_table_id)
        return true;
    if (!ddl_lock_definition(ddl, table) || !store_lock_exclusive(ddl->session, ddl_store_of(ddl, table)))
        return false;
    txn_read_latest(ddl->session, ddl->statement);
    return true;
}

bool ddl_is_bound_to_snapshot(const struct ddl *ddl)
{
    return ddl->session->txn.snapshot.is_held && !ddl->statement->is_first;
}

static bool check_snapshot_has_all_rows(struct ddl *ddl, const struct catalog_table *table)
{
    if (table->object.id == ddl->new_table_id || !ddl_is_bound_to_snapshot(ddl) ||
        !store_has_changed_since(ddl->session, ddl_store_of(ddl, table), ddl->session->txn.snapshot.stamp))
        return true;
    return error_raise(ddl->error, "40001",
                       "%s: rows of '%s.%s' were changed after this transaction began; run it again, and "
                       "begin it with LOCK TABLE",
                       ddl->operation, table->object.schema_name, table->object.name);
}

bool ddl_lock_rows(struct ddl *ddl, const struct catalog_table *table)
{
    return ddl_lock_writers(ddl, table) && check_snapshot_has_all_rows(ddl, table);
}

bool ddl_check_not_in_use(struct ddl *ddl, const struct catalog_object *object)
{
    const char *name = arena_format(ddl->arena, "%s.%s", object->schema_name, object->name);
    if (ddl->rules->defers_narrowly && !ddl_check_none_deferred(ddl, object))
        return false;
    return name && results_check_not_in_use(ddl->conn, object->id, ddl->operation, name);
}

/* The definition is locked only so that the store is still the table's once the wait is over. */
static bool lock_shared(struct ddl *ddl, const struct catalog_table *table)
{
    struct txn_mark before = txn_mark(ddl->session);
    if (!ddl_lock_definition(ddl, table) || !store_lock_shared(ddl->session, ddl_store_of(ddl, table)))
        return false;
    txn_roll_back_to(ddl->session, before);
    return check_snapshot_has_all_rows(ddl, table);
}

static bool lock_in_mode(struct ddl *ddl, const struct catalog_table *table, enum ast_lock_mode mode)
{
    switch (mode) {
    case AST_LOCK_NOTHING:
        return true;
    case AST_LOCK_AS_WRITER:
        return store_begin_write(ddl->session, ddl_store_of(ddl, table));
    case AST_LOCK_DEFINITION:
        return ddl_lock_definition(ddl, table);
    case AST_LOCK_SHARED:
        return lock_shared(ddl, table);
    default:
        return ddl_lock_rows(ddl, table);
    }
}

static bool lock_named_table(struct ddl *ddl, struct ast_name name)
{
    struct ast_table target = {.kind = AST_TABLE_NAMED, .name = name};
    if (!ddl_check_user_schema(ddl, ddl_schema_of(ddl, target.name)))
        return false;

    struct binder *binder = binder_create(&ddl->catalog, ddl->conn, ddl->schema, 0);
    struct scope *scope = binder ? bind_scope(binder, NULL) : NULL;
    struct bound_source *source = scope ? bind_target(binder, scope, &target) : NULL;
    if (!source)
        return false;
    if (source->kind == SOURCE_TEMP)
        return refuse_temp_table(ddl, source->name);
    if (source->kind != SOURCE_TABLE)
        return error_raise(ddl->error, "42Y62", "LOCK TABLE needs a stored table, which '%s' is not",
                           target.name.name);
    return lock_in_mode(ddl, source->table, ddl->syntax->lock_table.mode);
}

bool ddl_lock_table(struct ddl *ddl)
{
    const struct ast_names *tables = &ddl->syntax->lock_table.tables;
    for (size_t i = 0; i < tables->count; i++) {
        if (!lock_named_table(ddl, tables->items[i]))
            return false;
    }
    return true;
}
