/* A map from the ids of objects or stores, as a sorted array: ids mostly come in ascending order. A zeroed
 * map is empty and ready. */
#ifndef SQL_FEED_ID_MAP_H
#define SQL_FEED_ID_MAP_H

#include <stddef.h>
#include <stdint.h>

#include "shm/error.h"

struct id_entry {
    uint32_t id;
    union {
        uint64_t number;
        void *item;
    };
};

struct id_map {
    struct id_entry *entries;
    size_t count;
    size_t capacity;
};

/* An entry lasts until the map is next changed. */
struct id_entry *id_map_find(const struct id_map *map, uint32_t id);

/* Adds a zeroed one if there is none. NULL on failure. */
struct id_entry *id_map_provide(struct id_map *map, struct error *error, uint32_t id);

void id_map_remove(struct id_map *map, struct id_entry *entry);
void id_map_destroy(struct id_map *map);

#endif
