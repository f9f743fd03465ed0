/* Scalar and aggregate functions registered from C, and the registry. */
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <string.h>

#include "tests/support/support.h"

typedef pdk_status scalar_callback(pdk_call *call, const pdk_values *arguments, pdk_values *result);

static const pdk_type integer = {.id = PDK_TYPE_INTEGER};
static const pdk_type text = {.id = PDK_TYPE_VARCHAR};

static pdk_function scalar(const char *name, scalar_callback *callback, void *context)
{
    return (pdk_function){.size = sizeof(pdk_function),
                          .name = name,
                          .context = context,
                          .argument_count = 1,
                          .argument_types = &integer,
                          .result_type = integer,
                          .call = callback};
}

static void add(pdk_function function)
{
    check(pdk_register_function(&function, NULL) == PDK_OK);
}

static pdk_status multiply(pdk_call *call, const pdk_values *arguments, pdk_values *result)
{
    const int *factor = pdk_call_context(call);
    return pdk_set_int64(result, 0, pdk_get_int64(arguments, 0) * *factor);
}

static int two = 2;
static int three = 3;

static void scalar_function_converts_its_argument_and_result(void **state)
{
    pdk_function strict = scalar("strictly_twice", multiply, &two);
    strict.is_null_on_null_input = true;
    add(strict);
    add(scalar("Twice", multiply, &two));
    pdk_conn *conn = test_open(NULL);
    expect_rows(conn, "VALUES (twice(4), TWICE(2.9), twice(NULL), strictly_twice(NULL))", "8 | 4 | 0 | NULL");
    expect_rows(conn, "SELECT sum(twice(value)) FROM TABLE(series(1, 3000)) s WHERE twice(value) > 2",
                "9002998");
    expect_error(conn, "VALUES twice(2000000000)", "22003");
    expect_message(conn, "function TWICE");
    expect_error(conn, "VALUES twice(1, 2)", "42");
    expect_error(conn, "VALUES twice(CURRENT_DATE)", "42");
}

static pdk_status require_positive(pdk_call *call, const pdk_values *arguments, pdk_values *result)
{
    int64_t number = pdk_get_int64(arguments, 0);
    if (number == 0)
        return PDK_ERROR;
    if (number == 99)
        return pdk_set_int64(result, 0, pdk_get_int64(arguments, 1));
    return number > 0 ? PDK_OK : pdk_fail(call, "U0001", "%d is negative", (int)number);
}

static void before_trigger_validates_through_a_function(void **state)
{
    add(scalar("require_positive", require_positive, NULL));
    pdk_conn *conn = test_open(NULL);
    test_exec(conn, "CREATE TABLE t (a INT);"
                    "CREATE TRIGGER valid BEFORE INSERT ON t REFERENCING NEW AS n FOR EACH ROW"
                    "  CALL require_positive(n.a);"
                    "INSERT INTO t VALUES 1");
    expect_error(conn, "INSERT INTO t VALUES 2, -3", "U0001");
    expect_message(conn, "-3 is negative");
    expect_error(conn, "INSERT INTO t VALUES 0", "38000");
    expect_error(conn, "INSERT INTO t VALUES 99", "XCL14");
    expect_rows(conn, "SELECT a FROM t", "1");
    expect_error(conn, "CALL require_positive()", "42Y03");
    expect_error(conn, "CALL nothing(1)", "42Y03");
}

struct joined {
    char *text;
};

static pdk_status join_step(pdk_call *call, void *state, const pdk_values *arguments)
{
    struct joined *joined = state;
    const char *before = joined->text ? joined->text : "";
    const char *next = pdk_get_text(arguments, 0);
    size_t size = strlen(before) + strlen(next) + 1;
    joined->text = pdk_allocate(call, size);
    return joined->text && snprintf(joined->text, size, "%s%s", before, next) >= 0 ? PDK_OK : PDK_ERROR;
}

