/* The functions and operators of arrays. The binder calls those named with brackets for ARRAY[a, b], a[i],
 * a[i:j] and assignment to those. */
#include "core/value/array.h"

#include "core/value/compare.h"
#include "core/value/format.h"
#include "core/value/utf8.h"
#include "sql/function/builtin.h"

static const struct value null = {.is_null = true};

static struct array array_argument(const struct function_call *call, const struct value *arguments,
                                   size_t index)
{
    return array_open(call->argument_types[index], &arguments[index]);
}

static bool check_comparable(struct error *error, const struct function_argument *arguments,
                             struct function_call *call)
{
    (void)arguments;
    return !type_is_long(call->argument_types[0]) ||
           argument_refuse(error, call, 0, "42883", "of a type that can be compared");
}

/* ---- Building ---- */

/* Its arguments are arrays and elements, in any order. Only two NULL arrays give NULL. */
static bool concatenate(struct arena *arena, const struct function_call *call, const struct value *arguments,
                        struct value *out)
{
    struct array_builder builder = array_start(arena, call->result);
    bool is_null = true;
    for (size_t i = 0; i < call->argument_count; i++) {
        if (type_is_array(call->argument_types[i])) {
            struct array array = array_argument(call, arguments, i);
            array_add_range(&builder, &array, 0, array.count);
            is_null &= arguments[i].is_null;
        } else {
            array_add(&builder, &arguments[i]);
            is_null = false;
        }
    }
    *out = null;
    return is_null || array_finish(&builder, out);
}

static bool subscript(struct arena *arena, const struct function_call *call, const struct value *arguments,
                      struct value *out)
{
    (void)arena;
    struct array array = array_argument(call, arguments, 0);
    size_t position = (size_t)arguments[1].integer - 1;
    *out = position < array.count ? array_element(&array, position) : null;
    return true;
}

static bool slice(struct arena *arena, const struct function_call *call, const struct value *arguments,
                  struct value *out)
{
    struct array array = array_argument(call, arguments, 0);
    struct array_builder builder = array_start(arena, call->result);
    size_t first = arguments[1].integer > 1 ? (size_t)arguments[1].integer - 1 : 0;
    size_t end = arguments[2].integer > 0 ? (size_t)arguments[2].integer : 0;
    array_add_range(&builder, &array, first, end < array.count ? end : array.count);
    return array_finish(&builder, out);
}

/* SET a[first:last] = source. */
static bool overwrite(struct arena *arena, const struct array *array, const struct array *source,
                      int64_t first, int64_t last, struct value *out)
{
    if (first < 1)
        return array_refuse_lower_bound(arena->error);
    if (last > ARRAY_MAX_ELEMENTS)
        return array_refuse_size(arena->error);
    if (last < first || (size_t)(last - first) >= source->count)
        return error_raise(arena->error, "2202E",
                           "the slice must have from 1 to %zu elements, as the value has", source->count);

    struct array_builder builder = array_start(arena, type_array_of(array->element));
    size_t start = (size_t)first - 1;
    array_add_range(&builder, array, 0, start < array->count ? start : array->count);
    for (size_t i = array->count; i < start; i++)
        array_add(&builder, &null);
    array_add_range(&builder, source, 0, (size_t)last - start);
    array_add_range(&builder, array, (size_t)last, array->count);
    return array_finish(&builder, out);
}

/* The arguments are the array, the value and a subscript, or for a slice two. */
static bool assign(struct arena *arena, const struct function_call *call, const struct value *arguments,
                   struct value *out)
{
    const struct value *first = &arguments[2];
    const struct value *last = &arguments[call->argument_count - 1];
    if (first->is_null || last->is_null)
        return error_raise(arena->error, "22004", "the subscript in an assignment cannot be NULL");

    struct value value = arguments[1];
    bool is_slice = first != last;
    if (!is_slice) {
        struct array_builder single = array_start(arena, call->result);
        array_add(&single, &arguments[1]);
        if (!array_finish(&single, &value))
            return false;
    }
    struct array array = array_argument(call, arguments, 0);
    struct array source = array_open(call->result, &value);
    bool goes_to_end = is_slice && last->integer == INT32_MAX;
    *out = arguments[0];
    return value.is_null || overwrite(arena, &array, &source, first->integer,
                                      goes_to_end ? (int64_t)array.count : last->integer, out);
}

/* Without a third argument it removes. */
static bool replace(struct arena *arena, const struct function_call *call, const struct value *arguments,
                    struct value *out)
{
    struct array array = array_argument(call, arguments, 0);
    struct array_builder builder = array_start(arena, call->result);
    for (size_t i = 0; i < array.count; i++) {
        struct value element = array_element(&array, i);
        if (value_compare(array.element, &element, &arguments[1]) != 0)
            array_add(&builder, &element);
        else if (call->argument_count > 2)
            array_add(&builder, &arguments[2]);
    }
    *out = null;
    return arguments[0].is_null || array_finish(&builder, out);
}

