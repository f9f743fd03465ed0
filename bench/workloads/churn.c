/* Reads and updates, beside DDL that invalidates their plans.
 *
 * Each operation notes how far the DDL had got before and after it. That tells which schema it must have
 * seen, and whether its statement must have been compiled again; the trial fails if either is not so. */
#include <inttypes.h>

#include "bench/dataset.h"
#include "bench/workload.h"

#define UPDATE_PERCENT 10
#define COLUMNS_OF_T 4
#define VIEW_DEFINITION "VIEW busy AS SELECT id, v, %" PRId64 " AS edition FROM t"

/* The worker's ddl_steps around one execution. */
struct span {
    int64_t before;
    int64_t after;
};

struct churn {
    enum query read;
    enum query invalidated; /* by every DDL */
    void (*check_read)(int64_t id, struct answer answer, struct span span);
};

struct churner {
    const struct churn *churn;
    int64_t compilations; /* of the invalidated statement, when last looked at */
    int64_t stale_at;     /* the step by which a whole DDL has run since then */
};

static bool is_between_ddl(struct span span)
{
    return span.before == span.after && span.before % 2 == 0;
}

/* Even rounds add something, and odd ones drop it. */
static bool has_passing_object(int64_t steps)
{
    return steps / 2 % 2 == 1;
}

static void expect_recompilation(struct worker *worker, struct span span)
{
    struct churner *churner = worker->state;
    const struct engine *engine = worker->trial->engine;
    if (span.before < churner->stale_at || !engine->compilations)
        return;

    int64_t compilations = engine->compilations(worker->statements[churner->churn->invalidated]);
    if (compilations == churner->compilations)
        fail("the DDL did not invalidate %s", query_text(churner->churn->invalidated, engine->dialect));
    churner->compilations = compilations;
    churner->stale_at = span.after + span.after % 2 + 2;
}

static struct answer run_within(struct worker *worker, enum query query, int64_t id, struct span *span)
{
    const struct churner *churner = worker->state;
    span->before = atomic_load(worker->ddl_steps);
    struct answer answer = run(worker->statements[query], INTEGERS(id));
    span->after = atomic_load(worker->ddl_steps);

    expect_equal("the number of rows read or changed", answer.rows, 1);
    if (query == churner->churn->invalidated)
        expect_recompilation(worker, *span);
    return answer;
}

static void read_row(struct worker *worker)
{
    const struct churn *churn = ((const struct churner *)worker->state)->churn;
    int64_t id = random_below(&worker->random, worker->trial->rows);
    struct span span;
    struct answer answer = run_within(worker, churn->read, id, &span);
    churn->check_read(id, answer, span);
}

static void update_row(struct worker *worker)
{
    struct span span;
    run_within(worker, QUERY_UPDATE, random_below(&worker->random, worker->trial->rows), &span);
    worker->tally.added++;
    if (!is_between_ddl(span))
        worker->tally.maybe_audited++;
    else if (has_passing_object(span.before))
        worker->tally.surely_audited++;
}

static void read_or_update(struct worker *worker)
{
    if (random_below(&worker->random, 100) < UPDATE_PERCENT)
        update_row(worker);
    else
        read_row(worker);
}

static void begin_churn(struct worker *worker, const struct churn *churn)
{
    struct churner *churner = worker->state = allocate(sizeof *churner);
    *churner = (struct churner){.churn = churn, .compilations = 1, .stale_at = 2};
    worker->statements[churn->read] = prepare(worker->connection, churn->read);
    worker->statements[QUERY_UPDATE] = prepare(worker->connection, QUERY_UPDATE);
}

/* Both statements run once more, so that even a worker that the DDL never overlapped is checked. */
static void count_recompilations(struct worker *worker)
{
    read_row(worker);
    update_row(worker);
    const struct engine *engine = worker->trial->engine;
    for (int query = 0; query < QUERY_COUNT && engine->compilations; query++) {
        if (worker->statements[query])
            worker->tally.recompilations += engine->compilations(worker->statements[query]) - 1;
    }
}

static void check_value(int64_t id, struct answer answer, struct span span)
{
    (void)span;
    if (answer.first < row_value(id))
        fail("wrong answer: a row's value has fallen");
}

/* Each DDL raises the edition by one. */
static void check_edition(int64_t id, struct answer answer, struct span span)
{
    check_value(id, answer, span);
    if (answer.last < span.before / 2 || answer.last > (span.after + 1) / 2)
        fail("wrong answer: edition %" PRId64 " was read after %" PRId64 " changes", answer.last,
             span.before / 2);
}

static void check_columns(int64_t id, struct answer answer, struct span span)
{
    expect_equal("the id read", answer.first, id);
    if (is_between_ddl(span))
        expect_equal("the number of columns", answer.column_count,
                     COLUMNS_OF_T + has_passing_object(span.before));
}

