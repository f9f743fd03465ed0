/* CREATE [OR REPLACE] VIEW. */
#include <string.h>

#include "core/value/type.h"
#include "sql/ddl/parts.h"
#include "sql/ddl/statements.h"
#include "sql/ddl/stored_text.h"
#include "sql/parse/parse.h"

struct catalog_view_column *view_find_column(struct ddl *ddl, const struct catalog_view *view,
                                             const char *name)
{
    for (size_t i = 0; i < view->column_count; i++)
        if (strcmp(view->columns[i].name, name) == 0)
            return &view->columns[i];
    error_set(ddl->error, "42X14", "'%s' is not a column of view '%s.%s'", name, view->object.schema_name,
              view->object.name);
    return NULL;
}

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
        view->columns[i] = (struct catalog_view_column){names[i], query->columns[i]->type,
                                                        query->columns[i]->is_nullable, NULL};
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

    if (binder->searched_several_schemas)
        return error_raise(
            ddl->error, "0A000",
            "a view's names without a schema must all be in one schema; give the others theirs");

    view->default_schema = binder->searched_schema ? binder->searched_schema : ddl->schema;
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

static bool check_only_adds_columns(struct ddl *ddl, const struct catalog_view *old,
                                    struct catalog_view *view)
{
    for (size_t i = 0; i < old->column_count; i++) {
        const struct catalog_view_column *column = &old->columns[i];
        if (i == view->column_count || strcmp(column->name, view->columns[i].name) != 0 ||
            !type_equal(column->type, view->columns[i].type))
            return error_raise(ddl->error, "42P16",
                               "view '%s' must keep its column '%s', in its place and as %s",
                               old->object.name, column->name, type_name(column->type).text);
        view->columns[i].comment = column->comment;
    }
    return true;
}

/* The view keeps its id, and so its dependents. */
static bool replace_view(struct ddl *ddl, struct binder *binder, const struct catalog_view *old)
{
    struct catalog_view view = {.object = old->object};
    if (!ddl_check_not_in_use(ddl, &old->object) || !define_view(ddl, binder, &view) ||
        !check_not_circular(ddl, binder, &view.object))
        return false;
    if (ddl->rules->replaces_view_by_adding ? !check_only_adds_columns(ddl, old, &view)
                                            : !check_dependents_survive(ddl, old, &view))
        return false;

    struct text_change change = {.kind = TEXT_COLUMNS_ADDED, .object = &old->object};
    return (view.column_count == old->column_count || texts_prepare(ddl, &change)) &&
           catalog_update(&ddl->catalog, &view.object) &&
           ddl_note(ddl, &view.object, 0, EDGES_ALL, REASON_CREATE_VIEW) &&
           ddl_remove_edges_to(ddl, view.object.id, OBJECT_NONE) &&
           ddl_add_edges_of_text(ddl, view.object.id, binder) && texts_follow(ddl, &change);
}

/* It stands for a view of a recursive WITH query of its own name. */
static bool create_recursive_view(struct ddl *ddl, const struct ast_create_view *syntax)
{
    if (syntax->columns.count == 0)
        return error_raise(ddl->error, "42X01", "syntax error: a recursive view needs a list of columns");
    const char *columns = "";
    for (size_t i = 0; columns && i < syntax->columns.count; i++) {
        const char *column = parse_spell_name(ddl->arena, syntax->columns.items[i]);
        columns = column ? arena_format(ddl->arena, "%s%s%s", columns, i ? ", " : "", column) : NULL;
    }
    const char *name = parse_spell_name(ddl->arena, syntax->name.name);
    const char *whole_name = ddl_spell(ddl, ddl_schema_of(ddl, syntax->name), syntax->name.name);
    const char *query = ddl_span_text(ddl, syntax->query->span);
    return columns && name && whole_name && query &&
           ddl_run_part(ddl,
                        arena_format(ddl->arena,
                                     "CREATE %s VIEW %s AS WITH RECURSIVE %s (%s) AS (%s) SELECT %s FROM %s",
                                     syntax->or_replace ? "OR REPLACE" : "", whole_name, name, columns, query,
                                     columns, name));
}

static bool uses_temp_object(const struct binder *binder)
{
    for (size_t i = 0; i < binder->use_count; i++) {
        if (binder->uses[i].object && id_is_private(binder->uses[i].object->id))
            return true;
    }
    return false;
}

bool ddl_create_view(struct ddl *ddl)
{
    const struct ast_create_view *syntax = &ddl->syntax->create_view;
    if (syntax->is_recursive)
        return create_recursive_view(ddl, syntax);

    struct binder *binder = binder_create(&ddl->catalog, ddl->conn, ddl->schema, 0);
    struct catalog_object *existing;
    if (!binder || !ddl_check_user_schema(ddl, ddl_schema_of(ddl, syntax->name)) ||
        !ddl_find(ddl, NAMESPACE_TABLE, syntax->name, &existing))
        return false;
    if (existing && ddl->syntax->if_not_exists)
        return true;
    if (existing && existing->kind == OBJECT_VIEW && syntax->or_replace)
        return replace_view(ddl, binder, CATALOG_AS(view, existing));
    if (existing && syntax->or_replace && ddl->rules->shares_relation_names)
        return ddl_refuse_kind(ddl, existing);

    struct catalog_view view = {0};
    if (!define_view(ddl, binder, &view))
        return false;
    struct ast_name name = {uses_temp_object(binder) ? PRIVATE_SCHEMA_NAME : syntax->name.schema,
                            syntax->name.name};
    if (strcmp(name.schema, syntax->name.schema) != 0 && strcmp(syntax->name.schema, ddl->schema) != 0)
        return error_raise(ddl->error, "42P16", "a view of a temp table cannot be in schema '%s'",
                           syntax->name.schema);
    return ddl_name_new_object(ddl, OBJECT_VIEW, name, &view.object) &&
           ddl_create_object(ddl, &view.object, REASON_CREATE_VIEW) &&
           ddl_add_edges_of_text(ddl, view.object.id, binder);
}
