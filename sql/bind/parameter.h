/* What one compilation of a statement assumes about each of its parameters.
 *
 * A statement is first compiled without values, and each ? gets the type that its place suggests. Values
 * for which these assumptions do not hold get a variant: another compilation, which is told about them.
 * sql/statement/variants.c keeps the variants and chooses among them. */
#ifndef SQL_BIND_PARAMETER_H
#define SQL_BIND_PARAMETER_H

#include "core/value/type.h"

/* What the place does with the value, which decides how close to its guess the value's type must be. */
enum parameter_role {
    PARAMETER_STORED,   /* converts it to the guess, as it would a literal */
    PARAMETER_CAST,     /* likewise, by the rules of CAST */
    PARAMETER_COMPARED, /* only compares it, with a `compared_with` */
    PARAMETER_OPERAND,  /* takes a type from it */
    PARAMETER_ARGUMENT, /* likewise, and may want a number even though it guesses text */
};

/* A value with the type of its literal. */
struct literal {
    struct type type;
    struct value value;
};

struct bind_parameter {
    struct type type; /* that its value is converted to; TYPE_UNKNOWN until it has one */

    /* What its place says. With an `own_type`, these are kept from the compilation before. */
    enum parameter_role role;
    struct type guess;
    struct type compared_with;
    bool reads_text_as_guess; /* as it would an untyped literal; otherwise text may spell any number */
    bool is_placed;           /* by this compilation; a numbered parameter may have more places */
    bool shows_precision;     /* a result may depend on the precision of a DECIMAL, and not just its scale */

    /* Set before binding, for a variant or a declared type. */
    bool is_declared;             /* `own_type` holds whatever the value is */
    struct type own_type;         /* it is bound as a literal of this type would be; or TYPE_UNKNOWN */
    struct type refused_type;     /* a literal of this type does not compile here; or TYPE_UNKNOWN */
    const struct literal *sample; /* while compiling: a value to estimate by, or NULL */
};

#endif
