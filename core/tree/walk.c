/* Reading the tree. A frozen node reads like any other, so a reader never helps, waits or retries. */
#include "core/tree/node.h"

/* Keys can nest thousands of nodes deep, so the walk keeps only the deepest frames, and finds its way
 * back from a node's path when it has used them up. */
#define WALK_FRAMES 16
/* The children of a larger node are too many to ask for at once. */
#define PREFETCHED_CHILDREN 16
#define LABELS_AHEAD 8 /* in those, a walk asks for one child at a time */

struct frame {
    struct tree_node node;
    int next_label; /* may lie just outside 0..255 */
    struct label_set labels;
};

struct walk {
    struct peer *peer;
    tree_word start;
    struct horizon horizon;
    bool backward;
    tree_visitor *visit;
    void *context;

    struct frame frames[WALK_FRAMES];
    size_t top;
    size_t kept;
    bool has_lost_frames;
};

void tree_entry_copy(const struct tree_entry *entry, uint8_t *out)
{
    if (entry->head.length > 0)
        memcpy(out, entry->head.start, entry->head.length);
    memcpy(out + entry->head.length, entry->tail, entry->tail_length);
}

static void push_from(struct walk *walk, const struct tree_node *node, int first_label)
{
    walk->top = (walk->top + 1) % WALK_FRAMES;
    if (walk->kept == WALK_FRAMES)
        walk->has_lost_frames = true;
    else
        walk->kept++;

    struct frame *frame = &walk->frames[walk->top];
    frame->node = *node;
    frame->next_label = first_label;
    label_set_fill(&frame->labels, node);
    for (uint32_t i = 0; i < zones_for_capacity(node->capacity); i++) {
        dead_zone zone = zone_within(atomic_load(&node_zones(node)[i]), walk->horizon);
        if (zone)
            label_set_remove(&frame->labels, zone_first(zone), zone_last(zone));
    }
}

static void push_whole(struct walk *walk, const struct tree_node *node)
{
    prefetch_words(walk->peer, node, 2 * PREFETCHED_CHILDREN);
    push_from(walk, node, walk->backward ? LABEL_COUNT - 1 : 0);
}

static bool comes_later(const struct walk *walk, uint8_t byte, uint8_t bound)
{
    return walk->backward ? byte < bound : byte > bound;
}

static bool entry_is_wanted(const struct walk *walk, const struct tree_entry *entry, struct bytes from,
                            bool inclusive)
{
    size_t matched = entry_mismatch(entry, from, 0);
    if (matched == from.length)
        return inclusive;
    if (matched == tree_entry_length(entry))
        return walk->backward;
    return comes_later(walk, entry_byte(entry, matched), from.start[matched]);
}

/* Leaves frames for everything after `from`, and visits an entry met on the way. */
static bool seek(struct walk *walk, struct bytes from, bool inclusive)
{
    struct tree_node parent = {0};
    tree_word word = walk->start;
    while (word_kind(word) == WORD_NODE) {
        struct tree_node node = node_of(walk->peer, word);
        size_t matched = path_mismatch(&node, from, node_settles(&parent));
        if (matched == from.length || matched < node.depth) {
            if (matched == from.length ? inclusive
                                       : comes_later(walk, node.path[matched], from.start[matched]))
                push_whole(walk, &node);
            return true;
        }
        uint8_t label = from.start[node.depth];
        push_from(walk, &node, walk->backward ? label - 1 : label + 1);
        parent = node;
        (void)node_probe(&parent, label, &word);
    }
    if (word_kind(word) == WORD_EMPTY)
        return true;

    struct tree_entry entry;
    entry_of(walk->peer, &parent, word, &entry);
    return !entry_is_wanted(walk, &entry, from, inclusive) || walk->visit(walk->context, &entry);
}

static bool pop(struct walk *walk)
{
    struct bytes finished = {walk->frames[walk->top].node.path, walk->frames[walk->top].node.depth};
    walk->top = (walk->top + WALK_FRAMES - 1) % WALK_FRAMES;
    if (--walk->kept > 0 || !walk->has_lost_frames)
        return true;
    walk->has_lost_frames = false;
    return seek(walk, finished, false);
}

/* A node with a word for every label is not searched beforehand, and a queue leaves long gaps in it. */
static int end_of_gap(const struct tree_node *node, int label, int direction)
{
    while (node->capacity == LABEL_COUNT && label >= 0 && label < LABEL_COUNT &&
           word_kind(atomic_load(&node->words[label])) == WORD_EMPTY)
        label += direction;
    return label;
}

static bool step(struct walk *walk)
{
    struct frame *frame = &walk->frames[walk->top];
    int label = label_set_find(&frame->labels, frame->next_label, walk->backward);
    if (label == NO_LABEL)
        return pop(walk);
    frame->next_label = walk->backward ? label - 1 : label + 1;

    tree_word word = 0;
    (void)node_probe(&frame->node, (uint8_t)label, &word);
    if (word_kind(word) == WORD_EMPTY) {
        frame->next_label = end_of_gap(&frame->node, frame->next_label, walk->backward ? -1 : 1);
        return true;
    }
    if (word_kind(word) != WORD_INLINE && frame->node.capacity > 2 * PREFETCHED_CHILDREN) {
        uint32_t ahead = (uint32_t)(walk->backward ? label - LABELS_AHEAD : label + LABELS_AHEAD);
        prefetch_word(walk->peer, &frame->node.words[ahead & (frame->node.capacity - 1)]);
    }
    if (word_kind(word) == WORD_NODE) {
        struct tree_node child = node_of(walk->peer, word);
        push_whole(walk, &child);
        return true;
    }
    struct tree_entry entry;
    entry_of(walk->peer, &frame->node, word, &entry);
    return walk->visit(walk->context, &entry);
}

