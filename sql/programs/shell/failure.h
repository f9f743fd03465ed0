/* An error on its way to whoever reports it: the shell prints it, and the gateway sends it to its client. */
#ifndef SQL_PROGRAMS_SHELL_FAILURE_H
#define SQL_PROGRAMS_SHELL_FAILURE_H

#include <paddock.h>

struct failure {
    char sqlstate[6];
    char message[1024];
    char context[256];     /* what was being done; or "" */
    bool is_from_database; /* the connection knows more about it */
};

/* Both are false, so that `return failure_raise(...)` reads as one step. */
#define failure_raise(...) (failure_set(__VA_ARGS__), failure_result())
#define failure_from_database(failure, conn) (failure_copy_error(failure, conn), failure_result())

void failure_set(struct failure *failure, const char *sqlstate, const char *format, ...)
    __attribute__((format(printf, 3, 4), cold));
void failure_copy_error(struct failure *failure, const pdk_conn *conn) __attribute__((cold));
void failure_set_context(struct failure *failure, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

static inline bool failure_result(void)
{
    return false;
}

#endif
