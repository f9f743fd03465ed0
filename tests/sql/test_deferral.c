/* Which changes of a virtual table are deferred, what the module is asked and told, and what comes of it. */
#include <string.h>

#include "core/base/memory.h"
#include "tests/support/parts_module.h"
#include "tests/support/support.h"

#define PARTS "TABLE(parts())"
#define COSTS "SELECT cost FROM " PARTS " ORDER BY id"
#define SAME_MODULE "(SELECT id FROM TABLE(parts('another argument')) AS other WHERE id < 3)"
#define BASE_TABLE "(SELECT id FROM wanted)"

struct change {
    const char *sql;
    const char *write; /* the callback that it ends in, for two rows */

    /* For each policy, the scroll types under which it is deferred: Forward, Insensitive, Sensitive. */
    const char *deferred[POLICY_COUNT];

    const char *column_question; /* of a custom policy, unless an earlier answer settles the matter */
    const char *table_question;
    const char *costs; /* afterwards */

    /* An immediate change may meet its own rows in a sensitive scan. */
    bool feeds_itself;
};

static const struct change changes[] = {
    {"UPDATE " PARTS " SET id = id + 10 WHERE cost < 15",
     "update",
     {"", "", "IS", "", ""},
     "column(ID) ",
     "",
     "30\n1\n12"},
    {"UPDATE " PARTS " SET cost = cost + 10 WHERE cost < 15",
     "update",
     {"S", "", "IS", "IS", ""},
     "column(COST, where) ",
     "",
     "11\n22\n30",
     true},
    {"UPDATE " PARTS " SET cost = cost - 1 WHERE id IN " SAME_MODULE,
     "update",
     {"IS", "", "IS", "", "IS"},
     "column(COST) ",
     "table(PARTS) ",
     "0\n11\n30"},
    {"UPDATE " PARTS " SET cost = cost - 1 WHERE cost < 15 AND id IN " SAME_MODULE,
     "update",
     {"IS", "", "IS", "IS", "IS"},
     "column(COST, where) ",
     "table(PARTS) ",
     "0\n11\n30"},
    {"UPDATE " PARTS " SET cost = cost - 1 WHERE id IN " BASE_TABLE,
     "update",
     {"", "", "IS", "", "IS"},
     "column(COST) ",
     "table(APP.WANTED) ",
     "0\n11\n30"},
    {"DELETE FROM " PARTS " WHERE cost < 15",
     "remove",
     {"", "", "IS", "IS", ""},
     "column(COST, where) ",
     "",
     "30"},
    {"DELETE FROM " PARTS " WHERE id IN " SAME_MODULE,
     "remove",
     {"IS", "", "IS", "IS", "IS"},
     "column(ID, where) ",
     "table(PARTS) ",
     "30"},
    {"WITH doomed AS " SAME_MODULE " DELETE FROM " PARTS " WHERE id IN (SELECT id FROM doomed)",
     "remove",
     {"IS", "", "IS", "IS", "IS"},
     "column(ID, where) ",
     "table(PARTS) ",
     "30"},
    {"DELETE FROM " PARTS " WHERE id IN " BASE_TABLE,
     "remove",
     {"", "", "IS", "IS", "IS"},
     "column(ID, where) ",
     "table(APP.WANTED) ",
     "30"},
    {"INSERT INTO " PARTS " VALUES (4, 40), (5, 50)",
     "insert",
     {"", "", "FIS", "", ""},
     "",
     "",
     "1\n12\n30\n40\n50"},
    {"INSERT INTO " PARTS " SELECT id + 3, id FROM wanted",
     "insert",
     {"", "", "FIS", "", "FIS"},
     "",
     "table(APP.WANTED) ",
     "1\n12\n30\n1\n2"},
    {"INSERT INTO " PARTS " SELECT id + 3, cost + 10 FROM " PARTS " AS source WHERE cost < 15",
     "insert",
     {"FIS", "", "FIS", "", "FIS"},
     "",
     "table(PARTS) ",
     "1\n12\n30\n11\n22",
     true},
};

static const char *expected_questions(const struct change *change, pdk_scroll scroll,
                                      enum parts_policy policy)
{
    bool inserts = strcmp(change->write, "insert") == 0;
    if (policy == POLICY_DEFAULT || (scroll == PDK_FORWARD_ONLY && !inserts))
        return "";
    if (policy == POLICY_ALWAYS)
        return "always ";
    bool column_settles = policy == POLICY_WHERE_COLUMNS && strstr(change->column_question, "where");
    return scratch_format("always %s%s", change->column_question,
                          column_settles ? "" : change->table_question);
}

static const char *expected_calls(const struct change *change, bool is_deferred)
{
    const char *seek = is_deferred && strcmp(change->write, "insert") != 0 ? "seek " : "";
    return scratch_format("notify(%s) %s%s %s%s ", is_deferred ? "deferred" : "immediate", seek,
                          change->write, seek, change->write);
}

/* Puts the case into what is compared, so that a failure names it. */
static void expect_in_case(const char *name, const char *actual, const char *expected)
{
    expect_text(scratch_format("%s: %s", name, actual), scratch_format("%s: %s", name, expected));
}

