#include "sql/feed/id_map.h"

#include <string.h>

#include "core/base/memory.h"
#include "core/base/sorted.h"

struct id_entry *id_map_find(const struct id_map *map, uint32_t id)
{
    size_t position = SORTED_POSITION(map->entries, map->count, id, id);
    return position < map->count && map->entries[position].id == id ? &map->entries[position] : NULL;
}

struct id_entry *id_map_provide(struct id_map *map, struct error *error, uint32_t id)
{
    size_t position = SORTED_POSITION(map->entries, map->count, id, id);
    if (position < map->count && map->entries[position].id == id)
        return &map->entries[position];
    if (!memory_reserve(error, &map->entries, &map->capacity, map->count + 1, sizeof *map->entries))
        return NULL;
    struct id_entry *entry = &map->entries[position];
    memmove(entry + 1, entry, (map->count++ - position) * sizeof *entry);
    *entry = (struct id_entry){.id = id};
    return entry;
}

void id_map_remove(struct id_map *map, struct id_entry *entry)
{
    size_t position = (size_t)(entry - map->entries);
    memmove(entry, entry + 1, (--map->count - position) * sizeof *entry);
}

void id_map_destroy(struct id_map *map)
{
    memory_free(map->entries);
    *map = (struct id_map){0};
}
