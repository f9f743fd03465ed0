/* The dependency API, but for watches: statements' validity, invalidating, edges and events. */
#include "sql/api/depend.h"

#include "core/depend/change.h"
#include "core/depend/dependent.h"
#include "core/depend/events.h"
#include "core/depend/inspect.h"
#include "core/depend/label.h"
#include "shm/wait.h"
#include "sql/api/listener.h"
#include "sql/statement/statement.h"

/* How often a listener looks for a cancellation, and for a dead process's unfinished broadcast. */

_Static_assert((int)PDK_OBJECT_TYPE == OBJECT_KIND_COUNT - 1, "pdk_object_kind mirrors enum object_kind");
_Static_assert((int)PDK_REASON_CREATE_TYPE == REASON_COUNT - 1, "pdk_reason mirrors enum reason");
_Static_assert((int)PDK_EDGE_ALL == EDGES_ALL, "pdk_edge_type mirrors enum edge_type");
_Static_assert((int)PDK_IMMEDIATE == INVALIDATION_IMMEDIATE, "the modes have the same numbers");

const char *pdk_object_kind_name(pdk_object_kind kind)
{
    return object_kind_name((enum object_kind)kind);
}

const char *pdk_edge_type_name(pdk_edge_type type)
{
    return edge_type_name((enum edge_type)type);
}

const char *pdk_reason_name(pdk_reason reason)
{
    return reason_name((enum reason)reason);
}

const char *pdk_invalidation_mode_name(pdk_invalidation_mode mode)
{
    return invalidation_mode_name((enum invalidation_mode)mode);
}

pdk_reason reason_of_dependent(pdk_conn *conn, struct dependent *dependent)
{
    struct session *session = conn->session;
    if (session_is_inherited(session))
        return PDK_REASON_INTERNAL_REQUEST;

    uint64_t stamp = txn_last_stamp(session);
    if (dependent_is_valid(session, dependent, stamp))
        return PDK_REASON_NONE;
    return (pdk_reason)most_important_reason(dependent_check(session, dependent, stamp));
}

uint64_t pdk_statement_id(pdk_stmt *stmt)
{
    return stmt ? statement_dependent(stmt)->id : 0;
}

pdk_reason pdk_statement_reason(pdk_stmt *stmt)
{
    if (!stmt || (!session_is_inherited(stmt->session) && !statement_is_stale(stmt)))
        return PDK_REASON_NONE;

    /* The graph does not know of modules and functions that come and go. */
    pdk_reason reason = reason_of_dependent(stmt->conn, &stmt->dependent);
    return reason == PDK_REASON_NONE ? PDK_REASON_INTERNAL_REQUEST : reason;
}

bool pdk_statement_is_valid(pdk_stmt *stmt)
{
    return stmt && pdk_statement_reason(stmt) == PDK_REASON_NONE;
}

pdk_status pdk_recompile_invalid(pdk_conn *conn, size_t limit, size_t *recompiled)
{
    if (recompiled)
        *recompiled = 0;
    if (!connection_enter(conn))
        return PDK_ERROR;

    size_t count = connection_recompile_invalid(conn, limit);
    if (recompiled)
        *recompiled = count;
    return connection_leave(conn, true);
}

static bool is_statement_or_watch(const pdk_object *object)
{
    return object && (object->kind == PDK_OBJECT_STATEMENT || object->kind == PDK_OBJECT_WATCH);
}

static bool check_id(pdk_conn *conn, const pdk_object *dependent)
{
    return check_argument(conn, dependent->id != 0, "a statement or watch is named by its id");
}

static bool invalidate(pdk_conn *conn, const pdk_object *provider, struct change *change,
                       enum invalidation_mode mode)
{
    if (is_statement_or_watch(provider))
        return check_id(conn, provider) &&
               depend_invalidate_one(conn->session, provider->id, change->types, change->reason, mode);

    struct arena arena;
    struct catalog_visit visit;
    arena_create(&arena, &conn->error);
    connection_begin_visit(conn, &visit);

    struct catalog catalog = catalog_open(conn->session, &visit.statement, &arena);
    struct found_provider found;
    bool is_done = provider_get(conn, &catalog, provider, &found);
    if (is_done) {
        change->provider = found.provider;
        change->schema = found.schema;
        change->name = found.name;
        is_done = depend_invalidate(conn->session, &visit.statement, change, mode);
    }

    connection_end_visit(conn, &visit);
    arena_destroy(&arena);
    return is_done;
}

pdk_status pdk_invalidate(pdk_conn *conn, const pdk_object *provider, unsigned types, pdk_reason reason,
                          pdk_invalidation_mode mode)
{
    if (!connection_enter(conn))
        return PDK_ERROR;

    struct change change = {.types = types, .reason = (enum reason)reason};
    bool is_done = check_edge_types(conn, types) &&
                   check_argument(conn, reason != PDK_REASON_NONE && (unsigned)reason < REASON_COUNT,
                                  "there is no such reason") &&
                   check_argument(conn, (unsigned)mode <= PDK_IMMEDIATE, "there is no such mode") &&
                   invalidate(conn, provider, &change, (enum invalidation_mode)mode);
    return connection_leave(conn, is_done);
}

struct edges_handle {
    pdk_edges edges;
    struct arena arena;
};

static bool filter_by_dependent(pdk_conn *conn, const struct catalog *catalog, const pdk_object *dependent,
                                struct graph_filter *filter)
{
    if (is_statement_or_watch(dependent)) {
        filter->live_dependent = dependent->id;
        return check_id(conn, dependent);
    }

