/* SYS.SYSVIEWS. A view sees only the columns that it named when it was created, so its text can mean
 * something else to a new CREATE VIEW. VIEWDEFINITION is what creates the same view today. */
#include "sql/bind/binder.h"
#include "sql/parse/parse.h"
#include "sql/vti/sys/sys_table.h"

static const struct sys_column view_columns[] = {
    {"TABLEID", SYS_NUMBER},         {"VIEWDEFINITION", SYS_TEXT},
    {"CHECKOPTION", SYS_CODE},       {"COMPILATIONSCHEMAID", SYS_NUMBER},
    {"COMPILATIONSCHEMA", SYS_NAME}, {"QUERYTEXT", SYS_TEXT},
};

static struct value written_definition(struct sys_rows *rows, const struct catalog_view *view)
{
    struct sys_writer writer = {.rows = rows};
    sys_write(&writer, "CREATE VIEW ");
    sys_write_full_name(&writer, view->object.schema_name, view->object.name);
    for (size_t i = 0; i < view->column_count; i++) {
        sys_write(&writer, i == 0 ? " (" : ", ");
        sys_write_name(&writer, view->columns[i].name);
    }
    sys_write(&writer, ") AS ");
    sys_write(&writer, view->query_text);
    return sys_finish(&writer);
}

static bool reads_only_own_columns(const struct binder *binder, const struct catalog_view *view)
{
    for (size_t i = 0; i < binder->use_count; i++) {
        const struct bind_use *use = &binder->uses[i];
        if (use->is_direct && use->kind == BIND_USE_COLUMN && use->object->kind == OBJECT_TABLE &&
            !catalog_uses_column(&view->column_uses, use->object->id, use->column_id))
            return false;
    }
    return true;
}

/* False also for a query that does not compile here and now, whether a name has become ambiguous or a
 * module's file is away: spelling the meaning out is always safe. */
static bool keeps_its_meaning(struct sys_rows *rows, const struct catalog_view *view,
                              const struct ast_query *query)
{
    struct binder *binder = binder_create(&rows->catalog, rows->conn, view->default_schema, 0);
    if (binder && bind_query(binder, query))
        return reads_only_own_columns(binder, view);

    struct error *error = rows->catalog.arena->error;
    if (error_is(error, "53") || error_is(error, "XX") || error_is(error, "XCL52"))
        rows->has_failed = true;
    else
        error_clear(error);
    return false;
}

/* NULL unless the name leads to a stored table. */
static const struct catalog_table *find_table(struct sys_rows *rows, const char *schema_name,
                                              const char *name)
{
    for (int step = 0; step <= SYNONYM_MAX_CHAIN; step++) {
        struct catalog_schema *schema;
        struct catalog_object *object = NULL;
        if (!catalog_find_schema(&rows->catalog, schema_name, &schema) ||
            (schema && !catalog_find(&rows->catalog, NAMESPACE_TABLE, schema->object.id, name, &object)))
            rows->has_failed = true;
        if (!object || object->kind != OBJECT_SYNONYM)
            return object && object->kind == OBJECT_TABLE ? CATALOG_AS(table, object) : NULL;
        schema_name = CATALOG_AS(synonym, object)->target_schema;
        name = CATALOG_AS(synonym, object)->target_name;
    }
    return NULL;
}

static size_t count_seen_columns(const struct catalog_view *view, const struct catalog_table *table)
{
    size_t count = 0;
    for (size_t i = 0; i < table->column_count; i++)
        count +=
            catalog_uses_column(&view->column_uses, table->object.id, catalog_column_id(&table->columns[i]));
    return count;
}

static void write_seen_columns(struct sys_writer *writer, const struct catalog_view *view,
                               const struct catalog_table *table)
{
    size_t written = 0;
    for (size_t i = 0; i < table->column_count; i++) {
        if (!catalog_uses_column(&view->column_uses, table->object.id, catalog_column_id(&table->columns[i])))
            continue;
        sys_write(writer, written++ == 0 ? "" : ", ");
        sys_write_name(writer, table->columns[i].name);
    }
    sys_write(writer, written == 0 ? "1" : "");
}

/* Puts each table that has columns which the view does not see into a derived table without them. */
static struct value hide_unseen_columns(struct sys_rows *rows, const struct catalog_view *view,
                                        const char *text, const struct ast_tables *references)
{
    struct sys_writer writer = {.rows = rows};
    uint32_t copied = 0;
    for (size_t i = 0; i < references->count; i++) {
        const struct ast_table *reference = references->items[i];
        const char *schema = reference->name.schema ? reference->name.schema : view->default_schema;
        const struct catalog_table *table = find_table(rows, schema, reference->name.name);
        if (!table || count_seen_columns(view, table) == table->column_count)
            continue;

        struct ast_span name = reference->name_span;
        sys_write_bytes(&writer, text + copied, name.start - copied);
        sys_write(&writer, "(SELECT ");
        write_seen_columns(&writer, view, table);
        sys_write(&writer, " FROM ");
        sys_write_bytes(&writer, text + name.start, name.end - name.start);
        sys_write(&writer, reference->alias ? ")" : ") ");
        if (!reference->alias)
            sys_write_name(&writer, reference->name.name);
        copied = name.end;
    }
    sys_write(&writer, text + copied);
    return sys_finish(&writer);
}

static struct value restorable_definition(struct sys_rows *rows, const struct catalog_view *view)
{
    struct value written = written_definition(rows, view);
    const struct ast_statement *syntax =
        rows->has_failed ? NULL
                         : parse_only_statement(rows->catalog.arena, written.bytes, written.length, NULL);
    if (!syntax) {
        rows->has_failed = true;
        return written;
    }
    if (keeps_its_meaning(rows, view, syntax->create_view.query))
        return written;
    return hide_unseen_columns(rows, view, written.bytes, &syntax->table_references);
}

static bool describe_view(struct sys_rows *rows, struct catalog_object *object)
{
    const struct catalog_view *view = CATALOG_AS(view, object);
    const struct value row[COUNT_OF(view_columns)] = {
        sys_number(object->id),
        restorable_definition(rows, view),
        sys_text("N"),
        sys_schema_id(rows, view->default_schema),
        sys_text(view->default_schema),
        sys_text(view->query_text),
    };
    return sys_add_row(rows, row);
}

const pdk_module sysviews_module =
    SYS_MODULE("SYSVIEWS", view_columns, SYS_KIND(OBJECT_VIEW), .describe = describe_view);
