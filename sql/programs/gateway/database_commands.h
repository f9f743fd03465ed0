/* CREATE DATABASE and DROP DATABASE. */
#ifndef SQL_PROGRAMS_GATEWAY_DATABASE_COMMANDS_H
#define SQL_PROGRAMS_GATEWAY_DATABASE_COMMANDS_H

#include "sql/programs/gateway/backend.h"

bool database_create(struct backend *backend, const char *sql);
bool database_drop(struct backend *backend, const char *sql);

#endif
