/* The registry of functions when the system really has no memory to give, and across fork. */
#include <pthread.h>
#include <stdio.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "sql/vti/function.h"
#include "tests/support/support.h"

#define THREAD_COUNT 24
#define MOST_FUNCTIONS 1000000
#define FORK_COUNT 50
#define PATIENCE_SECONDS 60

static pthread_barrier_t step;
static _Atomic bool keeps_running;

static pdk_status give_seven(pdk_call *call, const pdk_values *arguments, pdk_values *result)
{
    return pdk_set_int64(result, 0, 7);
}

/* False if there is no memory, which is the only failure allowed. */
static bool try_to_register(const char *name)
{
    pdk_function function = {
        .size = sizeof function, .name = name, .result_type = {.id = PDK_TYPE_INTEGER}, .call = give_seven};
    const char *why = NULL;
    if (pdk_register_function(&function, &why) == PDK_OK)
        return true;
    check(strcmp(why, "out of memory") == 0);
    return false;
}

static void expect_found_or_out_of_memory(const char *name)
{
    struct error error;
    struct arena arena;
    arena_create(&arena, &error);
    const struct user_function *function;
    if (user_function_find(&arena, name, &function))
        check(function && function->callbacks.call == give_seven);
    else
        check(error_is(&error, "53200"));
    arena_destroy(&arena);
}

static void limit_address_space(bool is_limited)
{
    struct rlimit limit;
    check(getrlimit(RLIMIT_AS, &limit) == 0);
    limit.rlim_cur = is_limited ? 0 : limit.rlim_max;
    check(setrlimit(RLIMIT_AS, &limit) == 0);
}

static void register_until_memory_ends(const char *prefix)
{
    for (int i = 0; i < MOST_FUNCTIONS; i++) {
        char name[48];
        snprintf(name, sizeof name, "%s_%d", prefix, i);
        if (!try_to_register(name))
            return;
        expect_found_or_out_of_memory(name);
    }
    check(!"the limit never took effect");
}

static void *starve_in_thread(void *prefix)
{
    pthread_barrier_wait(&step);
    pthread_barrier_wait(&step);
    register_until_memory_ends(prefix);
    expect_found_or_out_of_memory("STEADY");
    pthread_barrier_wait(&step);
    pthread_barrier_wait(&step);
    return NULL;
}

static void *starve_in_used_thread(void *prefix)
{
    expect_found_or_out_of_memory("STEADY");
    return starve_in_thread(prefix);
}

static void run_in_fork(void (*work)(void))
{
    pid_t child = fork();
    check(child >= 0);
    if (child == 0) {
        alarm(PATIENCE_SECONDS);
        work();
        _exit(0);
    }
    int status;
    check(waitpid(child, &status, 0) == child && status == 0);
}

static void starve_then_recover(void)
{
    register_until_memory_ends("FORKED");
    limit_address_space(false);
    check(try_to_register("LATER"));
    check(pdk_unregister_function("STEADY") == PDK_OK);
}

static void starve_first_registration(void)
{
    limit_address_space(true);
    register_until_memory_ends("FIRST");
}

static void starve_threads(void)
{
    pthread_t threads[THREAD_COUNT];
    char prefixes[THREAD_COUNT][16];
    check(try_to_register("STEADY"));
    check(pthread_barrier_init(&step, NULL, THREAD_COUNT + 1) == 0);
    for (int i = 0; i < THREAD_COUNT; i++) {
        snprintf(prefixes[i], sizeof prefixes[i], "THREAD%d", i);
        check(pthread_create(&threads[i], NULL, i % 2 ? starve_in_thread : starve_in_used_thread,
                             prefixes[i]) == 0);
    }

    pthread_barrier_wait(&step);
    limit_address_space(true);
    pthread_barrier_wait(&step);
    pthread_barrier_wait(&step);
    run_in_fork(starve_then_recover);
    limit_address_space(false);
    pthread_barrier_wait(&step);
    for (int i = 0; i < THREAD_COUNT; i++)
        check(pthread_join(threads[i], NULL) == 0);
    check(try_to_register("LATER"));
}

static void registry_reports_a_lack_of_memory_in_threads_and_after_fork(void **state)
{
#ifdef __SANITIZE_ADDRESS__
    skip(); /* ASan ends the process when it cannot map memory. */
#endif
    run_in_fork(starve_first_registration);
    run_in_fork(starve_threads);
}

static void *keep_reading(void *unused)
{
    while (keeps_running)
        expect_found_or_out_of_memory("STEADY");
    return NULL;
}

static void *keep_writing(void *unused)
{
    while (keeps_running)
        check(try_to_register("FLICKERING") && pdk_unregister_function("FLICKERING") == PDK_OK);
    return NULL;
}

static void pass_two_grace_periods(void)
{
    check(try_to_register("LATER"));
    check(pdk_unregister_function("LATER") == PDK_OK);
    check(pdk_unregister_function("STEADY") == PDK_OK);
}

static void forked_child_waits_for_no_thread_of_its_parent(void **state)
{
#ifdef __SANITIZE_ADDRESS__
    skip(); /* ASan's allocator may be locked when a thread forks. */
#endif
    pthread_t reader;
    pthread_t writer;
    assert_true(try_to_register("STEADY"));
    keeps_running = true;
    assert_int_equal(pthread_create(&reader, NULL, keep_reading, NULL), 0);
    assert_int_equal(pthread_create(&writer, NULL, keep_writing, NULL), 0);
    for (int i = 0; i < FORK_COUNT; i++)
        run_in_fork(pass_two_grace_periods);
    keeps_running = false;
    assert_int_equal(pthread_join(reader, NULL), 0);
    assert_int_equal(pthread_join(writer, NULL), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scratch_test(registry_reports_a_lack_of_memory_in_threads_and_after_fork),
        scratch_test(forked_child_waits_for_no_thread_of_its_parent),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
