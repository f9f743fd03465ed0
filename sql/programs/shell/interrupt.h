/* Ctrl-C. While a connection is watched, it cancels that connection's statement and is remembered. */
#ifndef SQL_PROGRAMS_SHELL_INTERRUPT_H
#define SQL_PROGRAMS_SHELL_INTERRUPT_H

#include <paddock.h>

/* With `is_interactive` Ctrl-C never ends the program; otherwise it does when nothing is watched, or
 * when it comes twice. */
void interrupt_install(bool is_interactive);
/* After that, SIGTERM counts as Ctrl-C. */
void interrupt_take_termination(void);
void interrupt_watch(pdk_conn *conn); /* NULL to stop */
bool interrupt_is_pending(void);
void interrupt_clear(void);
int interrupt_exit_status(bool succeeded);

/* pdk_open() of a connection on which a Ctrl-C that is pending ends every wait, this one included. */
pdk_status interruptible_open(const char *path, const char *options, pdk_conn **conn);

/* pdk_step(), which also fails if Ctrl-C came between two steps. Report with report_step_error(). */
pdk_status interruptible_step(pdk_stmt *stmt);
bool report_step_error(const pdk_stmt *stmt);

#endif
