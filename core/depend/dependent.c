#include "core/depend/dependent.h"

#include "core/depend/history.h"
#include "shm/rcu.h"

void depend_begin_compile(struct session *session)
{
    if (session->depend.compile_depth++ == 0)
        atomic_store(&session->slot->depend.keep_from, txn_last_stamp(session) + 1);
}

void depend_end_compile(struct session *session)
{
    if (--session->depend.compile_depth == 0)
        atomic_store_explicit(&session->slot->depend.keep_from, 0, memory_order_release);
}

/* The private list mirrors the slot's, and gives a node's predecessor there without a search. */
static void adopt_node(struct session *session, struct dependent *dependent, struct depend_node *node)
{
    struct depend_session *depend = &session->depend;
    dependent->node = node;
    dependent->validity = &node->validity;
    dependent->newer = NULL;
    dependent->older = depend->newest_dependent;
    if (dependent->older)
        dependent->older->newer = dependent;
    depend->newest_dependent = dependent;
    depend->nodes_with_private_edges += node_has_private_edge(node);
}

static void remove_node(struct session *session, struct dependent *dependent)
{
    struct depend_session *depend = &session->depend;
    if (!session_is_inherited(session)) {
        depend->nodes_with_private_edges -= node_has_private_edge(dependent->node);
        node_remove(session, dependent->node,
                    dependent->newer ? &dependent->newer->node->older : &session->slot->depend.newest_node);
    }

    if (dependent->older)
        dependent->older->newer = dependent->newer;
    if (dependent->newer)
        dependent->newer->older = dependent->older;
    else
        depend->newest_dependent = dependent->older;
    dependent->node = NULL;
    dependent->validity = NULL;
}

void dependent_drop(struct session *session, struct dependent *dependent)
{
    if (dependent->node && !session_is_inherited(session))
        dependent->found |= atomic_load_explicit(dependent->validity, memory_order_relaxed);
    if (dependent->node) {
        session->peer.is_impatient = true;
        remove_node(session, dependent);
        session->peer.is_impatient = false;
    }
    dependent->is_registered = false;
}

/* The recheck: marks a new node for the DDL that committed while it was being compiled, whose broadcast
 * may have passed before the edges were there. */
static void catch_up_with_history(struct session *session, struct dependent *dependent)
{
    /* Pairs with the fence in broadcast(): either it finds our edges, or we see its commit. */
    atomic_thread_fence(memory_order_seq_cst);

    struct depend_shared *shared = &session->shared->depend;
    struct depend_node *node = dependent->node;
    uint64_t now = txn_last_stamp(session);
    dependent->checked_through = now;
    if (atomic_load(&shared->ddl_stamp) <= node->compiled_at)
        return;

    rcu_enter(&session->peer);
    for (struct notice *notice = NULL; (notice = history_next(session, notice, node->compiled_at, now));)
        notice_mark(notice, node);
    rcu_exit(&session->peer);

    if (atomic_load(&shared->trimmed_through) > node->compiled_at)
        node_mark(node, reason_bit(REASON_INTERNAL_REQUEST));
}

static void start_afresh(struct session *session, struct dependent *dependent, uint64_t compiled_at)
{
    if (dependent->id == 0)
        dependent->id = atomic_fetch_add(&session->shared->depend.last_dependent_id, 1) + 1;
    dependent->is_registered = true;
    dependent->found = 0;
    dependent->checked_through = compiled_at;
    dependent->own_serial = session->depend.last_serial;
}

static bool add_node(struct session *session, struct dependent *dependent, const struct dependency_list *list,
                     enum object_kind kind, const char *text)
{
    struct depend_node *node = node_create(session, list, text);
    if (!node)
        return false;
    node->compiled_at = dependent->checked_through;
    node->own_serial = dependent->own_serial;
    node->id = dependent->id;
    node->compile_count = dependent->compile_count;
    node->kind = (uint8_t)kind;

    adopt_node(session, dependent, node);
    if (!node_publish(session, node)) {
        remove_node(session, dependent);
        return false;
    }
    catch_up_with_history(session, dependent);
    return true;
}

/* A full region must not stop the DELETE or DROP that would make room, nor leave an error behind; and a
 * writer that is frozen inside the heap must not stop a reader. */
static void try_to_add_node(struct session *session, struct dependent *dependent)
{
    struct error ignored;
    struct error *error = session->peer.error;
    session->peer.error = &ignored;
    session->peer.is_impatient = true;
    add_node(session, dependent, &dependent->list, OBJECT_STATEMENT, dependent->text);
    session->peer.is_impatient = false;
    session->peer.error = error;
}

