/* Evaluating a term for a whole batch, with one choice of type and operation for all its rows. */
#ifndef SQL_EXEC_VECTOR_H
#define SQL_EXEC_VECTOR_H

#include "sql/exec/evaluate.h"

/* A loop that is compiled anew for each constant that it is called with. */
#define SPECIALISED static inline __attribute__((always_inline))

/* The value of a NULL is arbitrary. */
struct vector {
    const struct value *values;
    uint32_t stride; /* 0 if all rows share one value, else 1 */
    bool is_lasting; /* the bytes are in records, and so need no copy to outlast the batch */
};

static inline const struct value *vector_at(struct vector vector, size_t index)
{
    return &vector.values[index * vector.stride];
}

/* NULL if the slot stands still throughout the batch. */
const struct row *batch_rows_of(const struct batch *batch, const struct slot *slot);
bool term_varies(const struct term *term, const struct batch *batch);

/* The batch is not empty. It raises only errors that evaluating row by row would meet as well. */
bool vector_evaluate(struct program *program, struct term *term, const struct batch *batch,
                     struct arena *arena, struct vector *out);

/* One vector for each term, in the program's scratch arena. */
struct vector *vectors_evaluate(struct program *program, const struct term_list *terms,
                                const struct batch *batch);

/* subquery.c */
/* Whether the ANY is an IN whose rows are to be hashed. */
bool subquery_is_set(const struct term *any);
/* The truth of such an ANY, or of an IN list that is fixed and long, for each of `count` values. */
bool set_contains_all(struct program *program, struct term *term, struct vector values, size_t count,
                      struct value *out);

#endif
