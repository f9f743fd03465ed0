#include "sql/programs/shell/interrupt.h"

#include <errno.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <unistd.h>

#include "sql/programs/shell/command.h"

static pdk_conn *_Atomic watched;
static atomic_bool is_pending;
static atomic_bool keeps_running;

static void on_interrupt(int signal_number)
{
    pdk_conn *conn = watched;
    if (!keeps_running && (!conn || is_pending)) {
        signal(signal_number, SIG_DFL);
        raise(signal_number);
    }
    is_pending = true;
    pdk_cancel(conn);

    /* Ends the line on which the terminal has echoed ^C. */
    int saved_errno = errno;
    if (conn && keeps_running && write(STDOUT_FILENO, "\n", 1) < 0)
        errno = saved_errno;
}

void interrupt_install(bool is_interactive)
{
    keeps_running = is_interactive;
    /* At the prompt the signal must end the editor's read. */
    struct sigaction action = {.sa_handler = on_interrupt, .sa_flags = is_interactive ? 0 : SA_RESTART};
    sigaction(SIGINT, &action, NULL);
}

void interrupt_take_termination(void)
{
    struct sigaction action = {.sa_handler = on_interrupt, .sa_flags = SA_RESTART};
    sigaction(SIGTERM, &action, NULL);
}

void interrupt_watch(pdk_conn *conn)
{
    watched = conn;
}

bool interrupt_is_pending(void)
{
    return is_pending;
}

void interrupt_clear(void)
{
    is_pending = false;
}

int interrupt_exit_status(bool succeeded)
{
    if (succeeded)
        return EXIT_SUCCESS;
    return is_pending ? EXIT_INTERRUPTED : EXIT_FAILURE;
}

/* pdk_cancel() misses a Ctrl-C that comes just before a call. */
static bool should_stop(void *unused)
{
    (void)unused;
    return is_pending;
}

pdk_status interruptible_open(const char *path, const char *options, pdk_conn **conn)
{
    return pdk_open_interruptible(path, options, should_stop, NULL, conn);
}

pdk_status interruptible_step(pdk_stmt *stmt)
{
    if (!is_pending)
        return pdk_step(stmt);
    pdk_reset(stmt);
    return PDK_ERROR;
}

bool report_step_error(const pdk_stmt *stmt)
{
    if (is_pending)
        return report_error("XCL52", "the statement was cancelled");
    return report_database_error(pdk_connection(stmt));
}
