/* Running a portal, for either kind of query. */
#ifndef SQL_PROGRAMS_GATEWAY_EXECUTE_H
#define SQL_PROGRAMS_GATEWAY_EXECUTE_H

#include "sql/programs/gateway/statements.h"

struct execution {
    uint32_t row_limit; /* 0 for none */
    bool is_last;       /* of what the client has sent together */
    bool describes;     /* the rows follow a RowDescription */
};

/* Sends its rows, and then its tag or PortalSuspended. */
bool portal_execute(struct backend *backend, struct portal *portal, struct execution execution);

#endif
