/* A notice: everything that one DDL commit changes, in one block without pointers, so that any process
 * can match a node against it, and can finish its broadcast if the committer dies.
 *
 * Its changes form a graph. The roots are what DDL noted. A link leads from a change to a stored
 * dependent that it hits, and that dependent is in turn a change to whatever depends on it. */
#ifndef CORE_DEPEND_NOTICE_H
#define CORE_DEPEND_NOTICE_H

#include "core/depend/node.h"

/* Scratch for whoever broadcasts; nobody else reads it. */
struct walk_state {
    uint32_t parent;
    uint32_t next_link;
    bool is_reached;
    bool has_nodes_visited;
};

struct notice_change {
    provider_id provider;
    uint64_t serial; /* among the changes of its connection */
    uint32_t label;  /* within the text */
    uint32_t first_link;
    uint32_t link_count;
    uint8_t types;
    uint8_t reason; /* the one that it gives to its dependents */
    uint8_t kind;   /* of a stored dependent; OBJECT_NONE for a root */
    struct walk_state walk;
};

#define NOTICE_BUCKETS 32

struct notice {
    _Atomic shm_ref older; /* in the history */
    uint64_t stamp;
    uint64_t number;      /* counts the notices that the history has had */
    _Atomic bool is_done; /* every node that the broadcast could find is marked */

    uint8_t mode; /* enum invalidation_mode */
    peer_token owner;
    int32_t pid;
    uint64_t batch; /* of its events; 0 before the first */

    uint8_t types_hit[NOTICE_BUCKETS]; /* by subject, modulo their number; this alone rules out most edges */
    uint32_t change_count;
    uint32_t link_count;
    struct notice_change changes[]; /* then an index of them by subject, the links and the text */
};

/* A notice's contents while they grow in private memory. */
struct notice_draft {
    struct notice_change *changes;
    size_t change_count;
    uint32_t *links; /* each the position of a change */
    size_t link_count;
    struct buffer text;
};

size_t notice_size(const struct notice_draft *draft);
void notice_write(struct notice *notice, const struct notice_draft *draft, const struct session *session,
                  enum invalidation_mode mode);

struct notice_change *notice_follow(struct notice *notice, const struct notice_change *change, uint32_t link);
const char *notice_label(const struct notice *notice, const struct notice_change *change);

/* Steps through the pairs of an edge and a change that hits it, leaving out the changes that the node
 * was compiled against. */
struct notice_match {
    struct notice *notice;
    struct depend_node *node;
    struct depend_edge *edge; /* the current pair */
    struct notice_change *change;
    uint32_t next_edge;
    uint32_t next_change; /* in the index */
};

static inline struct notice_match notice_match(struct notice *notice, struct depend_node *node)
{
    return (struct notice_match){.notice = notice, .node = node, .next_change = notice->change_count};
}

bool notice_match_next(struct notice_match *match);

/* The reasons that the notice gives the node. The first writes nothing. */
reason_set notice_reasons(struct notice *notice, struct depend_node *node);
reason_set notice_mark(struct notice *notice, struct depend_node *node);

#endif
