/* CREATE [OR REPLACE] VIEW. */
#include <string.h>

#include "core/value/type.h"
#include "sql/ddl/parts.h"
#include "sql/ddl/statements.h"

static bool describe_columns(struct ddl *ddl, const struct bound_query *query, struct catalog_view *view)
{
    const struct ast_create_view *syntax = &ddl->syntax->create_view;
    struct result_naming naming = {&syntax->columns, "42X56", "42908", "42Y13"};
    const char **names = result_column_names(ddl, query, &naming);
    view->column_count = query->column_count;
    view->columns = names ? ARENA_ARRAY(ddl->arena, struct catalog_view_column, view->column_count) : NULL;
    if (!view->columns)
        return false;
    for (size_t i = 0; i < view->column_count; i++)
        view->columns[i] =
            (struct catalog_view_column){names[i], query->columns[i]->type, query->columns[i]->is_nullable};
    return true;
}

static bool define_view(struct ddl *ddl, struct binder *binder, struct catalog_view *view)
{
    const struct ast_query *syntax = ddl->syntax->create_view.query;
    binder->hidden_columns = &ddl->conn->hidden_columns;
    const struct bound_query *query = bind_query(binder, syntax);
    if (!query)
        return false;
    if (binder->uses_session_schema)
        return error_raise(ddl->error, "XCL51", "a view cannot refer to anything in schema SESSION");

    view->default_schema = ddl->schema;
    view->query_text = ddl_span_text(ddl, syntax->span);
    return view->query_text && describe_columns(ddl, query, view) &&
           ddl_collect_column_uses(ddl, binder, &view->column_uses);
}

/* The views below it are locked, so that two replacements cannot close a circle between them. */
static bool check_not_circular(struct ddl *ddl, const struct binder *binder,
                               const struct catalog_object *view)
{
    for (size_t i = 0; i < binder->use_count; i++) {
        const struct catalog_object *used = binder->uses[i].object;
        if (binder->uses[i].kind != BIND_USE_OBJECT || !used || used->kind != OBJECT_VIEW)
            continue;
        if (used->id == view->id)
            return error_raise(ddl->error, "42916", "view '%s.%s' cannot be defined through itself",
                               view->schema_name, view->name);
        if (!catalog_lock(&ddl->catalog, used->id))
            return false;
    }
    return true;
}

static bool have_same_columns(const struct catalog_view *left, const struct catalog_view *right)
{
    if (left->column_count != right->column_count)
        return false;
    for (size_t i = 0; i < left->column_count; i++)
        if (strcmp(left->columns[i].name, right->columns[i].name) != 0 ||
            left->columns[i].type.id != right->columns[i].type.id)
            return false;
    return true;
}

static bool check_dependents_survive(struct ddl *ddl, const struct catalog_view *old,
                                     const struct catalog_view *view)
{
    struct object_list dependents = {0};
    if (have_same_columns(old, view))
        return true;
    ddl->operation = "a change of columns";
    return ddl_list_dependents(ddl, old->object.id, 0, &dependents) &&
           (dependents.count == 0 || ddl_refuse_for_dependents(ddl, &old->object, NULL, &dependents));
}

static bool remove_edges_to(struct ddl *ddl, uint32_t dependent_id)
{
    struct edge_list edges;
    if (!catalog_list_providers(&ddl->catalog, dependent_id, &edges))
        return false;
    for (size_t i = 0; i < edges.count; i++)
        if (!catalog_remove_edge(&ddl->catalog, edges.edges[i]))
            return false;
    return true;
}

/* The view keeps its id, and so its dependents. */
static bool replace_view(struct ddl *ddl, struct binder *binder, const struct catalog_view *old)
{
    struct catalog_view view = {.object = old->object};
    return ddl_check_not_in_use(ddl, &old->object) && define_view(ddl, binder, &view) &&
           check_not_circular(ddl, binder, &view.object) && check_dependents_survive(ddl, old, &view) &&
           catalog_update(&ddl->catalog, &view.object) &&
           ddl_note(ddl, &view.object, 0, EDGES_ALL, REASON_CREATE_VIEW) &&
           remove_edges_to(ddl, view.object.id) && ddl_add_edges_of_text(ddl, view.object.id, binder);
}

bool ddl_create_view(struct ddl *ddl)
{
    const struct ast_create_view *syntax = &ddl->syntax->create_view;
    struct binder *binder = binder_create(&ddl->catalog, ddl->conn, ddl->schema, 0);
    struct catalog_object *existing;
    if (!binder || !ddl_check_user_schema(ddl, ddl_schema_of(ddl, syntax->name)) ||
        !ddl_find(ddl, NAMESPACE_TABLE, syntax->name, &existing))
        return false;
    if (existing && ddl->syntax->if_not_exists)
        return true;
    if (existing && existing->kind == OBJECT_VIEW && syntax->or_replace)
        return replace_view(ddl, binder, CATALOG_AS(view, existing));

    struct catalog_view view = {0};
    return define_view(ddl, binder, &view) &&
           ddl_name_new_object(ddl, OBJECT_VIEW, syntax->name, &view.object) &&
           ddl_create_object(ddl, &view.object, REASON_CREATE_VIEW) &&
           ddl_add_edges_of_text(ddl, view.object.id, binder);
}
