#include "sql/feed/history.h"

#include "core/catalog/stores.h"
#include "core/txn/txn.h"

const struct catalog_counter *object_counter(const struct catalog_object *object)
{
    if (object->kind == OBJECT_SEQUENCE)
        return &CATALOG_AS(sequence, object)->counter;
    const struct catalog_column *identity =
        object->kind == OBJECT_TABLE ? catalog_identity_column(CATALOG_AS(table, object)) : NULL;
    return identity ? &identity->counter : NULL;
}

static struct record *copy_record(void *room, const struct record *record)
{
    if (!room)
        return NULL;
    struct record *copy = record_create(room, record_length(record));
    record_copy_out(record, 0, record_length(record), copy->bytes);
    record_recognise(copy);
    return copy;
}

/* An entry of a map that leads to an object. */
struct link {
    struct id_map *map;
    uint32_t from;
};

#define MOST_LINKS 2

static size_t list_links(struct history *history, const struct catalog_object *object, struct link *links)
{
    size_t count = 0;
    const struct catalog_counter *counter = object_counter(object);
    if (counter)
        links[count++] = (struct link){&history->store_owners, counter->store_id};
    if (object->kind == OBJECT_TABLE)
        links[count++] = (struct link){&history->store_owners, CATALOG_AS(table, object)->store_id};
    else if (object->kind == OBJECT_CONSTRAINT &&
             CATALOG_AS(constraint, object)->kind == CONSTRAINT_PRIMARY_KEY)
        links[count++] = (struct link){&history->primary_keys, object->owner_id};
    return count;
}

/* A statement's changes come in any order, so a link may lead to the object's successor by now. */
static bool remove_object(struct history *history, struct arena *arena, struct id_entry *entry)
{
    const struct catalog_object *object = stores_read_object(arena, entry->item);
    if (!object)
        return false;
    struct link links[MOST_LINKS];
    for (size_t i = list_links(history, object, links); i > 0; i--) {
        struct id_entry *link = id_map_find(links[i - 1].map, links[i - 1].from);
        if (link && link->number == object->id)
            id_map_remove(links[i - 1].map, link);
    }
    memory_free(record_room(entry->item));
    id_map_remove(&history->objects, entry);
    return true;
}

static bool add_object(struct history *history, struct arena *arena, const struct record *record)
{
    struct error *error = arena->error;
    const struct catalog_object *object = stores_read_object(arena, record);
    struct id_entry *entry = object ? id_map_provide(&history->objects, error, object->id) : NULL;
    if (!entry)
        return false;
    entry->item = copy_record(memory_allocate(error, record_footprint(record_length(record))), record);
    if (!entry->item) {
        id_map_remove(&history->objects, entry);
        return false;
    }
    struct link links[MOST_LINKS];
    for (size_t i = list_links(history, object, links); i > 0; i--) {
        struct id_entry *link = id_map_provide(links[i - 1].map, error, links[i - 1].from);
        if (!link)
            return false;
        link->number = object->id;
    }
    return true;
}

bool history_put(struct history *history, struct arena *arena, uint32_t id, const struct record *record)
{
    struct arena_mark mark = arena_mark(arena);
    struct id_entry *entry = id_map_find(&history->objects, id);
    bool is_put =
        (!entry || remove_object(history, arena, entry)) && (!record || add_object(history, arena, record));
    arena_rewind(arena, mark);
    return is_put;
}

static bool copy_catalog(struct history *history, struct session *session, struct arena *arena,
                         uint64_t *stamp)
{
    struct txn_statement statement;
    txn_begin_catalog_read(session, &statement);
    struct catalog catalog = catalog_open(session, &statement, arena);
    catalog.view.own_writes = 0;
    *stamp = catalog.view.stamp;

    struct row row = {0};
    bool is_copied = stores_next_object_row(&catalog, 0, UINT32_MAX, &row);
    while (is_copied && row.record) {
        uint32_t id = stores_read_object_id(row.record);
        is_copied = history_put(history, arena, id, row.record) &&
                    stores_next_object_row(&catalog, id, UINT32_MAX, &row);
    }
    txn_end_statement(session, &statement);
    return is_copied;
}

