/* The demo: four processes transfer money in one database while a fifth adds and drops an index. One
 * of the four is killed with SIGKILL. No money and no acknowledged transfer may be lost. */
#include <inttypes.h>
#include <signal.h>
#include <stdalign.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#include <paddock.h>

#include "bench/support.h"

#define WORKERS 4
#define ACCOUNTS 10000
#define OPENING_BALANCE 1000
#define LARGEST_TRANSFER 100
#define STEPS 6
#define STEP_TIME (500 * MILLISECOND)
#define INDEX_INTERVAL (50 * MILLISECOND)
#define VICTIM 0

/* Each worker writes its own; the main process reads them. */
struct progress {
    alignas(64) _Atomic int64_t transfers;
    _Atomic int64_t recompilations;
};

struct scoreboard {
    struct progress workers[WORKERS];
    _Atomic int64_t index_changes; /* the fifth process writes */
    _Atomic bool is_over;          /* the main process writes */
};

static struct path directory;
static struct path shm_directory;
static struct scoreboard *scoreboard;
static volatile sig_atomic_t is_interrupted;

static void check(pdk_conn *conn, pdk_status status)
{
    if (status == PDK_ERROR)
        fail("ERROR %s: %s", pdk_sqlstate(conn), pdk_errmsg(conn));
}

static pdk_conn *open_bank(void)
{
    char options[PATH_MAX + 50];
    snprintf(options, sizeof options, "durability=process;shm_dir=%s", shm_directory.text);
    pdk_conn *conn = NULL;
    pdk_status status = pdk_open(path_in(directory.text, "bank").text, options, &conn);
    check(conn, status);
    return conn;
}

static pdk_stmt *prepare(pdk_conn *conn, const char *sql)
{
    pdk_stmt *stmt = NULL;
    check(conn, pdk_prepare(conn, sql, &stmt));
    return stmt;
}

static void change_row(pdk_stmt *stmt, int64_t amount, int64_t id)
{
    pdk_conn *conn = pdk_connection(stmt);
    check(conn, pdk_bind_int64(stmt, 1, amount));
    check(conn, pdk_bind_int64(stmt, 2, id));
    check(conn, pdk_execute(stmt));
    expect_equal("the number of rows changed", pdk_changes(stmt), 1);
}

static int64_t select_number(pdk_conn *conn, const char *sql)
{
    pdk_stmt *stmt = prepare(conn, sql);
    check(conn, pdk_step(stmt));
    int64_t number = pdk_column_int64(stmt, 0);
    pdk_finalize(stmt);
    return number;
}

static void create_bank(pdk_conn *conn)
{
    check(conn, pdk_exec(conn, "BEGIN;"
                               "CREATE TABLE account (balance BIGINT NOT NULL, id INT PRIMARY KEY);"
                               "CREATE TABLE worker (transfers BIGINT NOT NULL, id INT PRIMARY KEY)"));
    pdk_stmt *add_account = prepare(conn, "INSERT INTO account VALUES (?, ?)");
    pdk_stmt *add_worker = prepare(conn, "INSERT INTO worker VALUES (?, ?)");
    for (int id = 0; id < ACCOUNTS; id++)
        change_row(add_account, OPENING_BALANCE, id);
    for (int id = 0; id < WORKERS; id++)
        change_row(add_worker, 0, id);
    check(conn, pdk_commit(conn));
    pdk_finalize(add_account);
    pdk_finalize(add_worker);
}

static void transfer_money(pdk_conn *conn, int number)
{
    struct progress *progress = &scoreboard->workers[number];
    pdk_stmt *deposit = prepare(conn, "UPDATE account SET balance = balance + ? WHERE id = ?");
    pdk_stmt *count = prepare(conn, "UPDATE worker SET transfers = transfers + ? WHERE id = ?");
    check(conn, pdk_set_autocommit(conn, false));

    uint64_t random = scramble((uint64_t)number + 1);
    while (!scoreboard->is_over) {
        /* The lower account first, so that two transfers cannot deadlock. */
        int64_t low = random_below(&random, ACCOUNTS - 1);
        int64_t high = low + 1 + random_below(&random, ACCOUNTS - 1 - low);
        int64_t amount = random_below(&random, 2 * LARGEST_TRANSFER + 1) - LARGEST_TRANSFER;
        change_row(deposit, -amount, low);
        change_row(deposit, amount, high);
        change_row(count, 1, number);
        check(conn, pdk_commit(conn));

        progress->transfers++;
        progress->recompilations = (int64_t)pdk_compile_count(deposit) - 1;
    }
}

