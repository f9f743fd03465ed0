#include "sql/programs/gateway/supervisor.h"

#include <errno.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/signalfd.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include "sql/programs/gateway/replies.h"
#include "sql/programs/gateway/session.h"
#include "sql/programs/gateway/signal_functions.h"

#define MAX_KEEPERS 1024
#define SPARE_LOGINS 16 /* so that a full gateway still takes requests to cancel */
#define GRACE_MILLISECONDS 10000
#define ACCEPT_PAUSE_MILLISECONDS 100

struct supervisor {
    struct gateway *gateway;
    struct roster *roster;
    struct listeners *listeners;
    int signal_fd;
    sigset_t signals; /* those that come through it */
    bool is_stopping;
};

/* ---- In a child ---- */

static int client_fd = -1;

/* Shutting the socket ends a wait for it even if that wait is only about to begin. */
static void note_end(int signal_number)
{
    (void)signal_number;
    int saved = errno;
    process_must_end = true;
    (void)shutdown(client_fd, SHUT_RD);
    errno = saved;
}

static void become_child(struct supervisor *supervisor, int fd)
{
    client_fd = fd;
    listeners_close(supervisor->listeners);
    (void)close(supervisor->signal_fd);
    (void)sigaction(SIGTERM, &(struct sigaction){.sa_handler = note_end}, NULL);
    (void)signal(SIGINT, SIG_IGN); /* a terminal sends it to all of us */
    (void)sigprocmask(SIG_UNBLOCK, &supervisor->signals, NULL);
    if (prctl(PR_SET_PDEATHSIG, SIGTERM) != 0 || getppid() != supervisor->roster->supervisor)
        _exit(EXIT_FAILURE);
}

static bool must_end(void *context)
{
    (void)context;
    return process_must_end;
}

static void keep_loaded(const struct folder *folder, const char *database)
{
    struct failure ignored; /* it has been dropped meanwhile, or the next client will hear the same */
    pdk_conn *conn = folder_open(folder, database, must_end, NULL, &ignored);
    sigset_t all;
    sigset_t usual;
    (void)sigfillset(&all);
    (void)sigprocmask(SIG_BLOCK, &all, &usual);
    while (conn && !process_must_end)
        (void)sigsuspend(&usual);
    (void)pdk_set_interrupt_handler(conn, NULL, NULL);
    pdk_close(conn);
}

/* ---- Starting children ---- */

/* As fork(). The entry is freed if that fails. */
static pid_t start_child(struct supervisor *supervisor, struct roster_entry *entry, int fd)
{
    pid_t pid = fork();
    if (pid == 0) {
        become_child(supervisor, fd);
        entry->pid = getpid();
    } else if (pid > 0) {
        entry->pid = pid;
    } else {
        fprintf(stderr, "paddock serve: cannot start a process: %s\n", strerror(errno));
        entry->role = ROLE_NONE;
    }
    return pid;
}

static void start_keeper(struct supervisor *supervisor, const char *database)
{
    struct roster *roster = supervisor->roster;
    if (roster_count(roster, ROLE_KEEPER, database) > 0 ||
        roster_count(roster, ROLE_KEEPER, NULL) >= MAX_KEEPERS)
        return;
    struct roster_entry *entry = roster_add(roster, ROLE_KEEPER, database);
    if (entry && start_child(supervisor, entry, -1) == 0) {
        keep_loaded(&supervisor->gateway->folder, entry->database);
        _exit(EXIT_SUCCESS);
    }
}

static void turn_away(int fd)
{
    struct failure failure;
    struct text refusal = {0};
    failure_set(&failure, "53300", "too many clients are logging in");
    put_fatal_error(&refusal, &failure);
    (void)send(fd, refusal.bytes, refusal.length, MSG_DONTWAIT | MSG_NOSIGNAL);
    text_destroy(&refusal);
}

static size_t most_logins(const struct gateway *gateway)
{
    return gateway->max_connections + SPARE_LOGINS;
}

static void accept_client(struct supervisor *supervisor, struct listener listener)
{
    int fd = accept4(listener.fd, NULL, NULL, SOCK_CLOEXEC);
    if (fd < 0) {
        /* The client stays in the queue, and would keep us spinning. */
        if (errno == EMFILE || errno == ENFILE || errno == ENOMEM || errno == ENOBUFS)
            (void)poll(NULL, 0, ACCEPT_PAUSE_MILLISECONDS);
        return;
    }
    enum role role = listener.admission == ADMIT_OWNER ? ROLE_LOCAL_LOGIN : ROLE_TCP_LOGIN;
    bool has_room = roster_count(supervisor->roster, role, NULL) < most_logins(supervisor->gateway);
    struct roster_entry *entry = has_room ? roster_add(supervisor->roster, role, "") : NULL;
    pid_t pid = entry ? start_child(supervisor, entry, fd) : -1;
    if (pid == 0) {
        session_serve(supervisor->gateway, entry, fd, listener.admission);
        _exit(EXIT_SUCCESS);
    }
    if (pid < 0)
        turn_away(fd);
    (void)close(fd);
}

/* ---- Looking after them ---- */

