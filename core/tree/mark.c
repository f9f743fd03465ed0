/* Dead zones in the tree. A node's zone is made from its children's, from the bottom up, so that an insert
 * spoils only the zones on its own path and leaves the rest to be joined again. */
#include "core/tree/mark.h"

#include "core/tree/node.h"
#include "shm/inject.h"

/* Of a deeper path, only the lowest nodes are marked. */
#define MARKED_LEVELS 32
/* How far a marker goes down into the neighbours of its path, to mend zones that were lost. */
#define MENDED_LEVELS 6

struct marking {
    struct peer *peer;
    struct tree *tree;
    const struct tree_judge *judge;
};

struct node_site {
    struct zone_site site;
    const struct marking *marking;
    struct tree_node node;
    int levels_left;
};

static int find_alive_child(const struct zone_site *site, int from, int end, int step, struct deaths *deaths);

static struct node_site site_of(const struct marking *marking, struct tree_node node, int levels_left)
{
    struct zone_site site = {
        .zone = node_zones(&node),
        .spare = zones_for_capacity(node.capacity) > 1 ? node_zones(&node) + 1 : NULL,
        .horizon = marking->judge->horizon,
        .marker = marking->peer->index,
        .fewest_deaths = 1,
        .claims = &marking->tree->zone_claims,
        .find_alive = find_alive_child,
    };
    return (struct node_site){site, marking, node, levels_left};
}

static bool child_is_dead(const struct node_site *parent, tree_word word, struct deaths *deaths)
{
    const struct marking *marking = parent->marking;
    if (word_kind(word) == WORD_EMPTY)
        return true;
    if (word_kind(word) == WORD_NODE) {
        struct node_site child = site_of(marking, node_of(marking->peer, word), parent->levels_left - 1);
        return parent->levels_left > 0 && zone_cover_all(&child.site, deaths);
    }
    struct tree_entry entry;
    entry_of(marking->peer, &parent->node, word, &entry);
    return marking->judge->is_dead(marking->judge->context, &entry, deaths);
}

static int find_alive_child(const struct zone_site *site, int from, int end, int step, struct deaths *deaths)
{
    const struct node_site *parent = (const struct node_site *)site;
    struct label_set labels;
    label_set_fill(&labels, &parent->node);
    for (int label = from;; label += step) {
        label = label_set_find(&labels, label, step < 0);
        if (label == NO_LABEL || (end - label) * step <= 0)
            return end;
        tree_word word = 0;
        (void)node_probe(&parent->node, (uint8_t)label, &word);
        if (!child_is_dead(parent, word, deaths))
            return label;
    }
}

/* Moves `word` one node down the path of `entry`. False at the path's end. */
static bool follow(const struct peer *peer, struct bytes entry, struct tree_node *node, tree_word *word)
{
    if (word_kind(*word) != WORD_NODE)
        return false;
    size_t settled = node_settles(node);
    *node = node_of(peer, *word);
    if (node->depth >= entry.length || path_mismatch(node, entry, settled) < node->depth)
        return false;
    (void)node_probe(node, entry.start[node->depth], word);
    return true;
}

void tree_mark_dead(struct peer *peer, struct tree *tree, struct bytes entry, const struct tree_judge *judge)
{
    struct tree_node path[MARKED_LEVELS];
    size_t length = 0;
    struct tree_node node = {0};
    for (tree_word word = atomic_load(&tree->root); follow(peer, entry, &node, &word);)
        path[length++ % MARKED_LEVELS] = node;

    struct marking marking = {peer, tree, judge};
    for (size_t climbed = 1; climbed <= length && climbed <= MARKED_LEVELS; climbed++) {
        struct node_site site = site_of(&marking, path[(length - climbed) % MARKED_LEVELS], MENDED_LEVELS);
        if (!zone_cover(&site.site, entry.start[site.node.depth]))
            return;
    }
}

/* A marker may have trusted a zone further down that was not cut yet. Any that begins to look during a pass
 * raises the count, so after a pass in which the count stood still, the whole path is clear. */
void tree_revive_path(struct peer *peer, struct tree *tree, struct bytes entry)
{
    uint64_t claims = 0;
    do {
        claims = atomic_load(&tree->zone_claims);
        struct tree_node node = {0};
        for (tree_word word = atomic_load(&tree->root); follow(peer, entry, &node, &word);) {
            for (uint32_t i = 0; i < zones_for_capacity(node.capacity); i++)
                zone_revive(&node_zones(&node)[i], entry.start[node.depth]);
            CRASH_POINT(tree_entry_added_zones_partly_cut);
        }
    } while (atomic_load(&tree->zone_claims) != claims);
}