void dependent_register(struct session *session, struct dependent *dependent,
                        const struct txn_statement *statement, const struct dependency_list *list,
                        const char *text)
{
    dependent_drop(session, dependent);
    start_afresh(session, dependent, statement->snapshot.stamp);
    dependent->compile_count++;
    dependent->list = *list;
    dependent->text = text;
    dependent->checks_without_node = 0;
    try_to_add_node(session, dependent);
}

static void mark_for_unfinished_notices(struct session *session, struct depend_node *node, uint64_t stamp)
{
    rcu_enter(&session->peer);
    for (struct notice *notice = NULL; (notice = history_next(session, notice, node->compiled_at, stamp));) {
        if (!atomic_load_explicit(&notice->is_done, memory_order_acquire))
            notice_mark(notice, node);
    }
    rcu_exit(&session->peer);
}

static bool comes_before(const struct depend_edge *left, const struct depend_edge *right)
{
    return left->provider != right->provider ? left->provider < right->provider : left->type < right->type;
}

static void carry_marks_over(const struct depend_node *from, struct depend_node *to)
{
    reason_set reasons = atomic_load(&from->validity);
    uint32_t position = 0;
    for (uint32_t i = 0; reasons && i < from->edge_count; i++) {
        const struct depend_edge *edge = &from->edges[i];
        while (position < to->edge_count && comes_before(&to->edges[position], edge))
            position++;
        if (position < to->edge_count && !comes_before(edge, &to->edges[position]))
            node_mark_edge(&to->edges[position], atomic_load(&edge->reasons));
    }
    node_mark(to, reasons);
}

static void move_dependent(struct session *session, struct dependent *to, const struct dependent *from)
{
    *to = *from;
    if (to->older)
        to->older->newer = to;
    session->depend.newest_dependent = to;
}

bool dependent_revise(struct session *session, struct dependent *dependent,
                      const struct txn_statement *statement, const struct dependency_list *list,
                      const char *text, bool revalidate)
{
    /* The new node answers for what comes after the snapshot, and the old one for what came before. */
    struct dependent revised = {.id = dependent->id, .compile_count = dependent->compile_count + revalidate};
    start_afresh(session, &revised, statement->snapshot.stamp);
    if (!add_node(session, &revised, list, OBJECT_WATCH, text))
        return false;

    if (dependent->node && !revalidate) {
        atomic_fetch_add(&session->shared->depend.watch_revisions, 1);
        mark_for_unfinished_notices(session, dependent->node, statement->snapshot.stamp);
        carry_marks_over(dependent->node, revised.node);
    }
    dependent_drop(session, dependent);
    move_dependent(session, dependent, &revised);
    return true;
}

/* Whether a dependent that has no node is still good. It tries again for a node when DDL has come, and
 * otherwise ever more seldom, since the region may stay full. */
static bool outlives_lack_of_node(struct session *session, struct dependent *dependent)
{
    if (!dependent->is_registered || dependent->own_serial != session->depend.last_serial)
        return false;
    bool has_ddl_come = atomic_load(&session->shared->depend.ddl_stamp) > dependent->checked_through;
    if (has_ddl_come || __builtin_popcountll(++dependent->checks_without_node) == 1)
        try_to_add_node(session, dependent);
    return dependent->node || !has_ddl_come;
}

/* Does for itself what the broadcasts that are still under way would do, and so never waits for one. */
static void look_at_unfinished_notices(struct session *session, struct dependent *dependent, uint64_t stamp)
{
    uint64_t after = dependent->checked_through;
    rcu_enter(&session->peer);
    for (struct notice *notice = NULL; (notice = history_next(session, notice, after, stamp));) {
        /* Acquire: pairs with finish_notice(), so that the validity word is read after its mark. */
        if (!atomic_load_explicit(&notice->is_done, memory_order_acquire))
            dependent->found |= notice_reasons(notice, dependent->node);
    }
    rcu_exit(&session->peer);
    dependent->checked_through = stamp;
}

reason_set dependent_check(struct session *session, struct dependent *dependent, uint64_t stamp)
{
    if (!dependent->node && !outlives_lack_of_node(session, dependent))
        return dependent->found | reason_bit(REASON_INTERNAL_REQUEST);
    if (!dependent->node)
        return 0;
    if (stamp > dependent->checked_through)
        look_at_unfinished_notices(session, dependent, stamp);
    return atomic_load_explicit(dependent->validity, memory_order_acquire) | dependent->found;
}
