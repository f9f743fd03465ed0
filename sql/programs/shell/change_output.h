/* A feed's changes on standard output, a line for each. */
#ifndef SQL_PROGRAMS_SHELL_CHANGE_OUTPUT_H
#define SQL_PROGRAMS_SHELL_CHANGE_OUTPUT_H

#include <paddock.h>

void print_change_as_json(const pdk_change *change);
void print_change_as_text(const pdk_change *change);

#endif
