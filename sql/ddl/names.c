/* Finding the objects that DDL names, and naming those that it creates. */
#include "sql/ddl/parts.h"

#include <string.h>

#include "core/base/memory.h"
#include "core/value/builder.h"
#include "sql/bind/pg_catalog.h"
#include "sql/connection/search_path.h"
#include "sql/parse/parse.h"

const char *ddl_schema_of(const struct ddl *ddl, struct ast_name name)
{
    if (name.schema || !name.name)
        return name.schema ? name.schema : ddl->schema;

    /* After a failure, the lookup that follows fails in the same way. */
    const char *found = search_path_locate(search_path_of(ddl->conn, ddl->schema), &ddl->catalog, name.name);
    return found ? found : ddl->schema;
}

static const char *schema_of_type(const struct ddl *ddl, struct ast_name name)
{
    if (name.schema)
        return name.schema;
    return search_path_locate_type(search_path_of(ddl->conn, ddl->schema), &ddl->catalog, name.name);
}

const char *ddl_span_text(struct ddl *ddl, struct ast_span span)
{
    if (memchr(ddl->text + span.start, '\0', span.end - span.start)) {
        error_set(ddl->error, "42X02", "the text that %s stores cannot contain a NUL character",
                  ddl->operation);
        return NULL;
    }
    struct builder text = {.arena = ddl->arena};
    uint32_t copied = span.start;
    for (size_t i = 0; i < ddl->syntax->type_names.count; i++) {
        const struct ast_type_name *type = ddl->syntax->type_names.items[i];
        if (type->name.schema || bind_is_oid_type(type->name) || type->span.start < copied ||
            type->span.end > span.end)
            continue;
        const char *schema = schema_of_type(ddl, type->name);
        const char *spelled = schema ? ddl_spell(ddl, schema, type->name.name) : NULL;
        if (!spelled)
            return NULL;
        builder_add(&text, ddl->text + copied, type->span.start - copied);
        builder_add_text(&text, spelled);
        copied = type->span.end;
    }
    builder_add(&text, ddl->text + copied, span.end - copied);
    struct value whole;
    return builder_finish(&text, &whole) ? whole.bytes : NULL;
}

const char *ddl_spell(struct ddl *ddl, const char *schema, const char *name)
{
    const char *first = parse_spell_name(ddl->arena, schema);
    const char *second = first ? parse_spell_name(ddl->arena, name) : NULL;
    return second ? arena_format(ddl->arena, "%s.%s", first, second) : NULL;
}

static bool find_in_schema(struct ddl *ddl, enum object_namespace space, uint32_t schema_id, const char *name,
                           struct catalog_object **found)
{
    static const enum object_namespace relations[] = {NAMESPACE_TABLE, NAMESPACE_INDEX, NAMESPACE_SEQUENCE};
    bool is_shared = ddl->rules->shares_relation_names &&
                     (space == NAMESPACE_TABLE || space == NAMESPACE_INDEX || space == NAMESPACE_SEQUENCE);
    if (!catalog_find(&ddl->catalog, space, schema_id, name, found))
        return false;
    for (size_t i = 0; is_shared && !*found && i < COUNT_OF(relations); i++) {
        if (relations[i] != space && !catalog_find(&ddl->catalog, relations[i], schema_id, name, found))
            return false;
    }
    return true;
}

static bool find_with_schema(struct ddl *ddl, enum object_namespace space, struct ast_name name,
                             struct catalog_schema **schema, struct catalog_object **found)
{
    *found = NULL;
    const char *schema_name = space == NAMESPACE_TYPE ? schema_of_type(ddl, name) : ddl_schema_of(ddl, name);
    if (!schema_name || !catalog_find_schema(&ddl->catalog, schema_name, schema))
        return false;
    return !*schema || find_in_schema(ddl, space, (*schema)->object.id, name.name, found);
}

bool ddl_find(struct ddl *ddl, enum object_namespace space, struct ast_name name,
              struct catalog_object **found)
{
    struct catalog_schema *schema;
    return find_with_schema(ddl, space, name, &schema, found);
}

bool ddl_find_existing(struct ddl *ddl, enum object_kind kind, struct ast_name name, const char *sqlstate,
                       struct catalog_object **found)
{
    struct catalog_schema *schema;
    if (!find_with_schema(ddl, object_kind_namespace(kind), name, &schema, found))
        return false;
    if (*found || ddl->syntax->if_exists)
        return true;