static void walk_from_word(struct peer *peer, tree_word start, struct horizon horizon, struct bytes from,
                           bool inclusive, bool backward, tree_visitor *visit, void *context)
{
    /* Field by field: the frames need no clearing. */
    struct walk walk;
    walk.peer = peer;
    walk.start = start;
    walk.horizon = horizon;
    walk.backward = backward;
    walk.visit = visit;
    walk.context = context;
    walk.top = 0;
    walk.kept = 0;
    walk.has_lost_frames = false;

    bool goes_on = seek(&walk, from, inclusive);
    while (goes_on && walk.kept > 0)
        goes_on = step(&walk);
}

void tree_walk(struct peer *peer, struct tree *tree, struct horizon horizon, struct bytes from,
               bool inclusive, bool backward, tree_visitor *visit, void *context)
{
    walk_from_word(peer, atomic_load(&tree->root), horizon, from, inclusive, backward, visit, context);
}

void tree_walk_prefix(struct peer *peer, struct tree *tree, struct horizon horizon, struct bytes prefix,
                      tree_visitor *visit, void *context)
{
    struct tree_node parent = {0};
    tree_word word = atomic_load(&tree->root);
    while (word_kind(word) == WORD_NODE) {
        struct tree_node node = node_of(peer, word);
        size_t matched = path_mismatch(&node, prefix, node_settles(&parent));
        if (matched == prefix.length)
            walk_from_word(peer, word, horizon, (struct bytes){0}, true, false, visit, context);
        if (matched == prefix.length || matched < node.depth)
            return;
        parent = node;
        (void)node_probe(&parent, prefix.start[node.depth], &word);
    }
    if (word_kind(word) == WORD_EMPTY)
        return;

    struct tree_entry entry;
    entry_of(peer, &parent, word, &entry);
    if (entry_mismatch(&entry, prefix, node_settles(&parent)) == prefix.length)
        (void)visit(context, &entry);
}

/* ---- Many prefixes ---- */

/* Asks for what the next step from `word` will read. */
static void prefetch_below(const struct peer *peer, tree_word word, struct bytes prefix)
{
    if (word_kind(word) == WORD_LEAF)
        __builtin_prefetch(shm_at(peer, word_ref(word)));
    if (word_kind(word) != WORD_NODE)
        return;
    struct tree_node node = node_of(peer, word);
    size_t first = node.depth < prefix.length ? prefix.start[node.depth] & (node.capacity - 1) : 0;
    __builtin_prefetch((const void *)&node.words[first]);
    __builtin_prefetch(node.path);
}

/* Goes down one node, unless it has arrived. Paths are not compared: the last holds all the others. */
static bool descend(const struct peer *peer, struct tree_place *place, struct bytes prefix)
{
    if (word_kind(place->word) != WORD_NODE)
        return false;
    struct tree_node node = node_of(peer, place->word);
    if (node.depth >= prefix.length)
        return false;
    place->parent = place->word;
    (void)node_probe(&node, prefix.start[node.depth], &place->word);
    prefetch_below(peer, place->word, prefix);
    return true;
}

static void prefetch_children(const struct peer *peer, tree_word word)
{
    if (word_kind(word) != WORD_NODE)
        return;
    struct tree_node node = node_of(peer, word);
    prefetch_words(peer, &node, PREFETCHED_CHILDREN);
}

void tree_find_places(struct peer *peer, struct tree *tree, const struct bytes *prefixes, size_t count,
                      struct tree_place *places)
{
    tree_word root = atomic_load(&tree->root);
    for (size_t i = 0; i < count; i++)
        places[i] = (struct tree_place){.word = root};
    for (bool has_moved = true; has_moved;) {
        has_moved = false;
        for (size_t i = 0; i < count; i++)
            has_moved |= descend(peer, &places[i], prefixes[i]);
    }
    for (size_t i = 0; i < count; i++)
        prefetch_children(peer, places[i].word);
}

void tree_walk_place(struct peer *peer, struct tree_place place, struct horizon horizon, struct bytes prefix,
                     tree_visitor *visit, void *context)
{
    if (word_kind(place.word) == WORD_EMPTY)
        return;
    if (word_kind(place.word) == WORD_NODE) {
        struct tree_node node = node_of(peer, place.word);
        if (path_mismatch(&node, prefix, 0) == prefix.length)
            walk_from_word(peer, place.word, horizon, (struct bytes){0}, true, false, visit, context);
        return;
    }
    struct tree_node parent = place.parent ? node_of(peer, place.parent) : (struct tree_node){0};
    struct tree_entry entry;
    entry_of(peer, &parent, place.word, &entry);
    if (entry_mismatch(&entry, prefix, 0) == prefix.length)
        (void)visit(context, &entry);
}
