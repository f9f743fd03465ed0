/* Checkpoints whose checksums are right and whose contents are not: a fault of the writer, or of memory. */
#include <stdlib.h>
#include <string.h>

#include "core/catalog/stores.h"
#include "core/log/changes.h"
#include "core/log/format.h"
#include "core/storage/resource.h"
#include "sql/connection/connection.h"
#include "tests/support/files.h"
#include "tests/support/support.h"

#define FREE_ROW 200
#define NO_RECORD ((struct bytes){0})
#define BYTES(text) ((struct bytes){(const uint8_t *)(text), sizeof(text) - 1})

/* Makes table T and returns its store, with everything in the checkpoint. */
static uint32_t create_table(const char *sql)
{
    files_remove_directory(scratch_path("db"));
    pdk_conn *conn = test_open(NULL);
    test_exec(conn, sql);
    expect_ok(conn, pdk_checkpoint(conn));
    uint32_t id = FIRST_USER_ID;
    while (!store_find(conn->session, id))
        id++;
    test_close(conn);
    return id;
}

static int64_t write_block(int64_t offset, uint64_t seed, const struct buffer *changes)
{
    struct checkpoint_block block = {changes->length,
                                     format_hash(changes->bytes, changes->length, seed + (uint64_t)offset)};
    files_overwrite(scratch_path("db/checkpoint"), offset, &block, sizeof block);
    if (changes->length > 0)
        files_overwrite(scratch_path("db/checkpoint"), offset + sizeof block, changes->bytes,
                        changes->length);
    return offset + (int64_t)(sizeof block + changes->length);
}

/* Adds a block to the checkpoint that puts or deletes one row. */
static void forge_row(uint32_t store, row_id row, struct bytes contents)
{
    struct error error;
    struct buffer changes = {0};
    void *room = calloc(1, record_footprint((uint32_t)contents.length));
    struct record *record = record_create(room, (uint32_t)contents.length);
    if (contents.start)
        memcpy(record->bytes, contents.start, contents.length);
    check(changes_write_row(&(struct change_writer){&changes, &error, 0}, store, row,
                            contents.start ? record : NULL, NULL));

    size_t size = 0;
    struct file_header *header = (struct file_header *)files_read(scratch_path("db/checkpoint"), &size);
    int64_t end = write_block((int64_t)(size - sizeof(struct checkpoint_block)), header->checksum, &changes);
    write_block(end, header->checksum, &(struct buffer){0});
    free(header);
    free(room);
    buffer_destroy(&changes);
}

static void expect_refusal(const char *fragment)
{
    expect_open_failure(scratch_path("db"), NULL, "XX001", fragment);
}

static void row_that_does_not_hold_its_key_is_refused(void **state)
{
    const char *added = "create table t (a int); alter table t add column k bigint; create index i on t (k)";
    const struct {
        const char *sql;
        struct bytes record;
    } cases[] = {
        {"create table t (k int primary key)", BYTES("")},
        {"create table t (k int primary key)", BYTES("\0\1\0\0")},
        {"create table t (k varchar(9) primary key)", BYTES("\0\xff\xff\xff\x7f")}, /* ends after the row */
        {"create table t (k varchar(9) primary key)", BYTES("\0\4\0\0\0")}, /* ends before its start */
        {added, BYTES("\1\0\0\0\0\xff\xff\xff\x0f")},                       /* too many added columns */
        {added, BYTES("\1\0\0\0\0\2\0\0\0\0\0\0\x70\1\0\0\0")},             /* starts after the row */
        {added, BYTES("\1\0\0\0\0\7\2\0\0\0\5\0\0\0\1\0\0\0")},             /* one byte of eight */
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        forge_row(create_table(cases[i].sql), 0, cases[i].record);
        expect_refusal("does not fit its index");
    }
}

static void catalog_row_of_another_shape_is_refused(void **state)
{
    /* Long enough for the indexes; the descriptor ends far behind it. */
    uint8_t object[1 + 5 * 8 + 2 * 4] = {[41] = sizeof object, [48] = 0x7f};
    create_table("create table t (a int)");
    forge_row(STORE_OBJECTS, FREE_ROW, (struct bytes){object, sizeof object});
    expect_refusal("catalog is damaged");
}

