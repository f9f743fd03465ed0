/* The functions and operators that look into JSON. The binder calls "[]" for a subscript. */
#include <stdlib.h>
#include <string.h>

#include "core/base/stack.h"
#include "core/value/compare.h"
#include "sql/function/json.h"

/* With more elements than this on both sides, the scalars of one are sorted. */
#define MOST_SCANNED 16

bool json_step_as_position(const struct value *step, int64_t *position)
{
    size_t i = 0;
    while (i < step->length && json_is_space(step->bytes[i]))
        i++;
    bool is_negative = i < step->length && step->bytes[i] == '-';
    i += is_negative || (i < step->length && step->bytes[i] == '+');
    size_t first = i;
    for (*position = 0; i < step->length && *position <= INT32_MAX; i++) {
        if (step->bytes[i] < '0' || step->bytes[i] > '9')
            return false;
        *position = *position * 10 + (step->bytes[i] - '0');
    }
    *position = is_negative ? -*position : *position;
    return i > first && i == step->length && *position == (int32_t)*position;
}

bool json_expect(struct error *error, const char *function, const struct value *json, enum json_kind kind)
{
    return json_kind_of(json) == kind ||
           error_raise(error, "22023", "%s needs a JSON %s, but was given a JSON %s", function,
                       json_kind_name(kind), json_kind_name(json_kind_of(json)));
}

/* ---- Parts. Each function gives JSON or text, as its result type says. ---- */

/* As in PostgreSQL, no part is taken from a json value with an escape that no text can hold, wherever that
 * is. */
static bool check_escapes(struct arena *arena, const struct function_call *call, const struct value *json)
{
    if (call->argument_types[0].id != TYPE_JSON || !memmem(json->bytes, json->length, "\\u", strlen("\\u")))
        return true;
    const char *next = json->bytes;
    const char *end = next + json->length;
    for (struct value token = json_next_token(&next, end); token.length > 0;
         token = json_next_token(&next, end)) {
        struct value text;
        if (token.bytes[0] == '"' && !json_decode_string(arena, &token, &text))
            return false;
    }
    return true;
}

static bool give_part(struct arena *arena, const struct function_call *call, const struct value *whole,
                      const struct value *part, struct value *out)
{
    if (!check_escapes(arena, call, whole))
        return false;
    *out = *part;
    return call->result.id != TYPE_TEXT || json_as_text(arena, part, out);
}

static bool get_member(struct arena *arena, const struct function_call *call, const struct value *arguments,
                       struct value *out)
{
    struct value part;
    return json_member(arena, &arguments[0], &arguments[1], &part) &&
           give_part(arena, call, &arguments[0], &part, out);
}

/* To PostgreSQL a scalar in jsonb is also an array of itself. */
static bool get_element(struct arena *arena, const struct function_call *call, const struct value *arguments,
                        struct value *out)
{
    int64_t position = arguments[1].integer;
    bool is_itself = call->argument_types[0].id == TYPE_JSONB && json_kind_of(&arguments[0]) < JSON_ARRAY &&
                     (position == 0 || position == -1);
    struct value part = is_itself ? arguments[0] : json_element(&arguments[0], position);
    return give_part(arena, call, &arguments[0], &part, out);
}

static bool take_step(struct arena *arena, struct value *part, const struct value *step)
{
    struct value whole = *part;
    int64_t position = 0;
    if (whole.is_null || step->is_null) {
        part->is_null = true;
        return true;
    }
    if (json_kind_of(&whole) == JSON_ARRAY && json_step_as_position(step, &position)) {
        *part = json_element(&whole, position);
        return true;
    }
    return json_member(arena, &whole, step, part);
}

/* The steps are the other arguments, or the elements of one. */
static bool get_by_path(struct arena *arena, const struct function_call *call, const struct value *arguments,
                        struct value *out)
{
    bool is_array = type_is_array(call->argument_types[1]);
    struct array path = is_array ? array_open(call->argument_types[1], &arguments[1]) : (struct array){0};
    struct value part = json_trimmed(arguments[0]);
    for (size_t i = 0; i < (is_array ? path.count : call->argument_count - 1); i++) {
        struct value step = is_array ? array_element(&path, i) : arguments[i + 1];
        if (!take_step(arena, &part, &step))
            return false;
    }
    return give_part(arena, call, &arguments[0], &part, out);
}

/* A subscript is a step of a path, even if it is an integer. */
static bool take_as_text(struct error *error, const struct function_argument *arguments,
                         struct function_call *call)
{
    (void)error;
    (void)arguments;
    call->argument_types[1] = type_of(TYPE_TEXT);
    return true;
}

