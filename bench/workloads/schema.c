/* Workloads about DDL and the catalog. */
#include "bench/dataset.h"
#include "bench/workload.h"

#define SMALL_TABLE "(id INTEGER PRIMARY KEY, a BIGINT, b VARCHAR(20))"

void fill_catalog(const struct trial *trial, struct connection *connection)
{
    run_once(connection, QUERY_BEGIN, NO_ARGUMENTS);
    for (int i = 1; i < trial->workload->tables; i++)
        execute(connection, "CREATE TABLE other_%d " SMALL_TABLE, i);
    run_once(connection, QUERY_COMMIT, NO_ARGUMENTS);
}

/* The worker's process has no other connection, so each open really attaches to the live database. */
static void open_and_read(struct worker *worker)
{
    const struct trial *trial = worker->trial;
    struct connection *connection = trial->engine->connect(&trial->site);
    int64_t id = random_below(&worker->random, trial->rows);
    expect_equal("the value read", run_once(connection, QUERY_READ, INTEGERS(id)).last, row_value(id));
    trial->engine->disconnect(connection);
}

static void create_and_drop_table(struct worker *worker)
{
    execute(worker->connection, "CREATE TABLE passing_%d " SMALL_TABLE, worker->number);
    execute(worker->connection, "DROP TABLE passing_%d", worker->number);
}

/* The statements to invalidate are on another connection than the DDL. */
struct dependents {
    struct connection *connection;
    int count;
    struct statement *statements[];
};

static void prepare_dependents(struct worker *worker)
{
    int count = worker->trial->workload->statements;
    struct dependents *dependents = allocate(sizeof *dependents + (size_t)count * sizeof(struct statement *));
    dependents->connection = worker->trial->engine->connect(&worker->trial->site);
    dependents->count = count;
    for (int i = 0; i < count; i++)
        dependents->statements[i] = prepare(dependents->connection, QUERY_READ);
    worker->state = dependents;
}

static void create_index(struct worker *worker)
{
    execute(worker->connection, "CREATE INDEX passing ON t (grp)");
}

static void recompile_dependents(struct worker *worker)
{
    const struct engine *engine = worker->trial->engine;
    struct dependents *dependents = worker->state;
    for (int i = 0; i < dependents->count; i++) {
        int64_t before = engine->compilations(dependents->statements[i]);
        run(dependents->statements[i], INTEGERS(0));
        expect_equal("the number of recompilations", engine->compilations(dependents->statements[i]) - before,
                     1);
    }

    execute(worker->connection, "DROP INDEX passing");
    for (int i = 0; i < dependents->count; i++)
        expect_equal("the value read", run(dependents->statements[i], INTEGERS(0)).last, row_value(0));
}

static void finalize_dependents(struct worker *worker)
{
    struct dependents *dependents = worker->state;
    for (int i = 0; i < dependents->count; i++)
        finalize(dependents->statements[i]);
    worker->trial->engine->disconnect(dependents->connection);
}

const struct routine open_routine = {
    .set_up = fill_catalog, .operate = open_and_read, .opens_connections = true};
const struct routine ddl_routine = {.set_up = fill_catalog, .operate = create_and_drop_table};

const struct routine invalidation_routine = {
    .begin = prepare_dependents,
    .operate = create_index,
    .restore = recompile_dependents,
    .end = finalize_dependents,
};
