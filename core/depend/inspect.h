/* Private copies of the graph, for display. They show no dependent of a process that has died. */
#ifndef CORE_DEPEND_INSPECT_H
#define CORE_DEPEND_INSPECT_H

#include "core/catalog/catalog.h"
#include "core/depend/node.h"

struct node_copy {
    const struct depend_node *node;
    int32_t pid;
};

struct node_copies {
    struct node_copy *items; /* by ascending id */
    size_t count;
};

/* The statements and watches of every process, or only those with an edge to the subject of `provider`
 * unless that is 0, or only the one with `id` unless that is 0. */
bool inspect_nodes(struct session *session, struct arena *arena, provider_id provider, uint64_t id,
                   struct node_copies *copies);

/* An edge with one type. */
struct graph_edge {
    enum object_kind provider_kind; /* OBJECT_NONE if the catalog does not show it */
    uint32_t provider_id;           /* 0 if it is no catalog object or part of one */
    const char *provider;
    const char *provider_column; /* or NULL */
    enum edge_type type;

    enum object_kind dependent_kind;
    uint64_t dependent_id;
    const char *dependent;
    int32_t pid; /* 0 for a stored dependent */

    reason_set reasons;
    reason_set dependent_reasons;
};

/* A field that is zero lets every edge through. */
struct graph_filter {
    provider_id provider;
    uint32_t stored_dependent;
    uint64_t live_dependent;
    edge_types types;
    reason_set reasons;
};

struct graph_edges {
    struct graph_edge *items;
    size_t count;
};

/* Stored edges, then those of statements and watches, in the catalog's arena. */
bool inspect_edges(const struct catalog *catalog, const struct graph_filter *filter,
                   struct graph_edges *edges);

#endif
