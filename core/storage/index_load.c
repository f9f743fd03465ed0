/* Keys that ascend with the rows go straight to the tree's builder. Others are sorted first, as many as a
 * share of private memory holds; any further ones are inserted, in sorted batches. */
#include "core/storage/index_load.h"

#include "core/base/byte_sort.h"
#include "core/storage/directory.h"
#include "core/storage/index_entry.h"
#include "core/storage/lead.h"
#include "core/storage/resource.h"
#include "core/tree/build.h"
#include "shm/rcu.h"

#define ROWS_PER_BATCH 256
#define ENTRIES_BETWEEN_CHECKS 4096
#define PREFETCH_DISTANCE 16
#define SORT_SHARE_OF_MAX_SIZE 32
#define MOST_SORT_BYTES ((uint64_t)1 << 30)

struct loader {
    struct session *session;
    struct store *store;
    struct index *index;
    struct tree_builder builder;
    bool is_out_of_order;

    struct buffer entries;
    struct sort_item *items; /* the tag says whether the key must be unique */
    size_t item_count;
    size_t item_capacity;
};

struct loaded_entry {
    struct bytes bytes;
    bool must_be_unique;
};

static bool raise_misfit(const struct loader *loader, struct row row)
{
    return error_raise(loader->session->error, "XX001",
                       "row %u of store %u does not fit its index; restore a backup", row.id,
                       loader->store->id);
}

/* The entry has no bytes if a partial index leaves the row out. */
static bool encode(const struct loader *loader, struct row row, struct loaded_entry *entry)
{
    struct index *index = loader->index;
    for (uint32_t i = 0; i < index->column_count; i++) {
        if (!record_holds(row.record, &index->columns[i].place))
            return raise_misfit(loader, row);
    }
    *entry = (struct loaded_entry){0};
    if (index_leaves_out(loader->session, index, row.record))
        return true;
    uint8_t *key = key_scratch(loader->session, SCRATCH_WRITTEN);
    struct row_key encoded;
    if (!index_encode_key(loader->session, index, row.record, key, &encoded))
        return raise_misfit(loader, row);
    lead_note(index, row);
    entry->bytes = index_entry_finish(key, encoded.length, row.id);
    entry->must_be_unique = index_demands_unique(index, &encoded);
    return true;
}

static void note_if_contested(struct index *index, const struct loaded_entry *entry, size_t shared_length)
{
    if (entry->must_be_unique && shared_length + ROW_ID_BYTES >= entry->bytes.length)
        index->was_contested = true;
}

static inline bool append(struct loader *loader, const struct loaded_entry *entry)
{
    size_t shared_length = 0;
    enum build_outcome outcome = tree_builder_add(&loader->builder, entry->bytes, &shared_length);
    loader->is_out_of_order = outcome == BUILD_OUT_OF_ORDER;
    note_if_contested(loader->index, entry, shared_length);
    return outcome == BUILD_ADDED;
}

static bool insert(struct loader *loader, const struct loaded_entry *entry)
{
    struct peer *peer = &loader->session->peer;
    size_t shared_length = 0;
    rcu_enter(peer);
    bool is_inserted = tree_insert(peer, &loader->index->tree, entry->bytes, &shared_length);
    rcu_exit(peer);
    note_if_contested(loader->index, entry, shared_length);
    return is_inserted;
}

static bool sort_gathered(struct loader *loader)
{
    char *padding = buffer_room(&loader->entries, loader->session->error, SORT_PADDING);
    if (!padding)
        return false;
    memset(padding, 0, SORT_PADDING);
    byte_sort((const uint8_t *)loader->entries.bytes, loader->items, loader->item_count);
    return true;
}

