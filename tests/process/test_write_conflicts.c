/* Keys, locks and restarts when two transactions meet, in scripted orders. Outcomes are listed for
 * READ COMMITTED, SNAPSHOT and SERIALIZABLE. */
#include "tests/support/interleaving.h"
#include "tests/support/support.h"

#define CONFLICT "ERROR 40001"
#define COUNTERS "CREATE TABLE t (id INT PRIMARY KEY, v INT); INSERT INTO t VALUES (1, 10), (2, 20)"
#define UPSERT "INSERT INTO t VALUES (3, 1) ON CONFLICT (id) DO UPDATE SET v = t.v + excluded.v"
#define FAMILY(action)                                                                                       \
    "CREATE TABLE parent (id INT PRIMARY KEY, v INT); INSERT INTO parent VALUES (1, 0), (2, 0);"             \
    "CREATE TABLE child (parent INT REFERENCES parent " action ")"

static void child_insert_waits_for_the_parent_delete(void **state)
{
    static const struct turn script[] = {
        {1, "DELETE FROM parent WHERE id = 1"},
        {2, "INSERT INTO child VALUES 1", {"ERROR 23503"}, .blocks = true},
        {1, "COMMIT"},
        {2},
        {2, "ROLLBACK"},
        {1, "DELETE FROM parent WHERE id = 2"},
        {2, "INSERT INTO child VALUES 2", .blocks = true},
        {1, "ROLLBACK"},
        {2},
        {2, "COMMIT"},
        {3, "SELECT * FROM child", {"2"}},
        {0},
    };
    interleave_at_every_level(FAMILY(""), script);
}

static void parent_delete_waits_for_the_child_insert(void **state)
{
    static const struct turn script[] = {
        {1, "INSERT INTO child VALUES 1"},
        {2, "DELETE FROM parent WHERE id = 1", {"ERROR 23503"}, .blocks = true},
        {1, "COMMIT"},
        {2},
        {2, "COMMIT"},
        {3, "SELECT COUNT(*) FROM parent JOIN child ON id = parent", {"1"}},
        {0},
    };
    interleave_at_every_level(FAMILY(""), script);
    interleave_at_every_level(FAMILY("ON DELETE RESTRICT"), script);
}

static void cascade_reaches_a_child_that_its_snapshot_lacks(void **state)
{
    static const struct turn script[] = {
        {1, "INSERT INTO child VALUES 1"},
        {2, "DELETE FROM parent WHERE id = 1", {"", CONFLICT}, .blocks = true},
        {1, "COMMIT"},
        {2},
        {2, "COMMIT"},
        {3, "SELECT COUNT(*) FROM child", {"0", "1"}},
        {3, "SELECT COUNT(*) FROM parent", {"1", "2"}},
        {0},
    };
    interleave_at_every_level(FAMILY("ON DELETE CASCADE"), script);
}

static void child_insert_does_not_wait_for_a_parent_that_keeps_its_key(void **state)
{
    static const struct turn script[] = {
        {1, "UPDATE parent SET v = 1"}, {2, "INSERT INTO child VALUES 1"}, {2, "COMMIT"}, {1, "COMMIT"}, {0},
    };
    interleave_at_every_level(FAMILY(""), script);
}

static void second_insert_of_a_key_waits_for_the_first(void **state)
{
    static const struct turn script[] = {
        {1, "INSERT INTO t VALUES (3, 1)"},
        {2, "INSERT INTO t VALUES (3, 2)", {"ERROR 23505"}, .blocks = true},
        {1, "COMMIT"},
        {2},
        {2, "ROLLBACK"},
        {1, "INSERT INTO t VALUES (4, 1)"},
        {2, "INSERT INTO t VALUES (4, 2)", .blocks = true},
        {1, "ROLLBACK"},
        {2},
        {2, "COMMIT"},
        {3, "SELECT v FROM t WHERE id > 2 ORDER BY id", {"1\n2"}},
        {0},
    };
    interleave_at_every_level(COUNTERS, script);
}

static void second_upsert_updates_the_row_of_the_first(void **state)
{
    static const struct turn script[] = {
        {1, UPSERT},   {2, UPSERT, {"", CONFLICT}, .blocks = true},     {1, "COMMIT"}, {2},
        {2, "COMMIT"}, {3, "SELECT v FROM t WHERE id = 3", {"2", "1"}}, {0},
    };
    interleave_at_every_level(COUNTERS, script);
}

static pdk_status let_rival_insert(pdk_call *call, const pdk_values *arguments, pdk_values *result)
{
    pdk_conn **rival = pdk_call_context(call);
    pdk_conn *conn = *rival;
    *rival = NULL;
    return conn ? pdk_exec(conn, "INSERT INTO t VALUES (3, 100)") : PDK_OK;
}

/* A BEFORE trigger runs after the upsert has found its key free, and before it writes. */
static void upsert_that_is_overtaken_after_its_probe_updates_instead(void **state)
{
    pdk_conn *conn = test_open(NULL);
    pdk_conn *rival = test_open(NULL);
    const pdk_function function = {.size = sizeof(function),
                                   .name = "let_rival_insert",
                                   .context = &rival,
                                   .result_type = {.id = PDK_TYPE_INTEGER},
                                   .call = let_rival_insert};
    assert_int_equal(pdk_register_function(&function, NULL), PDK_OK);
    test_exec(conn,
              COUNTERS "; CREATE TRIGGER pause BEFORE INSERT ON t FOR EACH ROW CALL let_rival_insert()");

    expect_rows(conn, UPSERT " RETURNING v", "101");
    expect_rows(conn, "SELECT v FROM t WHERE id = 3", "101");
    assert_int_equal(pdk_unregister_function(function.name), PDK_OK);
}

