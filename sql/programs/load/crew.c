#include "sql/programs/load/crew.h"

#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "sql/programs/shell/command.h"

struct crew crew_create(size_t size, bool (*work)(size_t worker, void *context), void *context)
{
    /* So that a dead worker's children can be waited for. */
    prctl(PR_SET_CHILD_SUBREAPER, 1);
    signal(SIGCHLD, SIG_DFL);
    return (struct crew){
        .size = size,
        .workers = allocate_zeroed(size, sizeof(pid_t)),
        .work = work,
        .context = context,
    };
}

void crew_destroy(struct crew *crew)
{
    crew_kill_all(crew);
    free(crew->workers);
    *crew = (struct crew){0};
}

static _Noreturn void be_worker(const struct crew *crew, size_t worker, pid_t supervisor)
{
    if (setpgid(0, 0) != 0 || prctl(PR_SET_PDEATHSIG, SIGKILL) != 0) {
        report_system_error("start", "a worker");
        _exit(EXIT_FAILURE);
    }
    signal(SIGINT, SIG_DFL);
    signal(SIGTTOU, SIG_IGN);
    _exit(getppid() == supervisor && crew->work(worker, crew->context) ? EXIT_SUCCESS : EXIT_FAILURE);
}

bool crew_start(struct crew *crew, size_t worker)
{
    pid_t supervisor = getpid();
    fflush(NULL);
    pid_t pid = fork();
    if (pid < 0)
        return report_system_error("start", "a worker");
    if (pid == 0)
        be_worker(crew, worker, supervisor);
    /* Both sides do it, so that the group is there whichever runs first. */
    setpgid(pid, pid);
    crew->workers[worker] = pid;
    return true;
}

bool crew_start_all(struct crew *crew)
{
    for (size_t worker = 0; worker < crew->size; worker++) {
        if (!crew_start(crew, worker))
            return false;
    }
    return true;
}

static bool report_signal(size_t worker, int signal_number)
{
    return report_error("58000", "worker %zu was ended by a signal: %s", worker, strsignal(signal_number));
}

bool crew_kill(struct crew *crew, size_t worker)
{
    pid_t group = crew->workers[worker];
    if (group == 0)
        return true;
    crew->workers[worker] = 0;
    kill(-group, SIGKILL);

    bool was_well = true;
    for (;;) {
        int status = 0;
        if (waitpid(-group, &status, 0) < 0 && errno != EINTR)
            return was_well;
        if (WIFEXITED(status) && WEXITSTATUS(status) != EXIT_SUCCESS)
            was_well = false;
        else if (WIFSIGNALED(status) && WTERMSIG(status) != SIGKILL)
            was_well = report_signal(worker, WTERMSIG(status));
    }
}

bool crew_kill_all(struct crew *crew)
{
    for (size_t worker = 0; worker < crew->size; worker++) {
        if (crew->workers[worker])
            kill(-crew->workers[worker], SIGKILL);
    }
    bool were_well = true;
    for (size_t worker = 0; worker < crew->size; worker++)
        were_well &= crew_kill(crew, worker);
    return were_well;
}

/* Leaves a worker that has ended unreaped, so that its number still names its group. */
static siginfo_t look_at(pid_t pid, int flags)
{
    siginfo_t state = {0};
    while (waitid(P_PID, (id_t)pid, &state, flags | WEXITED | WNOWAIT) != 0 && errno == EINTR)
        continue;
    return state;
}

bool crew_collect(struct crew *crew)
{
    for (size_t worker = 0; worker < crew->size; worker++) {
        if (!crew->workers[worker])
            continue;
        siginfo_t state = look_at(crew->workers[worker], WNOHANG);
        if (state.si_pid != 0 && !crew_kill(crew, worker))
            return false;
        if (state.si_pid != 0 && state.si_code != CLD_EXITED)
            return report_signal(worker, state.si_status);
    }
    return true;
}

bool crew_suspend(struct crew *crew, size_t worker)
{
    pid_t pid = crew->workers[worker];
    if (kill(-pid, SIGSTOP) != 0)
        return report_system_error("suspend", "a worker");
    return look_at(pid, WSTOPPED).si_code == CLD_STOPPED || crew_collect(crew);
}

void crew_resume(const struct crew *crew, size_t worker)
{
    if (crew->workers[worker])
        kill(-crew->workers[worker], SIGCONT);
}

bool crew_is_working(const struct crew *crew)
{
    for (size_t worker = 0; worker < crew->size; worker++) {
        if (crew->workers[worker])
            return true;
    }
    return false;
}

void *shared_allocate(size_t count, size_t item_size)
{
    void *memory = mmap(NULL, count * item_size, PROT_READ | PROT_WRITE,
                        MAP_SHARED | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (memory != MAP_FAILED)
        return memory;
    report_error("53200", "there is no memory for the workers' counters");
    return NULL;
}

void shared_free(void *memory, size_t count, size_t item_size)
{
    if (memory)
        munmap(memory, count * item_size);
}
