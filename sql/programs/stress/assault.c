#include "sql/programs/stress/assault.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "sql/programs/load/clock.h"
#include "sql/programs/load/crew.h"
#include "sql/programs/load/random.h"
#include "sql/programs/shell/command.h"
#include "sql/programs/shell/interrupt.h"

#define STRIKES_BETWEEN_RESTARTS 400
#define STRIKES_PER_STOP 10
#define MOST_WORK_BETWEEN_STRIKES 30
#define LONGEST_STOP (10 * MILLISECOND)
#define SLOW_WORK (50 * MILLISECOND)
#define STALL_LIMIT (60 * SECOND)
/* Each kind of check rests this many times as long as it took, whatever the size of the database. */
#define REST_AFTER_CHECK 9

struct assault {
    const struct stress_target *target;
    const struct assault_plan *plan;
    struct assault_totals *totals;
    struct crew crew;
    pdk_conn *conn;
    uint64_t random;
    uint64_t worker_seed;
    uint64_t end;
    uint64_t next_check;
    uint64_t next_verification;
    uint64_t next_status;
    const char *moment; /* for the report of a failure */
};

static struct assault *running;
static pid_t supervisor;

static bool be_worker(size_t worker, void *context)
{
    const struct assault *assault = context;
    const struct stress_target *target = assault->target;
    target->disconnect(target->context);
    return target->work(target->context, worker, assault->worker_seed);
}

static bool start_worker(struct assault *assault, size_t worker)
{
    assault->worker_seed = next_random(&assault->random);
    return crew_start(&assault->crew, worker);
}

static bool start_all_workers(struct assault *assault)
{
    for (size_t worker = 0; worker < assault->crew.size; worker++) {
        if (!start_worker(assault, worker))
            return false;
    }
    return true;
}

static bool kill_all_workers(struct assault *assault)
{
    assault->totals->kills += assault->crew.size;
    return crew_kill_all(&assault->crew);
}

static bool join(struct assault *assault)
{
    assault->conn = assault->target->connect(assault->target->context);
    return assault->conn != NULL;
}

static void leave(struct assault *assault)
{
    assault->target->disconnect(assault->target->context);
    assault->conn = NULL;
}

static uint64_t after_rest(uint64_t start)
{
    uint64_t now = time_now();
    return now + REST_AFTER_CHECK * (now - start);
}

static bool check_workload(struct assault *assault)
{
    if (!assault->target->check)
        return true;
    uint64_t start = time_now();
    bool holds = assault->target->check(assault->target->context);
    assault->totals->checks++;
    assault->next_check = after_rest(start);
    return holds;
}

static bool verify_database(struct assault *assault)
{
    uint64_t start = time_now();
    bool is_sound = pdk_check(assault->conn, NULL) == PDK_OK || report_database_error(assault->conn);
    assault->totals->checks++;
    assault->next_verification = after_rest(start);
    return is_sound;
}

static bool check_everything(struct assault *assault)
{
    return check_workload(assault) && verify_database(assault);
}

static bool check_what_is_due(struct assault *assault)
{
    return (time_now() < assault->next_check || check_workload(assault)) &&
           (time_now() < assault->next_verification || verify_database(assault));
}

static void pause_at_random(struct assault *assault, uint64_t longest)
{
    /* Not from the assault's own draws, whose order must not depend on timing. */
    uint64_t now = time_now();
    uint64_t jitter = now;
    sleep_until(earlier_of(now + (uint64_t)random_below(&jitter, longest), assault->end));
}

static bool is_over(const struct assault *assault)
{
    return time_now() >= assault->end || interrupt_is_pending();
}

/* Lets some work happen between two strikes, and finds a database that has seized up. */
static bool await_progress(struct assault *assault)
{
    const struct stress_target *target = assault->target;
    uint64_t before = target->progress(target->context);
    uint64_t wanted = 1 + (uint64_t)random_below(&assault->random, MOST_WORK_BETWEEN_STRIKES);
    for (uint64_t start = time_now(); !is_over(assault);) {
        pause_at_random(assault, MILLISECOND);
        if (!crew_collect(&assault->crew))
            return false;
        uint64_t done = target->progress(target->context) - before;
        uint64_t waited = time_now() - start;
        if (done == 0 && waited > STALL_LIMIT)
            return report_error("57014", "the workers have completed nothing for a minute");
        if (done > 0 && waited > SLOW_WORK) {
            /* Or a slow script would always be struck at its start. */
            pause_at_random(assault, waited / done);
            break;
        }
        if (done >= wanted)
            break;
    }
    return true;
}

