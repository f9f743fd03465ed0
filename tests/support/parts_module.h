/* PARTS(ID, COST): a writable module in memory that logs what it is asked. Its scans go by rising cost.
 * A sensitive scan follows the live rows, as an index would; the others see the rows they started with. */
#ifndef TESTS_SUPPORT_PARTS_MODULE_H
#define TESTS_SUPPORT_PARTS_MODULE_H

#include "sql/paddock.h"

enum parts_policy {
    POLICY_DEFAULT,
    POLICY_NEVER,
    POLICY_ALWAYS,
    POLICY_WHERE_COLUMNS, /* defers for any column that it is asked about and is in WHERE */
    POLICY_SUBQUERIES,    /* defers for any table that it is asked about */
    POLICY_COUNT
};

/* Replaces the module, and gives it the rows (1, 1), (2, 12) and (3, 30). */
void parts_install(pdk_scroll scroll, enum parts_policy policy);

/* These return what has happened since they were last called. */
const char *parts_take_questions(void); /* "always column(COST, where) table(PARTS) " */
const char *parts_take_calls(void);     /* "notify(deferred) seek update " */

#endif