/* ---- Measuring ---- */

enum measure {
    MEASURE_CARDINALITY,
    MEASURE_LENGTH,
    MEASURE_ONE, /* the lower bound, and the number of dimensions */
};

static bool measure(struct arena *arena, const struct function_call *call, const struct value *arguments,
                    struct value *out)
{
    (void)arena;
    enum measure wanted = call->function->variant;
    size_t count = array_argument(call, arguments, 0).count;
    bool has_dimension = count > 0 && (call->argument_count == 1 || arguments[1].integer == 1);
    *out = (struct value){.integer = wanted == MEASURE_ONE ? 1 : (int64_t)count,
                          .is_null = wanted != MEASURE_CARDINALITY && !has_dimension};
    return true;
}

/* ---- Searching ---- */

static bool first_position(struct arena *arena, const struct function_call *call,
                           const struct value *arguments, struct value *out)
{
    struct array array = array_argument(call, arguments, 0);
    struct value start = call->argument_count > 2 ? arguments[2] : (struct value){.integer = 1};
    bool may_be_there = arguments[1].is_null ? array_find(&array, &null, 0) < array.count : array.count > 0;
    if (start.is_null && may_be_there)
        return error_raise(arena->error, "22004", "the position to start from cannot be NULL");
    size_t found = array_find(&array, &arguments[1],
                              !start.is_null && start.integer > 1 ? (size_t)start.integer - 1 : 0);
    *out = (struct value){.integer = (int64_t)found + 1, .is_null = found == array.count};
    return true;
}

static bool all_positions(struct arena *arena, const struct function_call *call,
                          const struct value *arguments, struct value *out)
{
    struct array array = array_argument(call, arguments, 0);
    struct array_builder builder = array_start(arena, call->result);
    for (size_t i = array_find(&array, &arguments[1], 0); i < array.count;
         i = array_find(&array, &arguments[1], i + 1))
        array_add(&builder, &(struct value){.integer = (int64_t)i + 1});
    *out = null;
    return arguments[0].is_null || array_finish(&builder, out);
}

enum inclusion {
    INCLUSION_CONTAINS,
    INCLUSION_IS_CONTAINED,
    INCLUSION_OVERLAPS,
};

static bool test_inclusion(struct arena *arena, const struct function_call *call,
                           const struct value *arguments, struct value *out)
{
    size_t whole_index = call->function->variant == INCLUSION_IS_CONTAINED;
    struct array part = array_argument(call, arguments, 1 - whole_index);
    struct array_index whole;
    if (!array_index_create(arena, array_argument(call, arguments, whole_index), part.count, &whole))
        return false;

    bool needs_all = call->function->variant != INCLUSION_OVERLAPS;
    bool is_found = needs_all;
    for (size_t i = 0; i < part.count && is_found == needs_all; i++) {
        struct value element = array_element(&part, i);
        is_found = !element.is_null && array_index_has(&whole, &element);
    }
    *out = (struct value){.integer = is_found};
    return true;
}

/* ---- Text. The third argument is the text that stands for NULL. ---- */

static bool join_text(struct arena *arena, const struct function_call *call, const struct value *arguments,
                      struct value *out)
{
    *out = null;
    if (arguments[0].is_null || arguments[1].is_null)
        return true;
    struct value_context context = value_context_of(arena);
    struct array array = array_argument(call, arguments, 0);
    struct builder builder = {.arena = arena};
    bool is_first = true;
    for (size_t i = 0; i < array.count; i++) {
        struct value element = array_element(&array, i);
        struct value text = call->argument_count > 2 ? arguments[2] : null;
        if (!element.is_null && !value_format(&context, array.element, &element, &text))
            return false;
        if (text.is_null)
            continue;
        if (!is_first)
            builder_add_value(&builder, &arguments[1]);
        builder_add_value(&builder, &text);
        is_first = false;
    }
    return builder_finish(&builder, out);
}

/* The length of the first field. Without a delimiter, that is one character. */
static size_t field_length(const struct value *text, const struct value *delimiter)
{
    if (delimiter->is_null)
        return utf8_character_length(text->bytes[0]);
    const char *found =
        delimiter->length > 0 ? memmem(text->bytes, text->length, delimiter->bytes, delimiter->length) : NULL;
    return found ? (size_t)(found - text->bytes) : text->length;
}