static void check_change(pdk_conn *conn, const struct change *change, pdk_scroll scroll,
                         enum parts_policy policy)
{
    const char *name = scratch_format("%s, scroll type %d, policy %d", change->sql, scroll, policy);
    bool is_deferred = strchr(change->deferred[policy], "FIS"[scroll]) != NULL;
    parts_install(scroll, policy);

    const char *plan = test_rows(conn, scratch_format("EXPLAIN %s", change->sql));
    expect_contains(scratch_format("%s\n%s", name, plan), is_deferred ? "  Deferred: " : "  Not deferred: ");
    parts_take_questions();

    pdk_stmt *stmt = test_prepare(conn, change->sql);
    expect_in_case(name, parts_take_questions(), expected_questions(change, scroll, policy));
    expect_in_case(name, parts_take_calls(), "");
    test_run(stmt);
    expect_in_case(name, parts_take_questions(), "");

    if (change->feeds_itself && !is_deferred && scroll == PDK_SCROLL_SENSITIVE) {
        assert_int_equal(pdk_changes(stmt), 3);
    } else {
        assert_int_equal(pdk_changes(stmt), 2);
        expect_in_case(name, parts_take_calls(), expected_calls(change, is_deferred));
        expect_in_case(name, test_rows(conn, COSTS), change->costs);
    }
    pdk_finalize(stmt);
}

static void every_combination_is_decided_reported_and_carried_out(void **state)
{
    pdk_conn *conn = test_open(NULL);
    test_exec(conn, "CREATE TABLE wanted (id INT); INSERT INTO wanted VALUES 1, 2");
    for (size_t i = 0; i < COUNT_OF(changes); i++) {
        for (pdk_scroll scroll = PDK_FORWARD_ONLY; scroll <= PDK_SCROLL_SENSITIVE; scroll++) {
            for (enum parts_policy policy = POLICY_DEFAULT; policy < POLICY_COUNT; policy++)
                check_change(conn, &changes[i], scroll, policy);
        }
    }
}

static void insert_of_a_sensitive_module_into_itself_ends(void **state)
{
    pdk_conn *conn = test_open(NULL);
    const char *copy = "INSERT INTO " PARTS " SELECT id + 3, cost + 100 FROM " PARTS " AS source";
    parts_install(PDK_SCROLL_SENSITIVE, POLICY_DEFAULT);
    test_exec(conn, copy);
    expect_rows(conn, COSTS, "1\n12\n30\n101\n112\n130");

    parts_install(PDK_SCROLL_SENSITIVE, POLICY_NEVER);
    expect_error(conn, copy, "38000");
    expect_message(conn, "no room for another part");
}

static void module_that_is_only_read_is_asked_and_told_nothing(void **state)
{
    pdk_conn *conn = test_open(NULL);
    parts_install(PDK_SCROLL_SENSITIVE, POLICY_ALWAYS);
    test_exec(conn, "CREATE TABLE copy (id INT, cost INT); INSERT INTO copy SELECT * FROM " PARTS);
    expect_text(parts_take_questions(), "");
    expect_text(parts_take_calls(), "");
}

static void module_is_notified_at_each_execution_even_of_no_rows(void **state)
{
    pdk_conn *conn = test_open(NULL);
    parts_install(PDK_SCROLL_SENSITIVE, POLICY_DEFAULT);
    pdk_stmt *stmt = test_prepare(conn, "UPDATE " PARTS " SET cost = 0 WHERE cost > 100");
    test_run(stmt);
    test_run(stmt);
    expect_text(parts_take_calls(), "notify(deferred) notify(deferred) ");
}

static void named_module_takes_returning_and_cursors(void **state)
{
    pdk_conn *conn = test_open(NULL);
    parts_install(PDK_SCROLL_INSENSITIVE, POLICY_DEFAULT);
    test_exec(conn, "CREATE VIRTUAL TABLE stock USING parts()");
    expect_rows(conn, "UPDATE stock SET cost = cost * 2 WHERE id = 2 RETURNING id, cost", "2 | 24");
    expect_rows(conn, "INSERT INTO stock (id, cost) VALUES (4, 40) RETURNING cost + 1", "41");
    expect_rows(conn, "DELETE FROM stock WHERE id = 3 RETURNING *", "3 | 30");

    test_exec(conn, "BEGIN");
    pdk_stmt *cursor = test_prepare(conn, "SELECT id FROM stock FOR UPDATE OF cost");
    expect_ok(conn, pdk_set_cursor(cursor, "C", false));
    assert_int_equal(pdk_step(cursor), PDK_ROW);
    test_exec(conn, "UPDATE stock SET cost = cost + 5 WHERE CURRENT OF c");
    expect_error(conn, "UPDATE stock SET id = 0 WHERE CURRENT OF c", "42X31");
    assert_int_equal(pdk_step(cursor), PDK_ROW);
    test_exec(conn, "DELETE FROM stock WHERE CURRENT OF c; COMMIT");
    expect_rows(conn, COSTS, "6\n40");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scratch_test(every_combination_is_decided_reported_and_carried_out),
        scratch_test(insert_of_a_sensitive_module_into_itself_ends),
        scratch_test(module_that_is_only_read_is_asked_and_told_nothing),
        scratch_test(module_is_notified_at_each_execution_even_of_no_rows),
        scratch_test(named_module_takes_returning_and_cursors),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