static pdk_status join_finish(pdk_call *call, void *state, pdk_values *result)
{
    const struct joined *joined = state;
    return joined->text ? pdk_set_text(result, 0, joined->text, strlen(joined->text))
                        : pdk_set_text(result, 0, "none", 4);
}

static void aggregate_keeps_a_state_for_each_group(void **state)
{
    add((pdk_function){.size = sizeof(pdk_function),
                       .name = "joined",
                       .argument_count = 1,
                       .argument_types = &text,
                       .result_type = text,
                       .state_size = sizeof(struct joined),
                       .step = join_step,
                       .finish = join_finish});
    pdk_conn *conn = test_open(NULL);
    test_exec(conn, "CREATE TABLE t (g INT, s VARCHAR(5));"
                    "INSERT INTO t VALUES (1, 'a'), (2, 'b'), (1, NULL), (1, 'a'), (3, NULL)");
    expect_rows(conn, "SELECT g, joined(s), joined(DISTINCT s) FROM t GROUP BY g ORDER BY g",
                "1 | aa | a\n2 | b | b\n3 | none | none");
    expect_rows(conn, "SELECT joined(s) FROM t WHERE g > 3", "none");
    expect_rows(conn, "SELECT joined(s ORDER BY g DESC), joined(s) FILTER (WHERE g = 1) FROM t", "baa | aa");
    expect_rows(conn, "SELECT DISTINCT g, joined(s) OVER (ORDER BY g) FROM t ORDER BY g",
                "1 | aa\n2 | aab\n3 | aab");
    expect_error(conn, "SELECT g FROM t WHERE joined(s) = 'a'", "42903");
}

static void expect_refused(pdk_function function, const char *reason)
{
    const char *why = NULL;
    assert_int_equal(pdk_register_function(&function, &why), PDK_ERROR);
    expect_contains(why, reason);
}

static void incomplete_description_is_refused_with_a_reason(void **state)
{
    pdk_function good = scalar("taken", multiply, &two);
    pdk_function bad = good;
    add(good);
    expect_refused(scalar("TAKEN", multiply, &two), "taken");
    expect_refused(scalar("two words", multiply, &two), "identifier");
    expect_refused(scalar(NULL, multiply, &two), "missing");
    expect_refused(scalar("f", NULL, NULL), "either call");
    bad.result_type = (pdk_type){PDK_TYPE_DECIMAL, 99, 0};
    expect_refused(bad, "result_type");
    bad.argument_count = -1;
    expect_refused(bad, "argument_count");
    bad.size = 8;
    expect_refused(bad, "size");
    assert_int_equal(pdk_register_function(NULL, NULL), PDK_ERROR);
    assert_int_equal(pdk_unregister_function("never"), PDK_ERROR);
}

static void statements_follow_a_replaced_function(void **state)
{
    add(scalar("scaled", multiply, &two));
    pdk_conn *conn = test_open(NULL);
    pdk_stmt *stmt = test_prepare(conn, "VALUES scaled(5)");
    expect_run_rows(stmt, "10");
    assert_int_equal(pdk_unregister_function("scaled"), PDK_OK);
    expect_run_error(stmt, "42Y03");
    add(scalar("scaled", multiply, &three));
    expect_run_rows(stmt, "15");
}

static pdk_stmt *calling_statement;

static pdk_status call_back_in(pdk_call *call, const pdk_values *arguments, pdk_values *result)
{
    pdk_conn *own = pdk_connection(calling_statement);
    pdk_stmt *stmt = NULL;
    int refused = (pdk_exec(own, "DROP TABLE t") == PDK_ERROR) + (pdk_rollback(own) == PDK_ERROR) +
                  (pdk_prepare(own, "VALUES 1", &stmt) == PDK_ERROR) +
                  (pdk_step(calling_statement) == PDK_ERROR) + (pdk_reset(calling_statement) == PDK_ERROR) +
                  (pdk_bind_int64(calling_statement, 1, 0) == PDK_ERROR);
    pdk_finalize(calling_statement);
    pdk_close(own);
    return pdk_set_int64(result, 0,
                         refused * 10 + test_int(pdk_call_context(call), "SELECT count(*) FROM t"));
}

