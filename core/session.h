/* Opening and closing sessions. */
#ifndef CORE_SESSION_H
#define CORE_SESSION_H

#include "core/state/session.h"

/* Every later failure of the session is reported to `error`, which must outlive it. */
struct session *session_open(struct error *error, const char *path, const struct options *options);

/* See core/state/companion.h. Statements that have begun do not see it. */
bool session_open_companion(struct session *session);

/* Rolls back. In a forked child it frees private memory and touches nothing else. */
void session_close(struct session *session);

/* Undoes resident=true, and loads nothing to do so. */
bool database_unload(struct error *error, const char *path, const struct options *options);

#endif
