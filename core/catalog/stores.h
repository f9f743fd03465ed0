/* The catalog's two stores, their indexes, and the form of their rows. For core/catalog, and for
 * change feeds, which keep rows of the past. */
#ifndef CORE_CATALOG_STORES_H
#define CORE_CATALOG_STORES_H

#include "core/catalog/catalog.h"

/* The numbers are stored in database files. */
enum catalog_store {
    STORE_OBJECTS = 2,
    STORE_EDGES = 3,
};

enum catalog_order {
    OBJECTS_BY_ID = 4,      /* id */
    OBJECTS_BY_NAME = 5,    /* schema, namespace, name */
    OBJECTS_BY_OWNER = 6,   /* owner, id */
    EDGES_BY_PROVIDER = 7,  /* provider, dependent, column, type */
    EDGES_BY_DEPENDENT = 8, /* dependent, provider, column, type */
};

struct row_list {
    struct row *rows;
    size_t count;
};

/* The leading columns of an index: numbers, and after them perhaps a name. */
struct catalog_key {
    enum catalog_order order;
    uint32_t numbers[4];
    size_t number_count;
    const char *name;
};

static inline struct catalog_key key_of_id(enum catalog_order order, uint32_t id)
{
    return (struct catalog_key){order, {id}, 1, NULL};
}

/* The catalog that has the object with this id: the same, or the companion's. */
static inline struct catalog catalog_of_id(const struct catalog *catalog, uint32_t id)
{
    struct session *holder = session_of_id(catalog->session, id);
    if (holder == catalog->session)
        return *catalog;
    return (struct catalog){holder, *companion_view(holder, &catalog->view), catalog->arena, NULL, false};
}

bool stores_create(struct session *session);

/* After loading: raises XX001 unless the stores and indexes are there, and every row can be read. */
bool stores_verify_loaded(const struct catalog *catalog);

/* What the catalog's view sees. row->record is NULL if there is no such row. */
bool stores_find_row(const struct catalog *catalog, const struct catalog_key *key, struct row *row);
bool stores_list_rows(const struct catalog *catalog, const struct catalog_key *key, size_t limit,
                      struct row_list *list);
bool stores_next_object_row(const struct catalog *catalog, uint32_t after_id, uint32_t kinds,
                            struct row *row);

/* Asks for a restart unless the rows with this key are still exactly those that the view sees. */
bool stores_verify_unchanged(const struct catalog *catalog, const struct catalog_key *key);

/* The records are in the region, ready for row_insert() or row_update(). */
struct record *stores_object_record(struct session *session, const struct catalog_object *object);
struct record *stores_edge_record(struct session *session, struct catalog_edge edge);

bool stores_is_object_record(const struct record *record); /* for one from a file */
struct catalog_object *stores_read_object(struct arena *arena, const struct record *record);
uint32_t stores_read_object_id(const struct record *record);
struct catalog_edge stores_read_edge(const struct record *record);

#endif
