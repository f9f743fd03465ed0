/* A connection's cache of labels. Each entry is one block, with its labels and their texts after it. */
#include "core/value/enum.h"

#include <string.h>

#include "core/base/memory.h"

struct enum_label *enum_label_named(const struct enum_labels *labels, const char *text, size_t length)
{
    for (size_t i = 0; i < labels->count; i++) {
        const char *own = labels->items[i].text;
        if (strlen(own) == length && (length == 0 || memcmp(own, text, length) == 0))
            return &labels->items[i];
    }
    return NULL;
}

void enum_cache_destroy(struct enum_cache *cache)
{
    for (size_t i = 0; i < cache->count; i++)
        memory_free(cache->entries[i]);
    memory_free(cache->entries);
    *cache = (struct enum_cache){0};
}

/* Of the entry, or where it would go. */
static size_t position_of(const struct enum_cache *cache, uint32_t id)
{
    size_t low = 0;
    size_t high = cache->count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (cache->entries[middle]->id < id)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static struct cached_enum *copy_entry(struct error *error, const struct cached_enum *entry)
{
    size_t count = entry->labels.count;
    size_t size = sizeof *entry + count * sizeof(struct enum_label) + strlen(entry->name) + 1;
    for (size_t i = 0; i < count; i++)
        size += strlen(entry->labels.items[i].text) + 1;
    struct cached_enum *copy = memory_allocate_zeroed(error, size);
    if (!copy)
        return NULL;

    *copy = *entry;
    copy->labels.items = (struct enum_label *)(copy + 1);
    char *text = (char *)(copy->labels.items + count);
    for (size_t i = 0; i < count; i++) {
        copy->labels.items[i] = entry->labels.items[i];
        copy->labels.items[i].text = text;
        text = stpcpy(text, entry->labels.items[i].text) + 1;
    }
    copy->name = memcpy(text, entry->name, strlen(entry->name));
    return copy;
}

bool enum_cache_put(struct enum_cache *cache, struct error *error, const struct cached_enum *entry)
{
    size_t position = position_of(cache, entry->id);
    bool is_known = position < cache->count && cache->entries[position]->id == entry->id;
    if (is_known && cache->entries[position]->stamp > entry->stamp)
        return true;
    size_t item_size = sizeof(struct cached_enum *);
    if (!memory_reserve(error, &cache->entries, &cache->capacity, cache->count + 1, item_size))
        return false;
    struct cached_enum *copy = copy_entry(error, entry);
    if (!copy)
        return false;

    if (is_known)
        memory_free(cache->entries[position]);
    else
        memmove(cache->entries + position + 1, cache->entries + position,
                (cache->count++ - position) * item_size);
    cache->entries[position] = copy;
    return true;
}

const struct cached_enum *enum_find(struct error *error, struct type type)
{
    const struct enum_cache *cache = value_settings_of(error)->enums;
    size_t position = cache ? position_of(cache, type.length) : 0;
    if (cache && position < cache->count && cache->entries[position]->id == type.length)
        return cache->entries[position];
    error_set(error, "42704", "the enum type of this value does not exist");
    return NULL;
}
