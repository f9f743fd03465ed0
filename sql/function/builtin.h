/* What the files that define built-in functions share. Each has a table that ends with a NULL name. */
#ifndef SQL_FUNCTION_BUILTIN_H
#define SQL_FUNCTION_BUILTIN_H

#include "sql/function/function.h"

/* Finds `call` filled in with the arguments' own types, the table's evaluator, and as strict. Checks
 * and changes the argument types, and sets the result type. */
typedef bool (*function_resolver)(struct error *error, const struct function_argument *arguments,
                                  struct function_call *call);

struct builtin_function {
    const char *name;
    uint8_t min_arguments;
    uint8_t max_arguments;
    function_resolver resolve;
    function_evaluator evaluate;
    /* For functions that share their resolver and evaluator. */
    union {
        int variant;
        double (*unary)(double);
        double (*binary)(double, double);
    };
};

extern const struct builtin_function conversion_functions[];
extern const struct builtin_function datetime_functions[];
extern const struct builtin_function numeric_functions[];
extern const struct builtin_function text_functions[];

/* Raises `sqlstate` about argument `index`, saying that it should be `wanted`, and is false. */
bool argument_refuse(struct error *error, const struct function_call *call, size_t index,
                     const char *sqlstate, const char *wanted);

/* Gives argument `index` the type `id` if its own is unknown, and returns the type it then has. */
struct type argument_default(struct function_call *call, size_t index, enum type_id id);

/* Each checks an argument's type and sets the type that it is converted to. */
bool argument_as_number(struct error *error, struct function_call *call, size_t index, enum type_id id);
/* Text, or a boolean, date or time in its text form. */
bool argument_as_text(struct error *error, struct function_call *call, size_t index);

/* Room for a text or binary result, which `out` is made to point to. Raises 54000 if it is too large. */
char *result_allocate(struct arena *arena, size_t length, struct value *out);

#endif
