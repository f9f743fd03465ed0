/* Functions named after the type that they convert to. Some take more than CAST does. */
#include <string.h>

#include "core/value/convert.h"
#include "core/value/datetime.h"
#include "sql/function/builtin.h"

#define ORDINAL_DATE_LENGTH 7       /* yyyyddd */
#define COMPACT_TIMESTAMP_LENGTH 14 /* yyyymmddhhmmss */

static bool is_short_text(struct type type)
{
    return type.id == TYPE_CHAR || type.id == TYPE_VARCHAR;
}

static bool evaluate_cast(struct arena *arena, const struct function_call *call,
                          const struct value *arguments, struct value *out)
{
    return value_convert(arena, CONVERT_CAST, call->argument_types[0], &arguments[0], call->result, out);
}

/* In Derby DATE() and TIMESTAMP() have their own SQLSTATE for bad text. */
static bool evaluate_datetime_cast(struct arena *arena, const struct function_call *call,
                                   const struct value *arguments, struct value *out)
{
    if (evaluate_cast(arena, call, arguments, out))
        return true;
    if (error_is(arena->error, "22007"))
        memcpy(arena->error->sqlstate, "22008", sizeof(arena->error->sqlstate));
    return false;
}

static bool resolve_number(struct error *error, const struct function_argument *arguments,
                           struct function_call *call)
{
    (void)arguments;
    call->result = type_of(call->function->variant);
    struct type type = argument_default(call, 0, call->result.id);
    return type_is_numeric(type) || is_short_text(type) ||
           argument_refuse(error, call, 0, "42846", "a number or text");
}

static bool resolve_text(struct error *error, const struct function_argument *arguments,
                         struct function_call *call)
{
    enum type_id id = call->function->variant;
    struct type type = argument_default(call, 0, TYPE_VARCHAR);
    if (!type_is_castable(type, type_of(id)) && !(id == TYPE_CHAR && type_is_floating(type)))
        return argument_refuse(error, call, 0, "42846",
                               id == TYPE_CHAR ? "text, a number, a date or a time"
                                               : "text, a date or a time");

    if (call->argument_count == 1) {
        uint32_t length = type_text_length(type);
        call->result = type_sized(id, length < type_max_length(id) ? length : type_max_length(id));
        return true;
    }
    const struct value *length = arguments[1].constant;
    if (!length || length->is_null || !type_is_integer(arguments[1].type) || length->integer < 0)
        return error_raise(error, "42X44", "the length given to %s must be a positive integer literal",
                           call->name);
    return type_declare(error, id, (uint64_t)length->integer, 0, &call->result);
}

/* The one way to write text that SQL itself cannot hold, such as U+0000. */
static bool resolve_from_utf8(struct error *error, const struct function_argument *arguments,
                              struct function_call *call)
{
    (void)arguments;
    struct type type = argument_default(call, 0, TYPE_VARBINARY);
    call->result = type_sized(type.id == TYPE_BLOB ? TYPE_CLOB : TYPE_VARCHAR, type.length);
    return type_is_binary(type) || argument_refuse(error, call, 0, "42X25", "binary");
}

static bool evaluate_from_utf8(struct arena *arena, const struct function_call *call,
                               const struct value *arguments, struct value *out)
{
    return value_parse(arena, arguments[0].bytes, arguments[0].length, call->result, out);
}

/* Reads `count` digits at *cursor and moves it on. */
static int take_digits(const char **cursor, int count)
{
    int number = 0;
    while (count-- > 0)
        number = number * 10 + (*(*cursor)++ - '0');
    return number;
}

static bool is_digits(struct type type, const struct value *value, size_t length)
{
    if (!type_is_text(type) || value->length != length)
        return false;
    for (size_t i = 0; i < length; i++) {
        if (value->bytes[i] < '0' || value->bytes[i] > '9')
            return false;
    }
    return true;
}

static bool resolve_date(struct error *error, const struct function_argument *arguments,
                         struct function_call *call)
{
    (void)arguments;
    call->result = type_of(TYPE_DATE);
    struct type type = argument_default(call, 0, TYPE_VARCHAR);
    if (type_is_numeric(type))
        return argument_as_number(error, call, 0, TYPE_BIGINT);
    return type_is_castable(type, call->result) ||
           argument_refuse(error, call, 0, "42X25", "a date, a timestamp, text or a number of days");
}

