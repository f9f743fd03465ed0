/* Resolving a module to a table with columns. */
#include <string.h>

#include "core/catalog/object.h"
#include "core/value/utf8.h"
#include "sql/connection/host.h"
#include "sql/parse/parse.h"
#include "sql/vti/invoke.h"
#include "sql/vti/registry.h"

#define DEFAULT_ROW_ESTIMATE 10000

/* A table while its module declares the columns. */
struct declaration {
    struct vti_table table; /* first, so that call->declaring leads here */
    struct arena *arena;
};

static bool check_new_column(struct error *error, const struct vti_table *table, const char *name)
{
    if (!name || *name == '\0')
        return error_raise(error, "38000", "column %zu has no name", table->column_count + 1);
    size_t length = strlen(name);
    if (!utf8_check(error, name, length))
        return false;
    if (utf8_count(name, length) > PARSE_MAX_IDENTIFIER_LENGTH)
        return error_raise(error, "42622", "the name of column %zu has over %d characters",
                           table->column_count + 1, PARSE_MAX_IDENTIFIER_LENGTH);
    if (table->column_count == TABLE_MAX_COLUMNS)
        return error_raise(error, "54011", "a table has at most %d columns", TABLE_MAX_COLUMNS);
    for (size_t i = 0; i < table->column_count; i++) {
        if (strcmp(table->column_names[i], name) == 0)
            return error_raise(error, "42X12", "two columns are called %s", name);
    }
    return true;
}

static bool add_column(struct declaration *declaration, const char *name, struct type type)
{
    struct vti_table *table = &declaration->table;
    struct arena *arena = declaration->arena;
    name = name ? dialect_name_for_sql(arena, name) : "";
    if (!name || !check_new_column(arena->error, table, name))
        return false;
    size_t name_count = table->column_count;
    size_t type_count = table->column_count;
    const char *copy = arena_copy_text(arena, name, strlen(name));
    if (!copy || !ARENA_APPEND(arena, table->column_names, name_count) ||
        !ARENA_APPEND(arena, table->column_types, type_count))
        return false;
    table->column_names[table->column_count] = copy;
    table->column_types[table->column_count++] = type;
    return true;
}

bool vti_declare_column(pdk_call *call, const char *name, struct type type)
{
    if (!call->declaring)
        pdk_fail(call, "38000", "columns can be declared only in the columns callback");
    else if (!call->has_failed)
        call->has_failed = !add_column((struct declaration *)call->declaring, name, type);
    return !call->has_failed;
}

void vti_declare_key(pdk_call *call)
{
    size_t column = call->declaring->column_count - 1;
    if (column < VTI_MAX_KEY_COLUMNS)
        call->declaring->key_columns |= UINT64_C(1) << column;
}

pdk_status pdk_declare_column(pdk_call *call, const char *name, pdk_type type)
{
    struct type declared;
    if (!call)
        return PDK_ERROR;
    if (!host_declare_type(&call->conn->error, type, &declared)) {
        call->has_failed = true;
        return PDK_ERROR;
    }
    return status_of(vti_declare_column(call, name, declared));
}

void pdk_declare_row_estimate(pdk_call *call, uint64_t rows)
{
    if (call && call->declaring)
        call->declaring->estimated_rows = rows;
}

static struct vti_table *describe(struct vti_site site, struct arena *arena, const pdk_module *module,
                                  bool is_builtin, struct vti_arguments arguments)
{
    struct declaration *declaration = ARENA_NEW(arena, struct declaration);
    if (!declaration)
        return NULL;
    struct vti_table *table = &declaration->table;
    declaration->arena = arena;
    *table = (struct vti_table){
        .module = *module, .is_builtin = is_builtin, .estimated_rows = DEFAULT_ROW_ESTIMATE};

    struct lone_call lone;
    pdk_call *call = lone_call_begin(&lone, site, &table->module);
    call->declaring = table;
    pdk_values values = values_to_read(call, arguments.types, arguments.values, arguments.count);
    pdk_status status = module->columns(call, &values);
    if (status != PDK_ERROR && !call->has_failed && table->column_count == 0)
        status = pdk_fail(call, "38000", "no column was declared");
    bool succeeded = module_call_succeeded(call, status, is_builtin);
    lone_call_end(&lone);
    return succeeded ? table : NULL;
}

struct vti_table *vti_resolve(struct vti_site site, struct arena *arena, const char *module_name,
                              struct vti_arguments arguments)
{
    pdk_module module;
    bool is_builtin = false;
    if (!registry_find_module(site.conn->builtin_modules, arena, module_name, &module, &is_builtin))
        return NULL;
    if (!module.name) {
        error_set(&site.conn->error, "42X94",
                  "module %s is not registered in this process; call pdk_register_module() first",
                  module_name);
        return NULL;
    }
    return describe(site, arena, &module, is_builtin, arguments);
}

bool vti_is_system_table(const pdk_conn *conn, const char *schema, const char *name)
{
    /* PostgreSQL's schemas are ordinary names in a dialect that does not list them. */
    bool is_systems = schema && strncmp(schema, "SYS", strlen("SYS")) == 0;
    for (const char *const *listed = dialect_of(&conn->error)->system_schemas; schema && *listed; listed++)
        is_systems |= ascii_names_match(*listed, schema);
    return is_systems && registry_find_builtin(conn->builtin_modules, schema, name);
}

struct vti_table *vti_resolve_system_table(struct vti_site site, struct arena *arena, const char *schema,
                                           const char *name)
{
    const pdk_module *module = registry_find_builtin(site.conn->builtin_modules, schema, name);
    if (!module) {
        error_set(&site.conn->error, "42X05", "table %s.%s does not exist", schema, name);
        return NULL;
    }
    return describe(site, arena, module, true, (struct vti_arguments){0});
}

bool vti_same_module(const struct vti_table *left, const struct vti_table *right)
{
    return left->module.open == right->module.open && strcmp(left->module.name, right->module.name) == 0;
}

bool vti_check_writable(pdk_conn *conn, const struct vti_table *table, pdk_statement_kind kind)
{
    const pdk_module *module = &table->module;
    const char *lacking = NULL;
    if (kind == PDK_STATEMENT_INSERT)
        lacking = module->insert ? NULL : "INSERT";
    else if (kind == PDK_STATEMENT_UPDATE)
        lacking = module->update ? NULL : "UPDATE";
    else
        lacking = module->remove ? NULL : "DELETE";
    return !lacking ||
           error_raise(&conn->error, "42Y25", "virtual table %s does not allow %s", module->name, lacking);
}
