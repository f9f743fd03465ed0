/* Errors. A function that can fail returns false (or NULL, or 0 for an offset) after raising one
 * error, where the cause is known. Callers pass the failure up and add nothing but context. */
#ifndef SHM_ERROR_H
#define SHM_ERROR_H

#include <stdbool.h>

#define ERROR_MESSAGE_SIZE 1024

struct error {
    char sqlstate[6];
    /* Not a failure: the statement met another transaction and must be run again. It travels up
     * like an error, to the one place that restarts statements, and never reaches a user. */
    bool restart;
    char message[ERROR_MESSAGE_SIZE];
    /* Of the connection whose error this is; see core/value/dialect.h. Nothing here touches it, so an error
     * of one's own must start zeroed if values are converted or SQL is parsed with it. */
    const struct value_settings *settings;
};

void error_clear(struct error *error);

void error_set(struct error *error, const char *sqlstate, const char *format, ...)
    __attribute__((format(printf, 3, 4), cold));
/* Appends ": <strerror(errno)>" and picks the SQLSTATE from errno: 53100 for a full disk, 53200
 * for no memory, 42501 for no permission, 08006 for a lost descriptor, 58030 otherwise. */
void error_set_errno(struct error *error, const char *format, ...)
    __attribute__((format(printf, 2, 3), cold));

/* Both are false, so that `return error_raise(...)` reads as one step. */
#define error_raise(...) (error_set(__VA_ARGS__), error_failed())
#define error_raise_errno(...) (error_set_errno(__VA_ARGS__), error_failed())

static inline bool error_failed(void)
{
    return false;
}

static inline bool error_out_of_memory(struct error *error)
{
    return error_raise(error, "53200", "out of memory in this process");
}

static inline bool error_restart(struct error *error)
{
    error_set(error, "40001", "the statement met a concurrent change");
    error->restart = true;
    return false;
}

/* Puts "<context>: " before the message, keeping the SQLSTATE. */
void error_add_context(struct error *error, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Whether the SQLSTATE starts with `prefix`. */
bool error_is(const struct error *error, const char *prefix);

#endif
