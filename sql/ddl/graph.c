/* DDL's dealings with the dependency graph: noting changes, storing edges and asking for dependents. */
#include <string.h>

#include "core/depend/change.h"
#include "sql/ddl/context.h"

/* Room in a message for the list of dependents; one more name always fits after it. */
#define DEPENDENTS_TEXT_LIMIT 500

static bool note(struct ddl *ddl, const struct catalog_object *object, provider_id provider, edge_types types,
                 enum reason reason)
{
    /* A change of a temp object has all of the connection's plans compiled again. */
    if (id_is_private(object->id))
        return true;

    struct change change = {
        .provider = provider,
        .types = types,
        .reason = reason,
        .schema = object->kind == OBJECT_SCHEMA ? NULL : object->schema_name,
        .name = object->name,
    };
    return depend_note_change(ddl->session, ddl->statement, &change);
}

bool ddl_note(struct ddl *ddl, const struct catalog_object *object, uint32_t column_id, edge_types types,
              enum reason reason)
{
    return object->id == ddl->new_table_id ||
           note(ddl, object, provider_column(object->id, column_id), types, reason);
}

bool ddl_note_name(struct ddl *ddl, const struct catalog_object *object, enum reason reason)
{
    const char *schema = object->kind == OBJECT_SCHEMA ? NULL : object->schema_name;
    return note(ddl, object, provider_name(object->kind, schema, object->name), EDGE_NAME, reason);
}

bool ddl_note_column_name(struct ddl *ddl, const struct catalog_table *table, const char *name,
                          enum reason reason)
{
    return note(ddl, &table->object, provider_column_name(table->object.id, name), EDGE_NAME, reason);
}

/* Nothing depends on a new object yet; its note serves to invalidate what does if it is rolled back. */
bool ddl_create_object(struct ddl *ddl, const struct catalog_object *object, enum reason reason)
{
    return catalog_create(&ddl->catalog, object) &&
           note(ddl, object, provider_object(object->id), EDGES_ALL, reason) &&
           ddl_note_name(ddl, object, reason);
}

bool ddl_add_edge(struct ddl *ddl, uint32_t dependent_id, uint32_t provider, uint32_t column_id)
{
    struct catalog_edge edge = {provider, column_id, dependent_id, column_id ? EDGE_COLUMN : EDGE_EXISTENCE};
    return catalog_add_edge(&ddl->catalog, edge);
}

bool ddl_remove_edges_to(struct ddl *ddl, uint32_t dependent_id, enum object_kind provider_kind)
{
    struct edge_list edges;
    if (!catalog_list_providers(&ddl->catalog, dependent_id, &edges))
        return false;
    for (size_t i = 0; i < edges.count; i++) {
        struct catalog_object *provider = NULL;
        if (provider_kind != OBJECT_NONE &&
            !catalog_find_by_id(&ddl->catalog, edges.edges[i].provider_id, &provider))
            return false;
        bool is_spared = provider && provider->kind != provider_kind;
        if (!is_spared && !catalog_remove_edge(&ddl->catalog, edges.edges[i]))
            return false;
    }
    return true;
}

static bool names_stored_object(const struct bind_use *use)
{
    return use->is_direct && use->object && use->object->kind != OBJECT_TEMP_TABLE &&
           (use->kind == BIND_USE_OBJECT || use->kind == BIND_USE_COLUMN);
}

static uint32_t stored_column_of(const struct bind_use *use)
{
    return use->kind == BIND_USE_COLUMN && use->object->kind == OBJECT_TABLE ? use->column_id : 0;
}

bool ddl_collect_column_uses(struct ddl *ddl, const struct binder *binder, struct catalog_column_uses *uses)
{
    for (size_t i = 0; i < binder->use_count; i++) {
        const struct bind_use *use = &binder->uses[i];
        if (!names_stored_object(use) || !stored_column_of(use) ||
            catalog_uses_column(uses, use->object->id, use->column_id))
            continue;
        struct catalog_column_use *added = ARENA_APPEND(ddl->arena, uses->uses, uses->count);
        if (!added)
            return false;
        *added = (struct catalog_column_use){use->object->id, use->column_id};
    }
    return true;
}

bool ddl_add_edges_of_text(struct ddl *ddl, uint32_t dependent_id, const struct binder *binder)
{
    for (size_t i = 0; i < binder->use_count; i++) {
        const struct bind_use *use = &binder->uses[i];
        if (names_stored_object(use) &&
            !ddl_add_edge(ddl, dependent_id, use->object->id, stored_column_of(use)))
            return false;
    }
    return true;
}

static bool is_among_first(const struct object_list *list, size_t count, uint32_t id)
{
    for (size_t i = 0; i < count; i++)
        if (list->objects[i]->id == id)
            return true;
    return false;
}

bool ddl_list_dependents(struct ddl *ddl, uint32_t provider, uint32_t column_id, struct object_list *list)
{
    struct edge_list edges;
    if (!catalog_list_dependents(&ddl->catalog, provider, &edges))
        return false;

    size_t earlier_count = list->count;
    uint32_t last_id = 0;
    for (size_t i = 0; i < edges.count; i++) {
        const struct catalog_edge *edge = &edges.edges[i];
        if (edge->dependent_id == last_id || (column_id && edge->column_id != column_id) ||
            is_among_first(list, earlier_count, edge->dependent_id))
            continue;
        last_id = edge->dependent_id;
        struct catalog_object **slot = ARENA_APPEND(ddl->arena, list->objects, list->count);
        if (!slot || !catalog_find_by_id(&ddl->catalog, last_id, slot))
            return false;
        if (!*slot)
            return error_raise(ddl->error, "XX001", "the catalog lacks object %u; restore a backup", last_id);
    }
    return true;
}

static const char *describe_dependents(struct ddl *ddl, const struct object_list *dependents)
{
    const char *text = "";
    size_t length = 0;
    for (size_t i = 0; text && i < dependents->count; i++) {
        const struct catalog_object *object = dependents->objects[i];
        if (length > DEPENDENTS_TEXT_LIMIT)
            return arena_format(ddl->arena, "%s and %zu more", text, dependents->count - i);
        text = arena_format(ddl->arena, "%s%s%s '%s.%s'", text, i ? ", " : "", object_kind_name(object->kind),
                            object->schema_name, object->name);
        length = text ? strlen(text) : 0;
    }
    return text;
}

bool ddl_refuse_for_dependents(struct ddl *ddl, const struct catalog_object *provider, const char *column,
                               const struct object_list *dependents)
{
    const char *names = describe_dependents(ddl, dependents);
    if (!names)
        return false;
    bool is_one = dependents->count == 1;
    return error_raise(ddl->error, dependents->objects[0]->kind == OBJECT_VIEW ? "X0Y23" : "X0Y25",
                       "%s cannot be done on '%s.%s%s%s' because %s %s on it; drop %s first", ddl->operation,
                       provider->schema_name, provider->name, column ? "." : "", column ? column : "", names,
                       is_one ? "depends" : "depend", is_one ? "that" : "them");
}
