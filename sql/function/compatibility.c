/* What clients call in their queries of pg_catalog, on features that Paddock lacks or holds in another way.
 */
#include "core/value/array.h"
#include "sql/function/builtin.h"
#include "sql/function/generator.h"

/* ---- The vectors of pg_index, which are arrays that start at 0. sql/bind/oid.c chooses these. ---- */

static bool vector_element(struct arena *arena, const struct function_call *call,
                           const struct value *arguments, struct value *out)
{
    (void)arena;
    struct array array = array_open(call->argument_types[0], &arguments[0]);
    size_t position = (size_t)arguments[1].integer;
    *out = position < array.count ? array_element(&array, position) : (struct value){.is_null = true};
    return true;
}

/* The variant tells whether it is the upper one. */
static bool vector_bound(struct arena *arena, const struct function_call *call, const struct value *arguments,
                         struct value *out)
{
    (void)arena;
    int64_t count = (int64_t)array_open(call->argument_types[0], &arguments[0]).count;
    *out = (struct value){.integer = call->function->variant ? count - 1 : 0,
                          .is_null = arguments[1].integer != 1};
    return true;
}

struct counter {
    int64_t next;
    int64_t end;
};

static bool open_subscripts(struct arena *arena, const struct function_call *call,
                            const struct value *arguments, void *state)
{
    (void)arena;
    if (arguments[1].integer == 1)
        ((struct counter *)state)->end = (int64_t)array_open(call->argument_types[0], &arguments[0]).count;
    return true;
}

static bool open_nothing(struct arena *arena, const struct function_call *call, const struct value *arguments,
                         void *state)
{
    (void)arena;
    (void)call;
    (void)arguments;
    (void)state;
    return true;
}

static bool count_on(struct arena *arena, const struct function_call *call, void *state, struct value *row,
                     bool *has_row)
{
    (void)arena;
    (void)call;
    struct counter *counter = state;
    *has_row = counter->next < counter->end;
    *row = (struct value){.integer = counter->next++};
    return true;
}

static const struct generator vector_subscripts = {
    .state_size = sizeof(struct counter), .open = open_subscripts, .next = count_on};
static const struct generator no_rows = {
    .state_size = sizeof(struct counter), .open = open_nothing, .next = count_on};

/* ---- No oid is that of a rule, a routine or a statistics object, and no table is published ---- */

static bool find_nothing(struct arena *arena, const struct function_call *call, const struct value *arguments,
                         struct value *out)
{
    (void)arena;
    (void)arguments;
    *out = (struct value){.is_null = call->result.id != TYPE_BOOLEAN, .integer = call->function->variant};
    return true;
}

#define OID TYPE_BIGINT
#define NO_TEXT .gives = TYPE_TEXT, .evaluate = find_nothing
#define ALWAYS(truth) .gives = TYPE_BOOLEAN, .evaluate = find_nothing, .variant = (truth)

const struct builtin_function compatibility_overloads[] = {
    {"vector_element", .takes = {ANY_ARRAY, TYPE_INTEGER}, .gives = ANY_ELEMENT, .evaluate = vector_element},
    {"vector_lower", .takes = {ANY_ARRAY, TYPE_INTEGER}, .gives = TYPE_INTEGER, .evaluate = vector_bound},
    {"vector_upper", .takes = {ANY_ARRAY, TYPE_INTEGER}, .gives = TYPE_INTEGER, .evaluate = vector_bound,
     .variant = true},
    {"vector_subscripts", .takes = {ANY_ARRAY, TYPE_INTEGER}, .gives = TYPE_INTEGER,
     .generator = &vector_subscripts},
    {"pg_partition_ancestors", .takes = {OID}, .gives = OID, .generator = &no_rows},
    {"pg_get_ruledef", .takes = {OID, TYPE_BOOLEAN}, .optional = 1, NO_TEXT},
    {"pg_get_statisticsobjdef_columns", .takes = {OID}, NO_TEXT},
    {"pg_get_function_result", .takes = {OID}, NO_TEXT},
    {"pg_get_function_arguments", .takes = {OID}, NO_TEXT},
    {"pg_function_is_visible", .takes = {OID}, ALWAYS(false)},
    {"pg_relation_is_publishable", .takes = {OID}, ALWAYS(false)},
    {"pg_collation_is_visible", .takes = {OID}, ALWAYS(true)},
    {"pg_is_in_recovery", ALWAYS(false)},
    {0},
};
