/* The dependency calls of the C API. */
#include <pthread.h>
#include <stdatomic.h>

#include "shm/wait.h"
#include "tests/support/support.h"

static const pdk_object table_t = {.kind = PDK_OBJECT_TABLE, .name = "T"};
static const pdk_object view_v = {.kind = PDK_OBJECT_VIEW, .schema = "APP", .name = "V"};
static const pdk_object column_b = {.kind = PDK_OBJECT_COLUMN, .name = "T", .column = "B"};

static pdk_conn *open_with_schema(void)
{
    pdk_conn *conn = test_open(NULL);
    test_exec(conn, "CREATE TABLE t (a INT, b VARCHAR(5), c INT); CREATE VIEW v AS SELECT a FROM t");
    return conn;
}

static pdk_watch *watch_on(pdk_conn *conn, const pdk_object *provider, unsigned types)
{
    pdk_watch *watch;
    expect_ok(conn, pdk_watch_create(conn, "cache", &watch));
    expect_ok(conn, pdk_watch_add(watch, provider, types));
    assert_true(pdk_watch_is_valid(watch));
    return watch;
}

static void expect_reason(pdk_watch *watch, const char *reason)
{
    expect_text(pdk_reason_name(pdk_watch_reason(watch)), reason);
}

static const char *edges_as_text(pdk_conn *conn, pdk_edge_filter filter)
{
    pdk_edges *edges;
    expect_ok(conn, pdk_list_edges(conn, &filter, &edges));
    const char *text = "";
    for (size_t i = 0; i < edges->count; i++) {
        const pdk_edge *edge = &edges->items[i];
        text = scratch_format("%s%s -> %s %s %s %s\n", text, edge->dependent, edge->provider,
                              edge->provider_column ? edge->provider_column : "-",
                              pdk_edge_type_name(edge->type), pdk_reason_name(edge->reason));
    }
    pdk_edges_free(edges);
    return text;
}

static void a_watch_is_hit_only_by_its_types(void **state)
{
    pdk_conn *conn = open_with_schema();
    pdk_conn *other = test_open(NULL);
    pdk_watch *indexes = watch_on(conn, &table_t, PDK_EDGE_INDEXES);
    pdk_watch *list = watch_on(conn, &table_t, PDK_EDGE_COLUMN_LIST);
    pdk_watch *column = watch_on(conn, &column_b, PDK_EDGE_COLUMN);
    pdk_watch *any_column = watch_on(conn, &table_t, PDK_EDGE_COLUMN);

    test_exec(other, "CREATE INDEX i ON t (a)");
    expect_reason(indexes, "CREATE_INDEX");
    expect_reason(list, "NONE");
    expect_reason(any_column, "NONE");

    test_exec(other, "ALTER TABLE t DROP COLUMN c");
    expect_reason(list, "DROP_COLUMN");
    expect_reason(any_column, "DROP_COLUMN");
    expect_reason(column, "NONE");

    test_exec(other, "ALTER TABLE t ALTER COLUMN b SET DATA TYPE VARCHAR(9)");
    expect_reason(column, "ALTER_TABLE");

    test_exec(other, "DROP TABLE t CASCADE");
    expect_reason(indexes, "DROP_TABLE");
    expect_reason(column, "DROP_TABLE");
}

static void a_watch_follows_a_name_through_drop_and_create(void **state)
{
    pdk_conn *conn = open_with_schema();
    pdk_watch *watch = watch_on(conn, &view_v, PDK_EDGE_EXISTENCE);
    test_exec(test_open(NULL), "DROP TABLE t CASCADE");
    expect_reason(watch, "DROP_VIEW");

    expect_ok(conn, pdk_watch_revalidate(watch));
    expect_reason(watch, "NONE");
    test_exec(conn, "CREATE TABLE v (a INT)");
    expect_reason(watch, "CREATE_TABLE");

    expect_ok(conn, pdk_watch_revalidate(watch));
    test_exec(conn, "RENAME TABLE v TO w");
    expect_reason(watch, "RENAME");
}