static bool enter_gathered(struct loader *loader)
{
    if (loader->item_count == 0)
        return true;
    if (!sort_gathered(loader))
        return false;
    const uint8_t *bytes = (const uint8_t *)loader->entries.bytes;
    bool is_first_batch = loader->index->tree.root == 0;
    for (size_t i = 0; i < loader->item_count; i++) {
        const struct sort_item *item = &loader->items[i];
        if (i + PREFETCH_DISTANCE < loader->item_count)
            __builtin_prefetch(bytes + item[PREFETCH_DISTANCE].offset);
        struct loaded_entry entry = {{bytes + item->offset, item->length}, item->tag};
        if (!(is_first_batch ? append(loader, &entry) : insert(loader, &entry)))
            return loader->is_out_of_order && raise_misfit(loader, (struct row){0});
        if (i % ENTRIES_BETWEEN_CHECKS == 0 && !wait_check_cancel(&loader->session->peer))
            return false;
    }
    loader->item_count = 0;
    loader->entries.length = 0;
    return tree_builder_finish(&loader->builder, &loader->index->tree);
}

static uint64_t sort_allowance(const struct loader *loader)
{
    uint64_t share = loader->session->peer.header->max_size / SORT_SHARE_OF_MAX_SIZE;
    return share < MOST_SORT_BYTES ? share : MOST_SORT_BYTES;
}

/* Growing would copy, and touch twice the memory. */
static bool reserve_for_all(struct loader *loader, size_t entry_length)
{
    struct error *error = loader->session->error;
    uint64_t count = sort_allowance(loader) / (entry_length + sizeof *loader->items);
    if (count > loader->store->row_count)
        count = loader->store->row_count;
    return buffer_room(&loader->entries, error, count * (entry_length + entry_length / 2)) &&
           memory_reserve(error, &loader->items, &loader->item_capacity, count + 1, sizeof *loader->items);
}

static bool gather(struct loader *loader, const struct loaded_entry *entry)
{
    struct error *error = loader->session->error;
    if (!loader->items && !reserve_for_all(loader, entry->bytes.length))
        return false;
    if (loader->item_count == loader->item_capacity &&
        !memory_reserve(error, &loader->items, &loader->item_capacity, loader->item_count + 1,
                        sizeof *loader->items))
        return false;
    char *room = buffer_room(&loader->entries, error, entry->bytes.length);
    if (!room)
        return false;
    memcpy(room, entry->bytes.start, entry->bytes.length);
    loader->items[loader->item_count++] = (struct sort_item){
        .offset = (uint32_t)loader->entries.length,
        .length = (uint16_t)entry->bytes.length,
        .tag = entry->must_be_unique,
    };
    loader->entries.length += entry->bytes.length;

    uint64_t used = loader->entries.length + loader->item_count * sizeof *loader->items;
    return used < sort_allowance(loader) || enter_gathered(loader);
}

static inline bool for_each_entry(struct loader *loader,
                                  bool (*take)(struct loader *, const struct loaded_entry *))
{
    struct view everything = {.stamp = STAMP_LOADED};
    struct row_scan scan = {.session = loader->session, .view = &everything, .store = loader->store};
    struct row rows[ROWS_PER_BATCH];
    for (size_t count = ROWS_PER_BATCH; count == ROWS_PER_BATCH;) {
        count = row_scan_next(&scan, rows, ROWS_PER_BATCH);
        for (size_t i = 0; i < count; i++) {
            struct loaded_entry entry;
            if (!encode(loader, rows[i], &entry) || (entry.bytes.length > 0 && !take(loader, &entry)))
                return false;
        }
        if (!wait_check_cancel(&loader->session->peer))
            return false;
    }
    return true;
}

static bool fill(struct loader *loader)
{
    struct tree *tree = &loader->index->tree;
    bool is_filled = for_each_entry(loader, append);
    if ((!is_filled && !loader->is_out_of_order) || !tree_builder_finish(&loader->builder, tree))
        return false;
    if (is_filled)
        return true;
    tree_destroy(&loader->session->peer, tree);
    loader->is_out_of_order = false;
    return for_each_entry(loader, gather) && enter_gathered(loader);
}

bool index_load(struct session *session, struct store *store, struct row resource_row)
{
    struct loader loader = {
        .session = session,
        .store = store,
        .index = resource_make_index(session, store, resource_row),
        .builder = {.peer = &session->peer, .last = key_scratch(session, SCRATCH_WALKED)},
    };
    bool is_loaded = loader.index && directory_add_index(session, store, loader.index) && fill(&loader);
    tree_builder_destroy(&loader.builder);
    buffer_destroy(&loader.entries);
    memory_free(loader.items);
    return is_loaded;
}
