/* Choosing among the signatures of a function or operator, by PostgreSQL's rules. Of those that can take
 * the arguments, each step keeps the best, until one is left. */
#include <string.h>

#include "core/base/memory.h"
#include "core/value/convert.h"
#include "core/value/dialect.h"
#include "core/value/utf8.h"
#include "sql/function/builtin.h"
#include "sql/function/generator.h"

#define MAX_CANDIDATES 64

/* Types that are not in one of these stand alone, and have their id as a category. */
enum {
    CATEGORY_NUMBER = ANY_ARRAY + 1,
    CATEGORY_TEXT,
    CATEGORY_DATETIME,
    CATEGORY_PSEUDO,
};

static const struct builtin_function *const tables[] = {
#define OVERLOADS(table) table,
#include "sql/function/overloads.def"
#undef OVERLOADS
};

struct choice {
    struct arena *arena; /* these two while a guess is being settled */
    bool *has_failed;
    const struct function_argument *arguments;
    size_t count;
    struct type assumed; /* for the untyped arguments, while that is being tried */
    size_t position;     /* of the argument that a step is about */
    const struct builtin_function *candidates[MAX_CANDIDATES];
    size_t candidate_count;
};

static bool is_named(const struct builtin_function *function, const char *name)
{
    return function->name[0] == ascii_lower(name[0]) && ascii_names_match(function->name, name);
}

static bool is_operator(const char *name)
{
    return ascii_lower(name[0]) == ascii_upper(name[0]);
}

bool overload_exists_among(const struct builtin_function *table, const char *name)
{
    for (const struct builtin_function *function = table; function->name; function++) {
        if (is_named(function, name))
            return true;
    }
    return false;
}

static const struct builtin_function *find_first(const char *name)
{
    for (size_t i = 0; i < COUNT_OF(tables); i++) {
        for (const struct builtin_function *function = tables[i]; function->name; function++) {
            if (is_named(function, name))
                return function;
        }
    }
    return NULL;
}

bool overload_exists(const char *name)
{
    return find_first(name) != NULL;
}

bool generator_exists(const char *name)
{
    const struct builtin_function *function = find_first(name);
    return function && function->generator;
}

const struct generator *generator_of(const struct function_call *call)
{
    return call->function->generator;
}

/* ---- One signature ---- */

static size_t listed_count(const struct builtin_function *function)
{
    size_t count = 0;
    while (count < SIGNATURE_MAX_ARGUMENTS && function->takes[count] != TYPE_UNKNOWN)
        count++;
    return count;
}

static unsigned wanted_at(const struct builtin_function *function, size_t position)
{
    size_t listed = listed_count(function);
    return function->takes[position < listed ? position : listed - 1];
}

static struct type given_at(const struct choice *choice, size_t position)
{
    struct type type = choice->arguments[position].type;
    return type.id == TYPE_UNKNOWN ? choice->assumed : type;
}

static bool is_pseudo(unsigned wanted)
{
    return wanted >= ANY_TYPE;
}

static bool can_take(unsigned wanted, struct type given)
{
    if (given.id == TYPE_UNKNOWN || wanted == ANY_TYPE || wanted == ANY_ELEMENT)
        return true;
    if (is_pseudo(wanted))
        return type_is_array(given) == (wanted == ANY_ARRAY);
    return type_is_coercible(given, type_of(wanted));
}

/* What ANY_ELEMENT stands for. False if the arguments do not agree on it. */
static bool find_element(const struct choice *choice, const struct builtin_function *function,
                         struct type *element)
{
    bool has_array = function->gives == ANY_ARRAY;
    *element = type_of(TYPE_UNKNOWN);
    for (size_t i = 0; i < choice->count; i++) {
        unsigned wanted = wanted_at(function, i);
        struct type given = given_at(choice, i);
        has_array |= wanted == ANY_ARRAY;
        if ((wanted == ANY_ELEMENT || wanted == ANY_ARRAY) &&
            !type_dominant(*element, wanted == ANY_ARRAY ? type_element_of(given) : given, element))
            return false;
    }
    if (element->id == TYPE_UNKNOWN)
        *element = type_of(TYPE_TEXT);
    return !has_array || !type_is_array(*element);
}

/* ---- The steps. Each scores a candidate. ---- */

