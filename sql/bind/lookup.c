/* What the name of a table means: a temp table, a system table, or an object of the catalog. */
#include "core/temp/temp.h"
#include "sql/bind/internal.h"
#include "sql/bind/pg_catalog.h"
#include "sql/connection/search_path.h"
#include "sql/parse/parse.h"
#include "sql/vti/vti.h"

#include <string.h>

#define MAX_SYNONYM_CHAIN 1000
#define CATALOG_SCHEMA "pg_catalog"

static bool is_session_schema(const char *schema)
{
    return strcmp(schema, TEMP_SCHEMA_NAME) == 0;
}

bool bind_find_object(struct binder *binder, enum object_namespace space, struct ast_name name,
                      struct catalog_object **found)
{
    *found = NULL;
    struct catalog_schema *schema = NULL;
    if (!catalog_find_schema(binder->catalog, name.schema, &schema))
        return false;
    if (schema)
        return catalog_find(binder->catalog, space, schema->object.id, name.name, found);
    if (is_session_schema(name.schema))
        return true;
    return error_raise(binder->error, "42Y07", "schema %s does not exist", name.schema);
}

/* Stored text means the same on every connection, so no temp table can hide anything from it. */
static bool find_temp_table(struct binder *binder, struct ast_name name, struct temp_table **found)
{
    *found = NULL;
    if (!is_session_schema(name.schema))
        return true;
    binder->uses_session_schema = true;
    if (binder->visible_columns)
        return true;

    *found = temp_find(binder->catalog->session, name.name);
    return binder_add_use(
        binder, (struct bind_use){.kind = BIND_USE_TABLE_NAME, .schema = name.schema, .name = name.name});
}

static struct bound_source *source_of_temp_table(struct binder *binder, struct temp_table *temp)
{
    /* A copy, since the plan may outlive the table. */
    struct catalog_object *object = catalog_copy(binder->arena, &temp->definition->object);
    if (!object || !bind_use_object(binder, object))
        return NULL;
    struct bound_source *source = bind_source_of_table(binder, CATALOG_AS(table, object));
    if (source)
        source->temp = temp;
    return source;
}

static struct bound_source *source_of_system_table(struct binder *binder, struct ast_name name)
{
    struct vti_table *table =
        vti_resolve_system_table(bind_module_site(binder), binder->arena, name.schema, name.name);
    return bind_source_of_virtual_table(binder, table);
}

/* What the meaning of a name depends on, apart from the scope. */
struct name_context {
    const char *default_schema;
    uint32_t stored_text_id;
    const struct catalog_column_uses *visible_columns;
    struct bind_trigger *trigger;
    struct common_table *common_tables;
};

static struct name_context swap_context(struct binder *binder, struct name_context next)
{
    struct name_context previous = {binder->default_schema, binder->stored_text_id, binder->visible_columns,
                                    binder->trigger, binder->state->common_tables};
    binder->default_schema = next.default_schema;
    binder->stored_text_id = next.stored_text_id;
    binder->visible_columns = next.visible_columns;
    binder->trigger = next.trigger;
    binder->state->common_tables = next.common_tables;
    return previous;
}

static struct bound_query *bind_view_query(struct binder *binder, const struct catalog_view *view)
{
    const struct ast_query *syntax = parse_query(binder->arena, view->query_text, strlen(view->query_text));
    if (!syntax)
        return NULL;

    struct name_context inside = {.default_schema = view->default_schema,
                                  .stored_text_id = view->object.id,
                                  .visible_columns = &view->column_uses};
    struct name_context outside = swap_context(binder, inside);
    binder->state->view_depth++;
    struct bound_query *query = bind_query(binder, syntax);
    binder->state->view_depth--;
    swap_context(binder, outside);
    return query;
}

static struct bound_source *source_of_view(struct binder *binder, const struct catalog_view *view)
{
    if (!bind_count_expansion(binder))
        return NULL;
    struct bound_source *source = bind_source_of_query(binder, SOURCE_DERIVED, bind_view_query(binder, view));
    if (!source)
        return NULL;
    if (source->column_count != view->column_count)
        return bind_fail(
            binder, "42X56", "view %s.%s has %zu column%s, but its query now gives %zu; create it anew",
            view->object.schema_name, view->object.name, COUNTED(view->column_count), source->column_count);

    for (size_t i = 0; i < view->column_count; i++) {
        source->columns[i]->name = view->columns[i].name;
        source->columns[i]->is_named = true;
    }
    return source;
}

/* The schemas of PostgreSQL's catalog are ordinary names in a dialect that does not list them. */
static bool is_listed_schema(const struct binder *binder, const char *schema)
{
    const char *const *listed = binder->dialect->system_schemas;
    while (*listed && strcmp(*listed, schema) != 0)
        listed++;
    return *listed != NULL;
}

static struct bound_source *source_of_system_view(struct binder *binder, const char *query)
{
    const struct catalog_view view = {.query_text = query, .default_schema = CATALOG_SCHEMA};
    return bind_source_of_query(binder, SOURCE_DERIVED, bind_view_query(binder, &view));
}

