/* pg_cancel_backend() and pg_terminate_backend(). They reach only the gateway's own clients. */
#ifndef SQL_PROGRAMS_GATEWAY_SIGNAL_FUNCTIONS_H
#define SQL_PROGRAMS_GATEWAY_SIGNAL_FUNCTIONS_H

#include "sql/programs/gateway/roster.h"
#include "sql/programs/shell/failure.h"

/* For this process, and those that it forks. */
bool signal_functions_register(struct roster *roster, struct failure *failure);

#endif
