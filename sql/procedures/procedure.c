/* The procedures of SYSCS_UTIL. */
#include "sql/procedures/procedure.h"

#include "core/log/log.h"
#include "core/txn/listen.h"
#include "core/txn/notify.h"
#include "core/txn/space.h"

static bool empty_statement_cache(pdk_stmt *stmt, const struct value *arguments)
{
    (void)arguments;
    cache_trim(&stmt->conn->state.cache, 0);
    cache_trim(&stmt->conn->state.trigger_cache, 0);
    return true;
}

const char *procedure_text(pdk_stmt *stmt, const struct value *argument, const char *otherwise)
{
    return argument->is_null ? otherwise : arena_copy_text(&stmt->arena, argument->bytes, argument->length);
}

struct catalog_table *procedure_table(pdk_stmt *stmt, const struct value *arguments)
{
    const char *schema_name = procedure_text(stmt, &arguments[0], stmt->conn->schema);
    const char *table_name = procedure_text(stmt, &arguments[1], "");
    struct catalog catalog = catalog_open(stmt->session, &stmt->txn, &stmt->arena);
    struct catalog_schema *schema = NULL;
    struct catalog_object *table = NULL;
    if (!schema_name || !table_name || !catalog_find_schema(&catalog, schema_name, &schema))
        return NULL;
    if (schema && !catalog_find(&catalog, NAMESPACE_TABLE, schema->object.id, table_name, &table))
        return NULL;
    if (table && table->kind == OBJECT_TABLE)
        return CATALOG_AS(table, table);
    error_set(&stmt->conn->error, "42X05", "table %s.%s does not exist", schema_name, table_name);
    return NULL;
}

/* The third argument, an index, makes no difference. */
static bool update_statistics(pdk_stmt *stmt, const struct value *arguments)
{
    const struct catalog_table *table = procedure_table(stmt, arguments);
    return table && review_start_over(stmt->session, &stmt->txn, table, EDGE_INDEXES);
}

/* Hides the column named by the third argument, and all after it. With this a dump restores a view or
 * trigger that is older than those columns, so that its `*` and its names mean what they meant. */
static bool hide_columns(pdk_stmt *stmt, const struct value *arguments)
{
    pdk_conn *conn = stmt->conn;
    const struct catalog_table *table = procedure_table(stmt, arguments);
    const char *name = table ? procedure_text(stmt, &arguments[2], "") : NULL;
    if (!name)
        return false;
    const struct catalog_column *column = catalog_column_named(table, name);
    if (!column)
        return error_raise(&conn->error, "42X14", "table %s has no column %s", table->object.name, name);

    struct catalog_column_uses *hidden = &conn->hidden_columns;
    if (!memory_reserve(&conn->error, &hidden->uses, &conn->hidden_column_capacity,
                        hidden->count + table->column_count, sizeof(*hidden->uses)))
        return false;
    for (; column < table->columns + table->column_count; column++)
        hidden->uses[hidden->count++] =
            (struct catalog_column_use){table->object.id, catalog_column_id(column)};
    return true;
}

static bool checkpoint(pdk_stmt *stmt, const struct value *arguments)
{
    (void)arguments;
    return space_tidy_and_checkpoint(stmt->session, 1);
}

static bool back_up(pdk_stmt *stmt, const struct value *arguments)
{
    const char *path = procedure_text(stmt, &arguments[0], "");
    if (path && *path == '\0')
        return error_raise(&stmt->conn->error, "XJ081", "no path was given for the backup");
    return path && log_back_up(stmt->session, path);
}

static bool start_listening(pdk_stmt *stmt, const struct value *arguments)
{
    return listen_start(stmt->session, value_bytes_or_none(&arguments[0]));
}

static bool stop_listening(pdk_stmt *stmt, const struct value *arguments)
{
    struct bytes channel = value_bytes_or_none(&arguments[0]);
    return listen_stop(stmt->session, &channel);
}

static bool stop_all_listening(pdk_stmt *stmt, const struct value *arguments)
{
    (void)arguments;
    return listen_stop(stmt->session, NULL);
}

static bool notify(pdk_stmt *stmt, const struct value *arguments)
{
    return notify_send(stmt->session, value_bytes_or_none(&arguments[0]), value_bytes_or_none(&arguments[1]));
}

const struct procedure builtin_procedures[] = {
    {"SYSCS_BACKUP_DATABASE", "P", back_up},
    {"SYSCS_CHECKPOINT_DATABASE", "", checkpoint},
    {"SYSCS_EMPTY_STATEMENT_CACHE", "", empty_statement_cache},
    {"SYSCS_EXPORT_QUERY", "VPVVV", transfer_export_query},
    {"SYSCS_EXPORT_TABLE", "VVPVVV", transfer_export_table},
    {"SYSCS_HIDE_COLUMNS", "VVV", hide_columns},
    {"SYSCS_IMPORT_DATA", "VVVVPVVVS", transfer_import_data},
    {"SYSCS_IMPORT_TABLE", "VVPVVVS", transfer_import_table},
    {"SYSCS_LISTEN", "V", start_listening},
    {"SYSCS_NOTIFY", "VV", notify},
    {"SYSCS_UNLISTEN", "V", stop_listening},
    {"SYSCS_UNLISTEN_ALL", "", stop_all_listening},
    {"SYSCS_UPDATE_STATISTICS", "VVV", update_statistics},
    {NULL, NULL, NULL},
};
