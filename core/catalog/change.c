/* Changing the catalog.
 *
 * Two statements that write the same row meet on its lock. Two that write different rows can clash
 * too, as CREATE VIEW does with DROP TABLE. So whoever adds a reference then verifies that its target
 * is unchanged, and whoever changes a target then verifies that its references are. Both have written
 * before they look, so at least one sees the other, and restarts. */
#include "core/catalog/stores.h"
#include "core/state/companion.h"

static bool verify(const struct catalog *catalog, enum catalog_order order, uint32_t id)
{
    struct catalog_key key = key_of_id(order, id);
    return stores_verify_unchanged(catalog, &key);
}

static bool verify_target(const struct catalog *catalog, uint32_t id)
{
    return id == 0 || verify(catalog, OBJECTS_BY_ID, id);
}

/* A reference to a part counts too: a foreign key refers to a table through one of its keys. */
static bool verify_references(const struct catalog *catalog, uint32_t id)
{
    struct catalog_key owned = key_of_id(OBJECTS_BY_OWNER, id);
    struct row_list parts;
    if (!verify(catalog, EDGES_BY_PROVIDER, id) || !stores_verify_unchanged(catalog, &owned) ||
        !stores_list_rows(catalog, &owned, SIZE_MAX, &parts))
        return false;
    for (size_t i = 0; i < parts.count; i++)
        if (!verify(catalog, EDGES_BY_PROVIDER, stores_read_object_id(parts.rows[i].record)))
            return false;
    return true;
}

static bool verify_name(const struct catalog *catalog, const struct catalog_object *object)
{
    struct catalog_key key = {
        OBJECTS_BY_NAME, {object->schema_id, object_kind_namespace(object->kind)}, 2, object->name};
    return stores_verify_unchanged(catalog, &key);
}

static struct store *objects(const struct catalog *catalog)
{
    return store_find(catalog->session, STORE_OBJECTS);
}

static struct store *edges(const struct catalog *catalog)
{
    return store_find(catalog->session, STORE_EDGES);
}

static bool find_object_row(const struct catalog *catalog, uint32_t id, struct row *row)
{
    struct catalog_key key = key_of_id(OBJECTS_BY_ID, id);
    if (!stores_find_row(catalog, &key, row))
        return false;
    return row->record ||
           error_raise(catalog->session->error, "XX001", "the catalog lacks object %u; restore a backup", id);
}

static struct catalog catalog_to_change(const struct catalog *catalog, uint32_t id)
{
    if (id_is_private(id)) {
        catalog->session->has_private_ddl = true;
        catalog->session->private_schema_version++;
    }
    return catalog_of_id(catalog, id);
}

bool catalog_create(const struct catalog *catalog, const struct catalog_object *object)
{
    struct catalog holder = catalog_to_change(catalog, object->id);
    catalog = &holder;
    struct record *record = stores_object_record(catalog->session, object);
    return record && row_insert(catalog->session, objects(catalog), record, NULL) &&
           verify_name(catalog, object) && verify_target(catalog, object->schema_id) &&
           verify_target(catalog, object->owner_id);
}

bool catalog_update(const struct catalog *catalog, const struct catalog_object *object)
{
    struct catalog holder = catalog_to_change(catalog, object->id);
    catalog = &holder;
    struct row row;
    if (!find_object_row(catalog, object->id, &row))
        return false;
    struct record *record = stores_object_record(catalog->session, object);
    return record && row_update(catalog->session, objects(catalog), row, record) &&
           verify_name(catalog, object) && verify_references(catalog, object->id);
}

bool catalog_lock(const struct catalog *catalog, uint32_t id)
{
    struct catalog holder = catalog_to_change(catalog, id);
    catalog = &holder;
    struct row row;
    return find_object_row(catalog, id, &row) && row_lock(catalog->session, objects(catalog), row) &&
           verify_references(catalog, id);
}

static bool delete_edges(const struct catalog *catalog, struct catalog_key key)
{
    struct row_list list;
    if (!stores_list_rows(catalog, &key, SIZE_MAX, &list))
        return false;
    for (size_t i = 0; i < list.count; i++)
        if (!row_delete(catalog->session, edges(catalog), list.rows[i]))
            return false;
    return true;
}

bool catalog_drop(const struct catalog *catalog, const struct catalog_object *object)
{
    struct catalog holder = catalog_to_change(catalog, object->id);
    catalog = &holder;
    struct row row;
    if (!find_object_row(catalog, object->id, &row) || !row_delete(catalog->session, objects(catalog), row))
        return false;
    if (object->kind == OBJECT_SCHEMA && !verify(catalog, OBJECTS_BY_NAME, object->id))
        return false;
    return verify_references(catalog, object->id) &&
           delete_edges(catalog, key_of_id(EDGES_BY_PROVIDER, object->id)) &&
           delete_edges(catalog, key_of_id(EDGES_BY_DEPENDENT, object->id));
}

static struct catalog_key key_of_edge(struct catalog_edge edge)
{
    return (struct catalog_key){
        EDGES_BY_PROVIDER, {edge.provider_id, edge.dependent_id, edge.column_id, edge.type}, 4, NULL};
}

bool catalog_add_edge(const struct catalog *catalog, struct catalog_edge edge)
{
    /* Others cannot see a temp object, so it cannot stand in the way of their DDL. */
    if (id_is_private(edge.dependent_id) != id_is_private(edge.provider_id))
        return id_is_private(edge.dependent_id) ||
               error_raise(catalog->session->error, "42P16", "a lasting object cannot depend on a temp one");

    struct catalog holder = catalog_to_change(catalog, edge.dependent_id);
    catalog = &holder;
    struct catalog_key key = key_of_edge(edge);
    struct row existing;
    if (!stores_find_row(catalog, &key, &existing))
        return false;
    if (existing.record)
        return true;

    struct record *record = stores_edge_record(catalog->session, edge);
    return record && row_insert(catalog->session, edges(catalog), record, NULL) &&
           verify_target(catalog, edge.provider_id);
}

bool catalog_remove_edge(const struct catalog *catalog, struct catalog_edge edge)
{
    struct catalog holder = catalog_to_change(catalog, edge.dependent_id);
    catalog = &holder;
    return delete_edges(catalog, key_of_edge(edge));
}
