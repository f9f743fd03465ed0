/* The sockets on which the gateway waits for clients. */
#ifndef SQL_PROGRAMS_GATEWAY_LISTENERS_H
#define SQL_PROGRAMS_GATEWAY_LISTENERS_H

#include "sql/programs/gateway/gateway.h"

#define DEFAULT_PORT 5432
#define MAX_LISTENERS 16

struct listener {
    int fd;
    enum admission admission;
    char *name; /* a socket's path, or an address and a port */
};

struct listeners {
    struct listener items[MAX_LISTENERS];
    size_t count;
};

/* DIRECTORY/.s.PGSQL.PORT. It replaces a socket that nobody listens on, and raises 55006 for any other. */
bool listeners_add_socket(struct listeners *listeners, const char *directory, unsigned port,
                          struct failure *failure);

/* `host` is NULL for the loopback addresses, or "*" for all. For a *port of 0 it picks a free one. Beyond the
 * loopback addresses TLS is always required. */
bool listeners_add_tcp(struct listeners *listeners, const char *host, unsigned *port, bool requires_tls,
                       struct failure *failure);

/* Closing leaves the sockets' files, as a child must. */
void listeners_close(struct listeners *listeners);
void listeners_remove(struct listeners *listeners);

#endif