static bool split_text(struct arena *arena, const struct function_call *call, const struct value *arguments,
                       struct value *out)
{
    *out = null;
    if (arguments[0].is_null)
        return true;
    struct array_builder builder = array_start(arena, call->result);
    struct value rest = arguments[0];
    for (bool has_more = rest.length > 0; has_more;) {
        struct value field = {.bytes = rest.bytes, .length = field_length(&rest, &arguments[1])};
        bool is_null = call->argument_count > 2 && value_identical(type_of(TYPE_TEXT), &field, &arguments[2]);
        array_add(&builder, is_null ? &null : &field);

        has_more = field.length < rest.length;
        size_t taken = field.length + (has_more && !arguments[1].is_null ? arguments[1].length : 0);
        rest.bytes += taken;
        rest.length -= taken;
    }
    return array_finish(&builder, out);
}

#define ASSIGNING .gives = ANY_ARRAY, .takes_nulls = true, .evaluate = assign
#define CONCATENATING .gives = ANY_ARRAY, .takes_nulls = true, .evaluate = concatenate
#define MEASURING(wanted) .gives = TYPE_INTEGER, .evaluate = measure, .variant = (wanted)
#define SEARCHING .takes_nulls = true, .resolve = check_comparable
#define INCLUDING(inclusion)                                                                                 \
    .takes = {ANY_ARRAY, ANY_ARRAY}, .gives = TYPE_BOOLEAN, .resolve = check_comparable,                     \
    .evaluate = test_inclusion, .variant = (inclusion)

const struct builtin_function array_overloads[] = {
    {"[,]", .takes = {ANY_ELEMENT}, .is_variadic = true, CONCATENATING},
    {"[]", .takes = {ANY_ARRAY, TYPE_INTEGER}, .gives = ANY_ELEMENT, .evaluate = subscript},
    {"[:]", .takes = {ANY_ARRAY, TYPE_INTEGER, TYPE_INTEGER}, .gives = ANY_ARRAY, .evaluate = slice},
    {"[]=", .takes = {ANY_ARRAY, ANY_ELEMENT, TYPE_INTEGER}, ASSIGNING},
    {"[:]=", .takes = {ANY_ARRAY, ANY_ARRAY, TYPE_INTEGER, TYPE_INTEGER}, ASSIGNING},

    {"||", .takes = {ANY_ARRAY, ANY_ARRAY}, CONCATENATING},
    {"||", .takes = {ANY_ARRAY, ANY_ELEMENT}, CONCATENATING},
    {"||", .takes = {ANY_ELEMENT, ANY_ARRAY}, CONCATENATING},
    {"@>", INCLUDING(INCLUSION_CONTAINS)},
    {"<@", INCLUDING(INCLUSION_IS_CONTAINED)},
    {"&&", INCLUDING(INCLUSION_OVERLAPS)},

    {"array_cat", .takes = {ANY_ARRAY, ANY_ARRAY}, CONCATENATING},
    {"array_append", .takes = {ANY_ARRAY, ANY_ELEMENT}, CONCATENATING},
    {"array_prepend", .takes = {ANY_ELEMENT, ANY_ARRAY}, CONCATENATING},
    {"cardinality", .takes = {ANY_ARRAY}, MEASURING(MEASURE_CARDINALITY)},
    {"array_length", .takes = {ANY_ARRAY, TYPE_INTEGER}, MEASURING(MEASURE_LENGTH)},
    {"array_upper", .takes = {ANY_ARRAY, TYPE_INTEGER}, MEASURING(MEASURE_LENGTH)},
    {"array_lower", .takes = {ANY_ARRAY, TYPE_INTEGER}, MEASURING(MEASURE_ONE)},
    {"array_ndims", .takes = {ANY_ARRAY}, MEASURING(MEASURE_ONE)},
    {"array_position", .takes = {ANY_ARRAY, ANY_ELEMENT, TYPE_INTEGER}, .optional = 1, .gives = TYPE_INTEGER,
     SEARCHING, .evaluate = first_position},
    {"array_positions", .takes = {ANY_ARRAY, ANY_ELEMENT}, .gives = ARRAY_OF(TYPE_INTEGER), SEARCHING,
     .evaluate = all_positions},
    {"array_remove", .takes = {ANY_ARRAY, ANY_ELEMENT}, .gives = ANY_ARRAY, SEARCHING, .evaluate = replace},
    {"array_replace", .takes = {ANY_ARRAY, ANY_ELEMENT, ANY_ELEMENT}, .gives = ANY_ARRAY, SEARCHING,
     .evaluate = replace},
    {"array_to_string", .takes = {ANY_ARRAY, TYPE_TEXT, TYPE_TEXT}, .optional = 1, .gives = TYPE_TEXT,
     .takes_nulls = true, .evaluate = join_text},
    {"string_to_array", .takes = {TYPE_TEXT, TYPE_TEXT, TYPE_TEXT}, .optional = 1,
     .gives = ARRAY_OF(TYPE_TEXT), .takes_nulls = true, .evaluate = split_text},
    {0},
};
