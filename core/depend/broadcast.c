/* Both walks are depth-first and keep their path in the notice, so that a chain of views of any length
 * needs neither stack nor memory.
 *
 * IMMEDIATE acts on the way down: a view comes before what depends on it, and one that is reached along
 * two edges is reported twice. ORDERED queues on the way up, and only then marks: each dependent once,
 * leaves first, as one batch. */
#include "core/depend/broadcast.h"

#include "core/depend/events.h"
#include "shm/inject.h"
#include "shm/rcu.h"

/* A dependent and the change that hit it. */
struct step {
    const struct notice_change *cause;
    const struct notice_change *stored; /* the dependent is either this */
    struct depend_node *node;           /* or this */
};

struct walk {
    struct session *session;
    struct notice *notice;
    struct notice_change *current;

    struct step *queue;
    size_t queue_length;
    size_t queue_capacity;
};

static struct event event_for(struct walk *walk, struct step step)
{
    struct notice *notice = walk->notice;
    if (notice->batch == 0)
        notice->batch = events_new_batch(walk->session);

    struct event event = {
        .batch = notice->batch,
        .pid = notice->pid,
        .mode = notice->mode,
        .reason = step.cause->reason,
        .provider = notice_label(notice, step.cause),
    };
    if (step.stored) {
        event.dependent_id = provider_subject(step.stored->provider);
        event.dependent_kind = step.stored->kind;
        event.dependent = notice_label(notice, step.stored);
    } else if (step.node) {
        event.dependent_id = step.node->id;
        event.dependent_kind = step.node->kind;
        event.dependent = node_text(step.node);
    }
    return event;
}

/* The next stored dependent of the current change, or NULL. */
static struct notice_change *next_dependent(struct walk *walk)
{
    struct notice_change *current = walk->current;
    if (current->walk.next_link == current->link_count)
        return NULL;
    return notice_follow(walk->notice, current, current->walk.next_link++);
}

static void descend(struct walk *walk, struct notice_change *dependent)
{
    dependent->walk.is_reached = true;
    dependent->walk.parent = (uint32_t)(walk->current - walk->notice->changes);
    walk->current = dependent;
}

/* Visits the current change's nodes and goes up, to NULL from a root. */
static void ascend(struct walk *walk, node_visitor *visit)
{
    struct notice_change *current = walk->current;
    nodes_visit(walk->session, current->provider, visit, walk);
    current->walk.has_nodes_visited = true;
    walk->current = current->kind == OBJECT_NONE ? NULL : &walk->notice->changes[current->walk.parent];
}

static void report_now(struct walk *walk, struct step step)
{
    struct event event = event_for(walk, step);
    events_add_one(walk->session, &event);
}

static void mark_now(void *context, struct depend_node *node)
{
    struct walk *walk = context;
    reason_set reason = reason_bit(walk->current->reason);
    bool is_hit = false;
    bool was_reported = false;

    for (struct notice_match match = notice_match(walk->notice, node); notice_match_next(&match);) {
        was_reported |= match.change->walk.has_nodes_visited;
        if (match.change == walk->current) {
            node_mark_edge(match.edge, reason);
            is_hit = true;
        }
    }
    if (!is_hit)
        return;

    node_mark(node, reason);
    CRASH_POINT(broadcast_node_marked);
    if (!was_reported)
        report_now(walk, (struct step){.cause = walk->current, .node = node});
}

static void walk_immediate(struct walk *walk)
{
    while (walk->current) {
        struct notice_change *dependent = next_dependent(walk);
        if (!dependent) {
            ascend(walk, mark_now);
            continue;
        }
        report_now(walk, (struct step){.cause = walk->current, .stored = dependent});
        if (!dependent->walk.is_reached)
            descend(walk, dependent);
    }
}

static void enqueue(struct walk *walk, struct step step)
{
    struct error ignored;
    size_t needed = walk->queue_length + 1;
    if (memory_reserve(&ignored, &walk->queue, &walk->queue_capacity, needed, sizeof(step))) {
        walk->queue[walk->queue_length++] = step;
        return;
    }

    /* The commit has happened, so the event gives way and the mark does not. */
    if (step.node)
        notice_mark(walk->notice, step.node);
    events_count_lost(walk->session, 1);
}

/* Queues a node at the first change that hits it, with the most important of them all as its cause. */
static void collect_node(void *context, struct depend_node *node)
{
    struct walk *walk = context;
    const struct notice_change *cause = walk->current;
    bool is_hit = false;

    for (struct notice_match match = notice_match(walk->notice, node); notice_match_next(&match);) {
        if (match.change->walk.has_nodes_visited)
            return;
        is_hit |= match.change == walk->current;
        if (match.change->reason < cause->reason)
            cause = match.change;
    }
    if (is_hit)
        enqueue(walk, (struct step){.cause = cause, .node = node});
}

static void collect_closure(struct walk *walk)
{
    while (walk->current) {
        struct notice_change *dependent = next_dependent(walk);
        if (dependent) {
            if (!dependent->walk.is_reached)
                descend(walk, dependent);
            continue;
        }
        const struct notice_change *finished = walk->current;
        ascend(walk, collect_node);
        if (walk->current)
            enqueue(walk, (struct step){.cause = walk->current, .stored = finished});
    }
}

static void mark_queue(struct walk *walk)
{
    for (size_t i = 0; i < walk->queue_length; i++) {
        if (walk->queue[i].node) {
            notice_mark(walk->notice, walk->queue[i].node);
            CRASH_POINT(broadcast_node_marked);
        }
    }
}

static void report_queue(struct walk *walk)
{
    struct event_writer writer = events_open(walk->session);
    for (size_t i = 0; i < walk->queue_length; i++) {
        struct event event = event_for(walk, walk->queue[i]);
        events_add(&writer, &event);
    }
    events_close(&writer);
}

static void walk_from_each_root(struct walk *walk, void (*walk_from_current)(struct walk *walk))
{
    struct notice *notice = walk->notice;
    for (uint32_t i = 0; i < notice->change_count; i++)
        notice->changes[i].walk = (struct walk_state){0};

    for (uint32_t i = 0; i < notice->change_count; i++) {
        if (notice->changes[i].kind == OBJECT_NONE) {
            walk->current = &notice->changes[i];
            walk_from_current(walk);
        }
    }
}

static void walk_ordered(struct walk *walk)
{
    walk_from_each_root(walk, collect_closure);
    mark_queue(walk);
    if (walk->queue_length > 0)
        report_queue(walk);
    memory_free(walk->queue);
}

void broadcast(struct session *session, struct notice *notice)
{
    struct walk walk = {.session = session, .notice = notice};

    /* Pairs with the fence in dependent_register(): either we find its edges, or it sees the commit. */
    atomic_thread_fence(memory_order_seq_cst);

    rcu_enter(&session->peer);
    if (notice->mode == INVALIDATION_IMMEDIATE)
        walk_from_each_root(&walk, walk_immediate);
    else
        walk_ordered(&walk);
    rcu_exit(&session->peer);
}
