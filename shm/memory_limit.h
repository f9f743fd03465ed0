/* How much memory this process can afford, for when no max_size or statement_memory is given. */
#ifndef SHM_MEMORY_LIMIT_H
#define SHM_MEMORY_LIMIT_H

#include <stdint.h>

/* The least of the machine's memory, three quarters of the cgroup's limit, and half of the address space
 * that `ulimit -v` leaves. The rest is for the program, which the kernel would otherwise kill or starve
 * before the region could report that it is full. */
uint64_t memory_limit_for_region(void);

/* A quarter of that, as it was at the first call, and 64 MB at least. */
uint64_t memory_limit_for_statement(void);

#endif