static int takes_all(const struct choice *choice, const struct builtin_function *function)
{
    size_t listed = listed_count(function);
    if (choice->count + function->optional < listed || (choice->count > listed && !function->is_variadic))
        return false;
    for (size_t i = 0; i < choice->count; i++) {
        if (!can_take(wanted_at(function, i), given_at(choice, i)))
            return false;
    }
    struct type element;
    return find_element(choice, function, &element);
}

static int count_exact(const struct choice *choice, const struct builtin_function *function)
{
    int count = 0;
    for (size_t i = 0; i < choice->count; i++)
        count += wanted_at(function, i) == given_at(choice, i).id;
    return count;
}

static int is_all_exact(const struct choice *choice, const struct builtin_function *function)
{
    return (size_t)count_exact(choice, function) == choice->count;
}

static unsigned category_of(unsigned id)
{
    if (is_pseudo(id))
        return CATEGORY_PSEUDO;
    struct type type = {.id = (uint8_t)id};
    if (type_is_numeric(type))
        return CATEGORY_NUMBER;
    if (type_is_text(type))
        return CATEGORY_TEXT;
    return type_is_datetime(type) ? CATEGORY_DATETIME : id;
}

static bool is_preferred(unsigned wanted)
{
    return wanted < TYPE_ARRAY_BIT && type_is_preferred(type_of(wanted));
}

static int count_exact_or_preferred(const struct choice *choice, const struct builtin_function *function)
{
    int count = 0;
    for (size_t i = 0; i < choice->count; i++) {
        unsigned wanted = wanted_at(function, i);
        unsigned given = given_at(choice, i).id;
        count += wanted == given || (is_preferred(wanted) && category_of(wanted) == category_of(given));
    }
    return count;
}

static int wants_text(const struct choice *choice, const struct builtin_function *function)
{
    return category_of(wanted_at(function, choice->position)) == CATEGORY_TEXT;
}

static int wants_preferred(const struct choice *choice, const struct builtin_function *function)
{
    return is_preferred(wanted_at(function, choice->position));
}

/* ---- Choosing ---- */

static void keep_best(struct choice *choice,
                      int (*score)(const struct choice *, const struct builtin_function *))
{
    int best = 0;
    size_t kept = 0;
    for (size_t i = 0; i < choice->candidate_count; i++) {
        int own = score(choice, choice->candidates[i]);
        if (own > best) {
            best = own;
            kept = 0;
        }
        if (own == best)
            choice->candidates[kept++] = choice->candidates[i];
    }
    choice->candidate_count = kept;
}

static void gather_candidates(struct choice *choice, const struct builtin_function *table, const char *name)
{
    for (const struct builtin_function *function = table; function->name; function++) {
        if (is_named(function, name) && takes_all(choice, function) &&
            choice->candidate_count < MAX_CANDIDATES)
            choice->candidates[choice->candidate_count++] = function;
    }
}

/* Tries the untyped arguments as having the type of the others, if those have just one. */
static void keep_best_if_alike(struct choice *choice,
                               int (*score)(const struct choice *, const struct builtin_function *))
{
    struct type common = type_of(TYPE_UNKNOWN);
    for (size_t i = 0; i < choice->count; i++) {
        struct type given = choice->arguments[i].type;
        if (given.id != TYPE_UNKNOWN && common.id != TYPE_UNKNOWN && given.id != common.id)
            return;
        if (given.id != TYPE_UNKNOWN)
            common = given;
    }
    choice->assumed = common;
    keep_best(choice, score);
    choice->assumed = type_of(TYPE_UNKNOWN);
}

static bool candidates_share_category(const struct choice *choice)
{
    unsigned category = category_of(wanted_at(choice->candidates[0], choice->position));
    for (size_t i = 1; i < choice->candidate_count; i++) {
        if (category_of(wanted_at(choice->candidates[i], choice->position)) != category)
            return false;
    }
    return true;
}

static void narrow_candidates(struct choice *choice, const char *name)
{
    if (is_operator(name))
        keep_best_if_alike(choice, is_all_exact);
    keep_best(choice, count_exact);
    keep_best(choice, count_exact_or_preferred);
    for (choice->position = 0; choice->position < choice->count; choice->position++) {
        if (choice->arguments[choice->position].type.id != TYPE_UNKNOWN)
            continue;
        keep_best(choice, wants_text);
        if (candidates_share_category(choice))
            keep_best(choice, wants_preferred);
    }
    keep_best_if_alike(choice, takes_all);
}

