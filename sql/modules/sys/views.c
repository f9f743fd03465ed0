/* SYS.SYSVIEWS. */
#include "sql/modules/sys/sys_table.h"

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

static bool describe_view(struct sys_rows *rows, struct catalog_object *object)
{
    const struct catalog_view *view = CATALOG_AS(view, object);
    const struct value row[COUNT_OF(view_columns)] = {
        sys_number(object->id),
        written_definition(rows, view),
        sys_text("N"),
        sys_schema_id(rows, view->default_schema),
        sys_text(view->default_schema),
        sys_text(view->query_text),
    };
    return sys_add_row(rows, row);
}

const pdk_module sysviews_module =
    SYS_MODULE("SYSVIEWS", view_columns, SYS_KIND(OBJECT_VIEW), .describe = describe_view);