static const struct record *keep_object_record(const struct follower *follower, struct arena *arena,
                                               const struct record *record)
{
    if (!stores_is_object_record(record)) {
        (void)follower_raise_damaged(follower);
        return NULL;
    }
    return copy_record(arena_allocate(arena, record_footprint(record_length(record))), record);
}

bool history_read_change(struct follower *follower, struct note note, struct arena *arena,
                         struct object_change *change)
{
    const struct record *first = keep_object_record(follower, arena, note.content);
    if (!first)
        return false;
    *change = (struct object_change){.id = stores_read_object_id(first)};
    *(note.kind == NOTE_INSERT ? &change->record : &change->old) = first;
    if (note.kind != NOTE_UPDATE_FROM)
        return true;
    change->record =
        follower_finish_update(follower, &note) ? keep_object_record(follower, arena, note.content) : NULL;
    return change->record &&
           (stores_read_object_id(change->record) == change->id || follower_raise_damaged(follower));
}

struct rewinding {
    struct history *history;
    struct follower *follower;
    struct arena *arena;
    struct id_map restored; /* an object's first change tells what it was */
};

static bool restore(struct rewinding *rewinding, struct note note)
{
    struct object_change change;
    arena_reset(rewinding->arena);
    if (!history_read_change(rewinding->follower, note, rewinding->arena, &change))
        return false;
    return id_map_find(&rewinding->restored, change.id) ||
           (id_map_provide(&rewinding->restored, rewinding->arena->error, change.id) &&
            history_put(rewinding->history, rewinding->arena, change.id, change.old));
}

static bool undo_commit(struct rewinding *rewinding)
{
    struct note note = {0};
    while (note.kind != NOTE_COMMIT) {
        if (!follower_next_note(rewinding->follower, &note))
            return false;
        if (note_is_of_row(note) && note.store_id == STORE_OBJECTS && !restore(rewinding, note))
            return false;
    }
    return true;
}

static bool undo_commits(struct rewinding *rewinding, uint64_t end)
{
    struct follower *follower = rewinding->follower;
    for (bool is_found = true; is_found;) {
        struct note_begin begin = {0};
        if (!wait_check_cancel(&follower->session->peer) ||
            !follower_next_commit(follower, end, &begin, &is_found) ||
            (begin.has_statements && !undo_commit(rewinding)))
            return false;
    }
    return true;
}

bool history_load(struct history *history, struct follower *follower, uint64_t position)
{
    struct arena arena;
    struct rewinding rewinding = {history, follower, &arena, {0}};
    uint64_t stamp = 0;
    arena_create(&arena, follower->session->error);
    history_destroy(history);
    follower_seek(follower, position);
    bool is_loaded =
        copy_catalog(history, follower->session, &arena, &stamp) && undo_commits(&rewinding, stamp);
    follower_seek(follower, position);
    id_map_destroy(&rewinding.restored);
    arena_destroy(&arena);
    return is_loaded;
}

void history_destroy(struct history *history)
{
    for (size_t i = 0; i < history->objects.count; i++)
        memory_free(record_room(history->objects.entries[i].item));
    id_map_destroy(&history->objects);
    id_map_destroy(&history->store_owners);
    id_map_destroy(&history->primary_keys);
}

struct catalog_object *history_get(const struct history *history, struct arena *arena, uint32_t id)
{
    const struct id_entry *entry = id_map_find(&history->objects, id);
    if (entry)
        return stores_read_object(arena, entry->item);
    error_set(arena->error, "XX001", "the database's log refers to object %u, which it does not define", id);
    return NULL;
}

static uint32_t linked_id(const struct id_map *map, uint32_t from)
{
    const struct id_entry *entry = id_map_find(map, from);
    return entry ? (uint32_t)entry->number : 0;
}

uint32_t history_owner_of_store(const struct history *history, uint32_t store_id)
{
    return linked_id(&history->store_owners, store_id);
}

uint32_t history_primary_key(const struct history *history, uint32_t table_id)
{
    return linked_id(&history->primary_keys, table_id);
}
