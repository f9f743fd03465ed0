/* Every form of DDL, at every isolation level, against every role of an open transaction.
 *
 * An *outer* transaction does its first half, an *inner* one runs until it ends or waits, and the outer one
 * does its second half. What they saw and left is compared with the same statements run one after the other:
 *
 *   SERIALIZABLE     one order of the transactions that committed explains everything
 *   SNAPSHOT         each one's answers come from some order, and so do the rows that are left
 *   READ COMMITTED   the same, but the outer one may be cut in two; and neither may fail */
#include <pthread.h>
#include <sched.h>
#include <string.h>

#include "sql/connection/connection.h"
#include "tests/process/ddl_forms.h"
#include "tests/support/interleaving.h"
#include "tests/support/support.h"

#define FIXTURE                                                                                              \
    FIRST_TABLE "; CREATE TABLE version (n INT); INSERT INTO version VALUES 1; CREATE TABLE notes (n INT)"

/* These tie the DDL's transaction to rows, so that an order shows: it reads `notes` and writes `version`. */
#define END_OF_MIGRATION "SELECT COUNT(*) FROM notes; UPDATE version SET n = 2"
#define READ_VERSION "SELECT n FROM version"
#define WRITE_NOTE "INSERT INTO notes VALUES 1"

static const char *const level_names[ISOLATION_LEVELS] = {"READ COMMITTED", "SNAPSHOT", "SERIALIZABLE"};

enum promise {
    PROMISE_NOTHING,
    PROMISE_WAIT,          /* the inner one waits, unless the form is online */
    PROMISE_COMMIT,        /* both commit */
    PROMISE_SPARED_IDS,    /* both commit, if the form says so */
    PROMISE_SPARED_WRITER, /* likewise */
};

/* Scripts have a letter for each step; see step_text(). */
struct role {
    const char *name;
    const char *first_half;
    const char *inner;
    const char *second_half;
    enum promise promise;
};

static const struct role roles[] = {
    {"open reader", "r", "D", "r"},
    {"reader with an older snapshot", "v", "D", "r"},
    {"reader that writes elsewhere", "rn", "D", ""},
    {"reader of another column", "i", "D", "i", PROMISE_SPARED_IDS},
    {"open writer", "3", "D", "", PROMISE_WAIT},
    {"open writer that goes on", "3", "D", "4r"},
    {"writer with an older snapshot", "n", "D", "3", PROMISE_SPARED_WRITER},
    {"writer with an older snapshot that reads", "v", "D", "3r"},
    {"writer behind open DDL", "D", "3", "", PROMISE_COMMIT},
    {"own DDL after another's write", "r", "3", "Dr"},
    {"own DDL after another's DDL", "r", "a", "Dr"},
    {"bystander", "n", "D", "n", PROMISE_COMMIT},
};

static const char *step_text(const struct ddl_form *form, char step)
{
    switch (step) {
    case 'D':
        return scratch_format("%s; " END_OF_MIGRATION, form->ddl);
    case 'a':
        return "ALTER TABLE t ADD COLUMN other INT DEFAULT 1";
    case 'r':
        return form->read ? form->read : "SELECT * FROM t ORDER BY id, n";
    case 'i':
        return "SELECT id FROM t ORDER BY id";
    case 'v':
        return READ_VERSION;
    case 'n':
        return WRITE_NOTE;
    default:
        return form->write ? form->write : "INSERT INTO t (id, n) VALUES (?, 30)";
    }
}

/* ---- Running ---- */

struct party {
    pdk_conn *conn;
    const struct ddl_form *form;
    const char *script;  /* of the inner one */
    const char *answers; /* of its statements so far */
    bool has_failed;     /* with 40001 */
    _Atomic bool has_ended;
};

static const char *answer_of(pdk_conn *conn, const char *sql, int parameter)
{
    pdk_stmt *stmt = NULL;
    const char *rows = NULL;
    pdk_status status = pdk_prepare_cached(conn, sql, &stmt);
    if (status == PDK_OK && strchr(sql, '?'))
        status = pdk_bind_int64(stmt, 1, parameter);
    if (status == PDK_OK)
        status = test_fetch(stmt, SIZE_MAX, &rows);
    pdk_finalize(stmt);
    return status == PDK_ERROR ? scratch_format("ERROR %s", pdk_sqlstate(conn)) : rows;
}

