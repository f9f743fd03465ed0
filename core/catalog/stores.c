/* The rows and keys of the catalog's stores. A name is kept as binary with its NUL, so that names
 * which differ in trailing spaces stay apart and a record's name can be read in place. */
#include "core/catalog/stores.h"

#include <pthread.h>
#include <string.h>

#include "core/catalog/encoding.h"
#include "core/state/companion.h"
#include "core/storage/read_set.h"
#include "core/value/record_write.h"
#include "core/value/verify.h"

#define SCAN_BATCH 16

enum {
    OBJECT_ID_COLUMN,
    OBJECT_KIND_COLUMN,
    OBJECT_NAMESPACE_COLUMN,
    OBJECT_SCHEMA_COLUMN,
    OBJECT_OWNER_COLUMN,
    OBJECT_NAME_COLUMN,
    OBJECT_DESCRIPTOR_COLUMN,
    OBJECT_COLUMN_COUNT,
};

enum {
    EDGE_PROVIDER_COLUMN,
    EDGE_COLUMN_COLUMN,
    EDGE_DEPENDENT_COLUMN,
    EDGE_TYPE_COLUMN,
    EDGE_COLUMN_COUNT,
};

struct index_plan {
    enum catalog_order order;
    enum catalog_store store;
    size_t columns[4];
    size_t column_count;
};

/* None is unique in storage: writers find a rival with stores_verify_unchanged(). */
static const struct index_plan index_plans[] = {
    {OBJECTS_BY_ID, STORE_OBJECTS, {OBJECT_ID_COLUMN}, 1},
    {OBJECTS_BY_NAME, STORE_OBJECTS, {OBJECT_SCHEMA_COLUMN, OBJECT_NAMESPACE_COLUMN, OBJECT_NAME_COLUMN}, 3},
    {OBJECTS_BY_OWNER, STORE_OBJECTS, {OBJECT_OWNER_COLUMN, OBJECT_ID_COLUMN}, 2},
    {EDGES_BY_PROVIDER,
     STORE_EDGES,
     {EDGE_PROVIDER_COLUMN, EDGE_DEPENDENT_COLUMN, EDGE_COLUMN_COLUMN, EDGE_TYPE_COLUMN},
     4},
    {EDGES_BY_DEPENDENT,
     STORE_EDGES,
     {EDGE_DEPENDENT_COLUMN, EDGE_PROVIDER_COLUMN, EDGE_COLUMN_COLUMN, EDGE_TYPE_COLUMN},
     4},
};

static const struct type number_type = {.id = TYPE_BIGINT};
static const struct type name_type = {.id = TYPE_VARBINARY, .length = 1024};
static const struct type descriptor_type = {.id = TYPE_BLOB, .length = RECORD_MAX_LENGTH};

/* Constant once laid out. */
static struct record_column object_columns[OBJECT_COLUMN_COUNT];
static struct record_column edge_columns[EDGE_COLUMN_COUNT];
static struct record_shape object_shape;
static struct record_shape edge_shape;
static pthread_once_t shapes_once = PTHREAD_ONCE_INIT;

static void lay_out(struct record_shape *shape, struct record_column *columns, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++) {
        columns[i].place.id = i + 1;
        if (columns[i].place.type.id == TYPE_UNKNOWN)
            columns[i].place.type = number_type;
    }
    *shape = (struct record_shape){.columns = columns, .column_count = count, .next_column_id = count + 1};
    record_lay_out(columns, count, &shape->base);
}

static void lay_out_shapes(void)
{
    object_columns[OBJECT_NAME_COLUMN].place.type = name_type;
    object_columns[OBJECT_DESCRIPTOR_COLUMN].place.type = descriptor_type;
    lay_out(&object_shape, object_columns, OBJECT_COLUMN_COUNT);
    lay_out(&edge_shape, edge_columns, EDGE_COLUMN_COUNT);
}

static const struct record_shape *shape_of(enum catalog_store store)
{
    pthread_once(&shapes_once, lay_out_shapes);
    return store == STORE_OBJECTS ? &object_shape : &edge_shape;
}

static enum catalog_store store_of(enum catalog_order order)
{
    return index_plans[order - OBJECTS_BY_ID].store;
}

static struct index *stores_index(struct session *session, enum catalog_order order)
{
    return index_find(session, store_find(session, store_of(order)), order);
}

