/* The list of workloads. */
#include "bench/workload.h"

#define PADDOCK (ENGINE_BIT(ENGINE_PADDOCK) | ENGINE_BIT(ENGINE_PADDOCK_POSTGRES))
#define EMBEDDED_SQL (PADDOCK | ENGINE_BIT(ENGINE_SQLITE))
#define SHARED_SQL (EMBEDDED_SQL | ENGINE_BIT(ENGINE_POSTGRES))
#define ALL_SQL (SHARED_SQL | ENGINE_BIT(ENGINE_SQLITE_MEMORY))
#define ALL (ALL_SQL | ENGINE_BIT(ENGINE_LMDB))

#define INVALIDATION(mode, count, immediately)                                                               \
    {                                                                                                        \
        "invalidate-" #mode "-" #count, "CREATE INDEX that invalidates " #count " statements, " #mode,       \
            &invalidation_routine, PADDOCK, .processes = 1, .statements = (count), .max_rows = 1,            \
                                            .invalidates_immediately = (immediately)                         \
    }

/* clang-format off */
const struct workload workloads[WORKLOAD_COUNT] = {
    [WORKLOAD_READ] = {"read", "Point read", &read_routine, ALL, .processes = 2},
    [WORKLOAD_READ_ALONE] = {"read-1", "Point read", &read_routine, ALL, .processes = 1},
    [WORKLOAD_UPDATE] = {"update", "Point update", &update_routine, ALL, .processes = 2},
    [WORKLOAD_TRIGGER] = {"trigger", "Point update with an audit trigger", &trigger_routine, ALL_SQL, .processes = 2},
    [WORKLOAD_UPDATE_CROWDED] = {"update-8", "Point update", &update_routine, ALL, .processes = 8},
    [WORKLOAD_UPDATE_DURABLE] =
        {"update-full", "Point update", &update_routine, ALL, .processes = 8, .is_fully_durable = true},
    [WORKLOAD_TPCB] = {"tpcb", "TPC-B-like transaction, 10 branches", &tpcb_routine, ALL_SQL, .processes = 2},
    [WORKLOAD_TPCC] = {"tpcc", "TPC-C-like transaction", &tpcc_routine, SHARED_SQL, .processes = 2},

    [WORKLOAD_AGGREGATE] = {"aggregate", "Filtered aggregate over all rows", &aggregate_routine, ALL_SQL, .processes = 1},
    [WORKLOAD_GROUP] = {"group", "GROUP BY into 1,000 groups", &group_routine, ALL_SQL, .processes = 1},
    [WORKLOAD_JOIN] = {"join", "Join to 1,000 rows with no index on the key", &join_routine, ALL_SQL, .processes = 1},

    [WORKLOAD_INSERT] = {"insert", "Rows inserted in one transaction", &insert_routine, ALL, .processes = 1},
    [WORKLOAD_INSERT_LARGE] =
        {"insert-10x", "Rows inserted in one transaction", &insert_routine, PADDOCK, .processes = 1, .row_factor = 10},
    [WORKLOAD_COLD_OPEN] = {"cold-open", "Rows loaded by a cold open", &cold_open_routine, PADDOCK, .processes = 1},

    [WORKLOAD_VIEW_CHURN] =
        {"view-churn", "The view redefined", &view_churn_routine, SHARED_SQL, .processes = 1, .ddl_rate = 100},
    [WORKLOAD_INDEX_CHURN] =
        {"index-churn", "An index built and dropped", &index_churn_routine, SHARED_SQL, .processes = 1,
         .ddl_rate = FLAT_OUT},
    [WORKLOAD_TRIGGER_CHURN] =
        {"trigger-churn", "A trigger added and dropped", &trigger_churn_routine, SHARED_SQL, .processes = 1,
         .ddl_rate = 100},
    [WORKLOAD_COLUMN_CHURN] =
        {"column-churn", "A column added and dropped under SELECT *", &column_churn_routine, SHARED_SQL,
         .processes = 1, .ddl_rate = 100},
    [WORKLOAD_TABLE_CHURN] =
        {"table-churn", "A joined table replaced, among 1,000", &table_churn_routine, SHARED_SQL, .processes = 1,
         .tables = 1000, .ddl_rate = 100},

    [WORKLOAD_OPEN_10] =
        {"open-10", "Open, prepare, read, close; 10 tables", &open_routine, EMBEDDED_SQL, .processes = 1, .tables = 10},
    [WORKLOAD_OPEN_10000] =
        {"open-10000", "Open, prepare, read, close; 10,000 tables", &open_routine, EMBEDDED_SQL, .processes = 1,
         .tables = 10000},
    [WORKLOAD_DDL_10] =
        {"ddl-10", "CREATE and DROP TABLE; 10 tables", &ddl_routine, EMBEDDED_SQL, .processes = 1, .tables = 10,
         .max_rows = 1},
    [WORKLOAD_DDL_10000] =
        {"ddl-10000", "CREATE and DROP TABLE; 10,000 tables", &ddl_routine, EMBEDDED_SQL, .processes = 1, .tables = 10000,
         .max_rows = 1},

    [WORKLOAD_ORDERED_1] = INVALIDATION(ordered, 1, false),
    [WORKLOAD_IMMEDIATE_1] = INVALIDATION(immediate, 1, true),
    [WORKLOAD_ORDERED_100] = INVALIDATION(ordered, 100, false),
    [WORKLOAD_IMMEDIATE_100] = INVALIDATION(immediate, 100, true),
    [WORKLOAD_ORDERED_10000] = INVALIDATION(ordered, 10000, false),
    [WORKLOAD_IMMEDIATE_10000] = INVALIDATION(immediate, 10000, true),
};
/* clang-format on */