static void select_for_update_locks_and_reads_the_newest_row(void **state)
{
    static const struct turn script[] = {
        {1, "SELECT v FROM t WHERE id = 1 FOR UPDATE", {"10"}},
        {3, "SELECT v FROM t WHERE id = 1", {"10"}},
        {2, "SELECT v FROM t FOR UPDATE", {"11\n20", CONFLICT}, .blocks = true},
        {1, "UPDATE t SET v = 11 WHERE id = 1"},
        {1, "COMMIT"},
        {2},
        {2, "COMMIT"},
        {0},
    };
    interleave_at_every_level(COUNTERS, script);
}

static void restarted_statement_fires_its_triggers_and_returns_its_rows_once(void **state)
{
    static const struct turn script[] = {
        {1, "UPDATE t SET v = v + 1 WHERE id = 2"},
        {2, "UPDATE t SET v = v * 2 RETURNING v", {"20\n42"}, .blocks = true},
        {1, "COMMIT"},
        {2},
        {2, "SELECT v FROM audit ORDER BY v", {"20\n21\n42"}},
        {0},
    };
    interleave(ISOLATION_READ_COMMITTED,
               COUNTERS "; CREATE TABLE audit (v INT); CREATE TRIGGER note AFTER UPDATE ON t "
                        "REFERENCING NEW AS n FOR EACH ROW INSERT INTO audit VALUES n.v",
               script);
}

static void trigger_action_waits_and_loses_no_update(void **state)
{
    static const struct turn script[] = {
        {1, "INSERT INTO sale VALUES 5"},
        {2, "INSERT INTO sale VALUES 7", {"", CONFLICT}, .blocks = true},
        {1, "COMMIT"},
        {2},
        {2, "COMMIT"},
        {3, "SELECT v, (SELECT SUM(amount) FROM sale) FROM t WHERE id = 1", {"22 | 12", "15 | 5"}},
        {0},
    };
    interleave_at_every_level(COUNTERS "; CREATE TABLE sale (amount INT); CREATE TRIGGER total AFTER INSERT "
                                       "ON sale REFERENCING NEW AS n FOR EACH ROW "
                                       "UPDATE t SET v = v + n.amount WHERE id = 1",
                              script);
}

static void waiting_writer_obeys_a_constraint_that_was_added_meanwhile(void **state)
{
    static const struct turn script[] = {
        {1, "ALTER TABLE t ADD CHECK (v < 100)"},
        {2, "UPDATE t SET v = 500", {"ERROR 23513"}, .blocks = true},
        {1, "COMMIT"},
        {2},
        {0},
    };
    interleave_at_every_level(COUNTERS, script);
}

static void lock_timeout_rolls_the_transaction_back(void **state)
{
    pdk_conn *holder = test_open(NULL);
    pdk_conn *waiter = test_open("lock_timeout=20");
    test_exec(holder, COUNTERS "; BEGIN; UPDATE t SET v = 11 WHERE id = 1");
    test_exec(waiter, "BEGIN; UPDATE t SET v = 22 WHERE id = 2");

    expect_error(waiter, "UPDATE t SET v = 12 WHERE id = 1", "40XL1");
    assert_false(pdk_in_transaction(waiter));
    test_exec(holder, "UPDATE t SET v = v + 1 WHERE id = 2; COMMIT");
    expect_rows(waiter, "SELECT v FROM t ORDER BY id", "11\n21");
}

/* Updates its own row, then the other, and reports whether it got through. */
static void cross_update(struct child *parent, void *argument)
{
    int own_row = *(const int *)argument;
    pdk_conn *conn = test_open(NULL);
    test_exec(conn, scratch_format("BEGIN; UPDATE t SET v = %d WHERE id = %d", own_row, own_row));
    child_send(parent, 0);
    child_receive(parent);

    pdk_status status = pdk_exec(conn, scratch_format("UPDATE t SET v = %d; COMMIT", own_row));
    if (status != PDK_OK)
        expect_failure(conn, status, "40001");
    child_send(parent, status == PDK_OK);
    test_close(conn);
}

static void deadlock_fails_exactly_one_party(void **state)
{
    pdk_conn *conn = test_open(NULL);
    test_exec(conn, COUNTERS);
    int rows[] = {1, 2};
    struct child first = child_start(cross_update, &rows[0]);
    struct child second = child_start(cross_update, &rows[1]);
    child_receive(&first);
    child_receive(&second);
    child_send(&first, 0);
    child_send(&second, 0);

    bool first_won = child_receive(&first);
    bool second_won = child_receive(&second);
    assert_true(first_won != second_won);
    expect_rows(conn, "SELECT v FROM t", first_won ? "1\n1" : "2\n2");
    child_finish(&first);
    child_finish(&second);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scratch_test(child_insert_waits_for_the_parent_delete),
        scratch_test(parent_delete_waits_for_the_child_insert),
        scratch_test(cascade_reaches_a_child_that_its_snapshot_lacks),
        scratch_test(child_insert_does_not_wait_for_a_parent_that_keeps_its_key),
        scratch_test(second_insert_of_a_key_waits_for_the_first),
        scratch_test(second_upsert_updates_the_row_of_the_first),
        scratch_test(upsert_that_is_overtaken_after_its_probe_updates_instead),
        scratch_test(select_for_update_locks_and_reads_the_newest_row),
        scratch_test(restarted_statement_fires_its_triggers_and_returns_its_rows_once),
        scratch_test(trigger_action_waits_and_loses_no_update),
        scratch_test(waiting_writer_obeys_a_constraint_that_was_added_meanwhile),
        scratch_test(lock_timeout_rolls_the_transaction_back),
        scratch_test(deadlock_fails_exactly_one_party),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
