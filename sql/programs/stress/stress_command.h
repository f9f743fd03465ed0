#ifndef SQL_PROGRAMS_STRESS_STRESS_COMMAND_H
#define SQL_PROGRAMS_STRESS_STRESS_COMMAND_H

#include "sql/programs/shell/command.h"

extern const struct command stress_command;

#endif
