/* Calls without the GIL, and Ctrl-C during them. Python's signal handlers run only when somebody who holds
 * the GIL on the main thread asks, so the library's interrupt handler takes it for a moment and does. */
#include "sql/programs/python/module.h"

#include <unistd.h>

/* Kept only for connections that have functions, so that the others do not pay for it. */
static _Thread_local struct connection *running;

struct connection *running_connection(void)
{
    return running;
}

void connection_release_gil(struct connection *connection)
{
    if (connection->functions)
        running = connection;
    connection->released_thread = PyEval_SaveThread();
}

static void take_gil(struct connection *connection)
{
    PyEval_RestoreThread(connection->released_thread);
    connection->released_thread = NULL;
    if (connection->functions)
        running = NULL;
}

bool connection_take_gil(struct connection *connection)
{
    take_gil(connection);
    return !PyErr_Occurred();
}

/* Returning would run the rest of the parent's statement a second time. */
static void end_forked_child(void)
{
    if (!PyErr_Occurred())
        raise_sqlstate("08003", "a process forked by a signal handler cannot return to the statement");
    PyErr_Print(); /* exits on SystemExit */
    Py_Exit(EXIT_FAILURE);
}

bool signal_handler_has_raised(void *context)
{
    struct connection *connection = context;
    pid_t process = getpid();
    if (!connection->released_thread || gettid() != process)
        return false;

    take_gil(connection);
    bool has_raised = PyErr_Occurred() || PyErr_CheckSignals() != 0;
    if (getpid() != process)
        end_forked_child();
    connection_release_gil(connection);
    return has_raised;
}
