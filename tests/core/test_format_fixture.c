/* Every version must open the databases in tests/fixtures/, and find in them what their SQL put there. */
#include <stdlib.h>

#include "core/log/format.h"
#include "tests/support/files.h"
#include "tests/support/support.h"

#define HORSES                                                                                               \
    "1 | 15 | 3 | 36 | meadow | 9.50\n2 | 10 | 4 | 48 | meadow | 9.50\n4 | 10 | 2 | 24 | hill | 9.50\n"      \
    "5 | NULL | 1 | 12 | meadow | NULL\n6 | 5 | 1 | 12 | meadow | 120.00"

static pdk_conn *open_copy(void)
{
    files_copy_directory("tests/fixtures/format-1", scratch_path("db"));
    return test_open("create=false");
}

static void expect_contents(pdk_conn *conn)
{
    pdk_check_totals totals;
    expect_ok(conn, pdk_check(conn, &totals));
    assert_int_equal(totals.tables, 5);
    assert_int_equal(totals.rows, 33);
    assert_int_equal(totals.constraints, 6);

    expect_rows(conn, "select bo, si, bi, de, wide from every_type order by id",
                "NULL | NULL | NULL | NULL | NULL\n"
                "true | -32768 | 9223372036854775807 | -1234567.89 | 123456789012345678901.0123456789");
    expect_rows(conn, "select re, db, ch, vc, lv, cl, cb, vb, lb, bl from every_type where id = 2",
                "1.5 | -2.25 | ab   | grüße | long | large | 01fe | 00ff | 0a | cafe");
    expect_rows(conn, "select da, ti, ts from every_type where bo and si = -32768",
                "2024-02-29 | 23:59:58 | 1969-12-31 23:59:59.123456789");
    expect_rows(conn, "select * from owners order by id", "5 | north\n10 | south\n15 | east");
    expect_rows(conn, "select * from horses order by id", HORSES);
    expect_rows(conn, "select * from ponies order by id", HORSES);
    expect_rows(conn, "select * from stable where name = 'south' order by id",
                "south | 2 | 4\nsouth | 4 | 2");
    expect_rows(conn, "select * from sales order by ticket", "100 | 2\n110 | 1");
    expect_rows(conn, "select count(*), sum(n), max(length(pad)) from filler where pad = 'pad'",
                "21 | 231 | 200");
    expect_error(conn, "select * from gone", "42X05");
    expect_error(conn, "select colour from horses", "42X04");
}

static void format_1_holds_its_rows(void **state)
{
    expect_contents(open_copy());
}

static void format_1_holds_its_rows_after_a_new_checkpoint(void **state)
{
    pdk_conn *conn = open_copy();
    expect_ok(conn, pdk_checkpoint(conn));
    test_close(conn);
    expect_contents(test_open("create=false"));
}

static void format_1_is_marked_as_newer_before_it_is_written(void **state)
{
    test_close(open_copy());
    size_t size = 0;
    struct file_header *header =
        (struct file_header *)files_read(scratch_path("db/log-0000000000000000"), &size);
    assert_int_equal(header->format_version, FORMAT_VERSION);
    free(header);
    expect_contents(test_open("create=false"));
}

static void format_1_enforces_its_constraints_and_dependencies(void **state)
{
    pdk_conn *conn = open_copy();
    expect_error(conn, "insert into horses (id) values 1", "23505");
    expect_error(conn, "insert into horses (id, owner) values (7, 99)", "23503");
    expect_error(conn, "insert into horses (id, age) values (7, -1)", "23513");
    expect_error(conn, "insert into horses (id, field) values (7, null)", "23502");
    expect_error(conn, "insert into owners (name) values 'east'", "23505");
    expect_error(conn, "drop table sales", "X0Y25");
    expect_error(conn, "drop sequence shop.tickets restrict", "X0Y25");
    expect_contains(test_rows(conn, "explain select id from horses where field = 'hill' and price = 9.5"),
                    "BY_FIELD");

    test_exec(conn, "delete from owners where name = 'south'");
    expect_rows(conn, "select id from horses order by id", "1\n5\n6");
}

static void format_1_goes_on_where_it_stopped(void **state)
{
    pdk_conn *conn = open_copy();
    expect_rows(conn, "insert into owners (name) values 'west' returning id", "20");
    test_exec(conn, "insert into ponies (id) values 7");
    test_exec(conn, "update horses set owner = 20 where id = 7");
    test_exec(conn, "create table later (n int primary key)");
    test_close(conn);

    conn = test_open("create=false");
    expect_rows(conn, "select * from horses where id = 7", "7 | 20 | 1 | 12 | meadow | 9.50");
    expect_rows(conn, "select ticket from sales where horse = 7", "120");
    expect_ok(conn, pdk_check(conn, NULL));
}

static void expect_format_2_contents(pdk_conn *conn)
{
    expect_ok(conn, pdk_check(conn, NULL));
    expect_rows(conn, "select t, v, c, b::text, n, f, ti, ts, tz, iv from every_type where id = 2",
                "Grüße  | ab | c   | \\x00ff | 1.250 | NaN | 23:59:58.5 | 1969-12-31 23:59:59.123456 | "
                "2024-02-29 10:00:00+00 | 1 year 2 days 03:00:00");
    expect_rows(conn, "select u, j, jb, m, a from every_type where lower(t) = 'grüße ' and m = 'glad'",
                "a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11 | {\"b\": 1,\"a\":2} | {\"a\": [true], \"b\": 1} | "
                "glad | {1,NULL,3}");
    expect_rows(conn, "select id, c1, c20, c40, added from sparse order by id",
                "1 | NULL | 20 | NULL | NULL\n2 | NULL | NULL | 40 | late");
    expect_rows(conn, "select title, views, body = repeat('large ', 400) from document", "short | 7 | t");
    expect_rows(conn, "select obj_description('every_type'::regclass)", "one of each");
    expect_error(conn, "update document set owner = 9", "23503");
}

static void format_2_holds_its_rows_also_after_a_new_checkpoint(void **state)
{
    files_copy_directory("tests/fixtures/format-2", scratch_path("db"));
    pdk_conn *conn = test_open("create=false");
    expect_format_2_contents(conn);
    expect_ok(conn, pdk_checkpoint(conn));
    test_close(conn);

    conn = test_open("create=false");
    expect_format_2_contents(conn);
    expect_rows(conn, "select nextval('ticket')", "43");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scratch_test(format_1_holds_its_rows),
        scratch_test(format_1_holds_its_rows_after_a_new_checkpoint),
        scratch_test(format_1_is_marked_as_newer_before_it_is_written),
        scratch_test(format_1_enforces_its_constraints_and_dependencies),
        scratch_test(format_1_goes_on_where_it_stopped),
        scratch_test(format_2_holds_its_rows_also_after_a_new_checkpoint),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
