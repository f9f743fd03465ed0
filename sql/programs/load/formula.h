/* The expressions of \set and \if, with pgbench's operators and their precedence. */
#ifndef SQL_PROGRAMS_LOAD_FORMULA_H
#define SQL_PROGRAMS_LOAD_FORMULA_H

#include "sql/programs/load/functions.h"

enum formula_kind {
    FORMULA_CONSTANT,
    FORMULA_VARIABLE,
    FORMULA_CALL,
    FORMULA_AND,
    FORMULA_OR,
    FORMULA_IS,  /* whether its operand is `constant` */
    FORMULA_CASE /* conditions and their results in turn, and then the result for ELSE */
};

struct formula {
    enum formula_kind kind;
    struct scalar constant;
    size_t slot;
    const struct script_function *function;
    struct formula **operands;
    size_t operand_count;
};

/* Parses all of `text`, and declares the variables that it names. NULL for a fault. */
struct formula *formula_parse(const char *text, struct variables *variables, struct fault *fault);
void formula_destroy(struct formula *formula);

struct evaluation {
    const struct variables *variables;
    uint64_t *random;
    struct fault *fault;
};

bool formula_evaluate(const struct formula *formula, const struct evaluation *with, struct scalar *result);
bool formula_test(const struct formula *formula, const struct evaluation *with, bool *holds);

#endif
