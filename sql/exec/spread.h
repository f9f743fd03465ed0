/* Variance and standard deviation. */
#ifndef SQL_EXEC_SPREAD_H
#define SQL_EXEC_SPREAD_H

#include "core/value/decimal.h"
#include "sql/function/aggregate.h"

/* Welford's method, which does not lose the variance of large numbers. */
struct spread {
    double mean;
    double squares;
    int64_t count;
};

/* The sums are those of the distances from `origin`, which keeps them short. */
struct exact_spread {
    struct decimal origin;
    struct decimal sum;
    struct decimal squares;
    int64_t count;
};

/* Both start zeroed. */
void spread_add(struct spread *spread, double value);
void spread_merge(struct spread *spread, const struct spread *other);
bool spread_finish(struct error *error, enum aggregate_kind kind, const struct spread *spread,
                   struct value *out);

bool exact_spread_merge(struct error *error, struct exact_spread *spread, const struct exact_spread *other);
bool exact_spread_finish(struct error *error, enum aggregate_kind kind, const struct exact_spread *spread,
                         struct value *out);

#endif
