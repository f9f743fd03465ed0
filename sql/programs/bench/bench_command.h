#ifndef SQL_PROGRAMS_BENCH_BENCH_COMMAND_H
#define SQL_PROGRAMS_BENCH_BENCH_COMMAND_H

#include "sql/programs/shell/command.h"

extern const struct command bench_command;

#endif
