/* What a change does at once, before or without a commit. */
#include "core/depend/change.h"

#include <inttypes.h>

#include "core/depend/broadcast.h"
#include "core/depend/change_set.h"
#include "core/depend/events.h"
#include "core/depend/label.h"

/* One change, on its way to this connection's nodes or to a single dependent. */
struct own_change {
    struct session *session;
    provider_id provider;
    edge_types types;
    enum reason reason;
    uint64_t undone_serial; /* if the change is being rolled back */
    const char *label;      /* NULL if events wait for the commit */
    enum invalidation_mode mode;
    uint64_t batch;
};

static void report(struct own_change *change, const struct depend_node *node)
{
    struct session *session = change->session;
    if (change->batch == 0)
        change->batch = events_new_batch(session);

    struct event event = {
        .batch = change->batch,
        .pid = atomic_load_explicit(&session->peer.slot->pid, memory_order_relaxed),
        .mode = change->mode,
        .reason = change->reason,
        .provider = change->label,
        .dependent_id = node->id,
        .dependent_kind = node->kind,
        .dependent = node_text(node),
    };
    events_add_one(session, &event);
}

static void mark_own_node(void *context, struct depend_node *node)
{
    struct own_change *change = context;
    reason_set reason = reason_bit(change->reason);

    /* A plan may hold any part of a definition that never came to be, whatever its edges say. */
    bool saw_undone = change->undone_serial != 0 && node->own_serial >= change->undone_serial;
    provider_id subject = provider_object(provider_subject(change->provider));

    bool is_hit = false;
    for (uint32_t i = 0; i < node->edge_count; i++) {
        struct depend_edge *edge = &node->edges[i];
        if (change_hits(change->provider, change->types, edge->provider, edge->type)) {
            node_mark_edge(edge, reason);
            is_hit = true;
        } else if (saw_undone && edge->provider == subject) {
            if (edge->type == EDGE_EXISTENCE)
                node_mark_edge(edge, reason);
            is_hit = true;
        }
    }
    if (is_hit && node_mark(node, reason) && change->label)
        report(change, node);
}

static void mark_own_nodes(struct own_change *change)
{
    change->mode = change->session->options.invalidation;
    if (change->session->depend.newest_dependent)
        nodes_visit_own(change->session, change->provider, mark_own_node, change);
}

bool depend_note_change(struct session *session, const struct txn_statement *statement,
                        const struct change *change)
{
    struct depend_session *depend = &session->depend;
    if (!depend->changes)
        depend->changes = memory_allocate_zeroed(session->error, sizeof(*depend->changes));
    if (!depend->changes || !change_set_add(depend->changes, session, statement, change))
        return false;

    const struct notice_draft *draft = &depend->changes->draft;
    for (; depend->change_count < draft->change_count; depend->change_count++) {
        const struct notice_change *added = &draft->changes[depend->change_count];
        mark_own_nodes(&(struct own_change){
            .session = session, .provider = added->provider, .types = added->types, .reason = added->reason});
    }
    session->txn.has_work = true;
    return true;
}

void depend_undo_changes(struct session *session, uint32_t change_count)
{
    struct depend_session *depend = &session->depend;
    if (change_count >= depend->change_count)
        return;

    const struct notice_draft *draft = &depend->changes->draft;
    struct own_change change = {.session = session, .reason = REASON_ROLLBACK};
    for (uint32_t i = change_count; i < depend->change_count; i++) {
        const struct notice_change *undone = &draft->changes[i];
        change.provider = undone->provider;
        change.types = undone->types;
        change.undone_serial = undone->serial;
        change.label = draft->text.bytes + undone->label;
        mark_own_nodes(&change);
    }
    change_set_truncate(depend->changes, change_count);
    depend->change_count = change_count;
    depend->last_serial++;
}

void depend_invalidate_private(struct session *session, const struct change *change)
{
    session->depend.last_serial++;
    if (session->depend.nodes_with_private_edges == 0 || session_is_inherited(session))
        return;

    char label[EVENT_TEXT_SIZE];
    label_write(label, sizeof(label), change->schema, change->name);
    mark_own_nodes(&(struct own_change){
        .session = session,
        .provider = change->provider,
        .types = change->types,
        .reason = change->reason,
        .label = label,
    });
}

void depend_cursor_changed(struct session *session, const char *name)
{
    struct change change = {provider_cursor(name), EDGES_ALL, REASON_CHANGED_CURSOR, NULL, name};
    depend_invalidate_private(session, &change);
}

static bool broadcast_draft(struct session *session, const struct notice_draft *draft,
                            enum invalidation_mode mode)
{
    struct notice *notice = memory_allocate(session->error, notice_size(draft));
    if (!notice)
        return false;

    notice_write(notice, draft, session, mode);
    notice->stamp = UINT64_MAX; /* nothing was compiled against it */
    broadcast(session, notice);
    memory_free(notice);
    return true;
}

bool depend_invalidate(struct session *session, const struct txn_statement *statement,
                       const struct change *change, enum invalidation_mode mode)
{
    if (provider_is_private(change->provider)) {
        depend_invalidate_private(session, change);
        return true;
    }
    struct change_set set = {0};
    bool is_sent =
        change_set_add(&set, session, statement, change) && broadcast_draft(session, &set.draft, mode);
    change_set_destroy(&set);
    return is_sent;
}

struct single_change {
    struct own_change change;
    uint64_t id;
    bool is_reported;
    bool is_settled; /* no node that it gets later can lack the mark */
};

static void mark_if_named(void *context, struct depend_node *node)
{
    struct single_change *single = context;
    if (node->id != single->id)
        return;

    reason_set reason = reason_bit(single->change.reason);
    for (uint32_t i = 0; i < node->edge_count; i++) {
        if (node->edges[i].type & single->change.types)
            node_mark_edge(&node->edges[i], reason);
    }
    if (!node_mark(node, reason) || node->kind != OBJECT_WATCH)
        single->is_settled = true;
    if (!single->is_reported)
        report(&single->change, node);
    single->is_reported = true;
}

bool depend_invalidate_one(struct session *session, uint64_t id, edge_types types, enum reason reason,
                           enum invalidation_mode mode)
{
    if (id > atomic_load(&session->shared->depend.last_dependent_id))
        return error_raise(session->error, "42X94", "there is no statement or watch %" PRIu64, id);

    struct single_change single = {
        .change = {.session = session, .types = types, .reason = reason, .label = "", .mode = mode},
        .id = id,
    };
    _Atomic uint64_t *revisions = &session->shared->depend.watch_revisions;
    uint64_t revisions_before;
    do {
        revisions_before = atomic_load(revisions);
        nodes_visit_all(session, mark_if_named, &single);

        /* Pairs with dependent_revise(): either it carries our mark over, or we go round for its new node. */
        atomic_thread_fence(memory_order_seq_cst);
    } while (!single.is_settled && atomic_load(revisions) != revisions_before);
    return true;
}
