/* The messages of the simple and the extended query protocol. */
#ifndef SQL_PROGRAMS_GATEWAY_QUERIES_H
#define SQL_PROGRAMS_GATEWAY_QUERIES_H

#include "sql/programs/gateway/backend.h"

bool take_query(struct backend *backend, struct message *message);

bool take_parse(struct backend *backend, struct message *message);
bool take_bind(struct backend *backend, struct message *message);
bool take_describe(struct backend *backend, struct message *message);
bool take_execute(struct backend *backend, struct message *message);
bool take_close(struct backend *backend, struct message *message);

#endif
