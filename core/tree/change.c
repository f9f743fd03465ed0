/* Changing the tree. Each change is built aside and published by one compare-and-swap. */
#include "core/tree/make.h"
#include "core/tree/mark.h"
#include "shm/heap.h"
#include "shm/inject.h"
#include "shm/rcu.h"

#define SHRINK_RATIO 16
#define REMOVAL_ATTEMPTS_WITHOUT_MEMORY 3

/* A word of the tree, as it was read. */
struct position {
    _Atomic tree_word *place;
    tree_word word;
    size_t settled; /* see node_settles() */
};

/* Where a search for an entry ended. */
struct descent {
    struct position here;
    struct tree_node node; /* that `here` is in */
    struct position above; /* the word that points to that node */
    size_t matched;        /* leading bytes shared with what is here */
    bool found;
};

enum attempt {
    ATTEMPT_DONE,
    ATTEMPT_AGAIN,
    ATTEMPT_NO_MEMORY
};

static void free_unpublished(struct peer *peer, tree_word word)
{
    if (word_kind(word) == WORD_NODE || word_kind(word) == WORD_LEAF)
        heap_free(peer, word_ref(word));
}

static bool publish(const struct position *position, uint8_t label, tree_word word)
{
    tree_word expected = position->word;
    return atomic_compare_exchange_strong(position->place, &expected, word_relabel(word, label));
}

static uint32_t freeze(const struct tree_node *node, tree_word *any_child)
{
    uint32_t children = 0;
    for (uint32_t i = 0; i < node->capacity; i++) {
        atomic_fetch_or(&node->words[i], WORD_FROZEN);
        CRASH_POINT(tree_node_partly_frozen);
        tree_word word = atomic_load_explicit(&node->words[i], memory_order_relaxed);
        if (word_kind(word) != WORD_EMPTY) {
            *any_child = word;
            children++;
        }
    }
    return children;
}

static tree_word copy_frozen(struct peer *peer, const struct tree_node *node, uint32_t children)
{
    uint32_t capacity_bits = capacity_bits_for(children + children / 4 + 1);
    tree_word copy = make_node(peer, capacity_bits, node->path, node->depth);
    if (!copy)
        return 0;
    struct tree_node target = node_of(peer, copy);
    for (uint32_t i = 0; i < node->capacity; i++) {
        tree_word word = atomic_load_explicit(&node->words[i], memory_order_relaxed);
        if (word_kind(word) != WORD_EMPTY)
            add_to_unpublished(&target, word_label(word), word);
    }
    return copy;
}

/* Replaces the node that `above` points to: by nothing, by its only child, or by a copy that fits. */
static enum attempt rebuild(struct peer *peer, const struct position *above)
{
    struct tree_node node = node_of(peer, above->word);
    tree_word child = 0;
    uint32_t children = freeze(&node, &child);

    tree_word built = 0;
    tree_word replacement = children == 0 ? WORD_VACATED : child;
    if (children > 1) {
        replacement = built = copy_frozen(peer, &node, children);
    } else if (word_kind(child) == WORD_INLINE) {
        struct tree_entry entry;
        entry_of(peer, &node, child, &entry);
        replacement = built = make_entry(peer, &entry, above->settled);
    }
    if (!replacement)
        return ATTEMPT_NO_MEMORY;
    CRASH_POINT(tree_node_copied_not_swapped);

    if (!publish(above, word_label(above->word), replacement)) {
        free_unpublished(peer, built);
        return ATTEMPT_AGAIN;
    }
    CRASH_POINT(tree_node_swapped_not_retired);
    rcu_retire(peer, word_ref(above->word));
    return ATTEMPT_AGAIN;
}

