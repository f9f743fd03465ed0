/* What the files that define built-in functions share. Each has a table that ends with a NULL name. */
#ifndef SQL_FUNCTION_BUILTIN_H
#define SQL_FUNCTION_BUILTIN_H

#include "sql/function/function.h"

/* Finds `call` filled in with the arguments' own types, the table's evaluator, and as strict. Checks
 * and changes the argument types, and sets the result type. */
typedef bool (*function_resolver)(struct error *error, const struct function_argument *arguments,
                                  struct function_call *call);

#define SIGNATURE_MAX_ARGUMENTS 8

/* Beside the ids of types, a signature may have these. An untyped argument for the first two is text. */
enum pseudo_type {
    ANY_TYPE = UINT8_MAX + 1, /* left as it is */
    ANY_AS_TEXT,              /* anything but an array, cast to text */
    /* All the elements of a call, and those of its arrays, are converted to one type that holds them. */
    ANY_ELEMENT,
    ANY_ARRAY,
};

#define ARRAY_OF(id) ((id) | TYPE_ARRAY_BIT)

/* One of Derby's functions has a range of argument counts, and a resolver that does all the typing.
 *
 * Any other function or operator has a row for each signature, in a table that overloads.def lists:
 *     {"lpad", .takes = {TYPE_TEXT, TYPE_INTEGER, TYPE_TEXT}, .optional = 1, .gives = TYPE_TEXT, .evaluate =
 * pad}, An operator's name is its symbol, and with one argument it is a prefix. A resolver is optional here.
 * It runs last, and finds the types that the signature gives. */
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
    const struct generator *generator; /* of a set-returning function; see generator.h */

    /* Of an aggregate, in place of `evaluate`; see aggregate_rows(). */
    bool (*gather)(struct arena *arena, const struct function_call *call, const struct value *const *rows,
                   size_t count, struct value *out);

    uint16_t takes[SIGNATURE_MAX_ARGUMENTS];
    uint16_t gives;
    uint8_t optional; /* how many of the last arguments may be left out */
    bool is_variadic; /* the last may be repeated */
    bool takes_nulls; /* these four as in struct function_call */
    bool is_volatile;
    bool is_stable;
    bool
        has_effects; /* it is called for what it does, so a query calls it for rows that nobody fetches too */
};

extern const struct builtin_function conversion_functions[];
extern const struct builtin_function datetime_functions[];
extern const struct builtin_function numeric_functions[];
extern const struct builtin_function text_functions[];
extern const struct builtin_function row_forms[]; /* which no SQL can name */

#define OVERLOADS(table) extern const struct builtin_function table[];
#include "sql/function/overloads.def"
#undef OVERLOADS

/* Fills in the call from the row, with the arguments' own types. */
bool function_start_call(struct arena *arena, const struct builtin_function *function,
                         const struct function_argument *arguments, size_t count, struct function_call *call);

/* Raises `sqlstate` about argument `index`, saying that it should be `wanted`, and is false. */
bool argument_refuse(struct error *error, const struct function_call *call, size_t index,
                     const char *sqlstate, const char *wanted);

/* Gives argument `index` the type `id` if its own is unknown, and returns the type it then has. */
struct type argument_default(struct function_call *call, size_t index, enum type_id id);

/* Each checks an argument's type and sets the type that it is converted to. */
bool argument_as_number(struct error *error, struct function_call *call, size_t index, enum type_id id);
/* Text, or a boolean, date or time in its text form. */
bool argument_as_text(struct error *error, struct function_call *call, size_t index);

/* 53 random bits, as a fraction of one. */
double random_fraction(void);

/* Makes `out` a copy, in the arena, of what the buffer holds if `is_built`. Destroys the buffer. */
struct buffer;
bool result_from_buffer(struct arena *arena, struct buffer *buffer, bool is_built, struct value *out);
/* As buffer_append(), but raises 54000 once the buffer is larger than a value can be. */
bool result_append(struct buffer *buffer, struct error *error, const char *bytes, size_t length);

/* Room for a text or binary result, which `out` is made to point to. Raises 54000 if it is too large. */
char *result_allocate(struct arena *arena, size_t length, struct value *out);

/* Whether a text is `word`, which is in lower case, in any case. */
bool argument_is_word(const struct value *text, const char *word);

#endif
