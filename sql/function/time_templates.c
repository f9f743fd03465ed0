/* to_char, to_date and to_timestamp. The templates themselves are in core/time. */
#include "core/time/template.h"
#include "core/value/times.h"
#include "core/value/utf8.h"
#include "sql/function/builtin.h"

static bool to_char(struct arena *arena, const struct function_call *call, const struct value *arguments,
                    struct value *out)
{
    struct template template = {.next = arguments[1].bytes, .end = arguments[1].bytes + arguments[1].length};
    if (template.next == template.end) {
        *out = (struct value){.is_null = true};
        return true;
    }
    struct type type = call->argument_types[0];
    const struct zone_offset *offset =
        type.id == TYPE_TIMESTAMPTZ ? zone_offset_at(zone_of_type(arena->error, type), arguments[0].integer)
                                    : NULL;
    struct buffer buffer = {0};
    bool is_built = true;
    for (struct template_item item; is_built && template_next(&template, &item);) {
        char text[TEMPLATE_ITEM_SIZE];
        is_built = result_append(&buffer, arena->error, text,
                                 template_write(&item, arguments[0].integer, offset, text));
    }
    return result_from_buffer(arena, &buffer, is_built, out);
}

static bool refuse_to_char(struct error *error, const struct function_argument *arguments,
                           struct function_call *call)
{
    (void)call;
    return error_raise(error, "0A000",
                       "to_char of the type %s is not supported; it takes dates and timestamps",
                       type_id_name(arguments[0].type.id));
}

static bool from_template(struct arena *arena, const struct function_call *call,
                          const struct value *arguments, struct value *out)
{
    struct template template = {.next = arguments[1].bytes, .end = arguments[1].bytes + arguments[1].length};
    struct moment_source source = {.error = arena->error, .zone = zone_of_type(arena->error, call->result)};
    struct moment_reading reading;
    enum time_status status =
        template_read(&source, template, arguments[0].bytes, arguments[0].length, &reading);
    if (status == TIME_BAD_FORMAT)
        return error_raise(arena->error, "22007", "'%.*s' does not fit the template '%.*s'",
                           utf8_excerpt(arguments[0].bytes, arguments[0].length), arguments[0].bytes,
                           utf8_excerpt(arguments[1].bytes, arguments[1].length), arguments[1].bytes);
    if (!time_status_check(arena->error, status, &arguments[0], call->result))
        return false;
    return call->result.id == TYPE_DATE ? date_result(arena->error, reading.day, out)
                                        : moment_result(arena->error, call->result, reading.instant, out);
}

const struct builtin_function time_template_overloads[] = {
    {"to_char", .takes = {TYPE_TIMESTAMPTZ, TYPE_TEXT}, .gives = TYPE_TEXT, .evaluate = to_char,
     .is_stable = true},
    {"to_char", .takes = {TYPE_LOCAL_TIMESTAMP, TYPE_TEXT}, .gives = TYPE_TEXT, .evaluate = to_char},
    {"to_char", .takes = {TYPE_INTERVAL, TYPE_TEXT}, .gives = TYPE_TEXT, .resolve = refuse_to_char},
    {"to_char", .takes = {TYPE_DOUBLE, TYPE_TEXT}, .gives = TYPE_TEXT, .resolve = refuse_to_char},
    {"to_date", .takes = {TYPE_TEXT, TYPE_TEXT}, .gives = TYPE_DATE, .evaluate = from_template},
    {"to_timestamp", .takes = {TYPE_TEXT, TYPE_TEXT}, .gives = TYPE_TIMESTAMPTZ, .evaluate = from_template,
     .is_stable = true},
    {0},
};
