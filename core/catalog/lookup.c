/* Reading the catalog. */
#include "core/catalog/key_values.h"
#include "core/catalog/stores.h"

static bool decode_if_found(const struct catalog *catalog, struct row row, struct catalog_object **found)
{
    *found = row.record ? stores_read_object(catalog->arena, row.record) : NULL;
    return !row.record || *found;
}

static bool find_object(const struct catalog *catalog, struct catalog_key key, struct catalog_object **found)
{
    struct row row;
    *found = NULL;
    return stores_find_row(catalog, &key, &row) && decode_if_found(catalog, row, found);
}

bool catalog_find_by_id(const struct catalog *catalog, uint32_t id, struct catalog_object **found)
{
    return find_object(catalog, key_of_id(OBJECTS_BY_ID, id), found);
}

bool catalog_find(const struct catalog *catalog, enum object_namespace space, uint32_t schema_id,
                  const char *name, struct catalog_object **found)
{
    return find_object(catalog, (struct catalog_key){OBJECTS_BY_NAME, {schema_id, space}, 2, name}, found);
}

bool catalog_find_schema(const struct catalog *catalog, const char *name, struct catalog_schema **found)
{
    struct catalog_object *object;
    bool ok = catalog_find(catalog, NAMESPACE_SCHEMA, 0, name, &object);
    *found = CATALOG_AS(schema, object);
    return ok;
}

bool catalog_find_next(const struct catalog *catalog, uint32_t after_id, uint32_t kinds,
                       struct catalog_object **found)
{
    struct row row;
    return stores_next_object_row(catalog, after_id, kinds, &row) && decode_if_found(catalog, row, found);
}

struct catalog_object *catalog_get(const struct catalog *catalog, uint32_t id, enum object_kind kind)
{
    struct catalog_object *object;
    if (!catalog_find_by_id(catalog, id, &object))
        return NULL;
    if (object && object->kind == kind)
        return object;
    error_set(catalog->session->error, "XX001",
              "the catalog lacks %s %u, which it refers to; restore a backup", object_kind_name(kind), id);
    return NULL;
}

static bool list_objects(const struct catalog *catalog, struct catalog_key key, size_t limit,
                         struct object_list *list)
{
    struct row_list rows;
    *list = (struct object_list){0};
    if (!stores_list_rows(catalog, &key, limit, &rows))
        return false;
    for (size_t i = 0; i < rows.count; i++) {
        struct catalog_object **slot = ARENA_APPEND(catalog->arena, list->objects, list->count);
        if (!slot || !decode_if_found(catalog, rows.rows[i], slot))
            return false;
    }
    return true;
}

bool catalog_list_owned(const struct catalog *catalog, uint32_t owner_id, struct object_list *list)
{
    return list_objects(catalog, key_of_id(OBJECTS_BY_OWNER, owner_id), SIZE_MAX, list);
}

bool catalog_list_named(const struct catalog *catalog, enum object_namespace space, uint32_t schema_id,
                        const char *name, struct object_list *list)
{
    return list_objects(catalog, (struct catalog_key){OBJECTS_BY_NAME, {schema_id, space}, 2, name}, SIZE_MAX,
                        list);
}

bool catalog_list_schema(const struct catalog *catalog, uint32_t schema_id, size_t limit,
                         struct object_list *list)
{
    return list_objects(catalog, key_of_id(OBJECTS_BY_NAME, schema_id), limit, list);
}

static bool list_edges(const struct catalog *catalog, struct catalog_key key, struct edge_list *list)
{
    struct row_list rows;
    *list = (struct edge_list){0};
    if (!stores_list_rows(catalog, &key, SIZE_MAX, &rows))
        return false;
    for (size_t i = 0; i < rows.count; i++) {
        struct catalog_edge *edge = ARENA_APPEND(catalog->arena, list->edges, list->count);
        if (!edge)
            return false;
        *edge = stores_read_edge(rows.rows[i].record);
    }
    return true;
}

bool catalog_list_dependents(const struct catalog *catalog, uint32_t provider, struct edge_list *list)
{
    return list_edges(catalog, key_of_id(EDGES_BY_PROVIDER, provider), list);
}

bool catalog_list_providers(const struct catalog *catalog, uint32_t dependent_id, struct edge_list *list)
{
    return list_edges(catalog, key_of_id(EDGES_BY_DEPENDENT, dependent_id), list);
}

