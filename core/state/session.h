/* A session is one connection to a database, as the engine sees it. One thread uses it at a time. */
#ifndef CORE_STATE_SESSION_H
#define CORE_STATE_SESSION_H

#include "core/state/log.h"
#include "core/state/options.h"
#include "core/state/shared.h"
#include "core/state/temp.h"
#include "core/state/txn.h"
#include "shm/waiting.h"

#define SYSTEM_STORE_IDS 4

struct session {
    struct peer peer;
    struct error *error;
    struct database_shared *shared;
    struct session_slot *slot;

    struct txn txn;
    struct log_writer log;
    struct depend_session depend;
    struct temp_session temp;

    struct store *system_stores[SYSTEM_STORE_IDS]; /* by id, once found; they are never dropped */

    struct session *companion; /* see companion.h; NULL until it is needed */
    bool is_companion;
    bool has_private_ddl;            /* in this transaction */
    uint64_t private_schema_version; /* moves whenever a name may have come to mean something else here */
    struct view whole_view;          /* of a companion */

    struct signal_session signal;

    uint64_t rules_off; /* these two are sets of the planner's rules, which it alone interprets */
    uint64_t rules_applied;

    uint64_t next_sweep;
    struct options options; /* isolation, invalidation and the time-outs may be changed later */
};

/* True in a forked child. Nothing but session_close() may be called then. */
static inline bool session_is_inherited(const struct session *session)
{
    return process_mark_is_inherited(session->peer.process);
}

static inline const struct dialect *session_dialect(const struct session *session)
{
    return &dialects[session->shared->log.dialect];
}

/* Stands before every change to the database. */
static inline bool session_check_writable(struct session *session)
{
    return !(session->options.read_only | session->options.is_transaction_read_only) ||
           error_raise(session->error, "25502", "the %s is read-only; it can change only temporary tables",
                       session->options.read_only ? "connection" : "transaction");
}

static inline bool session_check_not_private_copy(struct session *session, const char *need)
{
    return !peer_has_private_copy(&session->peer) ||
           error_raise(session->error, "42501",
                       "this connection has a private copy of the database; %s needs write access", need);
}

/* Raises XCL52 if the session was cancelled or is past its deadline. Long loops call it. */
static inline bool session_check_interrupt(struct session *session)
{
    return wait_check_interrupt(&session->peer);
}

static inline struct session_slot *session_slot_at(const struct session *session, uint32_t index)
{
    return &session->shared->slots[index];
}

#endif
