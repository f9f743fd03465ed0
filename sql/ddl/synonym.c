/* CREATE SYNONYM. A synonym holds only a name, so it depends on nothing. An unqualified
 * target is in the synonym's own schema. */
#include <string.h>

#include "sql/ddl/parts.h"
#include "sql/ddl/statements.h"

bool synonym_find_table(struct ddl *ddl, const struct catalog_synonym *synonym, struct catalog_table **table)
{
    struct catalog_object *target = NULL;
    for (int step = 0; synonym && step < SYNONYM_MAX_CHAIN; step++) {
        struct ast_name name = {synonym->target_schema, synonym->target_name};
        if (!ddl_find(ddl, NAMESPACE_TABLE, name, &target))
            return false;
        synonym = target && target->kind == OBJECT_SYNONYM ? CATALOG_AS(synonym, target) : NULL;
    }
    *table = target && target->kind == OBJECT_TABLE ? CATALOG_AS(table, target) : NULL;
    return true;
}

static bool check_not_circular(struct ddl *ddl, const struct catalog_synonym *synonym)
{
    const struct catalog_object *own = &synonym->object;
    for (int step = 0; step < SYNONYM_MAX_CHAIN; step++) {
        struct ast_name target = {synonym->target_schema, synonym->target_name};
        if (strcmp(target.schema, own->schema_name) == 0 && strcmp(target.name, own->name) == 0)
            return error_raise(ddl->error, "42916", "synonym '%s.%s' would lead back to itself",
                               own->schema_name, own->name);

        struct catalog_object *next;
        if (!ddl_find(ddl, NAMESPACE_TABLE, target, &next))
            return false;
        if (!next || next->kind != OBJECT_SYNONYM)
            return true;
        synonym = CATALOG_AS(synonym, next);
    }
    return error_raise(ddl->error, "54001", "synonym '%s' would start a chain of more than %d synonyms",
                       own->name, SYNONYM_MAX_CHAIN);
}

bool ddl_create_synonym(struct ddl *ddl)
{
    const struct ast_create_synonym *syntax = &ddl->syntax->create_synonym;
    const char *schema = ddl_schema_of(ddl, syntax->name);
    struct catalog_synonym synonym = {
        .target_schema = syntax->target.schema ? syntax->target.schema : schema,
        .target_name = syntax->target.name,
    };
    if (strcmp(schema, TEMP_SCHEMA_NAME) == 0 || strcmp(synonym.target_schema, TEMP_SCHEMA_NAME) == 0)
        return error_raise(ddl->error, "XCL51", "a synonym cannot be in schema SESSION, or refer to it");

    if (!ddl_name_new_object(ddl, OBJECT_SYNONYM, syntax->name, &synonym.object))
        return false;
    return synonym.object.id == 0 || (check_not_circular(ddl, &synonym) &&
                                      ddl_create_object(ddl, &synonym.object, REASON_CREATE_SYNONYM));
}
