/* What a run of changes does to one table in the end: the rows that it removes, and those that it adds. A
 * row is its line for COPY, so adding and removing the same row cancel, and neither the order of the changes
 * nor a key matters. */
#ifndef SQL_PROGRAMS_REPLICATE_DELTA_H
#define SQL_PROGRAMS_REPLICATE_DELTA_H

#include <stddef.h>
#include <stdint.h>

struct delta_row {
    struct delta_row *next; /* in the order of arrival, which keeps the target's indexes warm */
    struct delta_row *previous;
    struct delta_row *next_in_bucket;
    uint64_t hash;
    int64_t copies; /* to add or, if negative, to remove; never 0 */
    size_t length;
    char line[];
};

/* Zeroed when empty. */
struct delta {
    struct delta_row *first;
    struct delta_row *last;
    struct delta_row **buckets;
    size_t bucket_count;
    size_t row_count;
    size_t bytes;
    uint64_t added;
    uint64_t removed;
};

/* `copies` is 1 or -1. */
void delta_count(struct delta *delta, const char *line, size_t length, int copies);
void delta_clear(struct delta *delta);

#endif
