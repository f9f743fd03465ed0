/* The signatures of aggregates and window functions, and the aggregates that build a value from their rows.
 */
#include "sql/function/aggregate.h"

#include "sql/function/json.h"

/* ---- Building from rows ---- */

static bool join_strings(struct arena *arena, const struct function_call *call,
                         const struct value *const *rows, size_t count, struct value *out)
{
    (void)call;
    struct builder builder = {.arena = arena};
    bool has_value = false;
    for (size_t i = 0; i < count; i++) {
        if (rows[i][0].is_null)
            continue;
        if (has_value && !rows[i][1].is_null)
            builder_add_value(&builder, &rows[i][1]);
        builder_add_value(&builder, &rows[i][0]);
        has_value = true;
    }
    *out = (struct value){.is_null = true};
    return !has_value || builder_finish(&builder, out);
}

static bool build_array(struct arena *arena, const struct function_call *call,
                        const struct value *const *rows, size_t count, struct value *out)
{
    struct array_builder builder = array_start(arena, call->result);
    for (size_t i = 0; i < count; i++)
        array_add(&builder, &rows[i][0]);
    return array_finish(&builder, out);
}

static bool build_json_array(struct arena *arena, const struct function_call *call,
                             const struct value *const *rows, size_t count, struct value *out)
{
    struct type type = call->argument_types[0];
    struct builder builder = {.arena = arena};
    builder_add_byte(&builder, '[');
    for (size_t i = 0; i < count; i++) {
        if (i > 0)
            builder_add_text(&builder, type_is_array(type) && !rows[i][0].is_null ? ", \n " : ", ");
        json_write_value(&builder, type, &rows[i][0]);
    }
    builder_add_byte(&builder, ']');
    return json_finish(&builder, call->result, out);
}

static bool build_json_object(struct arena *arena, const struct function_call *call,
                              const struct value *const *rows, size_t count, struct value *out)
{
    struct builder builder = {.arena = arena};
    for (size_t i = 0; i < count; i++) {
        builder_add_text(&builder, i > 0 ? ", " : "{ ");
        json_write_key(&builder, call->argument_types[0], &rows[i][0]);
        builder_add_text(&builder, " : ");
        json_write_value(&builder, call->argument_types[1], &rows[i][1]);
    }
    builder_add_text(&builder, " }");
    return json_finish(&builder, call->result, out);
}

/* ---- Types ---- */

static bool resolve_extreme(struct error *error, const struct function_argument *arguments,
                            struct function_call *call)
{
    (void)arguments;
    struct type type = call->argument_types[0];
    if (type.id == TYPE_BOOLEAN)
        return argument_refuse(error, call, 0, "42883",
                               "other than a boolean, which bool_and and bool_or take");
    if (type_is_long(type) || type_is_json(type))
        return argument_refuse(error, call, 0, "42883", "of a type with an order");
    call->result = type.id == TYPE_VARYING ? type_of(TYPE_TEXT) : type_unlimited(type);
    return true;
}

static bool resolve_array(struct error *error, const struct function_argument *arguments,
                          struct function_call *call)
{
    (void)arguments;
    call->result = type_array_of(type_unlimited(call->argument_types[0]));
    return !type_is_array(call->argument_types[0]) || array_refuse_dimensions(error);
}

/* ---- The tables ---- */

#define TYPED(name, kind, from, to)                                                                          \
    {                                                                                                        \
        name, .takes = {from}, .gives = (to), .variant = (kind)                                              \
    }
#define SPREAD(name, kind)                                                                                   \
    TYPED(name, kind, TYPE_SMALLINT, TYPE_NUMERIC), TYPED(name, kind, TYPE_INTEGER, TYPE_NUMERIC),           \
        TYPED(name, kind, TYPE_BIGINT, TYPE_NUMERIC), TYPED(name, kind, TYPE_NUMERIC, TYPE_NUMERIC),         \
        TYPED(name, kind, TYPE_DOUBLE, TYPE_DOUBLE)
#define BITWISE(name, kind)                                                                                  \
    TYPED(name, kind, TYPE_SMALLINT, TYPE_SMALLINT), TYPED(name, kind, TYPE_INTEGER, TYPE_INTEGER),          \
        TYPED(name, kind, TYPE_BIGINT, TYPE_BIGINT)

