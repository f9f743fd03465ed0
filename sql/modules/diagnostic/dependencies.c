/* SYS.SYSDEPENDS, and the SYSCS_DIAG tables for events, statements and temp tables. */
#include <string.h>

#include "core/depend/events.h"
#include "core/depend/inspect.h"
#include "core/temp/temp.h"
#include "sql/modules/diagnostic/diagnostic.h"

static struct value reason_value(reason_set reasons)
{
    return text_value(reasons ? reason_name(most_important_reason(reasons)) : NULL);
}

static const struct table_column edge_columns[] = {
    {"DEPENDENTID", TYPE_BIGINT},
    {"DEPENDENT_KIND", TYPE_VARCHAR},
    {"DEPENDENT", TYPE_VARCHAR},
    {"PROVIDERID", TYPE_BIGINT},
    {"PROVIDER_KIND", TYPE_VARCHAR},
    {"PROVIDER", TYPE_VARCHAR},
    {"PROVIDER_COLUMN", TYPE_VARCHAR},
    {"TYPE", TYPE_VARCHAR},
    {"VALID", TYPE_BOOLEAN},
    {"REASON", TYPE_VARCHAR},
    {"PID", TYPE_INTEGER},
};

static bool take_edges(pdk_call *call, struct taken_rows *rows)
{
    struct catalog catalog = catalog_open(call->conn->session, call->statement, rows->arena);
    catalog.view = call->statement->view;
    struct graph_edges edges;
    session_sweep_dead_peers(call->conn->session);
    if (!inspect_edges(&catalog, &(struct graph_filter){0}, &edges))
        return false;

    for (size_t i = 0; i < edges.count; i++) {
        const struct graph_edge *edge = &edges.items[i];
        struct value values[COUNT_OF(edge_columns)] = {
            number_value((int64_t)edge->dependent_id),
            text_value(object_kind_name(edge->dependent_kind)),
            text_value(edge->dependent),
            number_or_null(edge->provider_id),
            text_value(edge->provider_kind ? object_kind_name(edge->provider_kind) : NULL),
            text_value(edge->provider),
            text_value(edge->provider_column),
            text_value(edge_type_name(edge->type)),
            number_value(edge->reasons == 0),
            reason_value(edge->reasons),
            number_or_null(edge->pid),
        };
        if (!diagnostic_add_row(rows, values))
            return false;
    }
    return true;
}

const pdk_module sysdepends_module = DIAGNOSTIC_MODULE("SYSDEPENDS", edge_columns, take_edges);

static const struct table_column event_columns[] = {
    {"SEQ", TYPE_BIGINT},        {"BATCH", TYPE_BIGINT},     {"MODE", TYPE_VARCHAR},
    {"REASON", TYPE_VARCHAR},    {"PROVIDER", TYPE_VARCHAR}, {"DEPENDENT_KIND", TYPE_VARCHAR},
    {"DEPENDENT", TYPE_VARCHAR}, {"PID", TYPE_INTEGER},
};

static bool add_event(struct taken_rows *rows, const struct event_copy *copy)
{
    const struct event *event = &copy->event;
    struct value values[COUNT_OF(event_columns)] = {
        number_value((int64_t)copy->sequence),
        number_value((int64_t)event->batch),
        text_value(invalidation_mode_name(event->mode)),
        text_value(reason_name(event->reason)),
        text_value(event->provider),
        text_value(object_kind_name(event->dependent_kind)),
        text_value(event->dependent),
        number_value(event->pid),
    };
    return diagnostic_add_row(rows, values);
}

static bool take_events(pdk_call *call, struct taken_rows *rows)
{
    struct session *session = call->conn->session;
    session_sweep_dead_peers(session);

    /* Stopping here keeps a later batch from showing in part. */
    uint64_t newest = events_newest(session);
    for (uint64_t after = 0; after < newest;) {
        struct event_copy *copy = ARENA_NEW(rows->arena, struct event_copy);
        if (!copy)
            return false;
        if (!events_read(session, after, copy) || copy->sequence > newest)
            break;
        if (!add_event(rows, copy))
            return false;
        after = copy->sequence;
    }
    return true;
}

const pdk_module invalidations_module = DIAGNOSTIC_MODULE("INVALIDATIONS", event_columns, take_events);

static const struct table_column statement_columns[] = {
    {"ID", TYPE_BIGINT},        {"KIND", TYPE_VARCHAR},   {"PID", TYPE_INTEGER},
    {"VALID", TYPE_BOOLEAN},    {"REASON", TYPE_VARCHAR}, {"COMPILE_COUNT", TYPE_BIGINT},
    {"SQL_TEXT", TYPE_VARCHAR},
};

static bool take_statements(pdk_call *call, struct taken_rows *rows)
{
    struct node_copies copies;
    session_sweep_dead_peers(call->conn->session);
    if (!inspect_nodes(call->conn->session, rows->arena, 0, 0, &copies))
        return false;

    for (size_t i = 0; i < copies.count; i++) {
        const struct depend_node *node = copies.items[i].node;
        struct value values[COUNT_OF(statement_columns)] = {
            number_value((int64_t)node->id),   text_value(object_kind_name(node->kind)),
            number_value(copies.items[i].pid), number_value(node->validity == 0),
            reason_value(node->validity),      number_value((int64_t)node->compile_count),
            text_value(node_text(node)),
        };
        if (!diagnostic_add_row(rows, values))
            return false;
    }
    return true;
}

const pdk_module statements_module = DIAGNOSTIC_MODULE("STATEMENTS", statement_columns, take_statements);

static const struct table_column temp_columns[] = {
    {"NAME", TYPE_VARCHAR},     {"DECLARED", TYPE_INTEGER},  {"DROPPED", TYPE_INTEGER},
    {"MODIFIED", TYPE_INTEGER}, {"ON_COMMIT", TYPE_VARCHAR}, {"ROW_COUNT", TYPE_BIGINT},
};

/* The names need no copy: a table's memory stays while any statement is open. */
static bool take_temp_tables(pdk_call *call, struct taken_rows *rows)
{
    for (const struct temp_table *table = call->conn->session->temp.tables; table; table = table->next) {
        struct value values[COUNT_OF(temp_columns)] = {
            text_value(table->name),
            number_value(table->levels.declared),
            number_value(table->levels.dropped),
            number_value(table->levels.modified),
            text_value(table->preserves_rows ? "PRESERVE" : "DELETE"),
            number_value((int64_t)table->live_rows),
        };
        if (!diagnostic_add_row(rows, values))
            return false;
    }
    return true;
}

const pdk_module temp_tables_module = DIAGNOSTIC_MODULE("TEMP_TABLES", temp_columns, take_temp_tables);
