/* Functions that take dates and times apart, and arithmetic on timestamps. */
#include "core/value/datetime.h"

#include "sql/function/builtin.h"

#define UNIT_NAME_SIZE 24

enum field {
    FIELD_YEAR,
    FIELD_MONTH,
    FIELD_DAY,
    FIELD_HOUR,
    FIELD_MINUTE,
    FIELD_SECOND
};

static bool resolve_field(struct error *error, const struct function_argument *arguments,
                          struct function_call *call)
{
    (void)arguments;
    enum field field = call->function->variant;
    struct type owner = type_of(field <= FIELD_DAY ? TYPE_DATE : TYPE_TIME);
    struct type type = argument_default(call, 0, TYPE_VARCHAR);
    if (type.id != TYPE_TIMESTAMP) {
        if (!type_is_assignable(type, owner))
            return argument_refuse(error, call, 0, "42X25",
                                   owner.id == TYPE_DATE ? "a date or a timestamp" : "a time or a timestamp");
        call->argument_types[0] = owner;
    }
    /* The seconds of a timestamp have a fraction. */
    call->result = type_of(field == FIELD_SECOND && type.id == TYPE_TIMESTAMP ? TYPE_DOUBLE : TYPE_INTEGER);
    return true;
}

static bool evaluate_field(struct arena *arena, const struct function_call *call,
                           const struct value *arguments, struct value *out)
{
    (void)arena;
    struct datetime_fields fields;
    datetime_split(call->argument_types[0].id, &arguments[0], &fields);
    if (call->result.id == TYPE_DOUBLE) {
        double nanoseconds = (double)fields.second * NANOSECONDS_PER_SECOND + fields.nanosecond;
        *out = (struct value){.real = nanoseconds / NANOSECONDS_PER_SECOND};
        return true;
    }
    const int numbers[] = {fields.year, fields.month, fields.day, fields.hour, fields.minute, fields.second};
    *out = (struct value){.integer = numbers[call->function->variant]};
    return true;
}

static bool read_unit(struct error *error, const struct function_call *call, const struct value *value,
                      enum interval_unit *out)
{
    struct type type = call->argument_types[0];
    if (value && !value->is_null && type_is_integer(type) && value->integer >= 0 &&
        value->integer <= INTERVAL_YEAR) {
        *out = (enum interval_unit)value->integer;
        return true;
    }
    if (value && !value->is_null && type_is_text(type) && value->length < UNIT_NAME_SIZE) {
        char name[UNIT_NAME_SIZE] = {0};
        for (size_t i = 0; i < value->length; i++)
            name[i] = (char)(value->bytes[i] >= 'a' ? value->bytes[i] - ('a' - 'A') : value->bytes[i]);
        if (interval_unit_find(name, out))
            return true;
    }
    return error_raise(error, "42X45", "the first argument of %s must be a unit such as SQL_TSI_DAY",
                       call->name);
}

static bool argument_as_timestamp(struct error *error, struct function_call *call, size_t index)
{
    struct type type = argument_default(call, index, TYPE_TIMESTAMP);
    if (!type_is_datetime(type))
        return argument_refuse(error, call, index, "42X45", "a timestamp, a date or a time");
    call->argument_types[index] = type_of(TYPE_TIMESTAMP);
    return true;
}

static bool resolve_add(struct error *error, const struct function_argument *arguments,
                        struct function_call *call)
{
    if (!type_is_integer(argument_default(call, 1, TYPE_INTEGER)))
        return argument_refuse(error, call, 1, "42X45", "an integer");
    call->result = type_of(TYPE_TIMESTAMP);
    enum interval_unit unit;
    return read_unit(error, call, arguments[0].constant, &unit) && argument_as_timestamp(error, call, 2);
}

static bool evaluate_add(struct arena *arena, const struct function_call *call, const struct value *arguments,
                         struct value *out)
{
    enum interval_unit unit;
    return read_unit(arena->error, call, &arguments[0], &unit) &&
           timestamp_add(arena->error, unit, arguments[1].integer, &arguments[2], out);
}

static bool resolve_difference(struct error *error, const struct function_argument *arguments,
                               struct function_call *call)
{
    call->result = type_of(TYPE_BIGINT);
    enum interval_unit unit;
    return read_unit(error, call, arguments[0].constant, &unit) && argument_as_timestamp(error, call, 1) &&
           argument_as_timestamp(error, call, 2);
}

static bool evaluate_difference(struct arena *arena, const struct function_call *call,
                                const struct value *arguments, struct value *out)
{
    *out = (struct value){0};
    enum interval_unit unit;
    return read_unit(arena->error, call, &arguments[0], &unit) &&
           timestamp_difference(arena->error, unit, &arguments[1], &arguments[2], &out->integer);
}

const struct builtin_function datetime_functions[] = {
    {"DAY", 1, 1, resolve_field, evaluate_field, .variant = FIELD_DAY},
    {"HOUR", 1, 1, resolve_field, evaluate_field, .variant = FIELD_HOUR},
    {"MINUTE", 1, 1, resolve_field, evaluate_field, .variant = FIELD_MINUTE},
    {"MONTH", 1, 1, resolve_field, evaluate_field, .variant = FIELD_MONTH},
    {"SECOND", 1, 1, resolve_field, evaluate_field, .variant = FIELD_SECOND},
    {"TIMESTAMPADD", 3, 3, resolve_add, evaluate_add, .variant = 0},
    {"TIMESTAMPDIFF", 3, 3, resolve_difference, evaluate_difference, .variant = 0},
    {"YEAR", 1, 1, resolve_field, evaluate_field, .variant = FIELD_YEAR},
    {0},
};
