/* Building a tree from entries in ascending order, which makes each node once and searches for nothing. */
#ifndef CORE_TREE_BUILD_H
#define CORE_TREE_BUILD_H

#include "core/tree/tree.h"

/* A node on the path of the last entry, which may get more children. */
struct open_node {
    size_t depth;
    size_t first_child;
};

/* Starts zeroed, but for `peer` and `last`. */
struct tree_builder {
    struct peer *peer;
    uint8_t *last; /* room for TREE_MAX_ENTRY_LENGTH bytes; the entry there is not placed yet */
    size_t last_length;
    struct open_node *nodes;
    size_t node_count;
    size_t node_capacity;
    uint64_t *children; /* of all open nodes */
    size_t child_count;
    size_t child_capacity;
};

enum build_outcome {
    BUILD_ADDED,
    BUILD_OUT_OF_ORDER, /* nothing was added or raised */
    BUILD_FAILED
};

/* `shared_length` receives the length of the prefix that the entry shares with the one before. */
enum build_outcome tree_builder_add(struct tree_builder *builder, struct bytes entry, size_t *shared_length);

/* Hands the entries to an empty tree, and leaves the builder as new. After a failure their memory is lost. */
bool tree_builder_finish(struct tree_builder *builder, struct tree *tree);

void tree_builder_destroy(struct tree_builder *builder);

#endif
