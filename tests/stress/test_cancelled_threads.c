/* pthread_cancel() of a thread that is inside the library: it ends between calls, and strands nothing. */
#include <pthread.h>
#include <signal.h>
#include <unistd.h>

#include "shm/latch.h"
#include "sql/connection/connection.h"
#include "tests/support/bank.h"
#include "tests/support/seeded.h"
#include "tests/support/support.h"

static struct side_log *side_log;

#ifdef __SANITIZE_ADDRESS__
/* Cancellation unwinds frames without unpoisoning them, and ASan then trips over its own signal stack's
 * removal. */
__attribute__((visibility("default"))) const char *__asan_default_options(void)
{
    return "use_sigaltstack=0";
}
#endif

static void cancel_own_thread(int signal_number)
{
    pthread_cancel(pthread_self()); /* NOLINT(bugprone-signal-handler): raised by a crash point */
}

static bool ends_cancelled(void *(*body)(void *), void *argument)
{
    pthread_t thread;
    void *result = NULL;
    check(pthread_create(&thread, NULL, body, argument) == 0 && pthread_join(thread, &result) == 0);
    return result == PTHREAD_CANCELED;
}

static void expect_between_calls(pdk_conn *conn)
{
    check(!conn->state.is_busy);
    check(conn->session->peer.read_depth == 0);
    check(latch_owner(&conn->session->shared->log.latch) == 0);
}

static struct clerk make_clerk(int id)
{
    return (struct clerk){.log = side_log,
                          .path = scratch_path("db"),
                          .options = scratch_options("durability=full;lock_timeout=2000"),
                          .id = id,
                          .seed = (uint64_t)side_log->acknowledged[id] + 1};
}

static void *open_and_tour(void *clerk)
{
    clerk_open(clerk);
    clerk_tour(clerk, 1);
    return NULL;
}

/* The process lives on while the parent looks, so nothing is mended as after a death. */
static void cancel_thread_at(struct child *parent, void *argument)
{
    struct clerk clerk = make_clerk(0);
    check(signal(SIGUSR1, cancel_own_thread) != SIG_ERR);
    crash_point_arm(*(enum crash_point *)argument, 1, SIGUSR1);
    bool was_cancelled = ends_cancelled(open_and_tour, &clerk);
    crash_point_arm(*(enum crash_point *)argument, 0, SIGUSR1);
    expect_between_calls(clerk.conn);
    check(pdk_rollback(clerk.conn) == PDK_OK);
    child_send(parent, was_cancelled);
    child_receive(parent);
}

static void a_thread_cancelled_at_any_crash_point_strands_nothing(void **state)
{
    int cancellations = 0;
    for (enum crash_point point = 0; point < CRASH_POINT_COUNT; point++) {
        struct child child = child_start(cancel_thread_at, &point);
        cancellations += (int)child_receive(&child);
        struct clerk survivor = make_clerk(1);
        clerk_open(&survivor);
        clerk_transfer(&survivor);
        expect_ok(survivor.conn, pdk_check(survivor.conn, NULL));
        bank_audit(survivor.conn, side_log);
        child_kill(&child);
        clerk_close(&survivor);
    }
    assert_true(cancellations > CRASH_POINT_COUNT * 3 / 4);
}

static pdk_status cancel_and_sleep(pdk_call *call, const pdk_values *arguments, pdk_values *result)
{
    pthread_cancel(pthread_self());
    usleep(1);
    return pdk_set_int64(result, 0, 7);
}

static void *insert_for_ever(void *conn)
{
    while (pdk_exec(conn, "insert into t values cancel_and_sleep()") == PDK_OK)
        ;
    return NULL;
}

static void cancel_thread_in_callback(struct child *parent, void *argument)
{
    pdk_function function = {.size = sizeof function,
                             .name = "cancel_and_sleep",
                             .result_type = {PDK_TYPE_INTEGER},
                             .call = cancel_and_sleep};
    check(pdk_register_function(&function, NULL) == PDK_OK);
    pdk_conn *conn = test_open("durability=full");
    test_exec(conn, "create table t (n int)");
    check(ends_cancelled(insert_for_ever, conn));
    expect_between_calls(conn);
    expect_rows(conn, "select n from t", "7");
}

static void a_thread_cancelled_in_a_callback_finishes_its_statement_first(void **state)
{
    struct child child = child_start(cancel_thread_in_callback, NULL);
    child_finish(&child);
}

int main(void)
{
    side_log = side_log_create();
    const struct CMUnitTest tests[] = {
        scratch_test(a_thread_cancelled_at_any_crash_point_strands_nothing),
        scratch_test(a_thread_cancelled_in_a_callback_finishes_its_statement_first),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
