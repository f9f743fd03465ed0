/* What CREATE TEMP makes lives in the session's *companion*: a second database, with a region of its own that
 * nobody else maps and no log, whose transactions begin and end with the session's. So temp objects have all
 * that others have, and enter neither the shared region nor the files.
 *
 * Callers name the session alone. Each call of core/storage and core/catalog passes on to the companion what
 * lies in its region, or has one of its ids. */
#ifndef CORE_STATE_COMPANION_H
#define CORE_STATE_COMPANION_H

#include "core/state/session.h"

#define PRIVATE_SCHEMA_NAME "pg_temp"
#define PRIVATE_SCHEMA_ID 0xF0000000U /* the lowest of the companion's ids */

static inline bool id_is_private(uint32_t id)
{
    return id >= PRIVATE_SCHEMA_ID;
}

static inline struct session *session_of_id(const struct session *session, uint32_t id)
{
    return session->companion && id_is_private(id) ? session->companion : (struct session *)session;
}

/* `object` is a store, an index or a record. */
static inline bool companion_holds(const struct session *session, const void *object)
{
    const struct session *companion = session->companion;
    return __builtin_expect(companion != NULL, false) &&
           (uintptr_t)object - (uintptr_t)companion->peer.base < companion->peer.header->max_size;
}

static inline struct session *session_holding(const struct session *session, const void *object)
{
    return companion_holds(session, object) ? session->companion : (struct session *)session;
}

/* A view that is not a statement's own sees all of the companion, where there is no other writer. */
static inline const struct view *companion_view(struct session *companion, const struct view *view)
{
    if (view->companion)
        return view->companion;
    companion->whole_view = (struct view){.stamp = companion->shared->log.tail, .own_writes = UINT32_MAX};
    return &companion->whole_view;
}

static inline const struct view *view_holding(const struct session *session, const struct view *view,
                                              const void *object)
{
    return companion_holds(session, object) ? companion_view(session->companion, view) : view;
}

#endif
