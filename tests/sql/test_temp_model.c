/* Random work on temp tables, compared after every step with a model. Where the engine keeps three
 * numbers for a table, the model keeps a stack of savepoints, each with the events that belong to it. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "tests/support/support.h"

#define SEEDS 12
#define STEPS 500
#define NAMES 3
#define MAX_SAVEPOINTS 5
#define MAX_TABLES (STEPS + 1)

enum event {
    DECLARED,
    DROPPED,
    MODIFIED,
    EVENT_COUNT
};

struct model_table {
    bool exists;
    bool preserves;
    int name;
    int rows;
};

/* Frame 0 is the transaction, and frame n savepoint n. An event is in one frame at most. */
struct frame {
    bool has[MAX_TABLES][EVENT_COUNT];
};

struct model {
    pdk_conn *conn;
    pdk_stmt *readers[NAMES];
    unsigned seed;
    unsigned random;
    int step;
    struct model_table tables[MAX_TABLES];
    int table_count;
    struct frame frames[MAX_SAVEPOINTS + 1];
    int top;
};

static int pick(struct model *model, int choices)
{
    return rand_r(&model->random) % choices;
}

static int frame_of(const struct model *model, int table, enum event event)
{
    for (int frame = 0; frame <= model->top; frame++) {
        if (model->frames[frame].has[table][event])
            return frame;
    }
    return -1;
}

static void erase(struct model *model, int table, enum event event)
{
    for (int frame = 0; frame <= model->top; frame++)
        model->frames[frame].has[table][event] = false;
}

static void record(struct model *model, int table, enum event event)
{
    erase(model, table, event);
    model->frames[model->top].has[table][event] = true;
}

static int find(const struct model *model, int name)
{
    for (int table = 0; table < model->table_count; table++) {
        const struct model_table *entry = &model->tables[table];
        if (entry->exists && entry->name == name && frame_of(model, table, DROPPED) < 0)
            return table;
    }
    return -1;
}

static void merge_frames_above(struct model *model, int frame)
{
    for (; model->top > frame; model->top--) {
        struct frame *upper = &model->frames[model->top];
        for (int table = 0; table < model->table_count; table++) {
            for (int event = 0; event < EVENT_COUNT; event++)
                model->frames[frame].has[table][event] |= upper->has[table][event];
        }
        memset(upper, 0, sizeof(*upper));
    }
}

static void undo_from(struct model *model, int frame)
{
    merge_frames_above(model, frame);
    for (int table = 0; table < model->table_count; table++) {
        const bool *has = model->frames[frame].has[table];
        if (has[DECLARED]) {
            model->tables[table].exists = false;
        } else if (has[DROPPED] || has[MODIFIED]) {
            model->tables[table].rows = 0;
            erase(model, table, MODIFIED);
        }
    }
    memset(&model->frames[frame], 0, sizeof(struct frame));
}

static void declare(struct model *model, int name)
{
    bool preserves = pick(model, 3) > 0;
    const char *sql =
        scratch_format("DECLARE GLOBAL TEMPORARY TABLE t%d (c%d INT NOT NULL) ON COMMIT %s ROWS", name,
                       model->table_count, preserves ? "PRESERVE" : "DELETE");
    if (find(model, name) >= 0) {
        expect_error(model->conn, sql, "X0Y32");
        return;
    }
    test_exec(model->conn, sql);
    model->tables[model->table_count] = (struct model_table){true, preserves, name, 0};
    record(model, model->table_count++, DECLARED);
}

static void drop(struct model *model, int name, int table)
{
    test_exec(model->conn, scratch_format("DROP TABLE session.t%d", name));
    model->tables[table].rows = 0;
    if (frame_of(model, table, DECLARED) == model->top)
        model->tables[table].exists = false;
    else
        record(model, table, DROPPED);
}

static void modify(struct model *model, int name, int table)
{
    switch (pick(model, 6)) {
    case 0:
        expect_error(model->conn, scratch_format("INSERT INTO session.t%d VALUES 1, 2, NULL", name), "23502");
        return;
    case 1:
        test_exec(model->conn, scratch_format("DELETE FROM session.t%d", name));
        model->tables[table].rows = 0;
        break;
    case 2:
        test_exec(model->conn, scratch_format("UPDATE session.t%d SET c%d = c%d + 1", name, table, table));
        break;
    default:
        test_exec(model->conn, scratch_format("INSERT INTO session.t%d VALUES 1, 2", name));
        model->tables[table].rows += 2;
    }
    record(model, table, MODIFIED);
}

