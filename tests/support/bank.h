/* The stress workload, and a tour of it that reaches inside the library. */
#ifndef TESTS_SUPPORT_BANK_H
#define TESTS_SUPPORT_BANK_H

#include "sql/programs/stress/bank.h"

/* One transfer; then, unless `rounds` is 0, work in bulk and so many rounds of everything. */
void clerk_tour(struct clerk *clerk, int rounds);

#endif
