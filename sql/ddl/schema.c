/* CREATE SCHEMA and DROP SCHEMA. */
#include <string.h>

#include "sql/ddl/parts.h"
#include "sql/ddl/statements.h"

bool schema_name_is_reserved(const char *name)
{
    return strncmp(name, "SYS", strlen("SYS")) == 0;
}

struct catalog_schema *schema_create(struct ddl *ddl, const char *name)
{
    struct catalog_schema *schema = ARENA_NEW(ddl->arena, struct catalog_schema);
    if (!schema)
        return NULL;
    schema->object = (struct catalog_object){.kind = OBJECT_SCHEMA, .schema_name = "", .name = name};
    bool created = store_next_id(ddl->session, &schema->object.id) &&
                   ddl_create_object(ddl, &schema->object, REASON_CREATE_SCHEMA);
    return created ? schema : NULL;
}

bool ddl_create_schema(struct ddl *ddl)
{
    const struct ast_create_schema *syntax = &ddl->syntax->create_schema;
    const char *name = syntax->name ? syntax->name : syntax->authorization;
    if (schema_name_is_reserved(name))
        return error_raise(ddl->error, "42939",
                           "schema '%s' cannot be created: names that start with SYS are "
                           "the system's",
                           name);

    struct catalog_schema *existing;
    if (!catalog_find_schema(&ddl->catalog, name, &existing))
        return false;
    if (existing)
        return ddl->syntax->if_not_exists ||
               error_raise(ddl->error, "X0Y68", "schema '%s' already exists", name);
    return schema_create(ddl, name) != NULL;
}

static bool check_empty(struct ddl *ddl, const struct catalog_object *schema)
{
    struct object_list contents;
    if (!catalog_list_schema(&ddl->catalog, schema->id, 1, &contents))
        return false;
    if (contents.count == 0)
        return true;
    return error_raise(ddl->error, "X0Y54",
                       "schema '%s' is not empty: it holds %s '%s'; drop what it holds, or "
                       "use CASCADE",
                       schema->name, object_kind_name(contents.objects[0]->kind), contents.objects[0]->name);
}

/* Tables are listed before their indexes and constraints, and take those with them. */
bool schema_drop_contents(struct ddl *ddl, uint32_t schema_id)
{
    struct object_list contents;
    return catalog_list_schema(&ddl->catalog, schema_id, SIZE_MAX, &contents) &&
           ddl_drop_each(ddl, &contents, true);
}

bool schema_drop(struct ddl *ddl, const char *name, bool cascade)
{
    struct catalog_schema *schema;
    if (!catalog_find_schema(&ddl->catalog, name, &schema))
        return false;
    if (!schema)
        return ddl->syntax->if_exists || error_raise(ddl->error, "42Y07", "schema '%s' does not exist", name);
    if (schema->is_system)
        return error_raise(ddl->error, "42Y67", "schema '%s' is the system's and cannot be dropped", name);

    const struct catalog_object *object = &schema->object;
    bool is_empty = cascade ? schema_drop_contents(ddl, object->id) : check_empty(ddl, object);
    if (!is_empty || !ddl_note(ddl, object, 0, EDGES_ALL, REASON_DROP_SCHEMA) ||
        !ddl_note_name(ddl, object, REASON_DROP_SCHEMA) || !catalog_drop(&ddl->catalog, object))
        return false;

    if (strcmp(ddl->conn->schema, name) == 0)
        connection_use_default_schema(ddl->conn);
    return true;
}

bool ddl_drop_schema(struct ddl *ddl)
{
    const struct ast_drop *syntax = &ddl->syntax->drop;
    ddl->operation = "DROP SCHEMA";
    for (size_t i = 0; i < syntax->names.count; i++)
        if (!schema_drop(ddl, syntax->names.items[i].name, syntax->behaviour == AST_DROP_CASCADE))
            return false;
    return true;
}
