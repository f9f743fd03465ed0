/* Nodes: prepared statements and watches as every process sees them.
 *
 * A node's edges never change; recompiling makes a new node. The shared tree of edges has an entry
 * (subject, slot, node) for each subject among a node's providers, so a statement that reads ten
 * columns of a table costs one entry. A node is in its slot's list for as long as the tree may name it,
 * which is how a cleaner finds what a dead process left. Reach other slots' nodes under RCU only. */
#ifndef CORE_DEPEND_NODE_H
#define CORE_DEPEND_NODE_H

#include "core/depend/list.h"
#include "core/state/session.h"

/* A dependency has an edge for each of its types, so that each keeps its own reasons. */
struct depend_edge {
    provider_id provider;
    _Atomic reason_set reasons; /* whoever marks the node adds to this */
    uint32_t label;             /* of the provider or its table, within the node's text; 0 for none */
    uint32_t column_label;      /* likewise */
    uint8_t type;               /* enum edge_type */
};

struct depend_node {
    _Atomic reason_set validity; /* 0 while valid; any process adds to it */
    peer_token owner;
    _Atomic shm_ref older; /* in the slot's list; the owner writes it */

    uint64_t compiled_at; /* the stamp at which the catalog was read, */
    uint64_t own_serial;  /* and the owner's last change, committed or not, by then */
    uint64_t id;
    uint64_t compile_count;
    uint32_t size; /* of the whole block */
    uint32_t edge_count;
    uint8_t kind;               /* enum object_kind */
    struct depend_edge edges[]; /* by provider, then type; the node's text and the labels follow */
};

static inline const char *node_text(const struct depend_node *node)
{
    return (const char *)&node->edges[node->edge_count];
}

static inline const char *node_label(const struct depend_node *node, uint32_t label)
{
    return label ? node_text(node) + label : NULL;
}

/* Whether a change to `changed` with these types hits an edge. */
static inline bool change_hits(provider_id changed, edge_types types, provider_id provider,
                               edge_types relied_on)
{
    if (!(types & relied_on))
        return false;
    if (changed == provider)
        return true;
    return provider_class(provider) <= PROVIDER_COLUMN_NAME &&
           changed == provider_object(provider_subject(provider));
}

/* A node that nobody else can reach yet, with only its edges and text filled in. */
struct depend_node *node_create(struct session *session, const struct dependency_list *list,
                                const char *text);

/* Makes it the newest in the slot's list and enters its edges. Remove it even if this fails. */
bool node_publish(struct session *session, struct depend_node *node);

/* `link` is what points at it in the slot's list. Can be run again after a death. */
void node_remove(struct session *session, struct depend_node *node, _Atomic shm_ref *link);

bool node_has_private_edge(const struct depend_node *node);

void node_mark_edge(struct depend_edge *edge, reason_set reasons);

/* Call it after marking the edges. True if the node lacked one of the reasons. */
bool node_mark(struct depend_node *node, reason_set reasons);

typedef void node_visitor(void *context, struct depend_node *node);

/* Visit the nodes that have an edge to the provider's subject: everybody's, or this connection's. */
void nodes_visit(struct session *session, provider_id provider, node_visitor *visit, void *context);
void nodes_visit_own(struct session *session, provider_id provider, node_visitor *visit, void *context);

/* Visits the nodes of every connection. */
void nodes_visit_all(struct session *session, node_visitor *visit, void *context);

/* Raises XX001 unless every entry of the tree of edges leads to a node that has that edge. */
bool nodes_check(struct session *session);

#endif
