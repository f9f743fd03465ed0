/* The guard against stack overflow. Every recursive function calls it on entry. */
#ifndef CORE_BASE_STACK_H
#define CORE_BASE_STACK_H

#include "shm/error.h"

/* Raises 54001 when less than about 64 KB of this thread's stack is left. */
bool stack_check(struct error *error);

#endif
