/* A clerk hands its work to a child that treats its descriptors as daemons do. The child's commits are
 * acknowledged in the side log like any others, so the clerk's return and every audit find one that is lost.
 */
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <unistd.h>

#include "sql/programs/load/random.h"
#include "sql/programs/stress/bank.h"

#define MOST_TRANSFERS 6
#define MOST_OWN_FILES 12

static bool toss(struct clerk *clerk)
{
    return random_below(&clerk->seed, 2) == 0;
}

/* The numbers that the inherited handle remembers go to the daemon's own files or to its new connection. */
static void daemonize(struct clerk *clerk)
{
    pdk_conn *inherited = clerk->conn;
    closefrom(STDIN_FILENO);
    int own_files = (int)random_below(&clerk->seed, MOST_OWN_FILES);
    for (int fd = 0; fd < own_files; fd++)
        bank_check(open("/dev/null", O_RDWR) == fd);
    clerk_open(clerk);
    pdk_close(inherited);
    for (int fd = 0; fd < own_files; fd++) {
        if (fcntl(fd, F_GETFD) < 0)
            bank_fail("closing an inherited handle closed the daemon's own descriptor %d", fd);
    }
}

static void close_standard_streams(struct clerk *clerk)
{
    clerk_close(clerk);
    for (int fd = STDIN_FILENO; fd <= STDERR_FILENO; fd++)
        close(fd);
    clerk_open(clerk);
}

/* A program prints without knowing that its streams are closed. Only /dev/null may take the message. */
static void print_to_standard_streams(void)
{
    static const char message[] = "This would overwrite a file that had taken the number of a stream.\n";
    for (int fd = STDIN_FILENO; fd <= STDERR_FILENO; fd++) {
        if (write(fd, message, sizeof message - 1) > 0)
            bank_check(lseek(fd, 0, SEEK_CUR) == 0);
    }
}

static _Noreturn void work_detached(struct clerk *clerk, pid_t parent)
{
    if (prctl(PR_SET_PDEATHSIG, SIGKILL) != 0 || getppid() != parent)
        _exit(EXIT_SUCCESS);
    bank_note_faults_in(clerk->log);
    bool is_daemon = toss(clerk);
    if (is_daemon)
        daemonize(clerk);
    else
        close_standard_streams(clerk);

    for (int64_t left = random_below(&clerk->seed, MOST_TRANSFERS); left >= 0; left--) {
        print_to_standard_streams();
        clerk_transfer(clerk);
        clerk->log->operations++;
        ++*(is_daemon ? &clerk->log->daemons : &clerk->log->streamless);
    }
    if (toss(clerk))
        clerk_close(clerk);
    _exit(EXIT_SUCCESS);
}

void clerk_detach(struct clerk *clerk)
{
    pid_t parent = getpid();
    pid_t child = fork();
    bank_check(child >= 0);
    if (child == 0)
        work_detached(clerk, parent);

    clerk_close(clerk);
    bank_await_child(child);
    clerk_open(clerk);
}
