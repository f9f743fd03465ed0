/* The catalog: schema objects and the edges between them, kept as rows of two system stores. So it is
 * versioned, transactional, logged and undone by savepoints like any table, and read without locks.
 *
 * Every call costs in proportion to what it returns or changes, not to the size of the catalog. */
#ifndef CORE_CATALOG_CATALOG_H
#define CORE_CATALOG_CATALOG_H

#include "core/catalog/object.h"

/* The catalog as one statement sees it. Holds nothing, so it needs no closing. */
struct catalog {
    struct session *session;
    struct view view;                /* some open statement must hold its stamp */
    struct arena *arena;             /* receives descriptors and lists, which outlive the statement */
    struct txn_statement *statement; /* needed only for changes */

    /* Its answers become part of what the transaction has seen. One that the transaction's snapshot would not
     * give is refused with txn_raise_outdated(), and SERIALIZABLE counts the others as reads. */
    bool is_observed;
};

/* Open it anew after txn_restart_statement(). */
static inline struct catalog catalog_open(struct session *session, struct txn_statement *statement,
                                          struct arena *arena)
{
    return (struct catalog){session, txn_catalog_view(statement), arena, statement, false};
}

/* The catalog at the snapshot of a transaction above READ COMMITTED, with that transaction's own DDL. */
static inline struct catalog catalog_at_snapshot(const struct catalog *catalog)
{
    struct catalog then = *catalog;
    then.view.stamp = catalog->session->txn.snapshot.stamp;
    then.is_observed = false;
    return then;
}

/* For a query of the system tables, which SERIALIZABLE counts as a read of every object. */
bool catalog_observe_all(struct session *session);

struct object_list {
    struct catalog_object **objects;
    size_t count;
};

/* Lookups. Finding nothing is no failure: *found is then NULL. A damaged descriptor raises XX001. */

bool catalog_find_by_id(const struct catalog *catalog, uint32_t id, struct catalog_object **found);
bool catalog_find_schema(const struct catalog *catalog, const char *name, struct catalog_schema **found);
bool catalog_find(const struct catalog *catalog, enum object_namespace space, uint32_t schema_id,
                  const char *name, struct catalog_object **found);

/* For an id read from another descriptor, so that a missing object or another kind is damage. */
struct catalog_object *catalog_get(const struct catalog *catalog, uint32_t id, enum object_kind kind);

/* Fill in a table's lists: its indexes, or all of them. A second call, or a temp table, costs nothing. */
bool catalog_load_indexes(const struct catalog *catalog, struct catalog_table *table);
bool catalog_load_table_parts(const struct catalog *catalog, struct catalog_table *table);

/* A table's indexes, constraints and triggers, in creation order. */
bool catalog_list_owned(const struct catalog *catalog, uint32_t owner_id, struct object_list *list);

/* Constraints of different tables can share a name, where the dialect allows it. A NULL name stands for any.
 */
bool catalog_list_named(const struct catalog *catalog, enum object_namespace space, uint32_t schema_id,
                        const char *name, struct object_list *list);

/* Up to `limit` objects of a schema, by namespace and name. */
bool catalog_list_schema(const struct catalog *catalog, uint32_t schema_id, size_t limit,
                         struct object_list *list);

/* Walks the whole catalog in creation order: the first object above `after_id` whose kind has its bit
 * (1u << kind) set in `kinds`. */
bool catalog_find_next(const struct catalog *catalog, uint32_t after_id, uint32_t kinds,
                       struct catalog_object **found);

/* The sequences that a column owns, or with an id of 0 any column of the table. */
bool catalog_list_sequences_of(const struct catalog *catalog, uint32_t table_id, uint32_t column_id,
                               struct object_list *list);

/* A stored object's dependency on another, or on one of its columns. */
struct catalog_edge {
    uint32_t provider_id;
    uint32_t column_id; /* 0 for the provider as a whole */
    uint32_t dependent_id;
    uint32_t type; /* an edge type of core/depend */
};

struct edge_list {
    struct catalog_edge *edges;
    size_t count;
};

/* The edges from a provider and all its columns, by dependent id and then column id. */
bool catalog_list_dependents(const struct catalog *catalog, uint32_t provider, struct edge_list *list);
/* The edges to a dependent, by provider id and then column id. */
bool catalog_list_providers(const struct catalog *catalog, uint32_t dependent_id, struct edge_list *list);

/* Changes. Each writes first and then looks for a racing change that it cannot live with; if there is
 * one, it asks for a restart, after which the statement sees that change. None of them creates or
 * drops storage, or tells the dependency manager. */

/* The caller has found the name free, and has set object->id from store_next_id(). */
bool catalog_create(const struct catalog *catalog, const struct catalog_object *object);

/* Also renames. Other DDL on the object, and new dependents of it, wait for the transaction. */
bool catalog_update(const struct catalog *catalog, const struct catalog_object *object);

/* Has the effect on other DDL of catalog_update(), but changes nothing. Works when the region is full. */
bool catalog_lock(const struct catalog *catalog, uint32_t id);

/* Removes the edges to it and from it as well: the caller has dealt with its dependents, and has
 * dropped what it owns or contains. Works when the region is full. */
bool catalog_drop(const struct catalog *catalog, const struct catalog_object *object);

/* Adding an edge that is there already does nothing. */
bool catalog_add_edge(const struct catalog *catalog, struct catalog_edge edge);
bool catalog_remove_edge(const struct catalog *catalog, struct catalog_edge edge);

#endif