bool catalog_list_sequences_of(const struct catalog *catalog, uint32_t table_id, uint32_t column_id,
                               struct object_list *list)
{
    struct edge_list edges;
    *list = (struct object_list){0};
    if (!catalog_list_dependents(catalog, table_id, &edges))
        return false;
    for (size_t i = 0; i < edges.count; i++) {
        struct catalog_object *dependent;
        if (edges.edges[i].column_id == 0 || (column_id && edges.edges[i].column_id != column_id))
            continue;
        if (!catalog_find_by_id(catalog, edges.edges[i].dependent_id, &dependent))
            return false;
        if (!dependent || dependent->kind != OBJECT_SEQUENCE)
            continue;
        struct catalog_object **slot = ARENA_APPEND(catalog->arena, list->objects, list->count);
        if (!slot)
            return false;
        *slot = dependent;
    }
    return true;
}

/* A table's parts */

static bool add_constraint(struct arena *arena, struct catalog_table *table, struct catalog_object *object)
{
    struct catalog_constraint **slot = ARENA_APPEND(arena, table->constraints, table->constraint_count);
    if (slot)
        *slot = CATALOG_AS(constraint, object);
    return slot != NULL;
}

static bool add_trigger(struct arena *arena, struct catalog_table *table, struct catalog_object *object)
{
    struct catalog_trigger **slot = ARENA_APPEND(arena, table->triggers, table->trigger_count);
    if (slot)
        *slot = CATALOG_AS(trigger, object);
    return slot != NULL;
}

static bool add_part(struct arena *arena, struct catalog_table *table, struct catalog_object *part)
{
    switch (part->kind) {
    case OBJECT_INDEX:
        return catalog_attach_index(arena, table, CATALOG_AS(index, part));
    case OBJECT_CONSTRAINT:
        return add_constraint(arena, table, part);
    case OBJECT_TRIGGER:
        return add_trigger(arena, table, part);
    default:
        return error_raise(arena->error, "XX001", "the catalog's entry for '%s' is damaged; restore a backup",
                           part->name);
    }
}

/* One scan finds constraints and triggers as well, so they are kept for catalog_load_table_parts(). */
bool catalog_load_indexes(const struct catalog *catalog, struct catalog_table *table)
{
    if (table->has_indexes_loaded || table->object.kind != OBJECT_TABLE)
        return true;

    struct object_list parts;
    if (!catalog_list_owned(catalog, table->object.id, &parts))
        return false;
    for (size_t i = 0; i < parts.count; i++)
        if (!add_part(catalog->arena, table, parts.objects[i]))
            return false;
    table->has_indexes_loaded = true;
    return true;
}

static bool insert_referencing(struct arena *arena, struct catalog_table *table,
                               struct catalog_constraint *foreign_key)
{
    if (!ARENA_APPEND(arena, table->referencing, table->referencing_count))
        return false;
    size_t place = table->referencing_count - 1;
    for (; place > 0 && table->referencing[place - 1]->object.id > foreign_key->object.id; place--)
        table->referencing[place] = table->referencing[place - 1];
    table->referencing[place] = foreign_key;
    return true;
}

/* The constraints among the stored dependents of a key are the foreign keys that refer to it. */
static bool load_references_to(const struct catalog *catalog, struct catalog_table *table, uint32_t key_id)
{
    struct edge_list edges;
    if (!catalog_list_dependents(catalog, key_id, &edges))
        return false;
    for (size_t i = 0; i < edges.count; i++) {
        struct catalog_object *dependent;
        if (!catalog_find_by_id(catalog, edges.edges[i].dependent_id, &dependent))
            return false;
        if (dependent && dependent->kind == OBJECT_CONSTRAINT &&
            !insert_referencing(catalog->arena, table, CATALOG_AS(constraint, dependent)))
            return false;
    }
    return true;
}

bool catalog_load_table_parts(const struct catalog *catalog, struct catalog_table *table)
{
    if (table->has_parts_loaded || table->object.kind != OBJECT_TABLE)
        return true;
    if (!catalog_load_indexes(catalog, table))
        return false;

    for (size_t i = 0; i < table->constraint_count; i++) {
        const struct catalog_constraint *key = table->constraints[i];
        bool is_key = key->kind == CONSTRAINT_PRIMARY_KEY || key->kind == CONSTRAINT_UNIQUE;
        if (is_key && !load_references_to(catalog, table, key->object.id))
            return false;
    }
    for (size_t i = 0; i < table->index_count; i++) {
        const struct catalog_index *index = table->indexes[i];
        if (index->uniqueness != UNIQUE_NO && !index->constraint_id &&
            !load_references_to(catalog, table, index->object.id))
            return false;
    }
    table->has_parts_loaded = true;
    return true;
}
