/* From a new connection to the first ReadyForQuery: TLS, who the client is, its database and its settings. */
#ifndef SQL_PROGRAMS_GATEWAY_LOGIN_H
#define SQL_PROGRAMS_GATEWAY_LOGIN_H

#include "sql/programs/gateway/backend.h"

/* What lasts as long as the backend's connection. */
struct login {
    struct backend *backend;
    struct text parameters; /* of the start-up message: names and values, each with a NUL */
    pdk_server server;
    struct text databases; /* as last listed */
};

/* False with an empty SQLSTATE for a request to cancel, which gets no answer. */
bool login_run(struct login *login, enum admission admission);
void login_destroy(struct login *login);

#endif