static bool create_index(struct session *session, const struct index_plan *plan)
{
    struct index_column columns[COUNT_OF(plan->columns)];
    for (size_t i = 0; i < plan->column_count; i++)
        columns[i] = (struct index_column){.column = shape_of(plan->store)->columns[plan->columns[i]]};
    return index_create(session, store_find(session, plan->store), plan->order, columns, plan->column_count,
                        UNIQUE_NO) != NULL;
}

bool stores_create(struct session *session)
{
    if (!store_create(session, STORE_OBJECTS) || !store_create(session, STORE_EDGES))
        return false;
    for (size_t i = 0; i < COUNT_OF(index_plans); i++)
        if (!create_index(session, &index_plans[i]))
            return false;
    return true;
}

static bool rows_have_shape(struct session *session, const struct view *view, enum catalog_store store)
{
    struct row_scan scan = {.session = session, .view = view, .store = store_find(session, store)};
    struct row row;
    while (row_scan_next(&scan, &row, 1) == 1) {
        if (!verify_record(row.record, shape_of(store)))
            return false;
    }
    return true;
}

bool stores_verify_loaded(const struct catalog *catalog)
{
    struct session *session = catalog->session;
    bool is_sound = store_find(session, STORE_OBJECTS) && store_find(session, STORE_EDGES);
    for (size_t i = 0; is_sound && i < COUNT_OF(index_plans); i++)
        is_sound = stores_index(session, index_plans[i].order) != NULL;
    if (is_sound && rows_have_shape(session, &catalog->view, STORE_OBJECTS) &&
        rows_have_shape(session, &catalog->view, STORE_EDGES))
        return true;
    return error_raise(session->error, "XX001", "the database's catalog is damaged; restore a backup");
}

/* Records */

static struct record *build_record(struct session *session, enum catalog_store store,
                                   const struct value *values)
{
    struct record_draft draft;
    if (!record_draft(session->error, shape_of(store), values, NULL, RECORD_COPIES, &draft))
        return NULL;
    struct record *record = row_allocate(session, draft.size);
    if (record)
        record_write(&draft, record);
    return record;
}

static struct value name_value(const char *name)
{
    return (struct value){.bytes = name, .length = strlen(name) + 1};
}

struct record *stores_object_record(struct session *session, const struct catalog_object *object)
{
    struct buffer descriptor = {0};
    struct record *record = NULL;
    if (descriptor_encode(session->error, object, &descriptor)) {
        const struct value values[OBJECT_COLUMN_COUNT] = {
            [OBJECT_ID_COLUMN] = {.integer = object->id},
            [OBJECT_KIND_COLUMN] = {.integer = object->kind},
            [OBJECT_NAMESPACE_COLUMN] = {.integer = object_kind_namespace(object->kind)},
            [OBJECT_SCHEMA_COLUMN] = {.integer = object->schema_id},
            [OBJECT_OWNER_COLUMN] = {.integer = object->owner_id},
            [OBJECT_NAME_COLUMN] = name_value(object->name),
            [OBJECT_DESCRIPTOR_COLUMN] = {.bytes = descriptor.bytes, .length = descriptor.length},
        };
        record = build_record(session, STORE_OBJECTS, values);
    }
    buffer_destroy(&descriptor);
    return record;
}

struct record *stores_edge_record(struct session *session, struct catalog_edge edge)
{
    const struct value values[EDGE_COLUMN_COUNT] = {
        [EDGE_PROVIDER_COLUMN] = {.integer = edge.provider_id},
        [EDGE_COLUMN_COLUMN] = {.integer = edge.column_id},
        [EDGE_DEPENDENT_COLUMN] = {.integer = edge.dependent_id},
        [EDGE_TYPE_COLUMN] = {.integer = edge.type},
    };
    return build_record(session, STORE_EDGES, values);
}

static struct value read_column(const struct record_shape *shape, const struct record *record, size_t column)
{
    struct value value = {0};
    record_read(record, &shape->columns[column], &value);
    return value;
}

static uint32_t read_number(const struct record_shape *shape, const struct record *record, size_t column)
{
    return (uint32_t)read_column(shape, record, column).integer;
}

bool stores_is_object_record(const struct record *record)
{
    return verify_record(record, shape_of(STORE_OBJECTS));
}