/* Stops early at a frozen word or a full node, leaving here.word frozen or here.place NULL. */
static inline __attribute__((always_inline)) struct descent descend(struct peer *peer, struct tree *tree,
                                                                    struct bytes entry)
{
    struct position here = {.place = &tree->root, .word = atomic_load(&tree->root)};
    struct position above = here;
    struct tree_node node = {0};
    while (word_kind(here.word) == WORD_NODE && !(here.word & WORD_FROZEN)) {
        struct tree_node child = node_of(peer, here.word);
        size_t matched = path_mismatch(&child, entry, here.settled);
        if (matched < child.depth || matched == entry.length)
            return (struct descent){here, node, above, matched, false};
        above = here;
        node = child;
        here.settled = node.depth + 1;
        here.place = node_probe(&node, entry.start[node.depth], &here.word);
    }
    if (word_kind(here.word) != WORD_LEAF && word_kind(here.word) != WORD_INLINE)
        return (struct descent){here, node, above, node.depth, false};

    struct tree_entry resident;
    entry_of(peer, &node, here.word, &resident);
    size_t matched = entry_mismatch(&resident, entry, here.settled);
    bool found = matched == entry.length && matched == tree_entry_length(&resident);
    return (struct descent){here, node, above, matched, found};
}

static enum attempt fill_empty_place(struct peer *peer, const struct position *here, struct bytes entry)
{
    tree_word word = make_entry(peer, &(struct tree_entry){.head = entry}, here->settled);
    if (!word)
        return ATTEMPT_NO_MEMORY;
    if (publish(here, here->settled > 0 ? entry.start[here->settled - 1] : 0, word))
        return ATTEMPT_DONE;
    free_unpublished(peer, word);
    return ATTEMPT_AGAIN;
}

/* Moves what is here one level down, under a new node at `depth`. */
static void push_down(struct peer *peer, const struct descent *descent, const struct tree_node *fork)
{
    const struct position *here = &descent->here;
    if (word_kind(here->word) == WORD_NODE) {
        add_to_unpublished(fork, node_of(peer, here->word).path[fork->depth], here->word);
        return;
    }
    struct tree_entry resident;
    entry_of(peer, &descent->node, here->word, &resident);

    /* An inline entry only gets shorter, so this allocates nothing. */
    bool is_inline = word_kind(here->word) == WORD_INLINE;
    tree_word word = is_inline ? make_entry(peer, &resident, node_settles(fork)) : here->word;
    add_to_unpublished(fork, entry_byte(&resident, fork->depth), word);
}

static enum attempt fork_at(struct peer *peer, const struct descent *descent, struct bytes entry)
{
    const struct position *here = &descent->here;
    size_t depth = descent->matched;
    tree_word added = make_entry(peer, &(struct tree_entry){.head = entry}, depth + 1);
    tree_word fork_word = added ? make_node(peer, 1, entry.start, depth) : 0;
    if (fork_word) {
        struct tree_node fork = node_of(peer, fork_word);
        push_down(peer, descent, &fork);
        add_to_unpublished(&fork, entry.start[depth], added);
        CRASH_POINT(tree_fork_built_not_linked);
        if (publish(here, word_label(here->word), fork_word))
            return ATTEMPT_DONE;
    }
    free_unpublished(peer, added);
    free_unpublished(peer, fork_word);
    return fork_word ? ATTEMPT_AGAIN : ATTEMPT_NO_MEMORY;
}

bool tree_insert(struct peer *peer, struct tree *tree, struct bytes entry, size_t *shared_length)
{
    enum attempt attempt = ATTEMPT_AGAIN;
    while (attempt == ATTEMPT_AGAIN || (attempt == ATTEMPT_NO_MEMORY && heap_await_retry(peer))) {
        struct descent descent = descend(peer, tree, entry);
        if (shared_length)
            *shared_length = descent.matched;
        const struct position *here = &descent.here;
        if (!here->place || (here->word & WORD_FROZEN))
            attempt = rebuild(peer, &descent.above);
        else if (descent.found)
            attempt = ATTEMPT_DONE;
        else if (word_kind(here->word) == WORD_EMPTY)
            attempt = fill_empty_place(peer, here, entry);
        else if (descent.matched < entry.length)
            attempt = fork_at(peer, &descent, entry);
        else
            return error_raise(peer->error, "XX000", "an index entry is a prefix of another");
    }
    if (attempt == ATTEMPT_DONE && atomic_load(&tree->zone_claims) != 0)
        tree_revive_path(peer, tree, entry);
    return attempt == ATTEMPT_DONE;
}