static size_t draw_worker(struct assault *assault)
{
    return (size_t)random_below(&assault->random, assault->crew.size);
}

static bool stop_a_worker_and_read(struct assault *assault)
{
    size_t worker = draw_worker(assault);
    if (!crew_suspend(&assault->crew, worker))
        return false;
    assault->totals->stops++;
    pause_at_random(assault, LONGEST_STOP);
    if (!check_workload(assault))
        return false;
    crew_resume(&assault->crew, worker);
    return true;
}

static bool replace_a_worker(struct assault *assault)
{
    const struct stress_target *target = assault->target;
    size_t victim = draw_worker(assault);
    if (target->may_kill && !target->may_kill(target->context, victim))
        victim = 0;
    assault->totals->kills++;
    return crew_kill(&assault->crew, victim) && start_worker(assault, victim);
}

/* Everybody dies without closing, so whoever comes next recovers from the files. */
static bool restart_from_disk(struct assault *assault)
{
    leave(assault);
    if (!kill_all_workers(assault))
        return false;
    assault->moment = "after a restart from disk";
    assault->totals->restarts++;
    return start_all_workers(assault) && join(assault) && check_everything(assault);
}

static void show_status(struct assault *assault)
{
    if (time_now() < assault->next_status)
        return;
    assault->next_status = time_now() + SECOND;
    fprintf(stderr, "%" PRIu64 " completed, %" PRIu64 " kills, %" PRIu64 " checks\n",
            assault->target->progress(assault->target->context), assault->totals->kills,
            assault->totals->checks);
}

static bool strike_until_over(struct assault *assault)
{
    assault->end = time_after(time_now(), assault->plan->seconds * (double)SECOND);
    for (uint64_t strikes = 1; assault->totals->kills < assault->plan->kills && !is_over(assault);
         strikes++) {
        assault->moment = "during the run";
        if (!await_progress(assault))
            return false;
        if (random_below(&assault->random, STRIKES_PER_STOP) == 0 && !stop_a_worker_and_read(assault))
            return false;
        if (!replace_a_worker(assault) || !check_what_is_due(assault))
            return false;
        if (strikes % STRIKES_BETWEEN_RESTARTS == 0 && !restart_from_disk(assault))
            return false;
        show_status(assault);
    }
    return !interrupt_is_pending();
}

static bool finish(struct assault *assault)
{
    if (!check_everything(assault) || !restart_from_disk(assault) || !kill_all_workers(assault))
        return false;
    assault->moment = "after the last restart";
    leave(assault);
    if (!join(assault) || !check_everything(assault))
        return false;
    return assault->target->progress(assault->target->context) > 0 ||
           report_error("57014", "the workers completed nothing in the time given");
}

/* Also runs at exit, since a workload's check may end the process. */
static void report_failure(void)
{
    if (!running || getpid() != supervisor)
        return;
    crew_kill_all(&running->crew);
    fflush(stdout);
    fprintf(stderr, "%s %s, with %" PRIu64 " kill%s; to repeat: %s\n",
            interrupt_is_pending() ? "Interrupted" : "FAILED", running->moment, running->totals->kills,
            plural(running->totals->kills), running->plan->how_to_repeat);
}

bool assault_run(const struct stress_target *target, const struct assault_plan *plan,
                 struct assault_totals *totals)
{
    *totals = (struct assault_totals){0};
    struct assault assault = {
        .target = target,
        .plan = plan,
        .totals = totals,
        .random = plan->seed,
        .next_status = isatty(STDERR_FILENO) ? time_now() + SECOND : NEVER,
        .moment = "before any worker started",
    };
    assault.crew = crew_create(target->worker_count, be_worker, &assault);
    running = &assault;
    supervisor = getpid();
    atexit(report_failure);

    bool has_passed = join(&assault) && check_everything(&assault) && start_all_workers(&assault) &&
                      strike_until_over(&assault) && finish(&assault);
    if (!has_passed)
        report_failure();
    running = NULL;
    crew_destroy(&assault.crew);
    leave(&assault);
    return has_passed;
}

void assault_print_success(const char *work, const struct assault_totals *totals)
{
    printf("ok: %s, under %" PRIu64 " kills, %" PRIu64 " stop%s and %" PRIu64 " restart%s from disk; %" PRIu64
           " checks passed\n",
           work, totals->kills, totals->stops, plural(totals->stops), totals->restarts,
           plural(totals->restarts), totals->checks);
}