static void adding_and_clearing_keep_validity(void **state)
{
    pdk_conn *conn = open_with_schema();
    pdk_watch *watch = watch_on(conn, &table_t, PDK_EDGE_INDEXES | PDK_EDGE_COLUMN_LIST);
    pdk_object self = {.kind = PDK_OBJECT_WATCH, .id = pdk_watch_id(watch)};
    test_exec(conn, "CREATE INDEX i ON t (a)");
    expect_ok(conn, pdk_watch_add(watch, &view_v, PDK_EDGE_EXISTENCE));
    expect_text(edges_as_text(conn, (pdk_edge_filter){.dependent = &self}),
                "cache -> APP.T - COLUMN_LIST NONE\ncache -> APP.T - INDEXES CREATE_INDEX\n"
                "cache -> APP.V - EXISTENCE NONE\n");

    expect_ok(conn, pdk_watch_clear(watch, PDK_EDGE_INDEXES | PDK_EDGE_EXISTENCE));
    expect_reason(watch, "CREATE_INDEX");
    expect_ok(conn, pdk_watch_revalidate(watch));
    test_exec(conn, "DROP INDEX i; DROP VIEW v");
    expect_text(edges_as_text(conn, (pdk_edge_filter){.dependent = &self}),
                "cache -> APP.T - COLUMN_LIST NONE\n");

    pdk_watch_destroy(watch);
    expect_text(edges_as_text(conn, (pdk_edge_filter){.dependent = &self}), "");
}

static void uncommitted_ddl_hits_only_its_own_watches(void **state)
{
    pdk_conn *conn = open_with_schema();
    pdk_watch *foreign = watch_on(test_open(NULL), &table_t, PDK_EDGE_ALL);
    pdk_watch *own = watch_on(conn, &table_t, PDK_EDGE_ALL);
    test_exec(conn, "BEGIN; CREATE INDEX i ON t (a)");
    expect_reason(own, "CREATE_INDEX");

    expect_ok(conn, pdk_watch_revalidate(own));
    test_exec(conn, "ROLLBACK");
    expect_reason(own, "ROLLBACK");
    expect_reason(foreign, "NONE");
}

static void invalidating_cascades_through_views(void **state)
{
    pdk_conn *conn = open_with_schema();
    pdk_conn *other = test_open(NULL);
    pdk_watch *watch = watch_on(other, &view_v, PDK_EDGE_EXISTENCE);
    pdk_stmt *query = test_prepare(other, "SELECT b FROM t");

    expect_ok(conn,
              pdk_invalidate(conn, &table_t, PDK_EDGE_INDEXES, PDK_REASON_UPDATE_STATISTICS, PDK_ORDERED));
    assert_int_equal(pdk_statement_reason(query), PDK_REASON_UPDATE_STATISTICS);
    expect_reason(watch, "NONE");

    uint64_t before = pdk_last_event(conn);
    expect_ok(conn, pdk_invalidate(conn, &table_t, PDK_EDGE_ALL, PDK_REASON_USER_REQUEST, PDK_IMMEDIATE));
    expect_reason(watch, "USER_REQUEST");
    expect_rows(
        conn,
        scratch_format("SELECT mode, provider, dependent_kind FROM syscs_diag.invalidations WHERE seq > %d",
                       (int)before),
        "IMMEDIATE | APP.T | VIEW\nIMMEDIATE | APP.V | WATCH\nIMMEDIATE | APP.T | STATEMENT");
    assert_false(pdk_in_transaction(conn));
}

