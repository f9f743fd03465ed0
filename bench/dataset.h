/* The table t. Each row follows from its id, so any answer can be worked out without the database. */
#ifndef BENCH_DATASET_H
#define BENCH_DATASET_H

#include "bench/engine.h"

#define GROUP_COUNT 1000
#define PAYLOAD_LENGTH 32

/* Ids run from 0. */
static inline int64_t row_value(int64_t id)
{
    return (int64_t)(scramble((uint64_t)id) % 1000000);
}

static inline int64_t row_group(int64_t id)
{
    return (int64_t)((scramble((uint64_t)id) >> 32) % GROUP_COUNT);
}

void row_payload(int64_t id, char payload[PAYLOAD_LENGTH]);

void dataset_insert(struct connection *connection, int64_t rows); /* in one transaction */
void dataset_load(struct connection *connection, int64_t rows);   /* creates t too */

/* For a query that gives a count and a sum. */
void expect_totals(struct connection *connection, enum query query, int64_t count, int64_t sum);

/* That t has its rows, and that `added` has been added to their values in all. */
void dataset_verify(struct connection *connection, int64_t rows, int64_t added);

#endif
