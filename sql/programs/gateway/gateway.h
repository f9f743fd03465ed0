/* `paddock serve`: PostgreSQL's protocol in front of a folder of databases. docs/gateway.md is its manual.
 *
 * The supervisor accepts connections and forks a backend for each. It reads nothing from a client and keeps
 * no database open, so nothing that one does can hold it up. A backend is an ordinary user of the library. */
#ifndef SQL_PROGRAMS_GATEWAY_GATEWAY_H
#define SQL_PROGRAMS_GATEWAY_GATEWAY_H

#include "sql/programs/gateway/folder.h"
#include "sql/programs/gateway/roster.h"
#include "sql/programs/gateway/scram.h"

/* Fixed before the first fork. */
struct gateway {
    struct folder folder;
    size_t max_connections;
    size_t largest_message;
    unsigned login_seconds;
    struct roster *roster;

    /* These two are set if there is TCP. */
    struct scram_secret secret;
    SSL_CTX *tls;
};

/* What a listener asks of its clients. */
enum admission {
    ADMIT_OWNER, /* on the socket */
    ADMIT_BY_PASSWORD,
    ADMIT_BY_PASSWORD_IN_TLS
};

#endif
