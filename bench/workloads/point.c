/* Short transactions on uniformly random rows. */
#include "bench/dataset.h"
#include "bench/workload.h"

#define BRANCHES 10
#define TELLERS 100
#define LARGEST_AMOUNT 5000

static void point_read(struct worker *worker)
{
    int64_t id = random_below(&worker->random, worker->trial->rows);
    struct answer answer = worker_run(worker, QUERY_READ, INTEGERS(id));
    expect_equal("the number of rows read", answer.rows, 1);
    expect_equal("the value read", answer.last, row_value(id));
}

static void change_one_row(struct worker *worker, enum query query, const struct arguments *arguments)
{
    expect_equal("the number of rows changed", worker_run(worker, query, arguments).rows, 1);
}

void point_update(struct worker *worker)
{
    int64_t id = random_below(&worker->random, worker->trial->rows);
    change_one_row(worker, QUERY_UPDATE, INTEGERS(id));
    worker->tally.added++;
}

static void create_audit_trigger(const struct trial *trial, struct connection *connection)
{
    trial->engine->execute(connection, audit_table_text(trial->engine->dialect));
    trial->engine->execute(connection, audit_trigger_text(trial->engine->dialect));
}

static void verify_audit(const struct trial *trial, struct connection *connection, struct tally tally)
{
    (void)trial;
    expect_totals(connection, QUERY_AUDIT_TOTALS, tally.operations, tally.added);
}

/* The accounts are the rows of t. */
static void create_bank(const struct trial *trial, struct connection *connection)
{
    (void)trial;
    execute(connection, "CREATE TABLE branch (id INTEGER PRIMARY KEY, balance BIGINT)");
    execute(connection, "CREATE TABLE teller (id INTEGER PRIMARY KEY, balance BIGINT)");
    execute(connection, "CREATE TABLE history (account INT, teller INT, branch INT, amount BIGINT)");
    for (int id = 0; id < BRANCHES; id++)
        execute(connection, "INSERT INTO branch VALUES (%d, 0)", id);
    for (int id = 0; id < TELLERS; id++)
        execute(connection, "INSERT INTO teller VALUES (%d, 0)", id);
}

static void bank_transaction(struct worker *worker)
{
    int64_t account = random_below(&worker->random, worker->trial->rows);
    int64_t teller = random_below(&worker->random, TELLERS);
    int64_t branch = teller % BRANCHES;
    int64_t amount = random_below(&worker->random, 2 * LARGEST_AMOUNT + 1) - LARGEST_AMOUNT;

    worker_run(worker, QUERY_BEGIN, NO_ARGUMENTS);
    change_one_row(worker, QUERY_ADD_TO_ACCOUNT, INTEGERS(amount, account));
    expect_equal("the number of rows read", worker_run(worker, QUERY_READ, INTEGERS(account)).rows, 1);
    change_one_row(worker, QUERY_ADD_TO_TELLER, INTEGERS(amount, teller));
    change_one_row(worker, QUERY_ADD_TO_BRANCH, INTEGERS(amount, branch));
    change_one_row(worker, QUERY_ADD_HISTORY, INTEGERS(account, teller, branch, amount));
    worker_run(worker, QUERY_COMMIT, NO_ARGUMENTS);
    worker->tally.added += amount;
}

static void verify_bank(const struct trial *trial, struct connection *connection, struct tally tally)
{
    (void)trial;
    expect_totals(connection, QUERY_BRANCH_TOTALS, BRANCHES, tally.added);
    expect_totals(connection, QUERY_TELLER_TOTALS, TELLERS, tally.added);
    expect_totals(connection, QUERY_HISTORY_TOTALS, tally.operations, tally.added);
}

const struct routine read_routine = {.operate = point_read};
const struct routine update_routine = {.operate = point_update};
const struct routine trigger_routine = {
    .set_up = create_audit_trigger, .operate = point_update, .verify = verify_audit};
const struct routine tpcb_routine = {
    .set_up = create_bank, .operate = bank_transaction, .verify = verify_bank};