static void run_statements(struct party *party, const char *text, int parameter)
{
    while (*text && !party->has_failed) {
        size_t length = strcspn(text, ";");
        const char *answer = answer_of(party->conn, scratch_format("%.*s", (int)length, text), parameter);
        party->has_failed = strcmp(answer, "ERROR 40001") == 0;
        party->answers = scratch_format("%s[%s]", party->answers, answer);
        text += length + (text[length] == ';');
    }
}

static void run_script(struct party *party, const char *script)
{
    for (; *script; script++)
        run_statements(party, step_text(party->form, *script), *script - '0');
}

static void commit(struct party *party)
{
    if (!party->has_failed && pdk_commit(party->conn) != PDK_OK) {
        expect_text(pdk_sqlstate(party->conn), "40001");
        party->has_failed = true;
    }
    check(!pdk_in_transaction(party->conn));
}

/* Numbers that a counter gave are left out. */
static const char *rows_left(pdk_conn *conn, const struct ddl_form *form)
{
    bool has_counter = strstr(form->ddl, "IDENTITY") || (form->given && strstr(form->given, "IDENTITY"));
    struct party reader = {.conn = conn, .answers = ""};
    run_statements(&reader,
                   has_counter ? "SELECT id, n FROM t ORDER BY 1; SELECT id, k / 1000 FROM u ORDER BY 1"
                               : "SELECT * FROM t ORDER BY 1, 2; SELECT * FROM u ORDER BY 1;"
                                 "SELECT * FROM archive ORDER BY 1",
                   0);
    return reader.answers;
}

struct outcome {
    const char *outer; /* its answers; NULL if it did not commit */
    const char *inner;
    const char *rows;
    bool has_waited;
};

static pdk_conn *connections[2];

static void start_afresh(const struct ddl_form *form)
{
    test_exec(connections[0], "DROP SCHEMA IF EXISTS far, near CASCADE; DROP SCHEMA app CASCADE;" FIXTURE);
    if (form->given)
        test_exec(connections[0], form->given);
}

static void *run_inner(void *argument)
{
    struct party *inner = argument;
    run_script(inner, inner->script);
    commit(inner);
    inner->has_ended = true;
    return NULL;
}

static struct outcome run_interleaved(const struct ddl_form *form, const struct role *role, int level)
{
    struct party outer = {connections[0], form, .answers = ""};
    struct party inner = {connections[1], form, role->inner, .answers = ""};
    for (int i = 0; i < 2; i++)
        test_exec(connections[i], scratch_format("BEGIN ISOLATION LEVEL %s", level_names[level]));

    run_script(&outer, role->first_half);
    pthread_t thread;
    check(pthread_create(&thread, NULL, run_inner, &inner) == 0);
    while (!inner.has_ended && inner.conn->session->slot->txn.waiting_for == 0)
        sched_yield();
    bool has_waited = !inner.has_ended;
    run_script(&outer, role->second_half);
    commit(&outer);
    check(pthread_join(thread, NULL) == 0);

    return (struct outcome){outer.has_failed ? NULL : outer.answers, inner.has_failed ? NULL : inner.answers,
                            rows_left(outer.conn, form), has_waited};
}

/* The halves of the outer transaction are 1 and 2, and the inner one is i. */
enum order {
    OUTER_FIRST,
    INNER_FIRST,
    OUTER_ALONE,
    INNER_ALONE,
    OUTER_CUT,
    ORDERS
};
static const char *const order_parts[ORDERS] = {"12i", "i12", "12", "i", "1i2"};

/* On one connection, and rolled back. */
static struct outcome run_in_order(const struct ddl_form *form, const struct role *role, const char *parts)
{
    struct party outer = {connections[0], form, .answers = ""};
    struct party inner = {connections[0], form, .answers = ""};
    test_exec(connections[0], "BEGIN");
    for (const char *part = parts; *part; part++) {
        if (*part == 'i')
            run_script(&inner, role->inner);
        else
            run_script(&outer, *part == '1' ? role->first_half : role->second_half);
    }
    struct outcome outcome = {strchr(parts, '1') ? outer.answers : NULL,
                              strchr(parts, 'i') ? inner.answers : NULL, rows_left(connections[0], form)};
    test_exec(connections[0], "ROLLBACK");
    return outcome;
}

/* ---- Judging ---- */

