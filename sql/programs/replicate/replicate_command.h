#ifndef SQL_PROGRAMS_REPLICATE_REPLICATE_COMMAND_H
#define SQL_PROGRAMS_REPLICATE_REPLICATE_COMMAND_H

#include "sql/programs/shell/command.h"

extern const struct command replicate_command;

#endif
