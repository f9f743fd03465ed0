/* How the values of one column are spread, as a sample shows it. It knows values only by their keys, so
 * it serves every type that can be indexed. A share is a fraction of all the table's rows. */
#ifndef CORE_STORAGE_DISTRIBUTION_H
#define CORE_STORAGE_DISTRIBUTION_H

#include "core/storage/row.h"

#define DISTRIBUTION_BUCKETS 32
#define DISTRIBUTION_COMMON_VALUES 32
#define MARK_BYTES 28

/* What is kept of a value: the start of its key, which orders it, and a hash of all of it. */
struct value_mark {
    uint8_t start[MARK_BYTES];
    uint32_t hash;
};

struct common_value {
    uint32_t hash;
    float share;
};

/* Holds no pointer, so it can be copied into the region. */
struct distribution {
    uint32_t column_id;
    struct type type;
    double rows; /* of the table, when it was sampled */
    double distinct;
    double null_share;
    double rare_share; /* of each value that is not a common one */

    uint32_t common_count;
    struct common_value common[DISTRIBUTION_COMMON_VALUES];
    uint8_t bounds[DISTRIBUTION_BUCKETS + 1][MARK_BYTES]; /* as many values lie between any two neighbours */
};

/* `value` is not NULL. */
struct value_mark value_mark_of(const struct session *session, struct type type, const struct value *value);

/* Fills in what follows `rows`. Sorts `marks`. */
void distribution_summarize(struct distribution *distribution, struct value_mark *marks, size_t mark_count,
                            size_t null_count);

/* For a better figure than the sample gave. */
void distribution_set_distinct(struct distribution *distribution, double distinct);

double distribution_share_equal(const struct distribution *distribution, const struct value_mark *mark);
double distribution_share_below(const struct distribution *distribution, const struct value_mark *mark,
                                bool is_inclusive);

/* Whether a plan that was chosen by the one may be bad for the other. */
bool distributions_differ(const struct distribution *before, const struct distribution *after);

#endif
