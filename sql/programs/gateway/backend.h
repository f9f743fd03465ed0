/* The process that serves one client, once that has logged in.
 *
 * A step that fails returns false with backend->failure set, and the loop in session.c tells the client.
 *
 * Statements that the client sends together, in one Query or up to a Sync, form an *implicit* transaction. We
 * BEGIN that for it, unless there is only one statement, which the library then commits by itself. */
#ifndef SQL_PROGRAMS_GATEWAY_BACKEND_H
#define SQL_PROGRAMS_GATEWAY_BACKEND_H

#include "sql/programs/gateway/gateway.h"

#define REPORTED_SETTING_COUNT 12

struct backend {
    const struct gateway *gateway;
    struct roster_entry *entry;
    struct channel channel;
    pdk_conn *conn;

    struct failure failure;
    size_t error_position; /* in characters, from 1; or 0 */
    bool is_fatal;         /* the failure ends the session */

    uint64_t deadline; /* of the running statement, in milliseconds; or 0 */
    bool is_implicit;  /* the open transaction is ours */
    bool is_idle;      /* nothing has come since ReadyForQuery */

    void *statements; /* trees by name; see statements.c */
    void *portals;

    char *reported_settings[REPORTED_SETTING_COUNT];
    uint64_t reported_changes; /* pdk_setting_changes() at the time */

    struct text scratch; /* for use within one function */
};

bool backend_fail_as_database(struct backend *backend);

/* From here until `deadline` is cleared, statement_timeout counts. */
void backend_start_timer(struct backend *backend);
/* Raises 57014 if the time is up, the client has cancelled or gone, or the process is to end. Makes no system
 * call. */
bool backend_check_interrupt(struct backend *backend);
/* A pdk_interrupt_handler, which also asks the kernel whether the client is still there. */
bool backend_is_interrupted(void *backend);

/* Raises 25P02. */
bool backend_check_not_aborted(struct backend *backend);

/* These do nothing if a transaction is open, or if none of ours is. */
bool backend_begin_implicit(struct backend *backend);
bool backend_commit_implicit(struct backend *backend);

/* What a failure does to the transaction. */
void backend_abort(struct backend *backend);

/* A failure to receive is fatal. */
bool backend_receive(struct backend *backend, struct message *message);
/* Raises 08P01 unless the message has been read exactly to its end. */
bool backend_check_end(struct backend *backend, const struct message *message);

#endif
