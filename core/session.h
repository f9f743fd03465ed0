/* A session is one connection to a database, as the engine sees it. One thread uses it at a time. */
#ifndef CORE_SESSION_H
#define CORE_SESSION_H

#include "core/log/state.h"
#include "core/options.h"
#include "core/shared.h"
#include "core/temp/state.h"
#include "core/txn/state.h"
#include "shm/waiting.h"

struct session {
    struct peer peer;
    struct error *error;
    struct database_shared *shared;
    struct session_slot *slot;

    struct txn txn;
    struct log_writer log;
    struct depend_session depend;
    struct temp_session temp;

    uint64_t rules_off; /* these two are sets of the planner's rules, which it alone interprets */
    uint64_t rules_applied;

    uint64_t next_sweep;
    struct options options; /* isolation, invalidation and the time-outs may be changed later */
};

/* Every later failure of the session is reported to `error`, which must outlive it. */
struct session *session_open(struct error *error, const char *path, const struct options *options);

/* Rolls back. In a forked child it frees private memory and touches nothing else. */
void session_close(struct session *session);

/* True in a forked child. Nothing but session_close() may be called then. */
static inline bool session_is_inherited(const struct session *session)
{
    return process_mark_is_inherited(session->peer.process);
}

/* Stands before every change to the database. */
static inline bool session_check_writable(struct session *session)
{
    return !session->options.read_only ||
           error_raise(session->error, "25502",
                       "the connection is read-only; it can change only temporary tables");
}

/* Raises XCL52 if the session was cancelled or is past its deadline. Long loops call it. */
static inline bool session_check_interrupt(struct session *session)
{
    return wait_check_interrupt(&session->peer);
}

/* Cleans up after every dead peer. A system call per connection; not to be called under a latch. */
void session_sweep_dead_peers(struct session *session);
void session_clean_up_if_dead(struct session *session, uint32_t slot);

static inline struct session_slot *session_slot_at(const struct session *session, uint32_t index)
{
    return &session->shared->slots[index];
}

#endif
