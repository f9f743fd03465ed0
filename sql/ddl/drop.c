/* DROP. Whether it may go ahead, and what goes with it, is read from the stored edges alone. */
#include <string.h>

#include "core/base/stack.h"
#include "core/catalog/key_values.h"
#include "core/temp/temp.h"
#include "sql/ddl/parts.h"
#include "sql/ddl/statements.h"
#include "sql/statement/statement.h"
#include "sql/vti/vti.h"

static enum reason reason_to_drop(enum object_kind kind)
{
    switch (kind) {
    case OBJECT_VIEW:
        return REASON_DROP_VIEW;
    case OBJECT_SYNONYM:
        return REASON_DROP_SYNONYM;
    case OBJECT_SEQUENCE:
        return REASON_DROP_SEQUENCE;
    case OBJECT_TYPE:
        return REASON_DROP_TYPE;
    case OBJECT_INDEX:
        return REASON_DROP_INDEX;
    case OBJECT_CONSTRAINT:
        return REASON_DROP_CONSTRAINT;
    case OBJECT_TRIGGER:
        return REASON_DROP_TRIGGER;
    default:
        return REASON_DROP_TABLE;
    }
}

static bool note_drop(struct ddl *ddl, const struct catalog_object *object, enum reason reason)
{
    return ddl_note(ddl, object, 0, EDGES_ALL, reason) && ddl_note_name(ddl, object, reason);
}

bool ddl_drop_each(struct ddl *ddl, const struct object_list *objects, bool cascade)
{
    for (size_t i = 0; i < objects->count; i++) {
        struct catalog_object *object;
        if (!catalog_find_by_id(&ddl->catalog, objects->objects[i]->id, &object) ||
            (object && !ddl_drop_object(ddl, object, cascade)))
            return false;
    }
    return true;
}

/* The foreign keys that refer to a table count among its dependents; its own parts and sequences do not. */
static bool list_table_dependents(struct ddl *ddl, const struct catalog_table *table,
                                  struct object_list *list)
{
    for (size_t i = 0; i < table->constraint_count; i++)
        if (!ddl_list_dependents(ddl, table->constraints[i]->object.id, 0, list))
            return false;
    if (!ddl_list_dependents(ddl, table->object.id, 0, list))
        return false;
    for (size_t i = 0; i < table->index_count; i++)
        if (!table->indexes[i]->constraint_id &&
            !ddl_list_dependents(ddl, table->indexes[i]->object.id, 0, list))
            return false;

    size_t kept = 0;
    for (size_t i = 0; i < list->count; i++)
        if (list->objects[i]->owner_id != table->object.id && list->objects[i]->kind != OBJECT_SEQUENCE)
            list->objects[kept++] = list->objects[i];
    list->count = kept;
    return true;
}

static bool list_dependents(struct ddl *ddl, struct catalog_object *object, struct object_list *list)
{
    /* A key's index goes with it, and a trigger's ON CONFLICT may need that index. */
    uint32_t index_id = object->kind == OBJECT_CONSTRAINT ? CATALOG_AS(constraint, object)->index_id : 0;
    if (index_id && !ddl_list_dependents(ddl, index_id, 0, list))
        return false;
    if (object->kind != OBJECT_TABLE)
        return ddl_list_dependents(ddl, object->id, 0, list);
    return catalog_load_table_parts(&ddl->catalog, CATALOG_AS(table, object)) &&
           list_table_dependents(ddl, CATALOG_AS(table, object), list);
}

static bool is_foreign_key(const struct catalog_object *object)
{
    return object->kind == OBJECT_CONSTRAINT &&
           CATALOG_AS(constraint, object)->kind == CONSTRAINT_FOREIGN_KEY;
}

