#include "core/storage/resource.h"

#include <string.h>

#include "core/storage/directory.h"
#include "core/storage/heads.h"
#include "core/storage/version.h"
#include "core/value/key.h"
#include "core/value/type.h"
#include "shm/heap.h"

#define COLUMN_DESCENDS 1
#define COLUMN_IS_FILTER 2

/* An index's column in its resource record. The bytes of the missing value follow it. */
struct __attribute__((packed)) stored_column {
    uint32_t id;
    uint8_t type_id;
    uint8_t precision;
    uint8_t scale;
    uint32_t type_length;
    uint8_t is_added;
    uint16_t null_bit;
    uint32_t offset;
    uint32_t first_offset;
    uint8_t flags;
    uint8_t missing_is_null;
    uint32_t missing_length;
};

bool resource_read(const struct record *record, struct resource *resource)
{
    if (record_size(record) < sizeof *resource)
        return false;
    memcpy(resource, record->bytes, sizeof *resource);
    return resource->kind <= STORAGE_INDEX && resource->store_id > RESOURCE_STORE_ID;
}

static struct bytes missing_bytes(const struct record_column *column)
{
    const struct value *missing = &column->missing;
    if (!column->place.is_added || missing->is_null)
        return (struct bytes){0};
    if (type_has_bytes(column->place.type))
        return (struct bytes){(const uint8_t *)missing->bytes, missing->length};
    return (struct bytes){(const uint8_t *)&missing->decimal, sizeof missing->decimal};
}

static uint8_t *write_column(uint8_t *next, const struct index_column *column)
{
    const struct column_place *place = &column->column.place;
    struct bytes missing = missing_bytes(&column->column);
    struct stored_column stored = {
        .id = place->id,
        .type_id = place->type.id,
        .precision = place->type.precision,
        .scale = place->type.scale,
        .type_length = place->type.length,
        .is_added = place->is_added,
        .null_bit = place->null_bit,
        .offset = place->offset,
        .first_offset = place->first_offset,
        .flags = (column->descending ? COLUMN_DESCENDS : 0) | (column->is_filter ? COLUMN_IS_FILTER : 0),
        .missing_is_null = !place->is_added || column->column.missing.is_null,
        .missing_length = (uint32_t)missing.length,
    };
    memcpy(next, &stored, sizeof stored);
    if (missing.length > 0)
        memcpy(next + sizeof stored, missing.start, missing.length);
    return next + sizeof stored + missing.length;
}

bool resource_insert(struct session *session, const struct resource *resource,
                     const struct index_column *columns, struct row *row)
{
    size_t length = sizeof *resource;
    for (size_t i = 0; i < resource->column_count; i++)
        length += sizeof(struct stored_column) + missing_bytes(&columns[i].column).length;
    if (length > RECORD_MAX_LENGTH)
        return error_raise(session->error, "54000", "the defaults of the index's columns are too long");
    struct record *record = row_allocate(session, (uint32_t)length);
    if (!record)
        return false;

    memcpy(record->bytes, resource, sizeof *resource);
    uint8_t *next = record->bytes + sizeof *resource;
    for (size_t i = 0; i < resource->column_count; i++)
        next = write_column(next, &columns[i]);
    row->record = record;
    return row_insert(session, resource_store(session), record, &row->id);
}

bool resource_delete(struct session *session, const struct txn_statement *statement, row_id id)
{
    struct store *resources = resource_store(session);
    struct view view = txn_catalog_view(statement);
    struct row row = {row_read(session, &view, resources, id), id};
    session->txn.dropped_storage = true;
    return !row.record || row_delete(session, resources, row);
}

/* Reads a column from `rest`, which lies in the region, and moves past it. */
static bool read_column(const struct peer *peer, struct bytes *rest, struct key_column *column)
{
    struct stored_column stored;
    if (rest->length < sizeof stored)
        return false;
    memcpy(&stored, rest->start, sizeof stored);
    const uint8_t *missing = rest->start + sizeof stored;
    if (stored.missing_length > rest->length - sizeof stored || !type_id_is_valid(stored.type_id))
        return false;

    struct type type = {.id = stored.type_id,
                        .precision = stored.precision,
                        .scale = stored.scale,
                        .length = stored.type_length};
    *column = (struct key_column){
        .place = {stored.id, type, stored.is_added, stored.null_bit, stored.offset, stored.first_offset},
        .descending = stored.flags & COLUMN_DESCENDS,
        .is_filter = stored.flags & COLUMN_IS_FILTER,
        .width = (uint8_t)record_width(type),
        .plain_width = stored.is_added ? 0 : (uint8_t)key_plain_width(type, stored.flags & COLUMN_DESCENDS),
        .missing.is_null = stored.missing_is_null,
    };
    if (type_has_bytes(type)) {
        column->missing.length = stored.missing_length;
        column->missing_bytes = shm_ref_of(peer, missing);
    } else if (stored.missing_length == sizeof column->missing.decimal) {
        memcpy(&column->missing.decimal, missing, stored.missing_length);
    }
    rest->start += sizeof stored + stored.missing_length;
    rest->length -= sizeof stored + stored.missing_length;
    return true;
}

static struct index *raise_damaged(struct session *session)
{
    error_set(session->error, "XX001", "the description of an index is damaged");
    return NULL;
}

struct index *resource_make_index(struct session *session, struct store *store, struct row row)
{
    struct peer *peer = &session->peer;
    struct resource resource;
    if (!resource_read(row.record, &resource) || resource.uniqueness > UNIQUE_UNLESS_NULL ||
        resource.column_count == 0 || resource.column_count > INDEX_MAX_COLUMNS)
        return raise_damaged(session);

    /* The block ends with a copy of the stored columns, where the missing values point. */
    size_t fixed_size = sizeof(struct index) + resource.column_count * sizeof(struct key_column);
    size_t stored_size = record_size(row.record) - sizeof resource;
    shm_ref ref = heap_allocate_zeroed(peer, fixed_size + stored_size);
    if (!ref)
        return NULL;
    struct bytes rest = {
        memcpy(shm_at(peer, ref + fixed_size), row.record->bytes + sizeof resource, stored_size),
        stored_size};

    struct index *index = shm_at(peer, ref);
    index->kind = STORAGE_INDEX;
    index->store = shm_ref_of(peer, store);
    index->id = resource.index_id;
    index->resource_row = row.id;
    index->uniqueness = resource.uniqueness;
    index->column_count = resource.column_count;
    for (uint32_t i = 0; i < index->column_count; i++) {
        if (!read_column(peer, &rest, &index->columns[i])) {
            heap_free(peer, ref);
            return raise_damaged(session);
        }
    }
    return index;
}

bool resource_index_is_dropped(struct session *session, const struct index *index)
{
    row_head head = heads_read(session, resource_store(session), index->resource_row);
    const struct version *newest = version_skip_locks(session, version_newest(session, head));
    return newest && version_kind(newest) == VERSION_DELETED &&
           (version_is_own(session, newest) || !(version_stamp(newest) & STAMP_IS_PENDING));
}

void resource_release(struct session *session, const struct record *record)
{
    struct resource resource;
    if (!resource_read(record, &resource))
        return;
    if (resource.kind == STORAGE_STORE)
        directory_remove_store(session, resource.store_id);
    else
        directory_remove_index(session, resource.store_id, resource.index_id);
}
