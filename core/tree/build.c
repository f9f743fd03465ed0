#include "core/tree/build.h"

#include "core/base/memory.h"
#include "core/tree/make.h"

static size_t shared_prefix(struct bytes left, struct bytes right)
{
    size_t end = left.length < right.length ? left.length : right.length;
    size_t length = 0;
    while (length < end && left.start[length] == right.start[length])
        length++;
    return length;
}

static struct open_node *deepest(const struct tree_builder *builder)
{
    return &builder->nodes[builder->node_count - 1];
}

static bool is_open_from(const struct tree_builder *builder, size_t depth)
{
    return builder->node_count > 0 && deepest(builder)->depth >= depth;
}

/* With room for all the children that it can get. */
static __attribute__((noinline)) bool open_node(struct tree_builder *builder, size_t depth)
{
    struct error *error = builder->peer->error;
    if (!memory_reserve(error, &builder->nodes, &builder->node_capacity, builder->node_count + 1,
                        sizeof *builder->nodes) ||
        !memory_reserve(error, &builder->children, &builder->child_capacity,
                        builder->child_count + LABEL_COUNT, sizeof *builder->children))
        return false;
    builder->nodes[builder->node_count++] = (struct open_node){depth, builder->child_count};
    return true;
}

static bool raise_no_memory(const struct tree_builder *builder)
{
    (void)heap_await_retry(builder->peer);
    return false;
}

/* `word` lies on the path of the last entry, and is 0 if it could not be made. */
static inline bool add_child(struct tree_builder *builder, tree_word word)
{
    builder->children[builder->child_count++] = word_relabel(word, builder->last[deepest(builder)->depth]);
    return word != 0 || raise_no_memory(builder);
}

static inline tree_word make_last_entry(const struct tree_builder *builder)
{
    struct tree_entry entry = {.head = {builder->last, builder->last_length}};
    return make_entry(builder->peer, &entry, builder->node_count > 0 ? deepest(builder)->depth + 1 : 0);
}

static __attribute__((noinline)) tree_word close_node(struct tree_builder *builder)
{
    struct open_node open = builder->nodes[--builder->node_count];
    uint32_t count = (uint32_t)(builder->child_count - open.first_child);
    builder->child_count = open.first_child;
    tree_word word = make_node(builder->peer, capacity_bits_for(count), builder->last, open.depth);
    if (!word)
        return 0;
    struct tree_node node = node_of(builder->peer, word);
    for (uint32_t i = 0; i < count; i++) {
        tree_word child = builder->children[open.first_child + i];
        add_to_unpublished(&node, word_label(child), child);
    }
    return word;
}

/* The next entry leaves the last one's path at `depth`, so all that is deeper is complete. */
static bool place_last_entry(struct tree_builder *builder, size_t depth)
{
    if ((!is_open_from(builder, depth) && !open_node(builder, depth)) ||
        !add_child(builder, make_last_entry(builder)))
        return false;
    while (deepest(builder)->depth > depth) {
        tree_word node = close_node(builder);
        if ((!is_open_from(builder, depth) && !open_node(builder, depth)) || !add_child(builder, node))
            return false;
    }
    return true;
}

enum build_outcome tree_builder_add(struct tree_builder *builder, struct bytes entry, size_t *shared_length)
{
    size_t shared = shared_prefix((struct bytes){builder->last, builder->last_length}, entry);
    *shared_length = shared;
    if (builder->last_length > 0) {
        if (shared == entry.length || shared == builder->last_length ||
            entry.start[shared] < builder->last[shared])
            return BUILD_OUT_OF_ORDER;
        if (!place_last_entry(builder, shared))
            return BUILD_FAILED;
    }
    memcpy(builder->last, entry.start, entry.length);
    builder->last_length = entry.length;
    return BUILD_ADDED;
}

bool tree_builder_finish(struct tree_builder *builder, struct tree *tree)
{
    if (builder->last_length == 0)
        return true;
    tree_word word = make_last_entry(builder);
    while (builder->node_count > 0) {
        if (!add_child(builder, word))
            return false;
        word = close_node(builder);
    }
    builder->last_length = 0;
    tree->root = word;
    return word != 0 || raise_no_memory(builder);
}

void tree_builder_destroy(struct tree_builder *builder)
{
    memory_free(builder->nodes);
    memory_free(builder->children);
}