static void change_index(pdk_conn *conn)
{
    while (!scoreboard->is_over) {
        bool exists = scoreboard->index_changes % 2 == 1;
        check(conn, pdk_exec(conn, exists ? "DROP INDEX by_balance"
                                          : "CREATE INDEX by_balance ON account (balance)"));
        scoreboard->index_changes++;
        sleep_until(now() + INDEX_INTERVAL);
    }
}

static pid_t start_process(int number)
{
    pid_t child = fork_child();
    if (child > 0)
        return child;

    pdk_conn *conn = open_bank();
    if (number < WORKERS)
        transfer_money(conn, number);
    else
        change_index(conn);
    pdk_close(conn);
    _exit(EXIT_SUCCESS);
}

static void check_total(pdk_conn *conn)
{
    int64_t total = select_number(conn, "SELECT SUM(balance) FROM account");
    expect_equal("the total", total, (int64_t)ACCOUNTS * OPENING_BALANCE);
    printf("total %" PRId64 " is right\n", total);
}

/* The victim may have died between a commit and counting it. */
static void check_transfers(pdk_conn *conn)
{
    for (int number = 0; number < WORKERS; number++) {
        char sql[80];
        snprintf(sql, sizeof sql, "SELECT transfers FROM worker WHERE id = %d", number);
        int64_t stored = select_number(conn, sql);
        int64_t acknowledged = scoreboard->workers[number].transfers;
        if (number != VICTIM || stored != acknowledged + 1)
            expect_equal("a worker's count of transfers", stored, acknowledged);
    }
    printf("after reopening: every acknowledged transfer is there, and the ");
}

struct totals {
    int64_t time;
    int64_t transfers;
    int64_t recompilations;
};

static struct totals read_scoreboard(void)
{
    struct totals totals = {.time = now()};
    for (int number = 0; number < WORKERS; number++) {
        totals.transfers += scoreboard->workers[number].transfers;
        totals.recompilations += scoreboard->workers[number].recompilations;
    }
    return totals;
}

static double transfer_rate(struct totals from, struct totals to)
{
    return (double)(to.transfers - from.transfers) * SECOND / (double)(to.time - from.time);
}

static void watch(pdk_conn *conn, pid_t victim)
{
    struct totals first = read_scoreboard();
    struct totals previous = first;
    for (int step = 1; step <= STEPS; step++) {
        sleep_until(first.time + step * STEP_TIME);
        if (is_interrupted)
            fail("interrupted");
        struct totals totals = read_scoreboard();
        printf("%4.1f s %9.0f transfers/s %4" PRId64 " index changes %4" PRId64 " recompilations   ",
               (double)(totals.time - first.time) / SECOND, transfer_rate(previous, totals),
               (int64_t)scoreboard->index_changes, totals.recompilations);
        check_total(conn);
        previous = totals;

        if (step == STEPS / 2) {
            kill(victim, SIGKILL);
            printf("       killed process %d with SIGKILL\n", (int)victim);
        }
        fflush(stdout);
    }
    printf("\n%" PRId64 " transfers at %.0f a second, %" PRId64 " recompilations\n", previous.transfers,
           transfer_rate(first, previous), previous.recompilations);
}

static void await_processes(const pid_t processes[WORKERS + 1])
{
    scoreboard->is_over = true;
    for (int number = 0; number <= WORKERS; number++) {
        int status = 0;
        bool has_ended = waitpid(processes[number], &status, 0) > 0;
        bool was_killed = WIFSIGNALED(status) && WTERMSIG(status) == SIGKILL;
        if (!has_ended || (number == VICTIM ? !was_killed : status != 0))
            fail("process %d failed", (int)processes[number]);
    }
}

static void remove_database(void)
{
    remove_tree(directory.text);
    remove_tree(shm_directory.text);
}

static void note_interrupt(int signal)
{
    (void)signal;
    is_interrupted = true;
}

int main(void)
{
    signal(SIGINT, note_interrupt);
    signal(SIGTERM, note_interrupt);
    atexit(remove_database);
    directory = make_temporary_directory(default_directory());
    shm_directory = make_temporary_directory("/dev/shm");
    scoreboard = allocate_shared(sizeof *scoreboard);

    pdk_conn *conn = open_bank();
    create_bank(conn);
    printf("%d processes transfer money among %d accounts while another adds and drops an index.\n\n",
           WORKERS, ACCOUNTS);

    pid_t processes[WORKERS + 1];
    for (int number = 0; number <= WORKERS; number++)
        processes[number] = start_process(number);
    watch(conn, processes[VICTIM]);
    await_processes(processes);
    pdk_close(conn);

    conn = open_bank();
    check_transfers(conn);
    check_total(conn);
    pdk_close(conn);
    return EXIT_SUCCESS;
}