static const struct builtin_function aggregates[] = {
    TYPED("count", AGGREGATE_COUNT, ANY_TYPE, TYPE_BIGINT),
    TYPED("sum", AGGREGATE_SUM, TYPE_SMALLINT, TYPE_BIGINT),
    TYPED("sum", AGGREGATE_SUM, TYPE_INTEGER, TYPE_BIGINT),
    TYPED("sum", AGGREGATE_SUM, TYPE_BIGINT, TYPE_NUMERIC),
    TYPED("sum", AGGREGATE_SUM, TYPE_NUMERIC, TYPE_NUMERIC),
    TYPED("sum", AGGREGATE_SUM, TYPE_REAL, TYPE_REAL),
    TYPED("sum", AGGREGATE_SUM, TYPE_DOUBLE, TYPE_DOUBLE),
    TYPED("sum", AGGREGATE_SUM, TYPE_INTERVAL, TYPE_INTERVAL),
    SPREAD("avg", AGGREGATE_AVG),
    TYPED("avg", AGGREGATE_AVG, TYPE_INTERVAL, TYPE_INTERVAL),
    {"min", .takes = {ANY_TYPE}, .resolve = resolve_extreme, .variant = AGGREGATE_MIN},
    {"max", .takes = {ANY_TYPE}, .resolve = resolve_extreme, .variant = AGGREGATE_MAX},
    TYPED("bool_and", AGGREGATE_MIN, TYPE_BOOLEAN, TYPE_BOOLEAN),
    TYPED("every", AGGREGATE_MIN, TYPE_BOOLEAN, TYPE_BOOLEAN),
    TYPED("bool_or", AGGREGATE_MAX, TYPE_BOOLEAN, TYPE_BOOLEAN),
    BITWISE("bit_and", AGGREGATE_BIT_AND),
    BITWISE("bit_or", AGGREGATE_BIT_OR),
    BITWISE("bit_xor", AGGREGATE_BIT_XOR),
    SPREAD("var_pop", AGGREGATE_VAR_POP),
    SPREAD("var_samp", AGGREGATE_VAR_SAMP),
    SPREAD("variance", AGGREGATE_VAR_SAMP),
    SPREAD("stddev_pop", AGGREGATE_STDDEV_POP),
    SPREAD("stddev_samp", AGGREGATE_STDDEV_SAMP),
    SPREAD("stddev", AGGREGATE_STDDEV_SAMP),
    {"string_agg", .takes = {TYPE_TEXT, TYPE_TEXT}, .gives = TYPE_TEXT, .gather = join_strings},
    {"string_agg", .takes = {TYPE_BYTEA, TYPE_BYTEA}, .gives = TYPE_BYTEA, .gather = join_strings},
    {"array_agg", .takes = {ANY_TYPE}, .resolve = resolve_array, .gather = build_array},
    {"json_agg", .takes = {ANY_TYPE}, .gives = TYPE_JSON, .gather = build_json_array},
    {"jsonb_agg", .takes = {ANY_TYPE}, .gives = TYPE_JSONB, .gather = build_json_array},
    {"json_object_agg", .takes = {ANY_TYPE, ANY_TYPE}, .gives = TYPE_JSON, .gather = build_json_object},
    {"jsonb_object_agg", .takes = {ANY_TYPE, ANY_TYPE}, .gives = TYPE_JSONB, .gather = build_json_object},
    {"percentile_cont", .takes = {TYPE_DOUBLE, TYPE_DOUBLE}, .gives = TYPE_DOUBLE,
     .gather = gather_continuous_percentile},
    {"percentile_disc", .takes = {TYPE_DOUBLE, ANY_ELEMENT}, .gives = ANY_ELEMENT,
     .gather = gather_discrete_percentile},
    {"mode", .takes = {ANY_ELEMENT}, .gives = ANY_ELEMENT, .gather = gather_mode},
    {0},
};

#define SHIFTING(function)                                                                                   \
    .takes = {ANY_ELEMENT, TYPE_INTEGER, ANY_ELEMENT}, .optional = 2, .gives = ANY_ELEMENT,                  \
    .variant = (function)

static const struct builtin_function windows[] = {
    {"row_number", .gives = TYPE_BIGINT, .variant = WINDOW_ROW_NUMBER},
    {"rank", .gives = TYPE_BIGINT, .variant = WINDOW_RANK},
    {"dense_rank", .gives = TYPE_BIGINT, .variant = WINDOW_DENSE_RANK},
    {"percent_rank", .gives = TYPE_DOUBLE, .variant = WINDOW_PERCENT_RANK},
    {"cume_dist", .gives = TYPE_DOUBLE, .variant = WINDOW_CUME_DIST},
    TYPED("ntile", WINDOW_NTILE, TYPE_INTEGER, TYPE_INTEGER),
    {"lag", SHIFTING(WINDOW_LAG)},
    {"lead", SHIFTING(WINDOW_LEAD)},
    TYPED("first_value", WINDOW_FIRST_VALUE, ANY_ELEMENT, ANY_ELEMENT),
    TYPED("last_value", WINDOW_LAST_VALUE, ANY_ELEMENT, ANY_ELEMENT),
    {"nth_value", .takes = {ANY_ELEMENT, TYPE_INTEGER}, .gives = ANY_ELEMENT, .variant = WINDOW_NTH_VALUE},
    {0},
};

const struct builtin_function *const aggregate_functions = aggregates;
const struct builtin_function *const window_functions = windows;

enum aggregate_kind aggregate_kind_of(const struct function_call *call)
{
    return call->function->gather ? AGGREGATE_GATHER : (enum aggregate_kind)call->function->variant;
}

enum window_function window_function_of(const struct function_call *call)
{
    return (enum window_function)call->function->variant;
}

bool aggregate_rows(struct arena *arena, const struct function_call *call, const struct value *const *rows,
                    size_t count, struct value *out)
{
    return call->function->gather(arena, call, rows, count, out);
}
