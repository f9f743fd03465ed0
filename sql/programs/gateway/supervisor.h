/* The gateway's first process: it starts the others, and ends them. */
#ifndef SQL_PROGRAMS_GATEWAY_SUPERVISOR_H
#define SQL_PROGRAMS_GATEWAY_SUPERVISOR_H

#include "sql/programs/gateway/listeners.h"

/* Serves until SIGTERM or SIGINT, and returns when all its children have ended. */
bool supervisor_run(struct gateway *gateway, struct listeners *listeners, struct failure *failure);

#endif
