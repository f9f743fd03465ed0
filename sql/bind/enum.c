/* Enums in a statement: finding them by name, and having their labels at hand. */
#include "core/value/enum.h"

#include "sql/bind/internal.h"
#include "sql/connection/connection.h"
#include "sql/connection/search_path.h"

static bool use_labels(struct binder *binder, struct catalog_object *object)
{
    struct cached_enum entry = {object->id, binder->catalog->view.stamp, object->name,
                                CATALOG_AS(enum, object)->labels};
    return enum_cache_put(&binder->connection->enums, binder->error, &entry) &&
           binder_add_use(binder, (struct bind_use){.kind = BIND_USE_LABELS, .object = object});
}

/* *found is NULL for the column of a temp table that has outlived its type. */
static bool find_enum(struct binder *binder, struct type type, struct catalog_object **found)
{
    for (size_t i = 0; i < binder->state->enums.count; i++) {
        *found = binder->state->enums.objects[i];
        if ((*found)->id == type.length)
            return true;
    }
    if (!catalog_find_by_id(binder->catalog, type.length, found))
        return false;
    if (!*found || (*found)->kind != OBJECT_TYPE) {
        *found = NULL;
        return true;
    }
    struct object_list *enums = &binder->state->enums;
    struct catalog_object **added = ARENA_APPEND(binder->arena, enums->objects, enums->count);
    if (added)
        *added = *found;
    return added && use_labels(binder, *found);
}

bool bind_use_labels(struct binder *binder, struct type type)
{
    struct catalog_object *object;
    return !type_has_labels(type) || find_enum(binder, type, &object);
}

bool bind_note_label(struct binder *binder, const struct ast_expr *literal, struct type type)
{
    struct catalog_object *object = NULL;
    if (type_has_labels(type) && !find_enum(binder, type, &object))
        return false;
    if (!object || !literal)
        return true;
    struct bind_reference reference = {
        .kind = type_is_array(type) ? BIND_REFERENCE_LABELS : BIND_REFERENCE_LABEL,
        .span = literal->span,
        .object = object,
        .named = literal,
    };
    return bind_use_object(binder, object) && binder_add_reference(binder, reference);
}

/* Other stored text names its types with their schemas. */
static const char *locate_type(struct binder *binder, const char *name)
{
    if (binder->trigger)
        return binder->default_schema;
    return search_path_locate_type(search_path_of(binder->connection, binder->default_schema),
                                   binder->catalog, name);
}

bool bind_type(struct binder *binder, const struct ast_type_name *syntax, struct type *type)
{
    if (!type_has_labels(*type) || !syntax)
        return bind_use_labels(binder, *type);
    struct ast_name name = syntax->name;
    if (!name.schema)
        name.schema = locate_type(binder, name.name);
    struct catalog_object *object = NULL;
    if (!name.schema || !bind_find_object(binder, NAMESPACE_TYPE, name, &object))
        return false;
    if (!object)
        return error_raise(binder->error, "42X94", "there is no type named " QUALIFIED_FORMAT,
                           QUALIFIED(syntax->name.schema, name.name));

    type->length = object->id;
    struct bind_reference reference = {.kind = BIND_REFERENCE_TYPE, .span = syntax->span, .object = object};
    return bind_use_labels(binder, *type) && bind_use_object(binder, object) &&
           binder_add_reference(binder, reference);
}
