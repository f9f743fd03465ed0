#ifndef SQL_PROGRAMS_GATEWAY_SERVE_COMMAND_H
#define SQL_PROGRAMS_GATEWAY_SERVE_COMMAND_H

#include "sql/programs/shell/command.h"

extern const struct command serve_command;

#endif