static void edges_are_listed_by_provider_dependent_type_and_reason(void **state)
{
    pdk_conn *conn = open_with_schema();
    pdk_stmt *query = test_prepare(conn, "SELECT b FROM t");
    expect_text(edges_as_text(conn, (pdk_edge_filter){.dependent = &view_v}),
                "APP.V -> APP.T - EXISTENCE NONE\nAPP.V -> APP.T A COLUMN NONE\n");
    expect_text(edges_as_text(conn, (pdk_edge_filter){.provider = &table_t, .types = PDK_EDGE_COLUMN}),
                "APP.V -> APP.T A COLUMN NONE\nSELECT b FROM t -> APP.T B COLUMN NONE\n");
    expect_text(edges_as_text(conn, (pdk_edge_filter){.provider = &column_b}),
                "SELECT b FROM t -> APP.T B COLUMN NONE\n");
    expect_text(edges_as_text(conn, (pdk_edge_filter){.only_invalid = true}), "");

    test_exec(conn, "CREATE INDEX i ON t (a); ALTER TABLE t ALTER COLUMN b SET DATA TYPE VARCHAR(9)");
    expect_text(edges_as_text(conn, (pdk_edge_filter){.reason = PDK_REASON_CREATE_INDEX}),
                "SELECT b FROM t -> APP.T - INDEXES CREATE_INDEX\n");
    expect_contains(edges_as_text(conn, (pdk_edge_filter){.only_invalid = true}),
                    "APP.T B COLUMN ALTER_TABLE");

    pdk_object statement = {.kind = PDK_OBJECT_STATEMENT, .id = pdk_statement_id(query)};
    pdk_finalize(query);
    expect_text(edges_as_text(conn, (pdk_edge_filter){.dependent = &statement}), "");
}

static void invalid_statements_are_recompiled_in_idle_time(void **state)
{
    pdk_conn *conn = open_with_schema();
    pdk_stmt *first = test_prepare(conn, "SELECT a FROM t");
    pdk_stmt *second = test_prepare(conn, "SELECT b FROM t");
    pdk_stmt *broken = test_prepare(conn, "SELECT c FROM t");
    uint64_t id = pdk_statement_id(first);
    test_exec(test_open(NULL), "CREATE INDEX i ON t (a); ALTER TABLE t DROP COLUMN c");
    assert_int_equal(pdk_statement_reason(broken), PDK_REASON_DROP_COLUMN);

    size_t recompiled;
    expect_ok(conn, pdk_recompile_invalid(conn, 10, &recompiled));
    assert_int_equal(recompiled, 2);
    assert_true(pdk_statement_is_valid(first) && pdk_statement_is_valid(second));
    assert_int_equal(pdk_statement_id(first), id);
    expect_run_rows(first, "");
    assert_int_equal(pdk_compile_count(first), 2);

    assert_int_equal(pdk_statement_reason(broken), PDK_REASON_DROP_COLUMN);
    expect_failure(conn, pdk_statement_revalidate(broken), "42X04");
    test_exec(conn, "ALTER TABLE t ADD COLUMN c INT");
    expect_ok(conn, pdk_statement_revalidate(broken));
    assert_true(pdk_statement_is_valid(broken));
}

struct canceller {
    pdk_conn *conn;
    atomic_bool is_over;
};

static void *cancel_until_over(void *argument)
{
    struct canceller *canceller = argument;
    while (!canceller->is_over) {
        pdk_cancel(canceller->conn);
        sleep_for(MILLISECOND);
    }
    return NULL;
}

static void a_listener_times_out_or_is_cancelled(void **state)
{
    struct canceller canceller = {.conn = test_open(NULL)};
    pdk_event event;
    pdk_cancel(canceller.conn);
    assert_int_equal(pdk_next_event(canceller.conn, 0, 5, &event), PDK_DONE);

    pthread_t thread;
    assert_int_equal(pthread_create(&thread, NULL, cancel_until_over, &canceller), 0);
    pdk_status status = pdk_next_event(canceller.conn, 0, -1, &event);
    canceller.is_over = true;
    pthread_join(thread, NULL);
    expect_failure(canceller.conn, status, "XCL52");
}

static void each_type_of_edge_keeps_its_own_reasons(void **state)
{
    pdk_conn *conn = open_with_schema();
    pdk_watch *watch = watch_on(conn, &table_t, PDK_EDGE_COLUMN_LIST | PDK_EDGE_INDEXES);
    test_exec(test_open(NULL), "CREATE INDEX i ON t (a); ALTER TABLE t ADD COLUMN d INT");
    expect_ok(conn, pdk_watch_add(watch, &table_t, PDK_EDGE_EXISTENCE));

    pdk_object dependent = {.kind = PDK_OBJECT_WATCH, .id = pdk_watch_id(watch)};
    expect_text(edges_as_text(conn, (pdk_edge_filter){.dependent = &dependent}),
                "cache -> APP.T - EXISTENCE NONE\n"
                "cache -> APP.T - COLUMN_LIST ALTER_TABLE\n"
                "cache -> APP.T - INDEXES CREATE_INDEX\n");
    expect_text(edges_as_text(conn, (pdk_edge_filter){.types = PDK_EDGE_COLUMN_LIST,
                                                      .reason = PDK_REASON_CREATE_INDEX}),
                "");
}

