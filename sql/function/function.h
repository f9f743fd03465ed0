/* Built-in scalar functions. The binder finds one by name and resolves it against its arguments; the
 * executor then calls the evaluator. COALESCE, NULLIF, aggregates and CURRENT_* are not here.
 *
 * Special syntax maps to plain calls:
 *     a || b                                  "||"(a, b)
 *     TRIM([BOTH] [c FROM] s)                 "TRIM"(s [, c]); LEADING is "LTRIM", TRAILING "RTRIM"
 *     SUBSTRING(s FROM a [FOR n])             "SUBSTRING"(s, a [, n])
 *     TIMESTAMPADD(SQL_TSI_DAY, n, t)         the unit is a constant: its name as text, or an INTEGER
 *                                             that holds an enum interval_unit; TIMESTAMPDIFF likewise */
#ifndef SQL_FUNCTION_FUNCTION_H
#define SQL_FUNCTION_FUNCTION_H

#include "core/base/arena.h"
#include "core/value/type.h"

#define FUNCTION_MAX_ARGUMENTS 3 /* that most calls have; one with more allocates room for their values */

struct builtin_function;
struct function_call;

struct function_argument {
    struct type type;             /* may be TYPE_UNKNOWN */
    const struct value *constant; /* if it is a literal, since CHAR(x, 10) is typed by it; else NULL */
    bool is_parameter;            /* a bare one, whose value may yet bring a type */
};

/* Sets all of `out`, which is none of the arguments but may point into their bytes or into the arena.
 * Errors are raised on the arena's error. */
typedef bool (*function_evaluator)(struct arena *arena, const struct function_call *call,
                                   const struct value *arguments, struct value *out);

/* A resolved call. It lasts as long as its plan, which one thread runs at a time. */
struct function_call {
    const struct builtin_function *function;
    const char *name;
    size_t argument_count;
    /* Each argument must first be converted to its type here (CONVERT_WIDEN). None is unknown. */
    struct type *argument_types;
    struct type result;
    function_evaluator evaluate;
    struct pdk_conn *connection; /* that the plan belongs to */
    struct session *session;     /* its session, for long loops to check for an interrupt */
    struct arena *plan_arena;    /* for a resolver to make `state` in */
    void *state;                 /* the function's own, such as a compiled pattern */
    bool is_strict;   /* a NULL argument gives NULL, and the evaluator must not be called with one */
    bool is_volatile; /* may give another result each time, so it cannot be folded or moved */
    bool is_stable;   /* may give another result in each statement, so no stored value can follow from it */
    bool has_effects; /* is called for what it does, so a query calls it for rows that nobody fetches too */
};

/* `name` is in upper case. NULL if there is no such function. */
const struct builtin_function *function_find(const char *name);

/* Whether they are one function, perhaps under two names, as UPPER and UCASE are. */
bool function_is_same(const struct builtin_function *left, const struct builtin_function *right);

/* Raises an error of class 42 for the wrong number or types of arguments. */
bool function_resolve(struct arena *arena, const struct builtin_function *function,
                      const struct function_argument *arguments, size_t count, struct function_call *out);

/* Functions and operators with signatures; see overload.c. A name may have any case. */
bool overload_exists(const char *name);
/* Raises 42883 if no signature takes such arguments, and 42725 if several do and none is best. */
bool overload_resolve(struct arena *arena, const char *name, const struct function_argument *arguments,
                      size_t count, struct function_call *out);
/* The same two for the signatures of one table alone. */
bool overload_exists_among(const struct builtin_function *table, const char *name);
bool overload_resolve_among(struct arena *arena, const struct builtin_function *table, const char *name,
                            const struct function_argument *arguments, size_t count,
                            struct function_call *out);

/* Calls the evaluator, or gives NULL for a strict function with a NULL argument. */
bool function_evaluate(struct arena *arena, const struct function_call *call, const struct value *arguments,
                       struct value *out);

#endif