static void create_view(const struct trial *trial, struct connection *connection)
{
    (void)trial;
    execute(connection, "CREATE " VIEW_DEFINITION, INT64_C(0));
}

static void begin_view_churn(struct worker *worker)
{
    static const struct churn churn = {QUERY_READ_VIEW, QUERY_READ_VIEW, check_edition};
    begin_churn(worker, &churn);
}

static void redefine_view(struct connection *connection, int64_t round)
{
    if (connection->engine->dialect == DIALECT_SQLITE)
        execute(connection, "BEGIN IMMEDIATE; DROP VIEW busy; CREATE " VIEW_DEFINITION "; COMMIT", round + 1);
    else
        execute(connection, "CREATE OR REPLACE " VIEW_DEFINITION, round + 1);
}

static void begin_index_churn(struct worker *worker)
{
    static const struct churn churn = {QUERY_READ, QUERY_READ, check_value};
    begin_churn(worker, &churn);
}

static void build_or_drop_index(struct connection *connection, int64_t round)
{
    if (round % 2 == 0)
        execute(connection, "CREATE INDEX passing ON t (grp)");
    else
        execute(connection, "DROP INDEX passing");
}

static void create_audit_table(const struct trial *trial, struct connection *connection)
{
    trial->engine->execute(connection, audit_table_text(trial->engine->dialect));
}

static void begin_trigger_churn(struct worker *worker)
{
    static const struct churn churn = {QUERY_READ, QUERY_UPDATE, check_value};
    begin_churn(worker, &churn);
}

static void add_or_drop_trigger(struct connection *connection, int64_t round)
{
    enum dialect dialect = connection->engine->dialect;
    if (round % 2 == 0)
        connection->engine->execute(connection, audit_trigger_text(dialect));
    else
        execute(connection, "DROP TRIGGER audited%s", dialect == DIALECT_POSTGRES ? " ON t" : "");
}

static void verify_audited(const struct trial *trial, struct connection *connection, struct tally tally)
{
    (void)trial;
    int64_t audited = run_once(connection, QUERY_AUDIT_TOTALS, NO_ARGUMENTS).first;
    if (audited < tally.surely_audited || audited > tally.surely_audited + tally.maybe_audited)
        fail("wrong answer: the trigger fired %" PRId64 " times for %" PRId64 " to %" PRId64 " updates",
             audited, tally.surely_audited, tally.surely_audited + tally.maybe_audited);
}

static void begin_column_churn(struct worker *worker)
{
    static const struct churn churn = {QUERY_READ_ALL, QUERY_READ_ALL, check_columns};
    begin_churn(worker, &churn);
}

static void add_or_drop_column(struct connection *connection, int64_t round)
{
    if (round % 2 == 0)
        execute(connection, "ALTER TABLE t ADD COLUMN passing INT");
    else
        execute(connection, "ALTER TABLE t DROP COLUMN passing");
}

static void create_joined_table(const struct trial *trial, struct connection *connection)
{
    fill_catalog(trial, connection);
    execute(connection, "CREATE TABLE passing (edition INT); INSERT INTO passing VALUES (0)");
}

static void begin_table_churn(struct worker *worker)
{
    static const struct churn churn = {QUERY_READ_EDITION, QUERY_READ_EDITION, check_edition};
    begin_churn(worker, &churn);
}

static void replace_joined_table(struct connection *connection, int64_t round)
{
    execute(connection,
            "%s; DROP TABLE passing; CREATE TABLE passing (edition INT); INSERT INTO passing VALUES (%" PRId64
            "); COMMIT",
            query_text(QUERY_BEGIN, connection->engine->dialect), round + 1);
}

#define MIXED_WORK .operate = read_or_update, .conclude = count_recompilations

const struct routine view_churn_routine = {
    MIXED_WORK,
    .set_up = create_view,
    .begin = begin_view_churn,
    .disturb = redefine_view,
};

const struct routine index_churn_routine = {
    MIXED_WORK,
    .begin = begin_index_churn,
    .disturb = build_or_drop_index,
};

const struct routine trigger_churn_routine = {
    MIXED_WORK,
    .set_up = create_audit_table,
    .begin = begin_trigger_churn,
    .disturb = add_or_drop_trigger,
    .verify = verify_audited,
};

const struct routine column_churn_routine = {
    MIXED_WORK,
    .begin = begin_column_churn,
    .disturb = add_or_drop_column,
};

const struct routine table_churn_routine = {
    MIXED_WORK,
    .set_up = create_joined_table,
    .begin = begin_table_churn,
    .disturb = replace_joined_table,
};
