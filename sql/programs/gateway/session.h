/* A backend's life: the login, a message at a time, and the end. */
#ifndef SQL_PROGRAMS_GATEWAY_SESSION_H
#define SQL_PROGRAMS_GATEWAY_SESSION_H

#include "sql/programs/gateway/gateway.h"

/* Returns when the client has gone, and closes `fd`. */
void session_serve(const struct gateway *gateway, struct roster_entry *entry, int fd,
                   enum admission admission);

#endif