static bool read_ordinal_date(struct error *error, const char *digits, struct value *out)
{
    struct datetime_fields fields = {.year = take_digits(&digits, 4), .month = 12, .day = 31};
    int day = take_digits(&digits, 3);
    struct value last;
    if (!datetime_join(error, TYPE_DATE, &fields, &last))
        return false;
    fields.month = 1;
    fields.day = 1;
    if (!datetime_join(error, TYPE_DATE, &fields, out))
        return false;
    out->integer += day - 1;
    return (day >= 1 && out->integer <= last.integer) ||
           error_raise(error, "22008", "there is no day %d in the year %d", day, fields.year);
}

static bool evaluate_date(struct arena *arena, const struct function_call *call,
                          const struct value *arguments, struct value *out)
{
    if (is_digits(call->argument_types[0], &arguments[0], ORDINAL_DATE_LENGTH))
        return read_ordinal_date(arena->error, arguments[0].bytes, out);
    if (!type_is_numeric(call->argument_types[0]))
        return evaluate_datetime_cast(arena, call, arguments, out);

    int64_t day = arguments[0].integer;
    if (day < 1 || day > DATE_MAX_DAYS + 1)
        return error_raise(arena->error, "22008", "DATE takes a day from 1 (1970-01-01) to %d",
                           DATE_MAX_DAYS + 1);
    *out = (struct value){.integer = day - 1};
    return true;
}

static bool resolve_time(struct error *error, const struct function_argument *arguments,
                         struct function_call *call)
{
    (void)arguments;
    call->result = type_of(TYPE_TIME);
    return type_is_castable(argument_default(call, 0, TYPE_VARCHAR), call->result) ||
           argument_refuse(error, call, 0, "42846", "a time, a timestamp or text");
}

static bool argument_as_part(struct error *error, struct function_call *call, size_t index, enum type_id id)
{
    if (!type_is_assignable(call->argument_types[index], type_of(id)))
        return argument_refuse(error, call, index, "42Y95", id == TYPE_DATE ? "a date" : "a time");
    call->argument_types[index] = type_of(id);
    return true;
}

static bool resolve_timestamp(struct error *error, const struct function_argument *arguments,
                              struct function_call *call)
{
    (void)arguments;
    call->result = type_of(TYPE_TIMESTAMP);
    if (call->argument_count == 2)
        return argument_as_part(error, call, 0, TYPE_DATE) && argument_as_part(error, call, 1, TYPE_TIME);
    return type_is_assignable(argument_default(call, 0, TYPE_VARCHAR), call->result) ||
           argument_refuse(error, call, 0, "42X25", "a timestamp or text");
}

static bool read_compact_timestamp(struct error *error, const char *digits, struct value *out)
{
    struct datetime_fields fields = {.year = take_digits(&digits, 4)};
    fields.month = take_digits(&digits, 2);
    fields.day = take_digits(&digits, 2);
    fields.hour = take_digits(&digits, 2);
    fields.minute = take_digits(&digits, 2);
    fields.second = take_digits(&digits, 2);
    return datetime_join(error, TYPE_TIMESTAMP, &fields, out);
}

static bool evaluate_timestamp(struct arena *arena, const struct function_call *call,
                               const struct value *arguments, struct value *out)
{
    if (call->argument_count == 2) {
        *out = (struct value){.seconds = arguments[0].integer * SECONDS_PER_DAY + arguments[1].integer};
        return true;
    }
    if (is_digits(call->argument_types[0], &arguments[0], COMPACT_TIMESTAMP_LENGTH))
        return read_compact_timestamp(arena->error, arguments[0].bytes, out);
    return evaluate_datetime_cast(arena, call, arguments, out);
}

const struct builtin_function conversion_functions[] = {
    {"BIGINT", 1, 1, resolve_number, evaluate_cast, .variant = TYPE_BIGINT},
    {"CHAR", 1, 2, resolve_text, evaluate_cast, .variant = TYPE_CHAR},
    {"DATE", 1, 1, resolve_date, evaluate_date, .variant = 0},
    {"DOUBLE", 1, 1, resolve_number, evaluate_cast, .variant = TYPE_DOUBLE},
    {"FROM_UTF8", 1, 1, resolve_from_utf8, evaluate_from_utf8, .variant = 0},
    {"INT", 1, 1, resolve_number, evaluate_cast, .variant = TYPE_INTEGER},
    {"INTEGER", 1, 1, resolve_number, evaluate_cast, .variant = TYPE_INTEGER},
    {"SMALLINT", 1, 1, resolve_number, evaluate_cast, .variant = TYPE_SMALLINT},
    {"TIME", 1, 1, resolve_time, evaluate_cast, .variant = 0},
    {"TIMESTAMP", 1, 2, resolve_timestamp, evaluate_timestamp, .variant = 0},
    {"VARCHAR", 1, 2, resolve_text, evaluate_cast, .variant = TYPE_VARCHAR},
    {0},
};
