/* What went wrong in a script. It holds no pointer, so a worker can leave it in shared memory. */
#ifndef SQL_PROGRAMS_LOAD_FAULT_H
#define SQL_PROGRAMS_LOAD_FAULT_H

#include <paddock.h>

#define SYNTAX_ERROR "42X01"
#define POSTGRES_SYNTAX_ERROR "42601"

struct fault {
    char sqlstate[6];
    char message[1536];
    size_t line; /* from 1; set by whoever knows the step */
};

/* All are false. */
bool fault_raise(struct fault *fault, const char *sqlstate, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
bool fault_from_database(struct fault *fault, const pdk_conn *conn);
bool fault_report(const struct fault *fault, const char *path);

#endif
