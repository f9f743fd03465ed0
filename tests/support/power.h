/* Simulated power loss. A watched process keeps an image of each file and of the directory as of their
 * last sync. Cutting the power leaves that, and a random share of what had been written since. */
#ifndef TESTS_SUPPORT_POWER_H
#define TESTS_SUPPORT_POWER_H

#include <stdint.h>

/* Takes the directory, which need not hold a database yet, as being on the disk now. */
void power_switch_on(const char *directory);

/* In every process that opens the database. */
void power_watch_syncs(void);

/* Once they are all dead: replaces the directory by what the disk might hold. */
void power_cut(uint64_t *seed);

#endif
