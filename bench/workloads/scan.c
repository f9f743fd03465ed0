/* Queries that read every row. Each worker first works out the right answer in C. */
#include "bench/dataset.h"
#include "bench/workload.h"

#define GROUPS_SELECTED (GROUP_COUNT / 2)

struct expected {
    struct answer aggregate;
    struct answer group;
    struct answer join;
};

struct totals {
    int64_t count;
    int64_t sum;
};

static int64_t weight_of(int64_t group)
{
    return group % 7 + 1;
}

static void work_out_answers(struct worker *worker)
{
    struct totals groups[GROUP_COUNT] = {0};
    for (int64_t id = 0; id < worker->trial->rows; id++) {
        groups[row_group(id)].count++;
        groups[row_group(id)].sum += row_value(id);
    }

    struct expected *expected = worker->state = allocate(sizeof *expected);
    struct totals selected = {0};
    int64_t weighted_sum = 0;
    for (int64_t group = 0; group < GROUP_COUNT; group++) {
        struct totals totals = groups[group];
        if (totals.count > 0)
            answer_add_row(&expected->group, (int64_t[]){group, totals.count, totals.sum}, 3);
        if (group < GROUPS_SELECTED)
            selected = (struct totals){selected.count + totals.count, selected.sum + totals.sum};
        weighted_sum += totals.sum * weight_of(group);
    }
    answer_add_row(&expected->aggregate, (int64_t[]){selected.count, selected.sum}, 2);
    answer_add_row(&expected->join, (int64_t[]){worker->trial->rows, weighted_sum}, 2);
}

static void expect_answer(struct answer found, struct answer expected)
{
    expect_equal("the number of rows", found.rows, expected.rows);
    expect_equal("the checksum of the rows", (int64_t)found.checksum, (int64_t)expected.checksum);
}

static void aggregate(struct worker *worker)
{
    const struct expected *expected = worker->state;
    expect_answer(worker_run(worker, QUERY_AGGREGATE, INTEGERS(GROUPS_SELECTED)), expected->aggregate);
}

static void group(struct worker *worker)
{
    const struct expected *expected = worker->state;
    expect_answer(worker_run(worker, QUERY_GROUP, NO_ARGUMENTS), expected->group);
}

static void create_dimension(const struct trial *trial, struct connection *connection)
{
    (void)trial;
    execute(connection, "CREATE TABLE d (code INT, weight INT)");
    run_once(connection, QUERY_BEGIN, NO_ARGUMENTS);
    for (int code = 0; code < GROUP_COUNT; code++)
        execute(connection, "INSERT INTO d VALUES (%d, %d)", code, (int)weight_of(code));
    run_once(connection, QUERY_COMMIT, NO_ARGUMENTS);
}

static void join(struct worker *worker)
{
    const struct expected *expected = worker->state;
    expect_answer(worker_run(worker, QUERY_JOIN, NO_ARGUMENTS), expected->join);
}

const struct routine aggregate_routine = {.begin = work_out_answers, .operate = aggregate};
const struct routine group_routine = {.begin = work_out_answers, .operate = group};
const struct routine join_routine = {.set_up = create_dimension, .begin = work_out_answers, .operate = join};
