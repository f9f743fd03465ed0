#include "core/catalog/check.h"

#include <inttypes.h>

#include "core/catalog/key_values.h"
#include "core/catalog/reference.h"
#include "core/catalog/stores.h"
#include "core/storage/check.h"
#include "core/value/verify.h"

#define ROWS_PER_BATCH 128

struct check {
    const struct catalog *catalog;
    struct session *session;
    struct check_totals *totals;
    uint8_t *key;
};

static struct store *expect_store(const struct check *check, uint32_t id)
{
    struct store *store = store_find(check->session, id);
    if (!store)
        error_set(check->session->error, "XX001", "its store is missing");
    return store;
}

static struct index *expect_index(const struct check *check, uint32_t store_id, uint32_t index_id)
{
    struct store *store = expect_store(check, store_id);
    struct index *index = store ? index_find(check->session, store, index_id) : NULL;
    if (store && !index)
        error_set(check->session->error, "XX001", "an index is missing from its store");
    return index;
}

static bool check_system_store(const struct check *check, uint32_t id, uint32_t first_index,
                               uint32_t last_index, uint64_t *rows)
{
    const struct view *view = &check->catalog->view;
    struct store *store = expect_store(check, id);
    bool is_sound = store && check_store(check->session, view, store, rows);
    for (uint32_t index_id = first_index; is_sound && index_id <= last_index; index_id++) {
        struct index *index = expect_index(check, id, index_id);
        is_sound = index && check_index(check->session, view, index, *rows);
    }
    if (!is_sound)
        error_add_context(check->session->error, "the catalog");
    return is_sound;
}

static bool check_edges(const struct check *check, const struct catalog_object *dependent)
{
    struct edge_list list;
    if (!catalog_list_providers(check->catalog, dependent->id, &list))
        return false;
    check->totals->edges += list.count;
    for (size_t i = 0; i < list.count; i++) {
        struct catalog_edge edge = list.edges[i];
        struct catalog_object *provider = NULL;
        if (!catalog_find_by_id(check->catalog, edge.provider_id, &provider))
            return false;
        if (!provider || (edge.column_id != 0 && provider->kind == OBJECT_TABLE &&
                          !catalog_column_with_id(CATALOG_AS(table, provider), edge.column_id)))
            return error_raise(check->session->error, "XX001", "it depends on something that does not exist");
    }
    return true;
}

/* What every row of a table is held to: its columns' types and NOT NULL, or one foreign key. */
struct row_rule {
    const struct catalog_table *table;
    const struct catalog_constraint *foreign_key;
    struct reference_end child;
    struct reference_end parent;
    struct index *parent_index;
};

static bool check_values(const struct check *check, const struct catalog_table *table,
                         const struct record *record)
{
    if (!verify_record(record, &table->shape) || (!session_dialect(check->session)->has_special_floats &&
                                                  !verify_floats_are_finite(record, &table->shape)))
        return error_raise(check->session->error, "XX001", "a row does not fit the table's columns");
    for (size_t i = 0; i < table->column_count; i++) {
        struct value value;
        record_read(record, &table->columns[i].stored, &value);
        if (value.is_null && !table->columns[i].is_nullable)
            return error_raise(check->session->error, "XX001", "column %s is NOT NULL but holds a NULL",
                               table->columns[i].name);
    }
    return true;
}

static bool check_parent(const struct check *check, const struct row_rule *rule, const struct record *record)
{
    struct arena *arena = check->catalog->arena;
    struct arena_mark mark = arena_mark(arena);
    struct bytes key;
    if (!reference_build_key(arena, rule->child, record, rule->parent, check->key, &key))
        return false;
    arena_rewind(arena, mark);

    struct row parent;
    size_t count = !rule->foreign_key->matches_fully || !reference_is_partly_null(rule->child, record);
    if (key.length > 0 &&
        !index_lookup(check->session, &check->catalog->view, rule->parent_index, key, &parent, 1, &count))
        return false;
    return count == 1 || error_raise(check->session->error, "XX001", "a row has no parent for foreign key %s",
                                     rule->foreign_key->object.name);
}

static bool check_rows(const struct check *check, struct store *store, const struct row_rule *rule)
{
    struct row_scan scan;
    struct row rows[ROWS_PER_BATCH];
    bool is_sound = row_scan_open(&scan, check->session, &check->catalog->view, store);
    for (size_t count = ROWS_PER_BATCH; is_sound && count == ROWS_PER_BATCH;) {
        count = row_scan_next(&scan, rows, ROWS_PER_BATCH);
        is_sound = session_check_interrupt(check->session);
        for (size_t i = 0; is_sound && i < count; i++)
            is_sound = rule->foreign_key ? check_parent(check, rule, rows[i].record)
                                         : check_values(check, rule->table, rows[i].record);
    }
    return is_sound;
}

static bool has_its_columns(const struct catalog_table *table, const struct catalog_index *index)
{
    for (size_t i = 0; i < index->column_count; i++)
        if (!catalog_column_with_id(table, index->columns[i].column_id))
            return false;
    return true;
}

static bool check_foreign_key(const struct check *check, const struct catalog_table *table,
                              struct store *store, const struct catalog_constraint *foreign_key)
{
    struct catalog_table *parent =
        CATALOG_AS(table, catalog_get(check->catalog, foreign_key->referenced_table_id, OBJECT_TABLE));
    if (!parent || !catalog_load_indexes(check->catalog, parent))
        return false;
    const struct catalog_index *own = catalog_index_with_id(table, foreign_key->index_id);
    const struct catalog_index *key = catalog_referenced_index(parent, foreign_key);
    if (!own || !key || own->column_count != key->column_count || !has_its_columns(parent, key))
        return error_raise(check->session->error, "XX001", "foreign key %s does not match its parent's key",
                           foreign_key->object.name);