static void grant_requests(struct supervisor *supervisor)
{
    for (size_t i = 0; i < supervisor->roster->used; i++) {
        struct roster_entry *entry = &supervisor->roster->entries[i];
        if (entry->role == ROLE_NONE)
            continue;
        if (atomic_exchange(&entry->unwanted_pid, 0) == entry->pid)
            (void)kill(entry->pid, SIGTERM);
        if (atomic_exchange(&entry->wants_keeper, false) && !supervisor->is_stopping)
            start_keeper(supervisor, entry->database);
    }
}

/* False once there are no children. */
static bool reap_children(struct supervisor *supervisor)
{
    int status = 0;
    pid_t pid = 0;
    while ((pid = waitpid(-1, &status, WNOHANG)) > 0) {
        struct roster_entry *entry = roster_find(supervisor->roster, pid);
        if (entry)
            entry->role = ROLE_NONE;
        if (WIFSIGNALED(status) && WTERMSIG(status) == SIGALRM)
            fprintf(stderr, "paddock serve: a client took too long to log in\n");
        else if (WIFSIGNALED(status))
            fprintf(stderr, "paddock serve: process %d ended by a signal: %s\n", (int)pid,
                    strsignal(WTERMSIG(status)));
    }
    return pid == 0;
}

/* Requests come first: the process that made one may have ended since. */
static bool take_signals(struct supervisor *supervisor)
{
    struct signalfd_siginfo received;
    while (read(supervisor->signal_fd, &received, sizeof received) == sizeof received)
        supervisor->is_stopping |= received.ssi_signo == SIGTERM || received.ssi_signo == SIGINT;
    grant_requests(supervisor);
    return reap_children(supervisor);
}

static void signal_children(const struct roster *roster, int signal_number)
{
    for (size_t i = 0; i < roster->used; i++) {
        if (roster->entries[i].role != ROLE_NONE)
            (void)kill(roster->entries[i].pid, signal_number);
    }
}

static void end_children(struct supervisor *supervisor)
{
    struct pollfd signals = {.fd = supervisor->signal_fd, .events = POLLIN};
    supervisor->is_stopping = true;
    signal_children(supervisor->roster, SIGTERM);
    while (take_signals(supervisor)) {
        if (poll(&signals, 1, GRACE_MILLISECONDS) == 0)
            signal_children(supervisor->roster, SIGKILL);
    }
}

static bool serve(struct supervisor *supervisor, struct failure *failure)
{
    const struct listeners *listeners = supervisor->listeners;
    struct pollfd waits[1 + MAX_LISTENERS] = {{.fd = supervisor->signal_fd, .events = POLLIN}};
    for (size_t i = 0; i < listeners->count; i++) {
        waits[1 + i] = (struct pollfd){.fd = listeners->items[i].fd, .events = POLLIN};
        printf("listening on %s\n", listeners->items[i].name);
    }
    printf("serving %s\n", supervisor->gateway->folder.path);
    (void)fflush(stdout);

    while (!supervisor->is_stopping) {
        if (poll(waits, 1 + listeners->count, -1) < 0 && errno != EINTR)
            return failure_raise(failure, "58030", "cannot wait for clients: %s", strerror(errno));
        if (waits[0].revents)
            (void)take_signals(supervisor);
        for (size_t i = 0; i < listeners->count; i++) {
            if (waits[1 + i].revents)
                accept_client(supervisor, listeners->items[i]);
        }
    }
    return true;
}

static bool redirect_signals(struct supervisor *supervisor)
{
    static const int numbers[] = {SIGCHLD, SIGTERM, SIGINT, ROSTER_SIGNAL};
    (void)sigemptyset(&supervisor->signals);
    for (size_t i = 0; i < COUNT_OF(numbers); i++)
        (void)sigaddset(&supervisor->signals, numbers[i]);
    (void)sigprocmask(SIG_BLOCK, &supervisor->signals, NULL);
    (void)signal(SIGPIPE, SIG_IGN);
    /* Whoever started us may have left these ignored. */
    (void)signal(SIGCHLD, SIG_DFL);
    (void)signal(SIGALRM, SIG_DFL);
    supervisor->signal_fd = signalfd(-1, &supervisor->signals, SFD_CLOEXEC | SFD_NONBLOCK);
    return supervisor->signal_fd >= 0;
}

bool supervisor_run(struct gateway *gateway, struct listeners *listeners, struct failure *failure)
{
    gateway->roster = roster_create(gateway->max_connections + 2 * most_logins(gateway) + MAX_KEEPERS);
    struct supervisor supervisor = {.gateway = gateway, .roster = gateway->roster, .listeners = listeners};
    if (!gateway->roster || !redirect_signals(&supervisor)) {
        failure_set(failure, "58030", "cannot start serving: %s", strerror(errno));
        roster_destroy(gateway->roster);
        return false;
    }
    bool has_served = signal_functions_register(gateway->roster, failure) && serve(&supervisor, failure);
    listeners_remove(listeners);
    end_children(&supervisor);
    (void)close(supervisor.signal_fd);
    roster_destroy(gateway->roster);
    return has_served;
}
