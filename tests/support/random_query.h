/* Random queries in the SQL that Paddock and SQLite share, chosen so that both must give the same rows.
 *
 * They read the tables T0 to T3, which all have the columns ID, A, B, C (integers), D (a DOUBLE in
 * quarters, so that sums are exact) and S (lower-case text). */
#ifndef TESTS_SUPPORT_RANDOM_QUERY_H
#define TESTS_SUPPORT_RANDOM_QUERY_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define RANDOM_TABLE_COUNT 4
#define RANDOM_QUERY_SIZE 65536
#define RANDOM_MAX_SCOPE 32
/* A comment before an integer that could be a parameter instead. */
#define RANDOM_PARAMETER_MARK "/*?*/"

extern const int random_table_rows[RANDOM_TABLE_COUNT];

/* Start it zeroed, with a seed. */
struct random_query {
    uint64_t seed;
    bool is_skewed; /* most of the rows inserted have the same value in a column */
    char text[RANDOM_QUERY_SIZE];
    size_t length;
    bool is_ordered; /* the order of its rows is fixed too */

    int scope[RANDOM_MAX_SCOPE]; /* the numbers of the aliases that can be named, the innermost last */
    int scope_end;
    int scope_start;
    int own_start; /* where those of the innermost query begin */
    int alias_count;
    int work;      /* the product of the sizes of the tables so far */
    bool has_with; /* the WITH query W can be read */
};

/* Each replaces the text. */
void random_query_next(struct random_query *query);
void random_query_insert(struct random_query *query, int table, int id);
void random_query_index(struct random_query *query, int table, int number);

#endif
