/* paddock-stress: processes of threads run the bank's workload while this one kills, stops and audits
 * them. The seed fixes every worker's operations and the order of the signals, though not the timing. */
#include <errno.h>
#include <getopt.h>
#include <inttypes.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "shm/wait.h"
#include "tests/support/bank.h"
#include "tests/support/child.h"
#include "tests/support/scratch.h"
#include "tests/support/seeded.h"

#define KILLS_BETWEEN_CHECKS 50
#define KILLS_BETWEEN_RESTARTS 400
#define STALL_LIMIT (60 * SECOND)

static struct {
    uint64_t seed;
    uint64_t seconds;
    uint64_t kills;
    uint64_t processes;
    uint64_t threads;
    const char *options;
} settings = {.seconds = 10, .kills = UINT64_MAX, .processes = 4, .threads = 2, .options = ""};

static struct {
    pid_t supervisor;
    uint64_t seed;
    const char *path;
    const char *options;
    struct side_log *log;
    pdk_conn *conn;
    pid_t workers[BANK_MAX_CLERKS];
    uint64_t kills;
    uint64_t stops;
    uint64_t restarts;
    bool has_passed;
} run;

static void *work(void *argument)
{
    struct clerk *clerk = argument;
    clerk_open(clerk);
    for (;;)
        clerk_do_something(clerk);
    return NULL;
}

static void be_worker(int process, uint64_t seed)
{
    static struct clerk clerks[BANK_MAX_CLERKS];
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    check(getppid() == run.supervisor);
    pdk_close(run.conn);
    for (uint64_t i = 0; i < settings.threads; i++) {
        clerks[i] = (struct clerk){.log = run.log,
                                   .path = run.path,
                                   .options = run.options,
                                   .id = (int)(process * settings.threads + i),
                                   .seed = next_random(&seed)};
        pthread_t thread;
        check(pthread_create(&thread, NULL, work, &clerks[i]) == 0);
    }
    for (;;)
        pause();
}

static void start_worker(int process)
{
    uint64_t seed = next_random(&run.seed);
    fflush(NULL);
    pid_t pid = fork();
    check(pid >= 0);
    if (pid == 0)
        be_worker(process, seed);
    run.workers[process] = pid;
}

static void kill_worker(int process)
{
    int status = 0;
    pid_t pid = run.workers[process];
    run.workers[process] = 0;
    check(kill(pid, SIGKILL) == 0 && waitpid(pid, &status, 0) == pid);
    if (!WIFSIGNALED(status) || WTERMSIG(status) != SIGKILL)
        test_fail("worker %d had failed", process);
    run.kills++;
}

/* Also waits for the children that workers had forked, which end by themselves. */
static void kill_all_workers(void)
{
    for (int process = 0; process < (int)settings.processes; process++)
        kill_worker(process);
    for (int status = 0; wait(&status) > 0;)
        check(status == 0);
}

static void open_database(void)
{
    if (pdk_open(run.path, run.options, &run.conn) != PDK_OK)
        test_fail("%s: %s", pdk_sqlstate(run.conn), pdk_errmsg(run.conn));
}

static void check_everything(void)
{
    bank_audit(run.conn, run.log);
    if (pdk_check(run.conn, NULL) != PDK_OK)
        test_fail("%s: %s", pdk_sqlstate(run.conn), pdk_errmsg(run.conn));
}

static void stop_a_worker_and_read(void)
{
    pid_t pid = run.workers[random_below(&run.seed, settings.processes)];
    int status = 0;
    check(kill(pid, SIGSTOP) == 0 && waitpid(pid, &status, WUNTRACED) == pid && WIFSTOPPED(status));
    check(bank_int(run.conn, "select sum(balance) from accounts") == 0);
    sleep_for((uint64_t)random_below(&run.seed, 10 * MILLISECOND));
    check(bank_int(run.conn, "select sum(balance) from accounts") == 0);
    check(kill(pid, SIGCONT) == 0);
    run.stops++;
}

/* Everybody dies without closing, so whoever comes next recovers from the files. */
static void restart_from_disk(void)
{
    pdk_close(run.conn);
    run.conn = NULL;
    kill_all_workers();
    for (int process = 0; process < (int)settings.processes; process++)
        start_worker(process);
    open_database();
    run.restarts++;
}