static void dropped_providers_keep_their_names(void **state)
{
    pdk_conn *conn = test_open(NULL);
    test_exec(conn, "CREATE TABLE t (a INT CONSTRAINT once UNIQUE, b INT)");
    pdk_stmt *update = test_prepare(conn, "UPDATE t SET a = b");
    pdk_watch *watch = watch_on(conn, &table_t, PDK_EDGE_COLUMN);
    test_exec(test_open(NULL), "DROP TABLE t");

    pdk_object dependent = {.kind = PDK_OBJECT_STATEMENT, .id = pdk_statement_id(update)};
    const char *edges = edges_as_text(conn, (pdk_edge_filter){.dependent = &dependent});
    expect_contains(edges, "-> APP.T - WRITES DROP_TABLE\n");
    expect_contains(edges, "-> APP.T B COLUMN DROP_TABLE\n");
    expect_contains(edges, "-> APP.ONCE - EXISTENCE");

    dependent = (pdk_object){.kind = PDK_OBJECT_WATCH, .id = pdk_watch_id(watch)};
    expect_contains(edges_as_text(conn, (pdk_edge_filter){.dependent = &dependent}),
                    "cache -> APP.T A COLUMN DROP_TABLE\ncache -> APP.T B COLUMN DROP_TABLE\n");
}

static void one_statement_or_watch_is_invalidated_by_itself(void **state)
{
    pdk_conn *conn = open_with_schema();
    pdk_conn *other = test_open(NULL);
    pdk_stmt *chosen = test_prepare(conn, "SELECT a FROM t");
    pdk_stmt *spared = test_prepare(conn, "SELECT b FROM t");
    pdk_watch *watch = watch_on(conn, &table_t, PDK_EDGE_INDEXES | PDK_EDGE_WRITES);
    uint64_t last_event = pdk_last_event(conn);

    pdk_object object = {.kind = PDK_OBJECT_STATEMENT, .id = pdk_statement_id(chosen)};
    expect_ok(other, pdk_invalidate(other, &object, PDK_EDGE_ALL, PDK_REASON_USER_REQUEST, PDK_IMMEDIATE));
    assert_int_equal(pdk_statement_reason(chosen), PDK_REASON_USER_REQUEST);
    assert_true(pdk_statement_is_valid(spared) && pdk_watch_is_valid(watch));
    assert_int_equal(pdk_step(chosen), PDK_DONE);
    assert_int_equal(pdk_compile_count(chosen), 2);

    pdk_event event;
    assert_int_equal(pdk_next_event(conn, last_event, 0, &event), PDK_ROW);
    assert_int_equal(event.dependent_id, object.id);
    assert_int_equal(event.mode, PDK_IMMEDIATE);
    assert_int_equal(pdk_last_event(conn), last_event + 1);

    object = (pdk_object){.kind = PDK_OBJECT_WATCH, .id = pdk_watch_id(watch)};
    expect_ok(other, pdk_invalidate(other, &object, PDK_EDGE_WRITES, PDK_REASON_USER_REQUEST, PDK_ORDERED));
    expect_reason(watch, "USER_REQUEST");
    expect_text(edges_as_text(conn, (pdk_edge_filter){.only_invalid = true}),
                "cache -> APP.T - WRITES USER_REQUEST\n");

    object.id = 1000000;
    expect_failure(conn, pdk_invalidate(conn, &object, PDK_EDGE_ALL, PDK_REASON_USER_REQUEST, PDK_ORDERED),
                   "42X94");
    object.id = 0;
    expect_failure(conn, pdk_invalidate(conn, &object, PDK_EDGE_ALL, PDK_REASON_USER_REQUEST, PDK_ORDERED),
                   "XJ081");
}