/* Newest first, so that a foreign key goes before a key of the same table that it refers to. */
static bool remove_parts(struct ddl *ddl, const struct catalog_table *table)
{
    struct object_list parts;
    if (!catalog_list_owned(&ddl->catalog, table->object.id, &parts))
        return false;
    for (size_t i = parts.count; i-- > 0;) {
        struct catalog_object *part = parts.objects[i];
        if (is_foreign_key(part) &&
            !foreign_key_note_parent(ddl, CATALOG_AS(constraint, part), REASON_DROP_CONSTRAINT))
            return false;
        if (!note_drop(ddl, part, REASON_DROP_TABLE) || !catalog_drop(&ddl->catalog, part))
            return false;
    }
    return true;
}

static bool remove_table(struct ddl *ddl, const struct catalog_table *table)
{
    const struct catalog_column *identity = catalog_identity_column(table);
    return remove_parts(ddl, table) && catalog_drop(&ddl->catalog, &table->object) &&
           store_drop(ddl->session, ddl->statement, ddl_store_of(ddl, table)) &&
           (!identity || counter_drop_store(ddl, &identity->counter));
}

static bool remove_index(struct ddl *ddl, struct catalog_table *table, const struct catalog_index *index,
                         enum reason reason)
{
    key_values_remove(table, index);
    if (catalog_index_is_computed(index) && !catalog_update(&ddl->catalog, &table->object))
        return false;
    return ddl_note(ddl, &table->object, 0, EDGE_INDEXES | EDGE_WRITES, reason) &&
           catalog_drop(&ddl->catalog, &index->object) &&
           index_drop(ddl->session, ddl->statement, index_storage(ddl, table, index));
}

static bool remove_constraint(struct ddl *ddl, struct catalog_table *table,
                              const struct catalog_constraint *constraint)
{
    if (is_foreign_key(&constraint->object) &&
        !foreign_key_note_parent(ddl, constraint, REASON_DROP_CONSTRAINT))
        return false;
    if (!catalog_drop(&ddl->catalog, &constraint->object))
        return false;

    const struct catalog_index *index = catalog_index_with_id(table, constraint->index_id);
    if (!index)
        return ddl_note(ddl, &table->object, 0, EDGE_WRITES, REASON_DROP_CONSTRAINT);
    return note_drop(ddl, &index->object, REASON_DROP_CONSTRAINT) &&
           remove_index(ddl, table, index, REASON_DROP_CONSTRAINT);
}

/* `table` is the object itself, its owner, or NULL. */
static bool remove_object(struct ddl *ddl, const struct catalog_object *object, struct catalog_table *table)
{
    switch (object->kind) {
    case OBJECT_TABLE:
        return remove_table(ddl, CATALOG_AS(table, object));
    case OBJECT_SEQUENCE:
        return catalog_drop(&ddl->catalog, object) &&
               counter_drop_store(ddl, &CATALOG_AS(sequence, object)->counter);
    default:
        break;
    }
    if (!table)
        return catalog_drop(&ddl->catalog, object);
    if (object->kind == OBJECT_INDEX)
        return remove_index(ddl, table, CATALOG_AS(index, object), REASON_DROP_INDEX);
    if (object->kind == OBJECT_CONSTRAINT)
        return remove_constraint(ddl, table, CATALOG_AS(constraint, object));
    return ddl_note(ddl, &table->object, 0, EDGE_WRITES, REASON_DROP_TRIGGER) &&
           catalog_drop(&ddl->catalog, object);
}

/* Dropping a synonym takes a name from a table, as RENAME does. */
static bool lock_synonym_target(struct ddl *ddl, const struct catalog_object *synonym)
{
    struct catalog_table *target;
    return synonym_find_table(ddl, CATALOG_AS(synonym, synonym), &target) &&
           (!target || ddl_lock_rows(ddl, target));
}