static void catalog_that_lacks_a_store_or_an_index_is_refused(void **state)
{
    const row_id catalog_resources = 2 + EDGES_BY_DEPENDENT - OBJECTS_BY_ID + 1;
    for (row_id row = 0; row < catalog_resources; row++) {
        create_table("create table t (a int)");
        forge_row(RESOURCE_STORE_ID, row, NO_RECORD);
        expect_refusal("catalog is damaged");
    }
}

static void object_id_beyond_32_bits_does_not_send_a_check_in_circles(void **state)
{
    /* Its id is 2^32 + 10. The name and the descriptor are empty. */
    uint8_t object[1 + 5 * 8 + 2 * 4] = {[1] = 10, [5] = 1, [41] = sizeof object, [45] = sizeof object};
    create_table("create table t (a int)");
    forge_row(STORE_OBJECTS, FREE_ROW, (struct bytes){object, sizeof object});
    pdk_conn *conn = test_open(NULL);
    expect_failure(conn, pdk_check(conn, NULL), "XX001");
    expect_message(conn, "out of order");
}

static void index_of_no_columns_is_refused(void **state)
{
    struct resource index = {STORAGE_INDEX, create_table("create table t (a int)"), .index_id = 999};
    forge_row(RESOURCE_STORE_ID, FREE_ROW, (struct bytes){(const uint8_t *)&index, sizeof index});
    expect_refusal("description of an index");
}

static void check_finds_a_row_that_does_not_fit_its_table(void **state)
{
    const struct {
        const char *type;
        struct bytes record;
    } cases[] = {
        {"bigint", BYTES("\0\1")},
        {"boolean", BYTES("\0\2")},
        {"decimal(2)", BYTES("\0\x64\0\0\0\0\0\0\0")},
        {"real", BYTES("\0\0\0\xc0\x7f")},
        {"date", BYTES("\0\xff\xff\xff\x7f")},
        {"time", BYTES("\0\x80\x51\1\0")},
        {"timestamp", BYTES("\0\0\0\0\0\0\0\0\0\xff\xff\xff\xff")},
        {"varchar(2)", BYTES("\0\6\0\0\0\xf0")},
        {"varchar(2)", BYTES("\0\x08\0\0\0xyz")},
        {"blob", BYTES("\0\xff\xff\xff\x7f")},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        forge_row(create_table(scratch_format("create table t (a %s)", cases[i].type)), 0, cases[i].record);
        pdk_conn *conn = test_open(NULL);
        expect_failure(conn, pdk_check(conn, NULL), "XX001");
        expect_message(conn, "does not fit the table's columns");
        test_close(conn);
    }
}

static void high_row_id_takes_no_memory_for_the_ids_below_it(void **state)
{
    /* Their heads would take 800 MB. */
    forge_row(create_table("create table t (a int primary key)"), 100000000, BYTES("\0\7\0\0\0"));
    pdk_conn *conn = test_open("max_size=16MB");
    expect_rows(conn, "select a from t", "7");
    expect_ok(conn, pdk_check(conn, NULL));
}

static void ids_in_the_gaps_between_loaded_rows_are_all_used_again(void **state)
{
    const int ids = 6 * ROWS_PER_PAGE;
    uint32_t store = create_table("create table t (a int primary key)");
    forge_row(store, 2 * ROWS_PER_PAGE + 3, BYTES("\0\1\0\0\0"));
    forge_row(store, ids - 1, BYTES("\0\2\0\0\0"));
    pdk_conn *conn = test_open(NULL);
    assert_int_equal(store_estimate_rows(store_find(conn->session, store)), 2);

    test_exec(conn, scratch_format("insert into t select * from table(series(3, %d))", ids));
    assert_int_equal(store_find(conn->session, store)->row_count, ids);
    assert_int_equal(store_estimate_rows(store_find(conn->session, store)), ids);
    test_exec(conn, "insert into t values 0");
    assert_int_equal(test_int(conn, "select count(distinct a) from t"), ids + 1);
    expect_ok(conn, pdk_check(conn, NULL));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scratch_test(row_that_does_not_hold_its_key_is_refused),
        scratch_test(catalog_row_of_another_shape_is_refused),
        scratch_test(catalog_that_lacks_a_store_or_an_index_is_refused),
        scratch_test(object_id_beyond_32_bits_does_not_send_a_check_in_circles),
        scratch_test(index_of_no_columns_is_refused),
        scratch_test(check_finds_a_row_that_does_not_fit_its_table),
        scratch_test(high_row_id_takes_no_memory_for_the_ids_below_it),
        scratch_test(ids_in_the_gaps_between_loaded_rows_are_all_used_again),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