    /* SESSION is there for temp tables even if nobody has created it. */
    const char *schema_name = ddl_schema_of(ddl, name);
    if (!schema && strcmp(schema_name, TEMP_SCHEMA_NAME) != 0)
        return error_raise(ddl->error, "42Y07", "schema '%s' does not exist", schema_name);
    return error_raise(ddl->error, sqlstate, "%s: %s '%s.%s' does not exist", ddl->operation,
                       object_kind_name(kind), schema_name, name.name);
}

bool ddl_check_user_schema(struct ddl *ddl, const char *schema)
{
    if (!schema_name_is_reserved(schema) && strcmp(schema, "NULLID") != 0 && strcmp(schema, "SQLJ") != 0)
        return true;
    return error_raise(ddl->error, "42X62", "%s is not allowed in schema '%s', which is the system's",
                       ddl->operation, schema);
}

bool ddl_refuse_kind(struct ddl *ddl, const struct catalog_object *object)
{
    return error_raise(ddl->error, "42809", "%s cannot be done on '%s.%s', which is a %s", ddl->operation,
                       object->schema_name, object->name, object_kind_name(object->kind));
}

static bool raise_name_taken(struct ddl *ddl, enum object_kind new_kind, const struct catalog_object *holder)
{
    const char *sqlstate =
        new_kind == OBJECT_CONSTRAINT || new_kind == OBJECT_TRIGGER || new_kind == OBJECT_TYPE ? "42710"
                                                                                               : "X0Y32";
    if (!ddl->rules->shares_relation_names && (new_kind == OBJECT_SYNONYM || new_kind == OBJECT_SEQUENCE))
        sqlstate = "X0Y68";
    return error_raise(ddl->error, sqlstate, "%s '%s' already exists in schema '%s'",
                       object_kind_name(holder->kind), holder->name, holder->schema_name);
}

bool ddl_find_holder(struct ddl *ddl, const struct catalog_object *object, const char *name,
                     struct catalog_object **holder)
{
    return find_in_schema(ddl, object_kind_namespace(object->kind), object->schema_id, name, holder);
}

static bool find_constraint_of_table(struct ddl *ddl, const struct catalog_object *constraint,
                                     const char *name, struct catalog_object **holder)
{
    struct object_list namesakes;
    *holder = NULL;
    if (!catalog_list_named(&ddl->catalog, NAMESPACE_CONSTRAINT, constraint->schema_id, name, &namesakes))
        return false;
    for (size_t i = 0; i < namesakes.count; i++)
        if (namesakes.objects[i]->owner_id == constraint->owner_id)
            *holder = namesakes.objects[i];
    return true;
}

bool ddl_check_name_free(struct ddl *ddl, const struct catalog_object *object, const char *name)
{
    struct catalog_object *holder;
    bool is_by_table = object->kind == OBJECT_CONSTRAINT && ddl->rules->names_parts_by_table;
    if (!(is_by_table ? find_constraint_of_table : ddl_find_holder)(ddl, object, name, &holder))
        return false;
    return !holder || raise_name_taken(ddl, object->kind, holder);
}

bool ddl_name_new_object(struct ddl *ddl, enum object_kind kind, struct ast_name name,
                         struct catalog_object *object)
{
    const char *schema_name = ddl_schema_of(ddl, name);
    struct catalog_schema *schema;
    struct catalog_object *holder;
    if (!ddl_check_user_schema(ddl, schema_name) ||
        !find_with_schema(ddl, object_kind_namespace(kind), name, &schema, &holder))
        return false;

    *object = (struct catalog_object){.kind = kind, .schema_name = schema_name, .name = name.name};
    if (holder)
        return ddl->syntax->if_not_exists || raise_name_taken(ddl, kind, holder);
    if (!schema && ddl->rules->needs_schema)
        return error_raise(ddl->error, "42Y07", "schema '%s' does not exist", schema_name);
    if (!schema)
        schema = schema_create(ddl, schema_name);
    if (!schema)
        return false;
    object->schema_id = schema->object.id;
    return ddl_next_id(ddl, object->schema_id, &object->id);
}