struct catalog_object *stores_read_object(struct arena *arena, const struct record *record)
{
    const struct record_shape *shape = shape_of(STORE_OBJECTS);
    struct value name = read_column(shape, record, OBJECT_NAME_COLUMN);
    struct value descriptor = read_column(shape, record, OBJECT_DESCRIPTOR_COLUMN);
    struct catalog_object header = {
        .id = read_number(shape, record, OBJECT_ID_COLUMN),
        .kind = read_number(shape, record, OBJECT_KIND_COLUMN),
        .schema_id = read_number(shape, record, OBJECT_SCHEMA_COLUMN),
        .owner_id = read_number(shape, record, OBJECT_OWNER_COLUMN),
        .name = name.bytes,
    };
    if (name.is_null || name.length == 0 || name.bytes[name.length - 1] != '\0' || descriptor.is_null) {
        error_set(arena->error, "XX001", "the catalog's entry for object %u is damaged; restore a backup",
                  header.id);
        return NULL;
    }
    return descriptor_decode(arena, &header,
                             (struct bytes){(const uint8_t *)descriptor.bytes, descriptor.length});
}

uint32_t stores_read_object_id(const struct record *record)
{
    return read_number(shape_of(STORE_OBJECTS), record, OBJECT_ID_COLUMN);
}

struct catalog_edge stores_read_edge(const struct record *record)
{
    const struct record_shape *shape = shape_of(STORE_EDGES);
    return (struct catalog_edge){
        .provider_id = read_number(shape, record, EDGE_PROVIDER_COLUMN),
        .column_id = read_number(shape, record, EDGE_COLUMN_COLUMN),
        .dependent_id = read_number(shape, record, EDGE_DEPENDENT_COLUMN),
        .type = read_number(shape, record, EDGE_TYPE_COLUMN),
    };
}

/* Keys and scans */

struct key_bytes {
    size_t length;
    uint8_t bytes[KEY_MAX_LENGTH];
};

/* Fails only for a name that is far longer than any that SQL allows. */
static bool build_key(struct error *error, const struct catalog_key *key, struct key_bytes *out)
{
    bool fits = true;
    out->length = 0;
    for (size_t i = 0; fits && i < key->number_count; i++) {
        struct value number = {.integer = key->numbers[i]};
        fits = key_append(out->bytes, &out->length, number_type, &number, false);
    }
    if (fits && key->name) {
        struct value name = name_value(key->name);
        fits = key_append(out->bytes, &out->length, name_type, &name, false);
    }
    return fits || error_raise(error, "42622", "the name '%.40s...' is too long", key->name ? key->name : "");
}

static struct bytes bytes_of(const struct key_bytes *key)
{
    return (struct bytes){key->bytes, key->length};
}

static bool collect_rows(struct arena *arena, struct index_scan *scan, size_t limit, struct row_list *list)
{
    struct row batch[SCAN_BATCH];
    size_t count = SCAN_BATCH;
    while (count == SCAN_BATCH && list->count < limit) {
        if (!index_scan_next(scan, batch, SCAN_BATCH, &count))
            return false;
        for (size_t i = 0; i < count && list->count < limit; i++) {
            struct row *row = ARENA_APPEND(arena, list->rows, list->count);
            if (!row)
                return false;
            *row = batch[i];
        }
    }
    return true;
}

static bool list_rows(const struct catalog *catalog, struct index *index, struct bytes key, size_t limit,
                      struct row_list *list)
{
    struct key_range range = {key, key, true, true};
    struct index_scan scan = {0};
    *list = (struct row_list){0};
    bool ok = index_scan_open(&scan, catalog->session, &catalog->view, index, &range, false) &&
              collect_rows(catalog->arena, &scan, limit, list);
    index_scan_destroy(&scan);
    return ok;
}

static bool are_same_rows(const struct row_list *left, const struct row_list *right)
{
    for (size_t i = 0; i < left->count && i < right->count; i++)
        if (left->rows[i].record != right->rows[i].record)
            return false;
    return left->count == right->count;
}

/* See catalog.is_observed. `found` holds the first `limit` rows with the key. */
static bool observe(const struct catalog *catalog, const struct catalog_key *key, struct bytes built,
                    size_t limit, const struct row_list *found)
{
    struct session *session = catalog->session;
    struct index *index = stores_index(session, key->order);
    struct key_range range = {built, built, true, true};
    if (session->txn.is_serializable && !read_set_note_any_range(session, index, &range))
        return false;
    if (!txn_is_older_than_schema(session))
        return true;

    struct catalog then = catalog_at_snapshot(catalog);
    struct row_list earlier;
    return list_rows(&then, index, built, limit, &earlier) &&
           (are_same_rows(found, &earlier) ||
            txn_raise_outdated(session, key->name ? key->name : "a definition"));
}

