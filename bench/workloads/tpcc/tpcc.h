/* A workload after TPC-C: its nine tables, five transactions, mix and skew, without terminals or think times.
 * Money is in cents, rates are in hundredths of a percent, and times are numbers. */
#ifndef BENCH_WORKLOADS_TPCC_TPCC_H
#define BENCH_WORKLOADS_TPCC_TPCC_H

#include "bench/workload.h"

#define DISTRICTS 10 /* of a warehouse */
#define FEWEST_LINES 5
#define MOST_LINES 15
#define FIRST_PAYMENT 1000 /* that each customer has made when loaded */
#define LAST_NAME_SIZE 16

/* Ids run from 1. A million rows give the standard's sizes, and fewer give less. */
struct tpcc_scale {
    int warehouses;
    int items;
    int customers;  /* of a district; each has one order */
    int delivered;  /* the orders of a district up to this one */
    int last_names; /* numbered from 0; each is in every district */
};

struct tpcc_scale tpcc_scale_of(const struct trial *trial);

/* Returns its length. */
size_t tpcc_last_name(int64_t number, char name[LAST_NAME_SIZE]);

static inline bool tpcc_has_bad_credit(int64_t customer)
{
    return customer % 10 == 0;
}

void tpcc_load(const struct trial *trial, struct connection *connection);
void tpcc_verify(const struct trial *trial, struct connection *connection, struct tally tally);

#endif
