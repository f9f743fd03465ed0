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
static const struct generator no_rows = {.state_size = sizeof(struct counter), .next = count_on};

/* ---- information_schema._pg_expandarray(). Its rows (x, n) are arrays; see build_field(). ---- */

struct expansion {
    struct array array;
    size_t given_count;
};

static bool open_expansion(struct arena *arena, const struct function_call *call,
                           const struct value *arguments, void *state)
{
    (void)arena;
    ((struct expansion *)state)->array = array_open(call->argument_types[0], &arguments[0]);
    return true;
}

static bool next_pair(struct arena *arena, const struct function_call *call, void *state, struct value *row,
                      bool *has_row)
{
    struct expansion *expansion = state;
    *has_row = expansion->given_count < expansion->array.count;
    if (!*has_row)
        return true;
    struct array_builder pair = array_start(arena, call->result);
    struct value element = array_element(&expansion->array, expansion->given_count++);
    array_add(&pair, &element);
    array_add(&pair, &(struct value){.integer = (int64_t)expansion->given_count});
    return array_finish(&pair, row);
}

static const struct generator numbered_elements = {
    .state_size = sizeof(struct expansion), .open = open_expansion, .next = next_pair};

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
    {"_pg_expandarray", .takes = {ARRAY_OF(TYPE_INTEGER)}, .gives = ARRAY_OF(TYPE_INTEGER),
     .generator = &numbered_elements},
    {"pg_partition_ancestors", .takes = {OID}, .gives = OID, .generator = &no_rows},
    {"pg_get_ruledef", .takes = {OID, TYPE_BOOLEAN}, .optional = 1, NO_TEXT},
    {"pg_get_statisticsobjdef_columns", .takes = {OID}, NO_TEXT},
    {"pg_get_function_result", .takes = {OID}, NO_TEXT},
    {"pg_get_function_arguments", .takes = {OID}, NO_TEXT},
    {"pg_function_is_visible", .takes = {OID}, ALWAYS(false)},
    {"pg_relation_is_publishable", .takes = {OID}, ALWAYS(false)},
    {"pg_collation_is_visible", .takes = {OID}, ALWAYS(true)},
    {"pg_is_other_temp_schema", .takes = {OID}, ALWAYS(false)},
    {"pg_is_in_recovery", ALWAYS(false)},
    {0},
};
