/* Random queries of the largest table, in the shapes that indexes serve. */
#ifndef TESTS_SUPPORT_RANDOM_INDEXED_QUERY_H
#define TESTS_SUPPORT_RANDOM_INDEXED_QUERY_H

#include "tests/support/random_query.h"

void random_indexed_query_write(struct random_query *query);

#endif