/* Counts from the place just emptied: after removals in order, the rest lies right behind it. */
static bool is_sparse(const struct tree_node *node, const struct position *emptied)
{
    uint32_t most = node->capacity > SHRINK_RATIO ? node->capacity / SHRINK_RATIO : 1;
    uint32_t start = (uint32_t)(emptied->place - node->words);
    uint32_t children = 0;
    for (uint32_t step = 1; step <= node->capacity && children <= most; step++) {
        uint32_t i = (start + step) & (node->capacity - 1);
        children += word_kind(atomic_load_explicit(&node->words[i], memory_order_relaxed)) != WORD_EMPTY;
    }
    return children <= most;
}

bool tree_remove(struct peer *peer, struct tree *tree, struct bytes entry)
{
    struct descent descent;
    const struct position *here = &descent.here;
    for (int failures = 0;;) {
        descent = descend(peer, tree, entry);
        if (here->word & WORD_FROZEN) {
            failures += rebuild(peer, &descent.above) == ATTEMPT_NO_MEMORY;
            if (failures == REMOVAL_ATTEMPTS_WITHOUT_MEMORY)
                return false;
        } else if (!descent.found) {
            return false;
        } else if (publish(here, word_label(here->word), WORD_VACATED)) {
            break;
        }
    }
    CRASH_POINT(tree_entry_removed_not_retired);

    if (word_kind(here->word) == WORD_LEAF)
        rcu_retire(peer, word_ref(here->word));
    if (descent.node.words && is_sparse(&descent.node, here))
        (void)rebuild(peer, &descent.above);
    return true;
}

/* Forgotten before it is freed, so that a death leaks it. Nobody else reads the place. */
static void free_at(struct peer *peer, _Atomic tree_word *place)
{
    tree_word word = atomic_load_explicit(place, memory_order_relaxed);
    atomic_store_explicit(place, 0, memory_order_relaxed);
    atomic_signal_fence(memory_order_seq_cst);
    free_unpublished(peer, word);
}

/* Frees the node's leaves up to its first child node, and returns that child's place. */
static _Atomic tree_word *strip_to_child_node(struct peer *peer, const struct tree_node *node, uint32_t *next)
{
    for (uint32_t i = *next; i < node->capacity; i++) {
        _Atomic tree_word *place = &node->words[i];
        enum word_kind kind = word_kind(atomic_load_explicit(place, memory_order_relaxed));
        if (kind == WORD_LEAF)
            free_at(peer, place);
        if (kind == WORD_NODE) {
            *next = i + 1;
            return place;
        }
    }
    return NULL;
}

#define DESTROY_FRAMES 32

void tree_destroy(struct peer *peer, struct tree *tree)
{
    /* A ring of the deepest frames; when it runs out, the walk starts again from the root. */
    struct {
        _Atomic tree_word *place;
        uint32_t next;
    } frames[DESTROY_FRAMES];
    size_t top = 0;
    size_t kept = 0;

    _Atomic tree_word *child = NULL;
    while (word_kind(tree->root) == WORD_NODE) {
        if (child || kept == 0) {
            top = (top + 1) % DESTROY_FRAMES;
            frames[top].place = child ? child : &tree->root;
            frames[top].next = 0;
            kept += kept < DESTROY_FRAMES;
        }
        struct tree_node node = node_of(peer, *frames[top].place);
        if (frames[top].next == 0)
            prefetch_words(peer, &node, LABEL_COUNT);
        child = strip_to_child_node(peer, &node, &frames[top].next);
        if (!child) {
            free_at(peer, frames[top].place);
            CRASH_POINT(tree_partly_destroyed);
            top = (top + DESTROY_FRAMES - 1) % DESTROY_FRAMES;
            kept--;
        }
    }
    free_unpublished(peer, atomic_exchange(&tree->root, 0));
}