    struct found_provider found;
    if (!provider_get(conn, catalog, dependent, &found))
        return false;
    filter->stored_dependent = provider_subject(found.provider);
    return check_argument(conn, found.provider == provider_object(filter->stored_dependent),
                          "an object of this kind cannot be a dependent");
}

static bool translate_filter(pdk_conn *conn, const struct catalog *catalog, const pdk_edge_filter *given,
                             struct graph_filter *filter)
{
    if ((given->types && !check_edge_types(conn, given->types)) ||
        !check_argument(conn, (unsigned)given->reason < REASON_COUNT, "there is no such reason"))
        return false;
    filter->types = given->types;
    if (given->reason != PDK_REASON_NONE)
        filter->reasons = reason_bit((enum reason)given->reason);
    else if (given->only_invalid)
        filter->reasons = ~(reason_set)0;

    struct found_provider found = {0};
    if (given->provider && !provider_get(conn, catalog, given->provider, &found))
        return false;
    filter->provider = found.provider;
    return !given->dependent || filter_by_dependent(conn, catalog, given->dependent, filter);
}

static pdk_edge public_edge(const struct graph_edge *edge)
{
    return (pdk_edge){
        .provider_kind = (pdk_object_kind)edge->provider_kind,
        .provider_id = edge->provider_id,
        .provider = edge->provider,
        .provider_column = edge->provider_column,
        .type = (pdk_edge_type)edge->type,
        .dependent_kind = (pdk_object_kind)edge->dependent_kind,
        .dependent_id = edge->dependent_id,
        .dependent = edge->dependent,
        .pid = edge->pid,
        .reason = (pdk_reason)most_important_reason(edge->reasons),
        .dependent_reason = (pdk_reason)most_important_reason(edge->dependent_reasons),
    };
}

static bool fill_edges(pdk_conn *conn, const struct catalog *catalog, const pdk_edge_filter *given,
                       pdk_edges *edges)
{
    struct graph_filter filter = {0};
    struct graph_edges found;
    session_sweep_dead_peers(conn->session);
    if ((given && !translate_filter(conn, catalog, given, &filter)) ||
        !inspect_edges(catalog, &filter, &found))
        return false;
    if (found.count == 0)
        return true;

    pdk_edge *items = ARENA_ARRAY(catalog->arena, pdk_edge, found.count);
    if (!items)
        return false;
    for (size_t i = 0; i < found.count; i++)
        items[i] = public_edge(&found.items[i]);
    *edges = (pdk_edges){found.count, items};
    return true;
}

static bool list_edges(pdk_conn *conn, const pdk_edge_filter *filter, pdk_edges **out)
{
    struct edges_handle *handle = memory_allocate_zeroed(&conn->error, sizeof(*handle));
    if (!handle)
        return false;
    arena_create(&handle->arena, &conn->error);

    struct catalog_visit visit;
    connection_begin_visit(conn, &visit);
    struct catalog catalog = catalog_open(conn->session, &visit.statement, &handle->arena);
    bool is_filled = fill_edges(conn, &catalog, filter, &handle->edges);
    connection_end_visit(conn, &visit);

    if (is_filled)
        *out = &handle->edges;
    else
        pdk_edges_free(&handle->edges);
    return is_filled;
}

pdk_status pdk_list_edges(pdk_conn *conn, const pdk_edge_filter *filter, pdk_edges **out)
{
    if (out)
        *out = NULL;
    if (!connection_enter(conn))
        return PDK_ERROR;
    return connection_leave(conn, check_argument(conn, out, "out is NULL") && list_edges(conn, filter, out));
}

void pdk_edges_free(pdk_edges *edges)
{
    struct edges_handle *handle = (struct edges_handle *)edges;
    if (handle)
        arena_destroy(&handle->arena);
    memory_free(handle);
}

uint64_t pdk_last_event(pdk_conn *conn)
{
    if (!connection_enter(conn))
        return 0;
    uint64_t newest = events_newest(conn->session);
    connection_leave(conn, true);
    return newest;
}

static void fill_event(pdk_event *event, const struct event_copy *copy)
{
    *event = (pdk_event){
        .sequence = copy->sequence,
        .missed = copy->missed,
        .batch = copy->event.batch,
        .mode = (pdk_invalidation_mode)copy->event.mode,
        .reason = (pdk_reason)copy->event.reason,
        .dependent_kind = (pdk_object_kind)copy->event.dependent_kind,
        .dependent_id = copy->event.dependent_id,
        .pid = copy->event.pid,
    };
    label_copy(event->provider, sizeof(event->provider), copy->event.provider);
    label_copy(event->dependent, sizeof(event->dependent), copy->event.dependent);
}

static pdk_status await_event(struct listener *listener, uint64_t after, pdk_event *event)
{
    struct session *session = listener->conn->session;
    struct event_copy copy;
    for (;;) {
        /* Waiting starts from here and not from `after`, since what lies between may all be a gap. */
        uint64_t newest = events_newest(session);
        if (events_read(session, after, &copy))
            break;
        pdk_status status = listener_next_slice(listener);
        if (status != PDK_OK)
            return status;
        events_wait(session, newest, listener->slice);
    }
    fill_event(event, &copy);
    return PDK_ROW;
}

pdk_status pdk_next_event(pdk_conn *conn, uint64_t after, int64_t milliseconds, pdk_event *event)
{
    if (!connection_enter(conn))
        return PDK_ERROR;
    if (!check_argument(conn, event, "event is NULL"))
        return connection_leave(conn, false);
    struct listener listener;
    listener_begin(&listener, conn, WAIT_EVENT, milliseconds);
    return listener_leave(&listener, await_event(&listener, after, event));
}
