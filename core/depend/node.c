#include "core/depend/node.h"

#include "core/depend/label.h"
#include "shm/heap.h"
#include "shm/inject.h"
#include "shm/rcu.h"

#define NODE_TEXT_LIMIT 240

/* An entry of the tree of edges. Each part is big-endian. */
enum {
    SUBJECT_BYTES = 4,
    SLOT_BYTES = 2,
    NODE_BYTES = REGION_OFFSET_BITS / 8,
    ENTRY_BYTES = SUBJECT_BYTES + SLOT_BYTES + NODE_BYTES
};

struct edge_entry {
    uint8_t bytes[ENTRY_BYTES];
};

static void put_number(uint8_t *out, uint64_t number, size_t size)
{
    for (size_t i = 0; i < size; i++)
        out[i] = (uint8_t)(number >> (8 * (size - 1 - i)));
}

static struct edge_entry make_entry(const struct session *session, provider_id provider, shm_ref node)
{
    struct edge_entry entry;
    put_number(entry.bytes, provider_subject(provider), SUBJECT_BYTES);
    put_number(entry.bytes + SUBJECT_BYTES, session->peer.index, SLOT_BYTES);
    put_number(entry.bytes + SUBJECT_BYTES + SLOT_BYTES, node, NODE_BYTES);
    return entry;
}

/* Whether the label of the dependency before will do, as it does for the columns of a table. */
static bool shares_label(const struct dependency_list *list, size_t position)
{
    const struct dependency *dependency = &list->items[position];
    return position > 0 && dependency->name == dependency[-1].name &&
           dependency->schema == dependency[-1].schema;
}

static size_t size_of_text(const struct dependency_list *list, const char *text)
{
    size_t size = label_fit(text, NODE_TEXT_LIMIT) + 1;
    for (size_t i = 0; i < list->count; i++) {
        const struct dependency *dependency = &list->items[i];
        if (dependency->name && !shares_label(list, i))
            size += label_size(dependency->schema, dependency->name);
        if (dependency->column)
            size += label_size(NULL, dependency->column);
    }
    return size;
}

static uint32_t append_label(char *texts, size_t *used, const char *schema, const char *name)
{
    if (!name)
        return 0;
    size_t start = *used;
    *used += label_write(texts + start, label_size(schema, name), schema, name) + 1;
    return (uint32_t)start;
}

static void fill_edges(struct depend_node *node, const struct dependency_list *list, const char *text)
{
    char *texts = (char *)&node->edges[node->edge_count];
    size_t used = label_copy(texts, NODE_TEXT_LIMIT + 1, text) + 1;

    struct depend_edge *edge = node->edges;
    uint32_t label = 0;
    for (size_t i = 0; i < list->count; i++) {
        const struct dependency *dependency = &list->items[i];
        if (!shares_label(list, i))
            label = append_label(texts, &used, dependency->schema, dependency->name);
        uint32_t column_label = append_label(texts, &used, NULL, dependency->column);

        for (edge_types type = 1; type <= dependency->types; type <<= 1) {
            if (dependency->types & type)
                *edge++ = (struct depend_edge){
                    .provider = dependency->provider,
                    .label = label,
                    .column_label = column_label,
                    .type = (uint8_t)type,
                };
        }
    }
}

struct depend_node *node_create(struct session *session, const struct dependency_list *list, const char *text)
{
    uint32_t edge_count = 0;
    for (size_t i = 0; i < list->count; i++)
        edge_count += (uint32_t)__builtin_popcount(list->items[i].types);

    size_t size =
        sizeof(struct depend_node) + edge_count * sizeof(struct depend_edge) + size_of_text(list, text);
    shm_ref ref = heap_allocate(&session->peer, size);
    if (!ref)
        return NULL;

    struct depend_node *node = shm_at(&session->peer, ref);
    *node =
        (struct depend_node){.owner = session->peer.token, .size = (uint32_t)size, .edge_count = edge_count};
    fill_edges(node, list, text);
    return node;
}

static bool starts_new_subject(const struct depend_node *node, uint32_t edge)
{
    return edge == 0 ||
           provider_subject(node->edges[edge].provider) != provider_subject(node->edges[edge - 1].provider);
}

bool node_publish(struct session *session, struct depend_node *node)
{
    struct peer *peer = &session->peer;
    shm_ref ref = shm_ref_of(peer, node);

    /* Listed first, so that whoever cleans up after our death finds the entries. */
    _Atomic shm_ref *newest = &session->slot->depend.newest_node;
    atomic_init(&node->older, atomic_load_explicit(newest, memory_order_relaxed));
    atomic_store_explicit(newest, ref, memory_order_release);
    CRASH_POINT(node_listed_without_edges);

    bool is_whole = true;
    rcu_enter(peer);
    for (uint32_t i = 0; is_whole && i < node->edge_count; i++) {
        if (!starts_new_subject(node, i))
            continue;
        struct edge_entry entry = make_entry(session, node->edges[i].provider, ref);
        is_whole =
            tree_insert(peer, &session->shared->depend.edges, (struct bytes){entry.bytes, ENTRY_BYTES}, NULL);
        CRASH_POINT(node_edge_entered);
    }
    rcu_exit(peer);
    return is_whole;
}

static bool note_presence(void *is_present, const struct tree_entry *found)
{
    (void)found;
    *(bool *)is_present = true;
    return false;
}

