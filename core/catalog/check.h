/* Verifying the catalog against itself and against storage. */
#ifndef CORE_CATALOG_CHECK_H
#define CORE_CATALOG_CHECK_H

#include "core/catalog/catalog.h"

struct check_totals {
    uint64_t tables;
    uint64_t rows;
    uint64_t indexes;
    uint64_t constraints;
    uint64_t edges;
    uint64_t stores;
};

/* Verifies every object, its edges, its rows and indexes, and all constraints but CHECK, which needs SQL.
 * Raises XX001 naming the first object that is wrong. The catalog's arena is used as scratch. */
bool catalog_check(const struct catalog *catalog, struct check_totals *totals);

#endif