static bool has_untyped_parameter(const struct choice *choice)
{
    for (size_t i = 0; i < choice->count; i++) {
        if (choice->arguments[i].is_parameter && choice->arguments[i].type.id == TYPE_UNKNOWN)
            return true;
    }
    return false;
}

/* For a guess: generate_series($1, $2, '1 day') must not be taken for a series of integers. */
static int count_readable_literals(const struct choice *choice, const struct builtin_function *function)
{
    int count = 0;
    for (size_t i = 0; i < choice->count; i++) {
        const struct function_argument *argument = &choice->arguments[i];
        unsigned wanted = wanted_at(function, i);
        if (argument->type.id != TYPE_UNKNOWN || !argument->constant || is_pseudo(wanted))
            continue;
        struct value converted;
        if (value_convert(choice->arena, CONVERT_ASSIGN, type_of(TYPE_TEXT), argument->constant,
                          type_of(wanted), &converted))
            count++;
        else if (error_is(choice->arena->error, "22"))
            error_clear(choice->arena->error);
        else
            *choice->has_failed = true;
    }
    return count;
}

static bool settle_guess(struct arena *arena, struct choice *choice)
{
    bool has_failed = false;
    choice->arena = arena;
    choice->has_failed = &has_failed;
    keep_best(choice, count_readable_literals);
    choice->has_failed = NULL;
    return !has_failed;
}

static bool refuse(struct arena *arena, const struct choice *choice, const char *name)
{
    const char *list = "";
    for (size_t i = 0; list && i < choice->count && strlen(list) < ERROR_MESSAGE_SIZE; i++) {
        struct type type = type_unlimited(choice->arguments[i].type);
        list = arena_format(arena, "%s%s%s", list, i > 0 ? ", " : "",
                            type.id == TYPE_UNKNOWN ? "unknown" : type_name(type).text);
    }
    name = list ? dialect_name_for_sql(arena, name) : NULL;
    const char *kind = name && is_operator(name) ? "operator" : "function";
    if (name && choice->candidate_count == 0)
        return error_raise(arena->error, "42883", "there is no %s %s for (%s); add a cast", kind, name, list);
    return name && error_raise(arena->error, "42725", "the %s %s has several meanings for (%s); add a cast",
                               kind, name, list);
}

static struct type concrete_type(unsigned wanted, struct type given, struct type element)
{
    switch (wanted) {
    case ANY_TYPE:
        return given.id == TYPE_UNKNOWN ? type_of(TYPE_TEXT) : given;
    case ANY_AS_TEXT:
        return type_of(TYPE_TEXT);
    case ANY_ELEMENT:
        return element;
    case ANY_ARRAY:
        return type_array_of(element);
    default:
        return wanted == given.id ? given : type_of(wanted);
    }
}

static bool call_best(struct arena *arena, struct choice *choice, const char *name, struct function_call *out)
{
    if (choice->candidate_count > 1)
        narrow_candidates(choice, name);
    /* Any guess will do for a parameter, since the statement is compiled again for a value of another type.
     */
    if (choice->candidate_count == 0 || (choice->candidate_count > 1 && !has_untyped_parameter(choice)))
        return refuse(arena, choice, name);
    if (choice->candidate_count > 1 && !settle_guess(arena, choice))
        return false;

    const struct builtin_function *function = choice->candidates[0];
    if (!function_start_call(arena, function, choice->arguments, choice->count, out))
        return false;
    struct type element;
    find_element(choice, function, &element);
    for (size_t i = 0; i < choice->count; i++)
        out->argument_types[i] = concrete_type(wanted_at(function, i), choice->arguments[i].type, element);
    out->result = concrete_type(function->gives, type_of(TYPE_UNKNOWN), element);
    return !function->resolve || function->resolve(arena->error, choice->arguments, out);
}

bool overload_resolve(struct arena *arena, const char *name, const struct function_argument *arguments,
                      size_t count, struct function_call *out)
{
    struct choice choice = {.arguments = arguments, .count = count};
    for (size_t i = 0; i < COUNT_OF(tables); i++)
        gather_candidates(&choice, tables[i], name);
    return call_best(arena, &choice, name, out);
}

bool overload_resolve_among(struct arena *arena, const struct builtin_function *table, const char *name,
                            const struct function_argument *arguments, size_t count,
                            struct function_call *out)
{
    struct choice choice = {.arguments = arguments, .count = count};
    gather_candidates(&choice, table, name);
    return call_best(arena, &choice, name, out);
}