static bool lock_for_drop(struct ddl *ddl, const struct catalog_object *object,
                          const struct catalog_table *table)
{
    if (!table)
        return catalog_lock(&ddl->catalog, object->id) &&
               (object->kind != OBJECT_SYNONYM || lock_synonym_target(ddl, object));

    /* Writers never look at an index that is not unique, so it can go while they run. */
    if (object->kind == OBJECT_INDEX && catalog_declared_uniqueness(CATALOG_AS(index, object)) == UNIQUE_NO)
        return ddl_lock_definition(ddl, table);
    return ddl_lock_rows(ddl, table);
}

static bool check_none_is_left(struct ddl *ddl, const struct catalog_object *object,
                               const struct object_list *dependents)
{
    struct object_list left = {ARENA_ARRAY(ddl->arena, struct catalog_object *, dependents->count + 1), 0};
    for (size_t i = 0; left.objects && i < dependents->count; i++) {
        struct catalog_object *dependent = dependents->objects[i];
        if (!id_list_contains(&ddl->dropped, dependent->id) &&
            !id_list_contains(&ddl->dropped, dependent->owner_id))
            left.objects[left.count++] = dependent;
    }
    return left.objects && (left.count == 0 || ddl_refuse_for_dependents(ddl, object, NULL, &left));
}

/* A table outlives a sequence, and loses just the defaults that name it. */
static bool release_dependents(struct ddl *ddl, const struct catalog_object *object,
                               struct object_list *dependents)
{
    size_t kept = 0;
    for (size_t i = 0; i < dependents->count; i++) {
        struct catalog_object *dependent = dependents->objects[i];
        if ((object->kind != OBJECT_SEQUENCE && object->kind != OBJECT_TYPE) ||
            dependent->kind != OBJECT_TABLE)
            dependents->objects[kept++] = dependent;
        else if (!(object->kind == OBJECT_TYPE ? enum_drop_columns : sequence_leave_defaults)(ddl, object->id,
                                                                                              dependent->id))
            return false;
    }
    dependents->count = kept;
    return ddl_drop_each(ddl, dependents, true);
}

bool ddl_drop_object(struct ddl *ddl, struct catalog_object *object, bool cascade)
{
    if (!stack_check(ddl->error))
        return false;

    struct catalog_table *table = object->kind == OBJECT_TABLE ? CATALOG_AS(table, object) : NULL;
    if (object->owner_id) {
        table = ddl_get_table(ddl, object->owner_id);
        if (!table)
            return false;
    }

    struct object_list dependents = {0};
    struct object_list sequences = {0};
    if (!list_dependents(ddl, object, &dependents) ||
        (!cascade && !check_none_is_left(ddl, object, &dependents)) ||
        (object->kind == OBJECT_TABLE &&
         !catalog_list_sequences_of(&ddl->catalog, object->id, 0, &sequences)))
        return false;

    return ddl_check_not_in_use(ddl, object) && lock_for_drop(ddl, object, table) &&
           note_drop(ddl, object, reason_to_drop(object->kind)) &&
           release_dependents(ddl, object, &dependents) && remove_object(ddl, object, table) &&
           ddl_drop_each(ddl, &sequences, cascade);
}

/* The statement */

struct droppable {
    enum object_kind kind;
    const char *operation;
    const char *missing_sqlstate;
};

static const struct droppable droppables[] = {
    [AST_OBJECT_TABLE] = {OBJECT_TABLE, "DROP TABLE", "42Y55"},
    [AST_OBJECT_INDEX] = {OBJECT_INDEX, "DROP INDEX", "42X65"},
    [AST_OBJECT_VIEW] = {OBJECT_VIEW, "DROP VIEW", "X0X05"},
    [AST_OBJECT_SYNONYM] = {OBJECT_SYNONYM, "DROP SYNONYM", "42Y55"},
    [AST_OBJECT_SEQUENCE] = {OBJECT_SEQUENCE, "DROP SEQUENCE", "42Y55"},
    [AST_OBJECT_TRIGGER] = {OBJECT_TRIGGER, "DROP TRIGGER", "42X94"},
    [AST_OBJECT_TYPE] = {OBJECT_TYPE, "DROP TYPE", "42X94"},
};

