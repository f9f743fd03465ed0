/* Between vector.c and its kernels. A kernel chooses a loop by the form or layout of a type, never by its
 * name, and leaves whatever that loop cannot do to the type's own operation. */
#ifndef SQL_EXEC_KERNEL_H
#define SQL_EXEC_KERNEL_H

#include "sql/exec/vector.h"

/* One term over one batch. */
struct kernel {
    struct program *program;
    struct term *term;
    const struct batch *batch;
    struct arena *arena;
    struct value *out;
};

static inline bool kernel_operand(const struct kernel *kernel, size_t index, struct vector *out)
{
    return vector_evaluate(kernel->program, kernel->term->operands.items[index], kernel->batch, kernel->arena,
                           out);
}

bool kernel_row_by_row(const struct kernel *kernel);

/* kernel_compare.c */
bool kernel_compare(const struct kernel *kernel);
bool kernel_in_list(const struct kernel *kernel);
bool kernel_any(const struct kernel *kernel);
bool kernel_like(const struct kernel *kernel);

/* kernel_compute.c */
bool kernel_arithmetic(const struct kernel *kernel);
bool kernel_cast(const struct kernel *kernel);
bool kernel_function(const struct kernel *kernel);

/* kernel_choose.c */
bool kernel_connective(const struct kernel *kernel);
bool kernel_case(const struct kernel *kernel);
bool kernel_coalesce(const struct kernel *kernel);

#endif