static bool is_same(const char *left, const char *right)
{
    return left == right || (left && right && strcmp(left, right) == 0);
}

static bool is_explained(const struct outcome *got, const struct outcome serial[ORDERS], int level)
{
    bool has_outer = false;
    bool has_inner = false;
    bool has_rows = false;
    for (int order = 0; order < (level == ISOLATION_READ_COMMITTED ? ORDERS : OUTER_CUT); order++) {
        const struct outcome *expected = &serial[order];
        if (!expected->outer != !got->outer || !expected->inner != !got->inner)
            continue;
        if (level == ISOLATION_SERIALIZABLE)
            has_outer = has_inner = has_rows = false;
        has_outer |= is_same(got->outer, expected->outer);
        has_inner |= is_same(got->inner, expected->inner);
        has_rows |= is_same(got->rows, expected->rows);
        if (has_outer && has_inner && has_rows)
            return true;
    }
    return false;
}

static bool must_both_commit(const struct ddl_form *form, const struct role *role, int level)
{
    return level == ISOLATION_READ_COMMITTED || (role->promise == PROMISE_COMMIT) ||
           (role->promise == PROMISE_SPARED_IDS && form->spares_ids) ||
           (role->promise == PROMISE_SPARED_WRITER && form->spares_writer) ||
           (role->promise == PROMISE_WAIT && !form->is_online && !form->needs_snapshot);
}

static const char *find_fault(const struct ddl_form *form, const struct role *role, int level,
                              const struct outcome *got, const struct outcome serial[ORDERS])
{
    if (!is_explained(got, serial, level))
        return "no serial order gives this";
    if (must_both_commit(form, role, level) && (!got->outer || !got->inner))
        return "a needless 40001";
    if (role->promise == PROMISE_WAIT && got->has_waited == form->is_online)
        return form->is_online ? "the DDL waited" : "the DDL did not wait";
    return NULL;
}

static void print_outcome(const char *title, const struct outcome *outcome)
{
    print_error("  %s: outer %s, inner %s, rows %s\n", title, outcome->outer ? outcome->outer : "undone",
                outcome->inner ? outcome->inner : "undone", outcome->rows);
}

static int count_faults(const struct ddl_form *form, const struct role *role)
{
    struct outcome serial[ORDERS];
    start_afresh(form);
    for (int order = 0; order < ORDERS; order++)
        serial[order] = run_in_order(form, role, order_parts[order]);

    int faults = 0;
    for (int level = form->needs_snapshot ? ISOLATION_SNAPSHOT : 0; level < ISOLATION_LEVELS; level++) {
        struct outcome got = run_interleaved(form, role, level);
        const char *fault = find_fault(form, role, level, &got, serial);
        if (fault) {
            print_error("FAULT %s, %s: %s\n  %s\n", level_names[level], role->name, fault, form->ddl);
            print_outcome("got", &got);
            print_outcome("outer first", &serial[OUTER_FIRST]);
            print_outcome("inner first", &serial[INNER_FIRST]);
            faults++;
        }
        if (level + 1 < ISOLATION_LEVELS)
            start_afresh(form);
    }
    return faults;
}

/* A slip in a form's text would fail alike in every order, and so go unnoticed. */
static void check_form_is_sound(const struct ddl_form *form)
{
    static const struct role role = {.first_half = "r3", .inner = "D", .second_half = ""};
    start_afresh(form);
    struct outcome before = run_in_order(form, &role, "1");
    struct outcome after = run_in_order(form, &role, "i1");
    /* NOLINTNEXTLINE(clang-analyzer-core.NonNullParamChecker): both parts have run */
    if (strstr(after.inner, "ERROR") || (strstr(before.outer, "ERROR 42") && strstr(after.outer, "ERROR 42")))
        test_fail("%s gives %s, between %s and %s", form->ddl, after.inner, before.outer, after.outer);
}

static void every_form_agrees_with_a_serial_order(void **state)
{
    for (int i = 0; i < 2; i++)
        connections[i] = test_open(NULL);
    int faults = 0;
    for (size_t form = 0; form < COUNT_OF(ddl_forms); form++) {
        check_form_is_sound(&ddl_forms[form]);
        for (size_t role = 0; role < COUNT_OF(roles); role++)
            faults += count_faults(&ddl_forms[form], &roles[role]);
    }
    assert_int_equal(faults, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {scratch_test(every_form_agrees_with_a_serial_order)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