static bool get_kind(struct arena *arena, const struct function_call *call, const struct value *arguments,
                     struct value *out)
{
    (void)arena;
    (void)call;
    const char *name = json_kind_name(json_kind_of(&arguments[0]));
    *out = (struct value){.bytes = name, .length = strlen(name)};
    return true;
}

static bool get_length(struct arena *arena, const struct function_call *call, const struct value *arguments,
                       struct value *out)
{
    *out = (struct value){.integer = (int64_t)json_count(&arguments[0])};
    return json_expect(arena->error, call->name, &arguments[0], JSON_ARRAY);
}

/* ---- Existence ---- */

/* Whether the text is a key, an element or the whole. A string has only one normal form. */
static bool has_string(struct arena *arena, const struct value *json, const struct value *text,
                       bool *is_found)
{
    struct builder builder = {.arena = arena};
    struct value string;
    json_write_string(&builder, text);
    if (!builder_finish(&builder, &string))
        return false;
    struct type type = type_of(TYPE_JSONB);
    *is_found = value_identical(type, json, &string);
    for (struct json_cursor cursor = json_open(json); !*is_found && json_next(&cursor);)
        *is_found = value_identical(type, cursor.is_object ? &cursor.key : &cursor.value, &string);
    return true;
}

static bool test_key(struct arena *arena, const struct function_call *call, const struct value *arguments,
                     struct value *out)
{
    (void)call;
    bool is_found = false;
    bool succeeded = has_string(arena, &arguments[0], &arguments[1], &is_found);
    *out = (struct value){.integer = is_found};
    return succeeded;
}

/* The texts that has_string() finds, as an array of `type`. */
static bool list_strings(struct arena *arena, const struct value *json, struct type type, struct value *out)
{
    struct array_builder builder = array_start(arena, type);
    struct json_cursor cursor = json_open(json);
    cursor.value = *json;
    for (bool has_more = json_kind_of(json) == JSON_STRING || json_next(&cursor); has_more;
         has_more = json_next(&cursor)) {
        const struct value *string = cursor.is_object ? &cursor.key : &cursor.value;
        struct value text;
        if (json_kind_of(string) != JSON_STRING)
            continue;
        if (!json_decode_string(arena, string, &text))
            return false;
        array_add(&builder, &text);
    }
    return array_finish(&builder, out);
}

/* The variant tells whether all are needed. */
static bool test_keys(struct arena *arena, const struct function_call *call, const struct value *arguments,
                      struct value *out)
{
    struct type type = call->argument_types[1];
    struct array keys = array_open(type, &arguments[1]);
    struct value strings;
    struct array_index own;
    if (!list_strings(arena, &arguments[0], type, &strings) ||
        !array_index_create(arena, array_open(type, &strings), keys.count, &own))
        return false;

    bool needs_all = call->function->variant;
    bool is_found = needs_all;
    for (size_t i = 0; i < keys.count && is_found == needs_all; i++) {
        struct value key = array_element(&keys, i);
        if (!key.is_null)
            is_found = array_index_has(&own, &key);
    }
    *out = (struct value){.integer = is_found};
    return true;
}

/* ---- Containment ---- */

struct containment {
    struct arena *arena;
    bool has_failed; /* all tests are then false */
};

static bool contains(struct containment *test, const struct value *whole, const struct value *part);

/* The keys of both are sorted. */
static bool contains_members(struct containment *test, const struct value *whole, const struct value *part)
{
    struct json_cursor own = json_open(whole);
    for (struct json_cursor wanted = json_open(part); json_next(&wanted);) {
        int order = -1;
        while (order < 0 && json_next(&own))
            order = jsonb_compare_keys(&own.key, &wanted.key);
        if (order != 0 || !contains(test, &own.value, &wanted.value))
            return false;
    }
    return true;
}

static bool some_element_contains(struct containment *test, const struct value *array,
                                  const struct value *part)
{
    for (struct json_cursor cursor = json_open(array); !test->has_failed && json_next(&cursor);) {
        if (contains(test, &cursor.value, part))
            return true;
    }
    return false;
}

static int compare_parts(const void *left, const void *right)
{
    return jsonb_compare(left, right);
}

static struct value *sort_elements(struct arena *arena, const struct value *array, size_t count)
{
    struct value *elements = ARENA_ARRAY(arena, struct value, count);
    if (!elements)
        return NULL;
    struct value *next = elements;
    for (struct json_cursor cursor = json_open(array); json_next(&cursor);)
        *next++ = cursor.value;
    qsort(elements, count, sizeof *elements, compare_parts);
    return elements;
}

