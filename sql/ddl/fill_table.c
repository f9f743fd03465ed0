/* The rows of CREATE TABLE ... AS ... WITH DATA. They are copied by a nested INSERT, which has a later
 * snapshot than the one that gave the table its columns. If DDL changes the query's meaning in between,
 * the whole statement starts again. */
#include <string.h>

#include "core/base/buffer.h"
#include "core/depend/dependent.h"
#include "sql/ddl/parts.h"
#include "sql/statement/statement.h"

static bool append_name(struct buffer *sql, struct error *error, const char *before, const char *name)
{
    return buffer_append_text(sql, error, before) &&
           buffer_append_quoted(sql, error, name, strlen(name), '"');
}

static pdk_stmt *open_insert(struct ddl *ddl, const struct catalog_table *table, const char *query_text)
{
    struct buffer sql = {0};
    pdk_stmt *insert = NULL;
    if (append_name(&sql, ddl->error, "INSERT INTO ", table->object.schema_name) &&
        append_name(&sql, ddl->error, ".", table->object.name) &&
        buffer_format(&sql, ddl->error, " %s", query_text))
        insert = nested_open(ddl->conn, &(struct nested_source){.sql = sql.bytes, .schema = ddl->schema});
    buffer_destroy(&sql);
    return insert;
}

static bool depend_on_query(struct ddl *ddl, const struct ast_query *query, struct dependent *source)
{
    struct dependency_list list;
    dependency_list_create(&list, ddl->arena);
    struct binder *binder = binder_create(&ddl->catalog, ddl->conn, ddl->schema, 0);
    if (!binder || !bind_query(binder, query) || !binder_list_dependencies(binder, &list))
        return false;
    dependent_register(ddl->session, source, ddl->statement, &list, ddl->text);
    return true;
}

static bool check_source_unchanged(struct ddl *ddl, struct dependent *source)
{
    return dependent_is_valid(ddl->session, source, txn_last_stamp(ddl->session)) ||
           error_restart(ddl->error);
}

/* Only compilations are checked, so DDL that comes during a long copy does not have it repeated. */
static bool copy_rows(struct ddl *ddl, pdk_stmt *insert, struct dependent *source)
{
    bool is_compiled = nested_compile(insert);
    if (!check_source_unchanged(ddl, source) || !is_compiled)
        return false;

    bool is_copied = nested_run(insert);
    *ddl->filled_rows = insert->changes;
    bool was_recompiled = is_copied ? insert->compile_count > 1 : error_is(ddl->error, "42");
    return (!was_recompiled || check_source_unchanged(ddl, source)) && is_copied;
}

bool table_fill_from_query(struct ddl *ddl, const struct catalog_table *table, const struct ast_query *query)
{
    struct dependent source = {0};
    const char *query_text = ddl_span_text(ddl, query->span);
    pdk_stmt *insert = query_text ? open_insert(ddl, table, query_text) : NULL;
    bool is_filled = insert && depend_on_query(ddl, query, &source) && copy_rows(ddl, insert, &source);
    dependent_drop(ddl->session, &source);
    nested_close(insert);
    return is_filled;
}
