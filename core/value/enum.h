/* Enums. A type's `length` is the id of its catalog object. A value is the rank of its label, which never
 * changes: so rows and indexes are ordered without the catalog, and no ALTER TYPE touches them.
 *
 * Text forms go by the connection's cache of labels. Whatever compiles a statement that meets an enum puts
 * its labels there, and makes the statement depend on them. */
#ifndef CORE_VALUE_ENUM_H
#define CORE_VALUE_ENUM_H

#include "core/value/dialect.h"
#include "core/value/type.h"

#define ENUM_MAX_LABELS 10000
#define ENUM_MAX_LABEL_BYTES 63

struct enum_label {
    const char *text;
    int64_t rank;
    uint32_t number; /* from 0, in the order of creation */
};

struct enum_labels {
    struct enum_label *items; /* by ascending rank */
    size_t count;
};

/* NULL if there is none. */
struct enum_label *enum_label_named(const struct enum_labels *labels, const char *text, size_t length);

struct cached_enum {
    uint32_t id;
    uint64_t stamp; /* of the catalog that it was read from */
    const char *name;
    struct enum_labels labels;
};

/* A zeroed cache is empty and ready. */
struct enum_cache {
    struct cached_enum **entries; /* by ascending id */
    size_t count;
    size_t capacity;
};

void enum_cache_destroy(struct enum_cache *cache);

/* Copies the entry, unless the cache has one from a later catalog. */
bool enum_cache_put(struct enum_cache *cache, struct error *error, const struct cached_enum *entry);

/* In the cache of the error's connection. Raises 42704 if it is not there. */
const struct cached_enum *enum_find(struct error *error, struct type type);

/* Whether it is an enum, or an array of one. */
static inline bool type_has_labels(struct type type)
{
    return type_element_of(type).id == TYPE_ENUM;
}

#endif
