#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include "tests/support/support.h"

#define MAX_CHILDREN 1024
#define PATIENCE_SECONDS 60
#define POLL_MICROSECONDS 200

static struct child living[MAX_CHILDREN];
static size_t living_count;
static bool is_child;
static pid_t plain_program;

void test_run_without_cmocka(void)
{
    plain_program = getpid();
}

void test_fail_at(const char *file, int line, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    (void)fprintf(stderr, "%s:%d: %s", file, line, is_child ? "in a child: " : "");
    (void)vfprintf(stderr, format, arguments);
    (void)fputc('\n', stderr);
    va_end(arguments);
    if (getpid() == plain_program)
        exit(EXIT_FAILURE);
    if (!is_child && !plain_program)
        _fail(file, line);
    _exit(EXIT_FAILURE);
}

static void close_pipes(const struct child *child)
{
    (void)close(child->input);
    (void)close(child->output);
}

/* Leaves behind what belongs to the parent: its other children, and cmocka's signal handlers. */
static void become_child(pid_t parent)
{
    static const int caught_by_cmocka[] = {SIGFPE, SIGILL, SIGSEGV, SIGBUS, SIGSYS};
    is_child = true;
    while (living_count > 0)
        close_pipes(&living[--living_count]);
    for (size_t i = 0; i < sizeof caught_by_cmocka / sizeof caught_by_cmocka[0]; i++)
        (void)signal(caught_by_cmocka[i], SIG_DFL);
    if (prctl(PR_SET_PDEATHSIG, SIGKILL) != 0 || getppid() != parent)
        _exit(EXIT_FAILURE);
}

struct child child_start(void (*body)(struct child *parent, void *argument), void *argument)
{
    int down[2];
    int up[2];
    check(living_count < MAX_CHILDREN);
    check(pipe(down) == 0 && pipe(up) == 0);
    scratch_directory();
    (void)signal(SIGPIPE, SIG_IGN);
    (void)fflush(NULL);

    struct child in_child = {getpid(), down[0], up[1]};
    struct child in_parent = {fork(), up[0], down[1]};
    check(in_parent.pid >= 0);
    if (in_parent.pid == 0) {
        close_pipes(&in_parent);
        become_child(in_child.pid);
        body(&in_child, argument);
        (void)fflush(NULL);
        _exit(EXIT_SUCCESS);
    }
    close_pipes(&in_child);
    living[living_count++] = in_parent;
    return in_parent;
}

void child_send(struct child *other, int64_t number)
{
    if (write(other->output, &number, sizeof number) != sizeof number)
        test_fail("process %d has ended before a message to it", (int)other->pid);
}

static bool is_readable(const struct child *other, int milliseconds)
{
    struct pollfd request = {.fd = other->input, .events = POLLIN};
    int ready = poll(&request, 1, milliseconds);
    while (ready < 0 && errno == EINTR)
        ready = poll(&request, 1, milliseconds);
    return ready > 0;
}

bool child_has_sent(struct child *other)
{
    return is_readable(other, 0);
}

bool child_try_receive(struct child *other, int64_t *number)
{
    if (!is_readable(other, PATIENCE_SECONDS * 1000))
        test_fail("process %d sent nothing in time", (int)other->pid);
    return read(other->input, number, sizeof *number) == sizeof *number;
}

int64_t child_receive(struct child *other)
{
    int64_t number = 0;
    if (!child_try_receive(other, &number))
        test_fail("process %d has ended instead of sending", (int)other->pid);
    return number;
}

static void forget(pid_t pid)
{
    for (size_t i = 0; i < living_count; i++) {
        if (living[i].pid == pid) {
            close_pipes(&living[i]);
            living[i] = living[--living_count];
            return;
        }
    }
}

static void pause_or_give_up(const struct child *child, time_t start)
{
    if (time(NULL) - start > PATIENCE_SECONDS)
        test_fail("process %d did not get there in time", (int)child->pid);
    (void)usleep(POLL_MICROSECONDS);
}

static int await_status(const struct child *child, int flags)
{
    int status = 0;
    time_t start = time(NULL);
    for (;;) {
        pid_t found = waitpid(child->pid, &status, flags | WNOHANG);
        if (found == child->pid)
            break;
        check(found == 0);
        pause_or_give_up(child, start);
    }
    if (!WIFSTOPPED(status))
        forget(child->pid);
    return status;
}

static _Noreturn void fail_with_status(const struct child *child, int status)
{
    if (WIFSIGNALED(status))
        test_fail("process %d died of %s", (int)child->pid, strsignal(WTERMSIG(status)));
    test_fail("process %d exited with status %d", (int)child->pid, WEXITSTATUS(status));
}

bool child_was_killed(struct child *child)
{
    int status = await_status(child, 0);
    if (WIFSIGNALED(status) && WTERMSIG(status) == SIGKILL)
        return true;
    if (!WIFEXITED(status) || WEXITSTATUS(status) != 0)
        fail_with_status(child, status);
    return false;
}

void child_finish(struct child *child)
{
    if (child_was_killed(child))
        test_fail("process %d was killed", (int)child->pid);
}

void child_expect_killed(struct child *child)
{
    if (!child_was_killed(child))
        test_fail("process %d ended without being killed", (int)child->pid);
}

void child_kill(struct child *child)
{
    check(kill(child->pid, SIGKILL) == 0);
    (void)child_was_killed(child);
}

void child_expect_stopped(struct child *child)
{
    int status = await_status(child, WUNTRACED);
    if (!WIFSTOPPED(status))
        fail_with_status(child, status);
}

bool child_has_stopped(struct child *child)
{
    int status = await_status(child, WUNTRACED);
    if (!WIFSTOPPED(status) && (!WIFEXITED(status) || WEXITSTATUS(status) != 0))
        fail_with_status(child, status);
    return WIFSTOPPED(status);
}

void child_resume(struct child *child)
{
    check(kill(child->pid, SIGCONT) == 0);
}

static bool first_line_of(pid_t pid, const char *entry, char *line, int size)
{
    char path[64];
    (void)snprintf(path, sizeof path, "/proc/%d/%s", (int)pid, entry);
    FILE *file = fopen(path, "r");
    if (!file)
        return false;
    bool was_read = fgets(line, size, file) != NULL;
    (void)fclose(file);
    return was_read;
}

/* Some sandboxes do not show the system call; any sleep has to do there. */
static bool sleeps_on_futex(pid_t pid)
{
    char line[512];
    if (first_line_of(pid, "syscall", line, sizeof line))
        return strtol(line, NULL, 10) == SYS_futex;
    return first_line_of(pid, "stat", line, sizeof line) && strstr(line, ") S ");
}

void child_await_blocked(struct child *child)
{
    time_t start = time(NULL);
    while (!sleeps_on_futex(child->pid))
        pause_or_give_up(child, start);
}

void child_kill_all(void)
{
    while (living_count > 0) {
        pid_t pid = living[living_count - 1].pid;
        (void)kill(pid, SIGKILL);
        (void)waitpid(pid, NULL, 0);
        forget(pid);
    }
}
