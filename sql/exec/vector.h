/* Evaluating a term for a whole batch, with one choice of type and operation for all its rows. */
#ifndef SQL_EXEC_VECTOR_H
#define SQL_EXEC_VECTOR_H

#include "sql/exec/evaluate.h"

/* The value of a NULL is arbitrary. */
struct vector {
    const struct value *values;
    size_t stride; /* 0 if all rows share one value, else 1 */
};

static inline const struct value *vector_at(struct vector vector, size_t index)
{
    return &vector.values[index * vector.stride];
}

/* The batch is not empty. It raises only errors that evaluating row by row would meet as well. */
bool vector_evaluate(struct program *program, struct term *term, const struct batch *batch,
                     struct arena *arena, struct vector *out);

/* One vector for each term, in the program's scratch arena. */
struct vector *vectors_evaluate(struct program *program, const struct term_list *terms,
                                const struct batch *batch);

/* Drops the rows for which one of the conditions is not true. */
bool batch_filter(struct program *program, struct batch *batch, const struct term_list *conditions);

#endif
