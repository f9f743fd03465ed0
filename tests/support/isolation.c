#include "tests/support/isolation.h"

#include <sched.h>
#include <stdio.h>
#include <sys/mount.h>
#include <sys/wait.h>
#include <unistd.h>

#include "tests/support/support.h"

struct isolation {
    void (*body)(void);
    int namespaces;
};

static bool write_setting(const char *path, const char *text)
{
    FILE *file = fopen(path, "w");
    bool is_written = file && fputs(text, file) >= 0;
    return file && fclose(file) == 0 && is_written;
}

/* A user who is not root needs a user namespace for it. */
static bool enter_namespaces(int namespaces)
{
    const char *user_map = scratch_format("%u %u 1", geteuid(), geteuid());
    const char *group_map = scratch_format("%u %u 1", getegid(), getegid());
    if (geteuid() == 0)
        return unshare(namespaces) == 0;
    return unshare(namespaces | CLONE_NEWUSER) == 0 && write_setting("/proc/self/setgroups", "deny") &&
           write_setting("/proc/self/uid_map", user_map) && write_setting("/proc/self/gid_map", group_map);
}

static void isolate(struct child *parent, void *argument)
{
    const struct isolation *isolation = argument;
    bool is_isolated = enter_namespaces(CLONE_NEWNS | isolation->namespaces) &&
                       mount(NULL, "/", NULL, MS_REC | MS_PRIVATE, NULL) == 0;
    child_send(parent, is_isolated);
    if (!is_isolated)
        return;

    /* Only the next process is in a new PID namespace. */
    pid_t pid = fork();
    if (pid == 0) {
        isolation->body();
        _exit(0);
    }
    int status = 0;
    check(pid > 0 && waitpid(pid, &status, 0) == pid && status == 0);
    _exit(0);
}

void run_isolated(void (*body)(void), int more_namespaces)
{
    scratch_directory();
    struct child child = child_start(isolate, &(struct isolation){body, more_namespaces});
    bool is_isolated = child_receive(&child);
    child_finish(&child);
    if (!is_isolated)
        skip();
}

void isolation_mount(const char *directory, const char *options)
{
    check(mount("paddock-test", directory, "tmpfs", 0, options) == 0);
}