static void bad_arguments_are_refused_and_change_nothing(void **state)
{
    pdk_conn *conn = open_with_schema();
    pdk_watch *watch = watch_on(conn, &table_t, PDK_EDGE_INDEXES);
    pdk_object table = {.kind = PDK_OBJECT_TABLE, .name = "t"};
    pdk_object column = {.kind = PDK_OBJECT_COLUMN, .name = "T", .column = "NOPE"};
    pdk_object index = {.kind = PDK_OBJECT_INDEX, .name = "T"};
    pdk_object statement = {.kind = PDK_OBJECT_STATEMENT, .name = "T"};
    expect_failure(conn, pdk_watch_add(watch, &table, PDK_EDGE_ALL), "42X05");
    expect_failure(conn, pdk_watch_add(watch, &column, PDK_EDGE_ALL), "42X04");
    expect_failure(conn, pdk_watch_add(watch, &index, PDK_EDGE_ALL), "42X94");
    expect_failure(conn, pdk_watch_add(watch, &statement, PDK_EDGE_ALL), "XJ081");
    expect_failure(conn, pdk_watch_add(watch, NULL, PDK_EDGE_ALL), "XJ081");
    expect_failure(conn, pdk_watch_add(watch, &table_t, 0), "XJ081");
    expect_failure(conn, pdk_invalidate(conn, &table_t, PDK_EDGE_ALL, 99, PDK_ORDERED), "XJ081");
    expect_failure(conn, pdk_next_event(conn, 0, 0, NULL), "XJ081");
    assert_int_equal(pdk_watch_add(NULL, &table_t, PDK_EDGE_ALL), PDK_ERROR);
    assert_false(pdk_watch_is_valid(NULL));

    assert_true(pdk_watch_is_valid(watch));
    test_exec(conn, "CREATE INDEX i ON t (a)");
    assert_false(pdk_watch_is_valid(watch));
}

static void fail_each_allocation(pdk_conn *conn, enum fault fault)
{
    pdk_watch *watch = watch_on(conn, &view_v, PDK_EDGE_EXISTENCE);
    for (uint64_t nth = 1;; nth++) {
        fault_arm(fault, nth);
        pdk_edges *edges = NULL;
        bool is_done =
            pdk_watch_add(watch, &table_t, PDK_EDGE_ALL) == PDK_OK &&
            pdk_invalidate(conn, &table_t, PDK_EDGE_ALL, PDK_REASON_USER_REQUEST, PDK_ORDERED) == PDK_OK;
        bool was_hit = !pdk_watch_is_valid(watch);
        is_done = is_done && pdk_list_edges(conn, NULL, &edges) == PDK_OK;
        bool has_fired = !fault_is_pending(fault);
        fault_arm(fault, 0);
        pdk_edges_free(edges);

        if (is_done)
            assert_true(was_hit);
        else
            expect_text(pdk_sqlstate(conn), "53200");
        expect_ok(conn, pdk_watch_revalidate(watch));
        if (!has_fired)
            break;
    }
}

static void every_allocation_may_fail(void **state)
{
    pdk_conn *conn = open_with_schema();
    fail_each_allocation(conn, FAULT_PRIVATE_ALLOCATION);
    fail_each_allocation(conn, FAULT_SHARED_ALLOCATION);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scratch_test(a_watch_is_hit_only_by_its_types),
        scratch_test(a_watch_follows_a_name_through_drop_and_create),
        scratch_test(adding_and_clearing_keep_validity),
        scratch_test(uncommitted_ddl_hits_only_its_own_watches),
        scratch_test(invalidating_cascades_through_views),
        scratch_test(edges_are_listed_by_provider_dependent_type_and_reason),
        scratch_test(invalid_statements_are_recompiled_in_idle_time),
        scratch_test(a_listener_times_out_or_is_cancelled),
        scratch_test(each_type_of_edge_keeps_its_own_reasons),
        scratch_test(dropped_providers_keep_their_names),
        scratch_test(one_statement_or_watch_is_invalidated_by_itself),
        scratch_test(bad_arguments_are_refused_and_change_nothing),
        scratch_test(every_allocation_may_fail),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