static bool contains_elements(struct containment *test, const struct value *whole, const struct value *part)
{
    size_t count = json_count(part) > MOST_SCANNED ? json_count(whole) : 0;
    const struct value *sorted = count > MOST_SCANNED ? sort_elements(test->arena, whole, count) : NULL;
    test->has_failed |= count > MOST_SCANNED && !sorted;

    for (struct json_cursor wanted = json_open(part); json_next(&wanted);) {
        if (sorted && bsearch(&wanted.value, sorted, count, sizeof *sorted, compare_parts))
            continue;
        if (!some_element_contains(test, whole, &wanted.value))
            return false;
    }
    return true;
}

static bool contains(struct containment *test, const struct value *whole, const struct value *part)
{
    enum json_kind kind = json_kind_of(whole);
    if (kind != json_kind_of(part))
        return false;
    if (kind < JSON_ARRAY)
        return jsonb_compare(whole, part) == 0;
    test->has_failed = test->has_failed || !stack_check(test->arena->error);
    if (test->has_failed)
        return false;
    return kind == JSON_OBJECT ? contains_members(test, whole, part) : contains_elements(test, whole, part);
}

/* The variant is the index of the argument that should contain the other. At the top, and only there, an
 * array contains its scalars. */
static bool test_containment(struct arena *arena, const struct function_call *call,
                             const struct value *arguments, struct value *out)
{
    const struct value *whole = &arguments[call->function->variant];
    const struct value *part = &arguments[1 - call->function->variant];
    struct containment test = {.arena = arena};
    bool seeks_scalar = json_kind_of(whole) == JSON_ARRAY && json_kind_of(part) < JSON_ARRAY;
    *out = (struct value){.integer = seeks_scalar ? some_element_contains(&test, whole, part)
                                                  : contains(&test, whole, part)};
    return !test.has_failed;
}

/* clang-format off */
#define READERS(prefix, type)                                                                                \
    {"->", .takes = {type, TYPE_TEXT}, .gives = (type), .evaluate = get_member},                             \
    {"->>", .takes = {type, TYPE_TEXT}, .gives = TYPE_TEXT, .evaluate = get_member},                         \
    {"->", .takes = {type, TYPE_INTEGER}, .gives = (type), .evaluate = get_element},                         \
    {"->>", .takes = {type, TYPE_INTEGER}, .gives = TYPE_TEXT, .evaluate = get_element},                     \
    {"#>", .takes = {type, TEXT_ARRAY}, .gives = (type), .evaluate = get_by_path},                           \
    {"#>>", .takes = {type, TEXT_ARRAY}, .gives = TYPE_TEXT, .evaluate = get_by_path},                       \
    {prefix "_extract_path", .takes = {type, TYPE_TEXT}, .is_variadic = true, .gives = (type),               \
     .evaluate = get_by_path},                                                                               \
    {prefix "_extract_path_text", .takes = {type, TYPE_TEXT}, .is_variadic = true, .gives = TYPE_TEXT,       \
     .evaluate = get_by_path},                                                                               \
    {prefix "_typeof", .takes = {type}, .gives = TYPE_TEXT, .evaluate = get_kind},                           \
    {prefix "_array_length", .takes = {type}, .gives = TYPE_INTEGER, .evaluate = get_length}
/* clang-format on */
#define TESTING(other, evaluator) .takes = {TYPE_JSONB, other}, .gives = TYPE_BOOLEAN, .evaluate = evaluator

const struct builtin_function json_query_overloads[] = {
    READERS("json", TYPE_JSON),
    READERS("jsonb", TYPE_JSONB),
    {"[]", .takes = {TYPE_JSONB, ANY_TYPE}, .gives = TYPE_JSONB, .resolve = take_as_text,
     .evaluate = get_by_path},
    {"?", TESTING(TYPE_TEXT, test_key)},
    {"?|", TESTING(TEXT_ARRAY, test_keys), .variant = false},
    {"?&", TESTING(TEXT_ARRAY, test_keys), .variant = true},
    {"jsonb_exists", TESTING(TYPE_TEXT, test_key)},
    {"jsonb_exists_any", TESTING(TEXT_ARRAY, test_keys), .variant = false},
    {"jsonb_exists_all", TESTING(TEXT_ARRAY, test_keys), .variant = true},
    {"@>", TESTING(TYPE_JSONB, test_containment), .variant = 0},
    {"<@", TESTING(TYPE_JSONB, test_containment), .variant = 1},
    {0},
};
