/* The keys of pg_catalog's tables, so that a question about one table costs the same among 10,000. */
#include "core/state/companion.h"
#include "sql/modules/postgres/pg_table.h"
#include "sql/parse/parse.h"

#define MAX_NAME_BYTES ((size_t)4 * PARSE_MAX_IDENTIFIER_LENGTH)

static bool add_object(const struct catalog *catalog, struct object_list *list, struct catalog_object *object)
{
    if (!object)
        return true;
    struct catalog_object **slot = ARENA_APPEND(catalog->arena, list->objects, list->count);
    if (slot)
        *slot = object;
    return slot != NULL;
}

static bool add_with_id(const struct catalog *catalog, uint32_t id, struct object_list *found)
{
    struct catalog_object *object = NULL;
    return (id == 0 || catalog_find_by_id(catalog, id, &object)) && add_object(catalog, found, object);
}

static bool add_schema(const struct catalog *catalog, const char *name, struct object_list *found)
{
    struct catalog_object *schema;
    return catalog_find(catalog, NAMESPACE_SCHEMA, 0, name, &schema) && add_object(catalog, found, schema);
}

bool pg_list_schemas(const struct catalog *catalog, struct object_list *found)
{
    return catalog_list_schema(catalog, 0, SIZE_MAX, found) &&
           add_schema(catalog, PRIVATE_SCHEMA_NAME, found);
}

/* Without a name, all in that namespace. */
static bool add_from_every_schema(const struct catalog *catalog, enum object_namespace space,
                                  const char *name, struct object_list *found)
{
    struct object_list schemas;
    if (!pg_list_schemas(catalog, &schemas))
        return false;
    for (size_t i = 0; i < schemas.count; i++) {
        struct object_list named;
        if (!catalog_list_named(catalog, space, schemas.objects[i]->id, name, &named))
            return false;
        for (size_t k = 0; k < named.count; k++)
            if (!add_object(catalog, found, named.objects[k]))
                return false;
    }
    return true;
}

bool pg_list_schemas_and_types(const struct catalog *catalog, struct object_list *found)
{
    return pg_list_schemas(catalog, found) && add_from_every_schema(catalog, NAMESPACE_TYPE, NULL, found);
}

/* ---- By number ---- */

bool pg_by_oid(const struct catalog *catalog, const struct value *wanted, struct object_list *found)
{
    return add_with_id(catalog, id_of_oid(wanted->integer), found);
}

/* The built-in types come with their schema. */
bool pg_by_type_oid(const struct catalog *catalog, const struct value *wanted, struct object_list *found)
{
    struct type type;
    if (!type_from_oid(wanted->integer, NO_MODIFIER, &type))
        return true;
    return type_has_labels(type) ? add_with_id(catalog, type.length, found)
                                 : add_schema(catalog, "pg_catalog", found);
}

bool pg_by_owner(const struct catalog *catalog, const struct value *wanted, struct object_list *found)
{
    uint32_t id = id_of_oid(wanted->integer);
    return id == 0 || catalog_list_owned(catalog, id, found);
}

bool pg_by_sequence_owner(const struct catalog *catalog, const struct value *wanted,
                          struct object_list *found)
{
    uint32_t id = id_of_oid(wanted->integer);
    return id == 0 || catalog_list_sequences_of(catalog, id, 0, found);
}

/* ---- By name ---- */

/* *name is NULL if no object can have it. */
static bool read_name(const struct catalog *catalog, const struct value *wanted, const char **name)
{
    *name = NULL;
    if (wanted->length == 0 || wanted->length > MAX_NAME_BYTES)
        return true;
    *name = arena_copy_text(catalog->arena, wanted->bytes, wanted->length);
    return *name != NULL;
}

bool pg_by_schema_name(const struct catalog *catalog, const struct value *wanted, struct object_list *found)
{
    const char *name;
    return read_name(catalog, wanted, &name) && (!name || add_schema(catalog, name, found));
}

bool pg_by_relation_name(const struct catalog *catalog, const struct value *wanted, struct object_list *found)
{
    const char *name;
    if (!read_name(catalog, wanted, &name))
        return false;
    return !name || (add_from_every_schema(catalog, NAMESPACE_TABLE, name, found) &&
                     add_from_every_schema(catalog, NAMESPACE_INDEX, name, found) &&
                     add_from_every_schema(catalog, NAMESPACE_SEQUENCE, name, found));
}

bool pg_by_constraint_name(const struct catalog *catalog, const struct value *wanted,
                           struct object_list *found)
{
    const char *name;
    return read_name(catalog, wanted, &name) &&
           (!name || add_from_every_schema(catalog, NAMESPACE_CONSTRAINT, name, found));
}

/* The name of an array's type is that of its elements after an underscore. */
bool pg_by_type_name(const struct catalog *catalog, const struct value *wanted, struct object_list *found)
{
    const char *name;
    if (!read_name(catalog, wanted, &name))
        return false;
    return !name || (add_schema(catalog, "pg_catalog", found) &&
                     add_from_every_schema(catalog, NAMESPACE_TYPE, name, found) &&
                     (name[0] != '_' || add_from_every_schema(catalog, NAMESPACE_TYPE, name + 1, found)));
}
