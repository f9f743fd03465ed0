/* The catalog as it was at a position in the log, in private memory.
 *
 * Nothing is stored for it. It starts as a copy of today's catalog, and is wound back with the old rows in
 * the notes of the commits since. The reader then moves it forward as it meets those commits again. */
#ifndef SQL_FEED_HISTORY_H
#define SQL_FEED_HISTORY_H

#include "core/catalog/object.h"
#include "core/log/follower.h"
#include "sql/feed/id_map.h"

/* A zeroed one is empty. */
struct history {
    struct id_map objects;      /* a copy of each one's record */
    struct id_map store_owners; /* the id of the table or sequence, by the store of its rows or counter */
    struct id_map primary_keys; /* the id of the constraint, by its table */
};

/* Leaves the follower at `position`. */
bool history_load(struct history *history, struct follower *follower, uint64_t position);
void history_destroy(struct history *history);

/* A change to the catalog's objects. Either record may be NULL. */
struct object_change {
    uint32_t id;
    const struct record *old;
    const struct record *record;
};

/* `note` is of a record in the store of objects. Reads its second half if it has one. The records are copied
 * into the arena. */
bool history_read_change(struct follower *follower, struct note note, struct arena *arena,
                         struct object_change *change);

/* NULL removes the object. The arena is for scratch. */
bool history_put(struct history *history, struct arena *arena, uint32_t id, const struct record *record);

/* For an id that was read from the history itself, so that a missing object is damage. NULL on failure. */
struct catalog_object *history_get(const struct history *history, struct arena *arena, uint32_t id);

/* These are 0 if there is none. */
uint32_t history_owner_of_store(const struct history *history, uint32_t store_id);
uint32_t history_primary_key(const struct history *history, uint32_t table_id);

/* Of a sequence, or of a table's identity column that has no sequence; else NULL. */
const struct catalog_counter *object_counter(const struct catalog_object *object);

#endif