/* False if the entry is still there: removing can need memory. */
static bool remove_entry(struct session *session, const struct edge_entry *entry)
{
    struct tree *edges = &session->shared->depend.edges;
    struct bytes bytes = {entry->bytes, ENTRY_BYTES};
    bool is_present = false;
    if (!tree_remove(&session->peer, edges, bytes))
        tree_walk_prefix(&session->peer, edges, (struct horizon){0}, bytes, note_presence, &is_present);
    return !is_present;
}

void node_remove(struct session *session, struct depend_node *node, _Atomic shm_ref *link)
{
    struct peer *peer = &session->peer;
    shm_ref ref = shm_ref_of(peer, node);

    bool is_unreachable = true;
    rcu_enter(peer);
    for (uint32_t i = 0; i < node->edge_count; i++) {
        if (!starts_new_subject(node, i))
            continue;
        struct edge_entry entry = make_entry(session, node->edges[i].provider, ref);
        is_unreachable &= remove_entry(session, &entry);
        CRASH_POINT(node_edge_removed);
    }
    rcu_exit(peer);

    atomic_store_explicit(link, atomic_load_explicit(&node->older, memory_order_relaxed),
                          memory_order_release);
    CRASH_POINT(node_unlisted_not_retired);

    /* A node that the tree still names is leaked, since a broadcast will write to it. */
    if (is_unreachable)
        rcu_retire(peer, ref);
}

bool node_has_private_edge(const struct depend_node *node)
{
    for (uint32_t i = 0; i < node->edge_count; i++) {
        if (provider_is_private(node->edges[i].provider))
            return true;
    }
    return false;
}

void node_mark_edge(struct depend_edge *edge, reason_set reasons)
{
    atomic_fetch_or_explicit(&edge->reasons, reasons, memory_order_relaxed);
}

bool node_mark(struct depend_node *node, reason_set reasons)
{
    /* Release: whoever sees the reason here sees the commit that caused it. */
    reason_set before = atomic_fetch_or_explicit(&node->validity, reasons, memory_order_release);
    return (reasons & ~before) != 0;
}

struct node_walk {
    struct peer *peer;
    node_visitor *visit;
    void *context;
};

static uint64_t get_number(const uint8_t *bytes, size_t size)
{
    uint64_t number = 0;
    for (size_t i = 0; i < size; i++)
        number = number << 8 | bytes[i];
    return number;
}

static struct depend_node *node_of_entry(const struct peer *peer, const struct edge_entry *entry)
{
    return shm_at(peer, get_number(entry->bytes + SUBJECT_BYTES + SLOT_BYTES, NODE_BYTES));
}

static bool visit_entry(void *context, const struct tree_entry *found)
{
    const struct node_walk *walk = context;
    struct edge_entry entry;
    tree_entry_copy(found, entry.bytes);
    walk->visit(walk->context, node_of_entry(walk->peer, &entry));
    return true;
}

static void visit_prefix(struct session *session, provider_id provider, size_t length, struct node_walk walk)
{
    struct edge_entry entry = make_entry(session, provider, 0);
    rcu_enter(&session->peer);
    tree_walk_prefix(&session->peer, &session->shared->depend.edges, (struct horizon){0},
                     (struct bytes){entry.bytes, length}, visit_entry, &walk);
    rcu_exit(&session->peer);
}

void nodes_visit(struct session *session, provider_id provider, node_visitor *visit, void *context)
{
    size_t length = provider_is_private(provider) ? SUBJECT_BYTES + SLOT_BYTES : SUBJECT_BYTES;
    visit_prefix(session, provider, length, (struct node_walk){&session->peer, visit, context});
}

void nodes_visit_own(struct session *session, provider_id provider, node_visitor *visit, void *context)
{
    visit_prefix(session, provider, SUBJECT_BYTES + SLOT_BYTES,
                 (struct node_walk){&session->peer, visit, context});
}

void nodes_visit_all(struct session *session, node_visitor *visit, void *context)
{
    struct peer *peer = &session->peer;
    uint32_t slot_count = peer_slots_touched(peer);
    for (uint32_t i = 0; i < slot_count; i++) {
        rcu_enter(peer);
        for (shm_ref ref = session_slot_at(session, i)->depend.newest_node; ref;) {
            struct depend_node *node = shm_at(peer, ref);
            visit(context, node);
            ref = node->older;
        }
        rcu_exit(peer);
    }
}

struct entry_check {
    const struct peer *peer;
    bool is_sound;
};

static bool check_entry(void *context, const struct tree_entry *found)
{
    struct entry_check *check = context;
    struct edge_entry entry;
    tree_entry_copy(found, entry.bytes);
    const struct depend_node *node = node_of_entry(check->peer, &entry);
    bool is_in_slot = token_slot(node->owner) == get_number(entry.bytes + SUBJECT_BYTES, SLOT_BYTES) &&
                      node->edge_count <= node->size / sizeof(struct depend_edge);

    check->is_sound = false;
    for (uint32_t i = 0; is_in_slot && !check->is_sound && i < node->edge_count; i++)
        check->is_sound = provider_subject(node->edges[i].provider) == get_number(entry.bytes, SUBJECT_BYTES);
    return check->is_sound;
}

bool nodes_check(struct session *session)
{
    struct entry_check check = {&session->peer, true};
    rcu_enter(&session->peer);
    tree_walk_prefix(&session->peer, &session->shared->depend.edges, (struct horizon){0}, (struct bytes){0},
                     check_entry, &check);
    rcu_exit(&session->peer);
    return check.is_sound ||
           error_raise(session->error, "XX001", "an edge of the dependency graph leads to no statement");
}