static void touch_table(struct model *model)
{
    int name = pick(model, NAMES);
    int table = find(model, name);
    int choice = pick(model, 8);
    if (table < 0 || choice == 0)
        declare(model, name);
    else if (choice <= 2)
        drop(model, name, table);
    else
        modify(model, name, table);
}

static void touch_savepoint(struct model *model)
{
    int choice = pick(model, 4);
    if (model->top == 0 || (choice >= 2 && model->top < MAX_SAVEPOINTS)) {
        test_exec(model->conn, scratch_format("SAVEPOINT s%d", ++model->top));
        return;
    }
    int number = 1 + pick(model, model->top);
    if (choice == 0) {
        test_exec(model->conn, scratch_format("RELEASE SAVEPOINT s%d", number));
        merge_frames_above(model, number - 1);
    } else {
        test_exec(model->conn, scratch_format("ROLLBACK TO SAVEPOINT s%d", number));
        undo_from(model, number);
    }
}

static void end_transaction(struct model *model)
{
    if (pick(model, 3) == 0) {
        test_exec(model->conn, "ROLLBACK");
        undo_from(model, 0);
        return;
    }
    test_exec(model->conn, "COMMIT");
    for (int table = 0; table < model->table_count; table++) {
        struct model_table *entry = &model->tables[table];
        entry->exists &= frame_of(model, table, DROPPED) < 0;
        entry->rows *= entry->preserves;
    }
    memset(model->frames, 0, sizeof(model->frames));
    model->top = 0;
}

static void compare_levels(struct model *model)
{
    char expected[4096] = "";
    size_t length = 0;
    for (int table = 0; table < model->table_count; table++) {
        const struct model_table *entry = &model->tables[table];
        if (entry->exists)
            length += (size_t)snprintf(expected + length, sizeof(expected) - length,
                                       "%sT%d | %d | %d | %d | %d", length ? "\n" : "", entry->name,
                                       frame_of(model, table, DECLARED), frame_of(model, table, DROPPED),
                                       frame_of(model, table, MODIFIED), entry->rows);
    }
    const char *actual = test_rows(
        model->conn, "SELECT name, declared, dropped, modified, row_count FROM syscs_diag.temp_tables");
    if (strcmp(actual, expected) != 0)
        test_fail("seed %u, step %d: expected\n%s\nbut found\n%s", model->seed, model->step, expected,
                  actual);
}

/* One prepared statement follows a name through every table that has it; the column tells them apart. */
static void compare_rows(struct model *model, int name)
{
    int table = find(model, name);
    if (table < 0) {
        if (model->readers[name])
            expect_run_error(model->readers[name], "42X05");
        return;
    }
    if (!model->readers[name])
        model->readers[name] = test_prepare(model->conn, scratch_format("SELECT * FROM session.t%d", name));

    pdk_stmt *reader = model->readers[name];
    int rows = 0;
    expect_ok(model->conn, pdk_execute(reader));
    expect_text(pdk_column_name(reader, 0), scratch_format("C%d", table));
    while (pdk_step(reader) == PDK_ROW)
        rows++;
    if (rows != model->tables[table].rows)
        test_fail("seed %u, step %d: T%d has %d rows", model->seed, model->step, name, rows);
}

static void levels_and_rows_follow_the_model(void **state)
{
    static struct model model;
    for (unsigned seed = 1; seed <= SEEDS; seed++) {
        model = (struct model){.conn = test_open(NULL), .seed = seed, .random = seed};
        expect_ok(model.conn, pdk_set_autocommit(model.conn, false));

        for (model.step = 0; model.step < STEPS; model.step++) {
            int choice = pick(&model, 20);
            if (choice < 12)
                touch_table(&model);
            else if (choice < 18)
                touch_savepoint(&model);
            else
                end_transaction(&model);

            compare_levels(&model);
            compare_rows(&model, pick(&model, NAMES));
        }
        test_close(model.conn);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {scratch_test(levels_and_rows_follow_the_model)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