static void callback_may_use_any_connection_but_its_own(void **state)
{
    pdk_conn *conn = test_open(NULL);
    add(scalar("call_back_in", call_back_in, test_open(NULL)));
    test_exec(conn, "CREATE TABLE t (a INT); INSERT INTO t VALUES 1, 2");
    calling_statement = test_prepare(conn, "SELECT call_back_in(a) FROM t WHERE a > ?");
    expect_ok(conn, pdk_bind_int64(calling_statement, 1, 0));
    expect_run_rows(calling_statement, "62\n62");
    assert_string_equal(pdk_sqlstate(conn), "38001");
}

static atomic_bool keeps_churning;

static void *churn_registry(void *unused)
{
    while (keeps_churning) {
        add(scalar("flickering", multiply, &two));
        check(pdk_unregister_function("flickering") == PDK_OK);
    }
    return NULL;
}

static void use_registry_after_fork(struct child *parent, void *unused)
{
    add(scalar("in_child", multiply, &three));
    expect_rows(test_open(NULL), "VALUES in_child(steady(1))", "6");
    check(pdk_unregister_function("in_child") == PDK_OK);
}

static void registry_bears_threads_and_fork(void **state)
{
    pthread_t thread;
    pdk_conn *conn = test_open(NULL);
    add(scalar("steady", multiply, &two));
    keeps_churning = true;
    assert_int_equal(pthread_create(&thread, NULL, churn_registry, NULL), 0);
    for (int i = 0; i < 2000; i++) {
        if (pdk_exec(conn, "VALUES flickering(steady(1))") != PDK_OK)
            expect_message(conn, "FLICKERING");
    }
    keeps_churning = false;
    pthread_join(thread, NULL);
    struct child child = child_start(use_registry_after_fork, NULL);
    child_finish(&child);
}

static pdk_status try_to_drop_trigger(pdk_call *call, const pdk_values *arguments, pdk_values *result)
{
    pdk_conn *other = pdk_call_context(call);
    return pdk_set_int64(result, 0, pdk_exec(other, "DROP TRIGGER on_child") == PDK_OK);
}

static void change_restarts_when_a_trigger_of_a_child_table_is_dropped_under_it(void **state)
{
    pdk_conn *conn = test_open(NULL);
    add(scalar("try_to_drop_trigger", try_to_drop_trigger, test_open("lock_timeout=0")));
    test_exec(conn, "CREATE TABLE parent (id INT PRIMARY KEY);"
                    "CREATE TABLE child (id INT REFERENCES parent ON DELETE CASCADE);"
                    "CREATE TRIGGER on_child BEFORE DELETE ON child FOR EACH ROW VALUES 1;"
                    "INSERT INTO parent VALUES 1; INSERT INTO child VALUES 1");

    test_exec(conn, "DELETE FROM parent WHERE try_to_drop_trigger(id) >= 0");
    expect_rows(conn, "SELECT COUNT(*) FROM child", "0");
    expect_rows(conn, "SELECT COUNT(*) FROM sys.systriggers", "0");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scratch_test(scalar_function_converts_its_argument_and_result),
        scratch_test(before_trigger_validates_through_a_function),
        scratch_test(aggregate_keeps_a_state_for_each_group),
        scratch_test(incomplete_description_is_refused_with_a_reason),
        scratch_test(statements_follow_a_replaced_function),
        scratch_test(callback_may_use_any_connection_but_its_own),
        scratch_test(registry_bears_threads_and_fork),
        scratch_test(change_restarts_when_a_trigger_of_a_child_table_is_dropped_under_it),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