static struct bound_source *source_of_named_module(struct binder *binder,
                                                   const struct catalog_virtual_table *table)
{
    size_t count = table->arguments.count;
    struct bound_expr **arguments = ARENA_ARRAY(binder->arena, struct bound_expr *, count + 1);
    if (!arguments)
        return NULL;
    for (size_t i = 0; i < count; i++) {
        const char *text = table->arguments.texts[i];
        const struct ast_expr *syntax = parse_expression(binder->arena, text, strlen(text));
        arguments[i] = syntax ? bind_expr(binder, NULL, syntax, BIND_IN_DEFAULT, UNKNOWN_TYPE) : NULL;
        if (!arguments[i])
            return NULL;
    }
    return bind_source_of_module(binder, table->module_name, arguments, count);
}

static struct bound_source *source_of_object(struct binder *binder, struct catalog_object *object)
{
    if (object->kind == OBJECT_SEQUENCE)
        return bind_source_of_sequence(binder, object);
    if (object->kind == OBJECT_TABLE) {
        struct catalog_table *table = CATALOG_AS(table, object);
        return catalog_load_indexes(binder->catalog, table) ? bind_source_of_table(binder, table) : NULL;
    }

    struct bound_source *source = object->kind == OBJECT_VIEW
                                      ? source_of_view(binder, CATALOG_AS(view, object))
                                      : source_of_named_module(binder, CATALOG_AS(virtual_table, object));
    if (source)
        source->object = object;
    return source;
}

static struct ast_name builtin_name(struct binder *binder, struct ast_name name)
{
    return (struct ast_name){dialect_name_of_builtin(binder->arena, name.schema),
                             dialect_name_of_builtin(binder->arena, name.name)};
}

static struct bound_source *follow_name(struct binder *binder, struct ast_name name)
{
    for (size_t step = 0; step < MAX_SYNONYM_CHAIN; step++) {
        struct temp_table *temp = NULL;
        if (step == 0 && !find_temp_table(binder, name, &temp))
            return NULL;
        if (temp)
            return source_of_temp_table(binder, temp);
        struct ast_name builtin = builtin_name(binder, name);
        if (!builtin.schema || !builtin.name)
            return NULL;
        if (vti_is_system_table(binder->connection, builtin.schema, builtin.name))
            return source_of_system_table(binder, builtin);
        const char *query =
            is_listed_schema(binder, name.schema) ? system_view_query(name.schema, name.name) : NULL;
        if (query)
            return source_of_system_view(binder, query);

        struct catalog_object *object = NULL;
        if (!bind_find_object(binder, NAMESPACE_TABLE, name, &object))
            return NULL;
        if (!object && binder->dialect->definitions.shares_relation_names &&
            !bind_find_object(binder, NAMESPACE_SEQUENCE, name, &object))
            return NULL;
        if (!object)
            return bind_fail(binder, "42X05", "table or view %s.%s does not exist", name.schema, name.name);
        if (!bind_use_object(binder, object))
            return NULL;
        if (object->kind != OBJECT_SYNONYM)
            return source_of_object(binder, object);

        const struct catalog_synonym *synonym = CATALOG_AS(synonym, object);
        name = (struct ast_name){synonym->target_schema, synonym->target_name};
    }
    return bind_fail(binder, "42916", "synonym %s.%s leads in a circle", name.schema, name.name);
}

struct ast_name bind_locate(struct binder *binder, struct ast_name name)
{
    if (name.schema)
        return name;
    struct search_path path = {binder->default_schema, id_is_private(binder->stored_text_id), NULL};
    if (binder->stored_text_id == 0 && !binder->trigger)
        path = search_path_of(binder->connection, binder->default_schema);
    else if (binder->trigger)
        path.has_temp_schema = id_is_private(binder->trigger->table->object.id);
    name.schema = search_path_locate(path, binder->catalog, name.name);
    if (!name.schema || !path.following || strcmp(name.schema, PRIVATE_SCHEMA_NAME) == 0)
        return name;

    binder->searched_several_schemas |=
        binder->searched_schema && strcmp(binder->searched_schema, name.schema) != 0;
    binder->searched_schema = name.schema;

    /* A new table earlier in the path would take the name. */
    struct bind_use use = {.kind = BIND_USE_TABLE_NAME, .schema = binder->default_schema, .name = name.name};
    return binder_add_use(binder, use) ? name : (struct ast_name){0};
}

/* pg_catalog comes before every search path. */
static bool means_catalog_table(struct binder *binder, struct ast_name name)
{
    if (name.schema || strncmp(name.name, "pg_", strlen("pg_")) != 0 ||
        !is_listed_schema(binder, CATALOG_SCHEMA))
        return false;
    struct ast_name builtin = builtin_name(binder, (struct ast_name){CATALOG_SCHEMA, name.name});
    return system_view_query(CATALOG_SCHEMA, name.name) ||
           (builtin.name && vti_is_system_table(binder->connection, builtin.schema, builtin.name));
}

struct bound_source *bind_source_named(struct binder *binder, struct ast_name name)
{
    if (means_catalog_table(binder, name))
        name.schema = CATALOG_SCHEMA;
    name = bind_locate(binder, name);
    struct bound_source *source = name.schema ? follow_name(binder, name) : NULL;
    if (!source)
        return NULL;
    source->schema = source->object ? source->object->schema_name : name.schema;
    source->name = source->object ? source->object->name : name.name;
    source->written_schema = name.schema;
    source->written_name = name.name;
    source->alias = name.name;
    return source;
}
