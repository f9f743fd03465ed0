/* SYSCS_DIAG.CONNECTIONS and SYSCS_DIAG.STATUS; docs/operations.md explains their columns. */
#include "core/status.h"
#include "core/txn/txn.h"
#include "sql/modules/diagnostic/diagnostic.h"

static const struct table_column connection_columns[] = {
    {"SLOT", TYPE_INTEGER},           {"PID", TYPE_INTEGER},           {"STATE", TYPE_VARCHAR},
    {"WAITS_FOR_SLOT", TYPE_INTEGER}, {"WAITS_FOR_PID", TYPE_INTEGER}, {"OLDEST_SNAPSHOT", TYPE_BIGINT},
    {"SNAPSHOT_LAG", TYPE_BIGINT},    {"WAIT_REASON", TYPE_VARCHAR},
};

static struct value number_if(bool has_value, uint64_t number)
{
    return (struct value){.integer = (int64_t)number, .is_null = !has_value};
}

static bool take_connections(pdk_call *call, struct taken_rows *rows)
{
    static const char *const states[] = {"IDLE", "READING", "WRITING", "WAITING"};
    struct session *session = call->conn->session;
    session_sweep_dead_peers(session);
    for (uint32_t slot = 0; slot < peer_slots_touched(&session->peer); slot++) {
        struct connection_status status;
        if (!status_of_connection(session, slot, &status))
            continue;
        bool is_waiting = status.state == CONNECTION_WAITING;
        bool has_blocker = status.blocker != UNKNOWN_BLOCKER;
        bool has_snapshot = status.oldest_snapshot != 0;
        struct value values[COUNT_OF(connection_columns)] = {
            number_value(slot),
            number_value(status.pid),
            text_value(states[status.state]),
            number_if(has_blocker, status.blocker),
            number_or_null(has_blocker ? session->peer.header->slots[status.blocker].pid : 0),
            number_if(has_snapshot, status.oldest_snapshot),
            number_if(has_snapshot, txn_last_stamp(session) - status.oldest_snapshot),
            is_waiting ? text_value(wait_reason_name(status.reason)) : (struct value){.is_null = true},
        };
        if (!diagnostic_add_row(rows, values))
            return false;
    }
    return true;
}

const pdk_module connections_module = DIAGNOSTIC_MODULE("CONNECTIONS", connection_columns, take_connections);

static const struct table_column status_columns[] = {
    {"REGION", TYPE_VARCHAR},        {"MAX_BYTES", TYPE_BIGINT},       {"RESERVED_BYTES", TYPE_BIGINT},
    {"USED_BYTES", TYPE_BIGINT},     {"CONNECTIONS", TYPE_INTEGER},    {"MAX_CONNECTIONS", TYPE_INTEGER},
    {"LAST_STAMP", TYPE_BIGINT},     {"OLDEST_SNAPSHOT", TYPE_BIGINT}, {"LOG_BYTES", TYPE_BIGINT},
    {"UNSYNCED_BYTES", TYPE_BIGINT}, {"RESIDENT", TYPE_BOOLEAN},
};

static bool take_status(pdk_call *call, struct taken_rows *rows)
{
    struct database_status status;
    session_sweep_dead_peers(call->conn->session);
    status_of_database(call->conn->session, &status);
    struct value values[COUNT_OF(status_columns)] = {
        text_value(status.region_path),
        number_value((int64_t)status.memory.max_bytes),
        number_value((int64_t)status.memory.backed_bytes),
        number_value((int64_t)status.memory.block_bytes),
        number_value(status.connections),
        number_value(status.max_connections),
        number_value((int64_t)status.last_stamp),
        number_value((int64_t)status.oldest_snapshot),
        number_value((int64_t)(status.last_stamp - status.checkpoint_stamp)),
        number_value((int64_t)(status.last_stamp - status.durable_stamp)),
        number_value(status.is_resident),
    };
    return diagnostic_add_row(rows, values);
}

const pdk_module status_module = DIAGNOSTIC_MODULE("STATUS", status_columns, take_status);
