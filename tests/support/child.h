/* Child processes, ordered by pipes and crash points. Every wait fails its test after a minute.
 *
 * cmocka's assertions must not run in a child. test_fail(), check() and the helpers of sql.h work in
 * both: in a child they print the cause and exit, which fails the parent's next wait. */
#ifndef TESTS_SUPPORT_CHILD_H
#define TESTS_SUPPORT_CHILD_H

#include <stdbool.h>
#include <stdint.h>
#include <sys/types.h>

#include "shm/inject.h"

_Noreturn void test_fail_at(const char *file, int line, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
#define test_fail(...) test_fail_at(__FILE__, __LINE__, __VA_ARGS__)
#define check(condition) ((condition) ? (void)0 : test_fail("%s is false", #condition))

/* For a program that is not a cmocka test: a failure ends the process in which it happens. */
void test_run_without_cmocka(void);

struct child {
    pid_t pid;
    int input;  /* from the other process */
    int output; /* to it */
};

/* Forks. The child runs `body` and exits; its `parent` is for child_send() and child_receive(). */
struct child child_start(void (*body)(struct child *parent, void *argument), void *argument);

/* Either side may send a number to the other, and wait for one. */
void child_send(struct child *other, int64_t number);
int64_t child_receive(struct child *other);
bool child_try_receive(struct child *other, int64_t *number); /* waits; false once the other has ended */
bool child_has_sent(struct child *other);                     /* does not wait */

void child_finish(struct child *child); /* waits for it to end, and expects success */
void child_kill(struct child *child);   /* SIGKILL, and waits for it to die */

/* For a child that has called crash_point_arm(point, nth, SIGKILL or SIGSTOP). */
void child_expect_killed(struct child *child);
bool child_was_killed(struct child *child); /* waits; false if it ended with success instead */
void child_expect_stopped(struct child *child);
bool child_has_stopped(struct child *child); /* waits; false if it ended with success instead */
void child_resume(struct child *child);

/* Returns once the child sleeps in the kernel on a futex, as it does when it waits for a lock. */
void child_await_blocked(struct child *child);

void child_kill_all(void);

#endif
