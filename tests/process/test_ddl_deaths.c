/* Every form of DDL, killed at the crash points on its way. A survivor, and then the files alone, must show
 * all of it or nothing; and where they show nothing, it must run again. */
#include <signal.h>
#include <string.h>

#include "core/base/memory.h"
#include "tests/process/ddl_forms.h"
#include "tests/support/seeded.h"
#include "tests/support/support.h"

/* Each form passes the first two. A short run takes one of those and one of the rest, by turns. */
#define SURE_POINTS 2
static const enum crash_point points[] = {
    CRASH_commit_written_tail_not_moved,   CRASH_commit_partly_stamped,  CRASH_row_replaced_not_indexed,
    CRASH_ddl_committed_not_broadcast,     CRASH_row_linked_not_indexed, CRASH_notice_stamped_not_committed,
    CRASH_gate_closed_writers_not_drained, CRASH_table_partly_rewritten, CRASH_index_list_swapped_not_retired,
    CRASH_store_built_not_listed,          CRASH_broadcast_node_marked,  CRASH_commit_garbage_partly_noted,
};

static const char *const descriptions[] = {
    "SELECT schemaname FROM sys.sysschemas ORDER BY 1",
    ("SELECT tablename, columnname, columndatatype, columndefault FROM sys.systables JOIN sys.syscolumns "
     "ON referenceid = tableid ORDER BY 1, 2"),
    ("VALUES ((SELECT COUNT(*) FROM sys.sysconglomerates), (SELECT COUNT(*) FROM sys.sysconstraints), "
     "(SELECT COUNT(*) FROM sys.systriggers))"),
    "SELECT * FROM t ORDER BY 1, 2",
    "SELECT * FROM u ORDER BY 1",
    "SELECT * FROM archive ORDER BY 1",
};

static const char *answer_of(pdk_conn *conn, const char *sql)
{
    pdk_stmt *stmt = NULL;
    const char *rows = NULL;
    bool has_failed =
        pdk_prepare(conn, sql, &stmt) != PDK_OK || test_fetch(stmt, SIZE_MAX, &rows) == PDK_ERROR;
    pdk_finalize(stmt);
    return has_failed ? scratch_format("%s", pdk_sqlstate(conn)) : rows;
}

static const char *describe(pdk_conn *conn, const struct ddl_form *form)
{
    const char *text = form->read ? answer_of(conn, form->read) : "";
    for (size_t i = 0; i < COUNT_OF(descriptions); i++)
        text = scratch_format("%s\n[%s]", text, answer_of(conn, descriptions[i]));
    return text;
}

static void start_afresh(pdk_conn *conn, const struct ddl_form *form)
{
    test_exec(conn, "DROP SCHEMA IF EXISTS far, near, app CASCADE; CREATE TABLE done (n INT);" FIRST_TABLE);
    if (form->given)
        test_exec(conn, form->given);
}

static void migrate(pdk_conn *conn, const struct ddl_form *form)
{
    test_exec(conn, scratch_format("BEGIN; %s; INSERT INTO done VALUES 1; COMMIT", form->ddl));
}

struct victim {
    const struct ddl_form *form;
    enum crash_point point;
};

static void migrate_until_killed(struct child *parent, void *argument)
{
    const struct victim *victim = argument;
    pdk_conn *conn = test_open(NULL);
    crash_point_arm(victim->point, 1, SIGKILL);
    migrate(conn, victim->form);
}

static void expect_all_or_nothing(pdk_conn **conn, struct victim victim, const char *after, bool must_die)
{
    start_afresh(*conn, victim.form);
    const char *before = describe(*conn, victim.form);
    struct child child = child_start(migrate_until_killed, &victim);
    check(child_was_killed(&child) || !must_die);

    bool is_done = test_int(*conn, "SELECT COUNT(*) FROM done") > 0;
    const char *found = describe(*conn, victim.form);
    if (strcmp(found, is_done ? after : before) != 0)
        test_fail("%s, killed at %s, left\n%s\ninstead of\n%s", victim.form->ddl,
                  crash_point_name(victim.point), found, is_done ? after : before);
    if (!is_done)
        migrate(*conn, victim.form);
    expect_ok(*conn, pdk_check(*conn, NULL));
    if (must_die) {
        test_close(*conn);
        *conn = test_open(NULL);
    }
    expect_text(describe(*conn, victim.form), after);
}

static void killed_ddl_is_whole_or_undone(void **state)
{
    pdk_conn *conn = test_open(NULL);
    size_t others = COUNT_OF(points) - SURE_POINTS;
    for (size_t i = 0; i < COUNT_OF(ddl_forms); i++) {
        const struct ddl_form *form = &ddl_forms[i];
        start_afresh(conn, form);
        migrate(conn, form);
        const char *after = describe(conn, form);
        for (size_t k = 0; k < (size_t)test_scale(1, SURE_POINTS); k++)
            expect_all_or_nothing(&conn, (struct victim){form, points[(i + k) % SURE_POINTS]}, after, true);
        for (size_t k = 0; k < (size_t)test_scale(1, (int)others); k++)
            expect_all_or_nothing(&conn, (struct victim){form, points[SURE_POINTS + (i + k) % others]}, after,
                                  false);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {scratch_test(killed_ddl_is_whole_or_undone)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