/* Lets some work happen between two blows, and finds a database that has seized up. */
static void await_progress(void)
{
    int64_t goal = run.log->operations + random_below(&run.seed, 30);
    uint64_t deadline = clock_now() + STALL_LIMIT;
    do {
        sleep_for((uint64_t)random_below(&run.seed, MILLISECOND));
        if (clock_now() > deadline)
            test_fail("the workers have made no progress for a minute");
        for (int process = 0; process < (int)settings.processes; process++) {
            if (waitpid(run.workers[process], NULL, WNOHANG) != 0) {
                run.workers[process] = 0;
                test_fail("worker %d has failed", process);
            }
        }
    } while (run.log->operations < goal);
}

static void strike(void)
{
    await_progress();
    if (random_below(&run.seed, 10) == 0)
        stop_a_worker_and_read();
    int victim = (int)random_below(&run.seed, settings.processes);
    kill_worker(victim);
    start_worker(victim);
    if (run.kills % KILLS_BETWEEN_CHECKS == 0)
        check_everything();
    if (run.kills % KILLS_BETWEEN_RESTARTS == 0)
        restart_from_disk();
}

static void report_failure(void)
{
    if (getpid() != run.supervisor || run.has_passed)
        return;
    for (uint64_t process = 0; process < settings.processes; process++) {
        if (run.workers[process])
            kill(run.workers[process], SIGKILL);
    }
    fprintf(stderr,
            "FAILED after %" PRIu64 " kills; to repeat: paddock-stress --seed %" PRIu64
            " --processes %" PRIu64 " --threads %" PRIu64 " --options '%s'\n",
            run.kills, settings.seed, settings.processes, settings.threads, settings.options);
}

static int usage(int status)
{
    fputs("Usage: paddock-stress [--seed N] [--seconds N] [--kills N] [--processes N] [--threads N]\n"
          "                      [--options 'key=value;...']\n"
          "Runs until the time is up or that many workers have been killed. Processes times threads is 1 to "
          "64.\n",
          status ? stderr : stdout);
    return status;
}

static bool parse_number(const char *text, uint64_t *number)
{
    char *end = NULL;
    errno = 0;
    *number = strtoull(text, &end, 10);
    return *text >= '0' && *text <= '9' && *end == '\0' && errno == 0;
}

static bool parse_arguments(int argc, char **argv)
{
    static const struct option options[] = {
        {"seed", 1, NULL, 0},    {"seconds", 1, NULL, 0},   {"kills", 1, NULL, 0},  {"processes", 1, NULL, 0},
        {"threads", 1, NULL, 0}, {"options", 1, NULL, 'o'}, {"help", 0, NULL, 'h'}, {0},
    };
    uint64_t *numbers[] = {&settings.seed, &settings.seconds, &settings.kills, &settings.processes,
                           &settings.threads};
    for (int index = 0, letter; (letter = getopt_long(argc, argv, "", options, &index)) != -1;) {
        if (letter == 'h')
            exit(usage(0));
        if (letter == 'o')
            settings.options = optarg;
        else if (letter != 0 || !parse_number(optarg, numbers[index]))
            return false;
    }
    return optind == argc && settings.processes - 1 < BANK_MAX_CLERKS &&
           settings.threads - 1 < BANK_MAX_CLERKS && settings.processes * settings.threads <= BANK_MAX_CLERKS;
}

int main(int argc, char **argv)
{
    settings.seed = clock_now() % 1000000007;
    if (!parse_arguments(argc, argv))
        return usage(2);
    test_run_without_cmocka();
    prctl(PR_SET_CHILD_SUBREAPER, 1);
    run.supervisor = getpid();
    run.seed = settings.seed;
    run.path = scratch_path("db");
    run.options = scratch_options(scratch_format("checkpoint_size=0;%s", settings.options));
    run.log = side_log_create();
    atexit(report_failure);
    printf("seed %" PRIu64 "\n", settings.seed);

    open_database();
    bank_create(run.conn);
    for (int process = 0; process < (int)settings.processes; process++)
        start_worker(process);
    for (uint64_t start = clock_now();
         run.kills < settings.kills && (clock_now() - start) / SECOND < settings.seconds;)
        strike();

    kill_all_workers();
    check_everything();
    pdk_close(run.conn);
    open_database();
    check_everything();
    pdk_close(run.conn);
    run.has_passed = true;
    printf("ok: %" PRId64 " operations, %" PRId64 " with DDL, under %" PRIu64 " kills, %" PRIu64
           " stops and %" PRIu64 " restarts from disk\n",
           (int64_t)run.log->operations, (int64_t)run.log->schema_changes, run.kills, run.stops,
           run.restarts);
    return 0;
}
