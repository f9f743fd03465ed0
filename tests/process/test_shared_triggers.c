/* A trigger belongs to the database: every process fires it, whenever its statement was prepared. */
#include "tests/support/support.h"

#define TABLES "CREATE TABLE t (a INT); CREATE TABLE audit (a INT)"
#define CREATE_TRIGGER                                                                                       \
    "CREATE TRIGGER note AFTER INSERT ON t REFERENCING NEW AS n FOR EACH ROW "                               \
    "INSERT INTO audit (a) VALUES n.a * 10"

static void run_sql(struct child *parent, void *sql)
{
    pdk_conn *conn = test_open(NULL);
    test_exec(conn, sql);
    test_close(conn);
}

static void run_in_another_process(const char *sql)
{
    struct child child = child_start(run_sql, (void *)sql);
    child_finish(&child);
}

static void insert(pdk_stmt *stmt, int value)
{
    expect_ok(pdk_connection(stmt), pdk_bind_int64(stmt, 1, value));
    test_run(stmt);
}

static void prepared_statement_follows_the_triggers_of_another_process(void **state)
{
    pdk_conn *conn = test_open(NULL);
    test_exec(conn, TABLES);
    pdk_stmt *stmt = test_prepare(conn, "INSERT INTO t VALUES (?)");
    insert(stmt, 1);
    run_in_another_process(CREATE_TRIGGER);
    insert(stmt, 2);
    insert(stmt, 3);
    assert_int_equal(pdk_compile_count(stmt), 2);

    run_in_another_process("DROP TRIGGER note");
    insert(stmt, 4);
    expect_rows(conn, "SELECT a FROM audit ORDER BY a", "20\n30");
}

static void action_is_recompiled_without_the_statement_that_fires_it(void **state)
{
    pdk_conn *conn = test_open(NULL);
    test_exec(conn, TABLES ";" CREATE_TRIGGER);
    pdk_stmt *stmt = test_prepare(conn, "INSERT INTO t VALUES (?)");
    insert(stmt, 1);
    run_in_another_process("ALTER TABLE audit ADD CONSTRAINT small CHECK (a < 20)");

    expect_ok(conn, pdk_bind_int64(stmt, 1, 2));
    expect_run_error(stmt, "23513");
    expect_message(conn, "in trigger APP.NOTE");
    assert_int_equal(pdk_compile_count(stmt), 1);
    expect_rows(conn, "SELECT a FROM t", "1");
}

static void create_trigger_and_die(struct child *parent, void *argument)
{
    test_exec(test_open(NULL), TABLES ";" CREATE_TRIGGER);
    child_send(parent, 0);
    child_receive(parent);
}

static void trigger_fires_after_a_restart(void **state)
{
    struct child creator = child_start(create_trigger_and_die, NULL);
    child_receive(&creator);
    child_kill(&creator);
    run_in_another_process("INSERT INTO t VALUES 1");

    pdk_conn *conn = test_open(NULL);
    test_exec(conn, "INSERT INTO t VALUES 2");
    expect_rows(conn, "SELECT a FROM audit ORDER BY a", "10\n20");
    expect_error(conn, "DROP TABLE audit", "X0Y25");
}

static pdk_status require_even(pdk_call *call, const pdk_values *arguments, pdk_values *result)
{
    return pdk_get_int64(arguments, 0) % 2 == 0 ? PDK_OK : pdk_fail(call, "38E01", "that is odd");
}

static void insert_without_the_function(struct child *parent, void *argument)
{
    check(pdk_unregister_function("require_even") == PDK_OK);
    pdk_conn *conn = test_open(NULL);
    expect_error(conn, "INSERT INTO t VALUES 6", "42Y03");
    expect_message(conn, "REQUIRE_EVEN");
    test_close(conn);
}

static void before_trigger_validates_with_a_function_that_each_process_needs(void **state)
{
    const pdk_type integer = {.id = PDK_TYPE_INTEGER};
    const pdk_function function = {.size = sizeof(function),
                                   .name = "require_even",
                                   .argument_count = 1,
                                   .argument_types = &integer,
                                   .result_type = integer,
                                   .call = require_even};
    assert_int_equal(pdk_register_function(&function, NULL), PDK_OK);
    pdk_conn *conn = test_open(NULL);
    test_exec(conn, TABLES "; CREATE TRIGGER even BEFORE INSERT ON t REFERENCING NEW AS n FOR EACH ROW "
                           "CALL require_even(n.a); INSERT INTO t VALUES 2");
    expect_error(conn, "INSERT INTO t VALUES 4, 5", "38E01");
    expect_message(conn, "that is odd");

    struct child child = child_start(insert_without_the_function, NULL);
    child_finish(&child);
    expect_rows(conn, "SELECT a FROM t", "2");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scratch_test(prepared_statement_follows_the_triggers_of_another_process),
        scratch_test(action_is_recompiled_without_the_statement_that_fires_it),
        scratch_test(trigger_fires_after_a_restart),
        scratch_test(before_trigger_validates_with_a_function_that_each_process_needs),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
