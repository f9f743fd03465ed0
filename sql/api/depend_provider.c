/* Finds the provider that a program names with a pdk_object. */
#include "sql/api/depend.h"

#include "core/temp/temp.h"

bool check_edge_types(pdk_conn *conn, unsigned types)
{
    return check_argument(conn, types != 0 && types <= EDGES_ALL,
                          "types must be one or more PDK_EDGE_ values");
}

static bool check_object(pdk_conn *conn, const pdk_object *object)
{
    return check_argument(conn, object && object->name, "the object has no name") &&
           check_argument(conn,
                          (object->kind >= PDK_OBJECT_SCHEMA && object->kind <= PDK_OBJECT_NAME) ||
                              object->kind == PDK_OBJECT_TYPE,
                          "an object of this kind cannot be named here") &&
           check_argument(conn, object->kind != PDK_OBJECT_COLUMN || object->column,
                          "the column has no name");
}

static bool find_object(const struct catalog *catalog, enum object_kind kind, struct found_provider *found)
{
    struct catalog_schema *schema;
    if (!catalog_find_schema(catalog, kind == OBJECT_SCHEMA ? found->name : found->schema, &schema))
        return false;
    if (schema && kind == OBJECT_SCHEMA)
        found->object = &schema->object;
    else if (schema && !catalog_find(catalog, object_kind_namespace(kind), schema->object.id, found->name,
                                     &found->object))
        return false;

    found->is_missing = !found->object;
    found->provider =
        found->object ? provider_object(found->object->id) : provider_name(kind, found->schema, found->name);
    return true;
}

static bool find_column(const struct catalog *catalog, const char *name, struct found_provider *found)
{
    if (!find_object(catalog, OBJECT_TABLE, found))
        return false;
    struct catalog_object *table = found->object;
    if (!table)
        return true;

    const struct catalog_column *column =
        table->kind == OBJECT_TABLE ? catalog_column_named(CATALOG_AS(table, table), name) : NULL;
    found->is_missing = !column;
    found->provider = column ? provider_column(table->id, catalog_column_id(column))
                             : provider_column_name(table->id, name);
    return true;
}

bool provider_look_up(pdk_conn *conn, const struct catalog *catalog, const pdk_object *object,
                      struct found_provider *found)
{
    if (!check_object(conn, object))
        return false;
    *found = (struct found_provider){.schema = object->schema ? object->schema : conn->schema,
                                     .name = object->name};

    switch (object->kind) {
    case PDK_OBJECT_TEMP_TABLE:
        found->schema = TEMP_SCHEMA_NAME;
        found->provider = provider_temp_table(object->name);
        return true;
    case PDK_OBJECT_CURSOR:
        found->schema = NULL;
        found->provider = provider_cursor(object->name);
        return true;
    case PDK_OBJECT_NAME:
        found->provider = provider_name(OBJECT_TABLE, found->schema, object->name);
        return true;
    case PDK_OBJECT_COLUMN:
        return find_column(catalog, object->column, found);
    case PDK_OBJECT_SCHEMA:
        found->schema = NULL;
        return find_object(catalog, OBJECT_SCHEMA, found);
    default:
        return find_object(catalog, (enum object_kind)object->kind, found);
    }
}

static bool raise_missing(struct error *error, const pdk_object *object, const struct found_provider *found)
{
    enum object_kind kind = (enum object_kind)object->kind;
    if (kind == OBJECT_SCHEMA)
        return error_raise(error, "42Y07", "schema %s does not exist", found->name);
    if (kind == OBJECT_COLUMN && found->object)
        return error_raise(error, "42X04", "%s.%s has no column %s", found->schema, found->name,
                           object->column);
    if (kind == OBJECT_COLUMN || object_kind_namespace(kind) == NAMESPACE_TABLE)
        return error_raise(error, "42X05", "table or view %s.%s does not exist", found->schema, found->name);
    return error_raise(error, "42X94", "%s %s.%s does not exist", object_kind_name(kind), found->schema,
                       found->name);
}

bool provider_get(pdk_conn *conn, const struct catalog *catalog, const pdk_object *object,
                  struct found_provider *found)
{
    if (!provider_look_up(conn, catalog, object, found))
        return false;
    return !found->is_missing || raise_missing(&conn->error, object, found);
}