    struct row_rule rule = {table, foreign_key, {table, own}, {parent, key}, NULL};
    rule.parent_index = expect_index(check, parent->store_id, key->storage_id);
    return rule.parent_index && (foreign_key->is_not_valid || check_rows(check, store, &rule));
}

static bool check_table_indexes(const struct check *check, const struct catalog_table *table, uint64_t rows)
{
    for (size_t i = 0; i < table->index_count; i++) {
        if (!has_its_columns(table, table->indexes[i]))
            return error_raise(check->session->error, "XX001", "index %s names a column that is gone",
                               table->indexes[i]->object.name);
        struct index *index = expect_index(check, table->store_id, table->indexes[i]->storage_id);
        if (!index || !check_index(check->session, &check->catalog->view, index, rows)) {
            error_add_context(check->session->error, "index %s", table->indexes[i]->object.name);
            return false;
        }
    }
    check->totals->indexes += table->index_count;
    return true;
}

static bool check_sequences_exist(const struct check *check, const struct catalog_table *table)
{
    for (size_t i = 0; i < table->column_count; i++) {
        const struct id_list *sequences = &table->columns[i].sequences;
        for (size_t k = 0; k < sequences->count; k++)
            if (!catalog_get(check->catalog, sequences->ids[k], OBJECT_SEQUENCE))
                return false;
    }
    return true;
}

static bool check_table(const struct check *check, struct catalog_table *declared)
{
    if (!catalog_load_table_parts(check->catalog, declared) || !check_sequences_exist(check, declared))
        return false;
    const struct catalog_table *table = catalog_with_key_values(check->catalog->arena, declared);
    if (!table)
        return false;
    if (!verify_shape(&table->shape))
        return error_raise(check->session->error, "XX001", "the description of its columns is damaged");
    struct store *store = expect_store(check, table->store_id);
    uint64_t rows = 0;
    if (!store || !check_store(check->session, &check->catalog->view, store, &rows) ||
        !check_table_indexes(check, table, rows) ||
        !check_rows(check, store, &(struct row_rule){.table = table}))
        return false;
    for (size_t i = 0; i < table->constraint_count; i++) {
        const struct catalog_constraint *constraint = table->constraints[i];
        if (constraint->kind == CONSTRAINT_FOREIGN_KEY && !check_foreign_key(check, table, store, constraint))
            return false;
    }

    const struct catalog_column *identity = catalog_identity_column(table);
    check->totals->tables++;
    check->totals->rows += rows;
    check->totals->constraints += table->constraint_count;
    check->totals->stores += identity ? 2 : 1;
    return !identity || expect_store(check, identity->counter.store_id);
}

static bool check_object(const struct check *check, struct catalog_object *object)
{
    if (object->owner_id != 0 && !catalog_get(check->catalog, object->owner_id, OBJECT_TABLE))
        return false;
    if (object->kind != OBJECT_SCHEMA && !catalog_get(check->catalog, object->schema_id, OBJECT_SCHEMA))
        return false;
    if (!check_edges(check, object))
        return false;
    if (object->kind == OBJECT_SEQUENCE) {
        check->totals->stores++;
        return expect_store(check, CATALOG_AS(sequence, object)->counter.store_id) != NULL;
    }
    return object->kind != OBJECT_TABLE || check_table(check, CATALOG_AS(table, object));
}

static bool check_objects(const struct check *check)
{
    struct arena *arena = check->catalog->arena;
    struct arena_mark mark = arena_mark(arena);
    for (uint32_t id = 0;; arena_rewind(arena, mark)) {
        struct catalog_object *object = NULL;
        if (!catalog_find_next(check->catalog, id, UINT32_MAX, &object))
            return false;
        if (!object)
            return true;
        if (!check_object(check, object)) {
            error_add_context(check->session->error, "%s.%s", object->schema_name, object->name);
            return false;
        }
        id = object->id;
    }
}

static bool check_nothing_is_orphaned(const struct check *check, uint64_t stored_edges)
{
    const struct check_totals *totals = check->totals;
    uint64_t stores = 0;
    uint64_t indexes = 0;
    count_resources(check->session, &check->catalog->view, &stores, &indexes);
    if (stores == totals->stores && indexes == totals->indexes && stored_edges == totals->edges)
        return true;
    return error_raise(check->session->error, "XX001",
                       "there are %" PRIu64 " stores, %" PRIu64 " indexes and %" PRIu64 " edges, but the "
                       "catalog's objects account for %" PRIu64 ", %" PRIu64 " and %" PRIu64,
                       stores, indexes, stored_edges, totals->stores, totals->indexes, totals->edges);
}

bool catalog_check(const struct catalog *catalog, struct check_totals *totals)
{
    struct check check = {catalog, catalog->session, totals, arena_allocate(catalog->arena, KEY_MAX_LENGTH)};
    uint64_t objects = 0;
    uint64_t edges = 0;
    *totals = (struct check_totals){0};
    return check.key &&
           check_system_store(&check, STORE_OBJECTS, OBJECTS_BY_ID, OBJECTS_BY_OWNER, &objects) &&
           check_system_store(&check, STORE_EDGES, EDGES_BY_PROVIDER, EDGES_BY_DEPENDENT, &edges) &&
           check_objects(&check) && check_nothing_is_orphaned(&check, edges);
}