bool catalog_observe_all(struct session *session)
{
    struct key_range everything = {.low_inclusive = true, .high_inclusive = true};
    return !session->txn.is_serializable ||
           read_set_note_any_range(session, stores_index(session, OBJECTS_BY_ID), &everything);
}

static struct catalog catalog_of_key(const struct catalog *catalog, const struct catalog_key *key)
{
    bool is_private_schema = key->numbers[0] == 0 && key->name && strcmp(key->name, PRIVATE_SCHEMA_NAME) == 0;
    return catalog_of_id(catalog, is_private_schema ? PRIVATE_SCHEMA_ID : key->numbers[0]);
}

bool stores_find_row(const struct catalog *catalog, const struct catalog_key *key, struct row *row)
{
    struct catalog holder = catalog_of_key(catalog, key);
    catalog = &holder;
    struct key_bytes built;
    struct row_list found = {.rows = row};
    if (!build_key(catalog->session->error, key, &built) ||
        !index_lookup(catalog->session, &catalog->view, stores_index(catalog->session, key->order),
                      bytes_of(&built), row, 1, &found.count))
        return false;
    if (found.count == 0)
        row->record = NULL;
    return !catalog->is_observed || observe(catalog, key, bytes_of(&built), 1, &found);
}

bool stores_list_rows(const struct catalog *catalog, const struct catalog_key *key, size_t limit,
                      struct row_list *list)
{
    struct catalog holder = catalog_of_key(catalog, key);
    catalog = &holder;
    struct key_bytes built;
    return build_key(catalog->session->error, key, &built) &&
           list_rows(catalog, stores_index(catalog->session, key->order), bytes_of(&built), limit, list) &&
           (!catalog->is_observed || observe(catalog, key, bytes_of(&built), limit, list));
}

static bool scan_to_kind(struct index_scan *scan, uint32_t kinds, struct row *row)
{
    for (;;) {
        size_t count;
        if (!index_scan_next(scan, row, 1, &count))
            return false;
        if (count == 0) {
            row->record = NULL;
            return true;
        }
        uint32_t kind = read_number(shape_of(STORE_OBJECTS), row->record, OBJECT_KIND_COLUMN);
        if (kind >= OBJECT_KIND_COUNT || (kinds & (1u << kind)))
            return true;
    }
}

bool stores_next_object_row(const struct catalog *catalog, uint32_t after_id, uint32_t kinds, struct row *row)
{
    struct catalog_key key = key_of_id(OBJECTS_BY_ID, after_id);
    struct key_bytes built;
    if (!build_key(catalog->session->error, &key, &built))
        return false;

    struct index *index = stores_index(catalog->session, OBJECTS_BY_ID);
    struct key_range range = {.low = bytes_of(&built), .high_inclusive = true};
    struct index_scan scan = {0};
    bool ok = index_scan_open(&scan, catalog->session, &catalog->view, index, &range, false) &&
              scan_to_kind(&scan, kinds, row);
    index_scan_destroy(&scan);

    /* Whoever goes through the catalog by id would never reach its end. */
    if (ok && row->record && stores_read_object_id(row->record) <= after_id)
        return error_raise(catalog->session->error, "XX001",
                           "the catalog's objects are out of order; restore a backup");
    return ok;
}

static bool sees_all(const struct catalog *catalog, struct store *store, const struct row_list *rows)
{
    for (size_t i = 0; i < rows->count; i++)
        if (row_read(catalog->session, &catalog->view, store, rows->rows[i].id) != rows->rows[i].record)
            return false;
    return true;
}

bool stores_verify_unchanged(const struct catalog *catalog, const struct catalog_key *key)
{
    if (catalog->session->is_companion || id_is_private(key->numbers[0]))
        return true;

    struct session *session = catalog->session;
    struct index *index = stores_index(session, key->order);
    struct key_bytes built;
    struct row_list seen;
    struct row_list current = {0};

    if (!build_key(session->error, key, &built) ||
        !list_rows(catalog, index, bytes_of(&built), SIZE_MAX, &seen) ||
        !index_current_rows(session, catalog->statement, index, bytes_of(&built), catalog->arena,
                            &current.rows, &current.count))
        return false;
    if (current.count != seen.count ||
        !sees_all(catalog, store_find(session, store_of(key->order)), &current))
        return error_restart(session->error);
    return true;
}
