/* Scripted interleavings: up to three processes take turns on the test's database, with autocommit off. */
#ifndef TESTS_SUPPORT_INTERLEAVING_H
#define TESTS_SUPPORT_INTERLEAVING_H

#include <stdbool.h>

#include "core/state/options.h"

#define ISOLATION_LEVELS 3

struct turn {
    int party; /* 1, 2 or 3; 0 ends the script */

    /* NULL waits for the end of the party's statement that was blocked. */
    const char *sql;

    /* Rows as in sql.h, or "ERROR" and a SQLSTATE, for each isolation level. Where it is NULL, it is that
     * of the level before, and no rows for the first. */
    const char *outcomes[ISOLATION_LEVELS];

    bool blocks; /* the script goes on once the statement is waiting for a lock */
};

/* Runs `setup` and then the script, on a new database. */
void interleave(enum isolation level, const char *setup, const struct turn *script);
void interleave_at_every_level(const char *setup, const struct turn *script);

#endif
