/* Errors. A function that can fail returns false (or NULL, or 0 for an offset) after raising one
 * error, where the cause is known. Callers pass the failure up and add nothing but context. */
#ifndef SHM_ERROR_H
#define SHM_ERROR_H

#include <stdbool.h>
#include <stdint.h>

#define ERROR_MESSAGE_SIZE 1024

/* What a program may want to know without reading the message. In the order of pdk_field. */
enum error_field {
    ERROR_SCHEMA,
    ERROR_TABLE,
    ERROR_COLUMN,
    ERROR_CONSTRAINT,
    ERROR_DETAIL,
    ERROR_FIELD_COUNT
};

struct error_fields {
    uint16_t length;                    /* of `texts`; while it is 0 the rest means nothing */
    uint16_t starts[ERROR_FIELD_COUNT]; /* counted from 1; 0 for a field that is not set */
    char texts[ERROR_MESSAGE_SIZE];
};

struct error {
    char sqlstate[6];
    /* Not a failure: the statement met another transaction and must be run again. It travels up
     * like an error, to the one place that restarts statements, and never reaches a user. */
    bool restart;
    char message[ERROR_MESSAGE_SIZE];
    struct error_fields fields;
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

/* For the error that was raised last. What does not fit is cut, so set the detail last. */
void error_set_field(struct error *error, enum error_field field, const char *text);
const char *error_get_field(const struct error *error, enum error_field field); /* or NULL */

/* Whether the SQLSTATE starts with `prefix`. */
bool error_is(const struct error *error, const char *prefix);

#endif