static bool check_kind(struct ddl *ddl, enum object_kind wanted, const struct catalog_object *object)
{
    if (object->kind == wanted || (wanted == OBJECT_TABLE && object->kind == OBJECT_VIRTUAL_TABLE))
        return true;
    if (ddl->rules->shares_relation_names)
        return ddl_refuse_kind(ddl, object);
    const char *sqlstate = "42Y55";
    if (wanted == OBJECT_VIEW)
        sqlstate = "X0Y16";
    else if (wanted == OBJECT_TABLE && object->kind == OBJECT_VIEW)
        sqlstate = "42Y62";
    return error_raise(ddl->error, sqlstate, "%s cannot be done on '%s.%s', which is a %s", ddl->operation,
                       object->schema_name, object->name, object_kind_name(object->kind));
}

static bool check_not_backing(struct ddl *ddl, const struct catalog_object *object)
{
    if (object->kind == OBJECT_SEQUENCE && CATALOG_AS(sequence, object)->is_identity)
        return error_raise(ddl->error, "X0Y25",
                           "sequence '%s' belongs to an identity column; use DROP IDENTITY", object->name);
    if (object->kind != OBJECT_INDEX || !CATALOG_AS(index, object)->constraint_id)
        return true;
    struct catalog_object *constraint =
        catalog_get(&ddl->catalog, CATALOG_AS(index, object)->constraint_id, OBJECT_CONSTRAINT);
    return constraint && ddl_refuse_for_dependents(ddl, object, NULL, &(struct object_list){&constraint, 1});
}

static bool drop_temp_table(struct ddl *ddl, struct temp_table *table)
{
    if (!results_check_temp_not_in_use(ddl->conn, ddl->operation, table->name))
        return false;
    temp_drop(ddl->session, table);
    return true;
}

/* A temp table is dropped at once; any other object is added to `list`. */
static bool choose(struct ddl *ddl, const struct droppable *droppable, struct ast_name name,
                   struct object_list *list)
{
    const char *schema = ddl_schema_of(ddl, name);
    if (droppable->kind == OBJECT_TABLE) {
        bool in_session = strcmp(schema, TEMP_SCHEMA_NAME) == 0;
        struct temp_table *temp = in_session ? temp_find(ddl->session, name.name) : NULL;
        if (temp && ddl->syntax->drop.names.count > 1)
            return error_raise(ddl->error, "42995", "the declared temp table '%s' must be dropped alone",
                               name.name);
        if (temp)
            return drop_temp_table(ddl, temp);
        if (vti_is_system_table(ddl->conn, schema, name.name))
            return error_raise(ddl->error, "X0Y56", "DROP TABLE is not allowed on the system table '%s.%s'",
                               schema, name.name);
    }

    struct catalog_object *object;
    if (!ddl_check_user_schema(ddl, schema) ||
        !ddl_find_existing(ddl, droppable->kind, name, droppable->missing_sqlstate, &object))
        return false;
    if (!object)
        return true;
    list->objects[list->count++] = object;
    return check_kind(ddl, droppable->kind, object) && check_not_backing(ddl, object) &&
           id_list_add(ddl->arena, &ddl->dropped, object->id);
}

bool ddl_drop(struct ddl *ddl)
{
    const struct ast_drop *syntax = &ddl->syntax->drop;
    if (syntax->object == AST_OBJECT_SCHEMA)
        return ddl_drop_schema(ddl);

    const struct droppable *droppable = &droppables[syntax->object];
    struct object_list chosen = {ARENA_ARRAY(ddl->arena, struct catalog_object *, syntax->names.count), 0};
    ddl->operation = droppable->operation;
    for (size_t i = 0; chosen.objects && i < syntax->names.count; i++)
        if (!choose(ddl, droppable, syntax->names.items[i], &chosen))
            return false;
    return chosen.objects && ddl_drop_each(ddl, &chosen, syntax->behaviour == AST_DROP_CASCADE);
}
