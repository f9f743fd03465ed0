/* The forms that a row value can take, since it has no type of its own; see sql/bind/whole_row.c. Each
 * function takes the fields' names and values by turns. */
#include <string.h>

#include "core/value/format.h"
#include "sql/function/json.h"

static bool write_json(struct arena *arena, const struct function_call *call, const struct value *arguments,
                       struct value *out)
{
    struct builder builder = {.arena = arena};
    builder_add_byte(&builder, '{');
    for (size_t i = 0; i < call->argument_count; i += 2) {
        builder_add_text(&builder, i > 0 ? "," : "");
        json_write_string(&builder, &arguments[i]);
        builder_add_byte(&builder, ':');
        json_write_value(&builder, call->argument_types[i + 1], &arguments[i + 1]);
    }
    builder_add_byte(&builder, '}');
    return json_finish(&builder, call->result, out);
}

static void add_field(struct builder *builder, const struct value *text)
{
    if (text->length > 0 && !strpbrk(text->bytes, "\"\\(), \t\n\v\f\r")) {
        builder_add_value(builder, text);
        return;
    }
    builder_add_byte(builder, '"');
    for (size_t i = 0; i < text->length; i++) {
        if (text->bytes[i] == '"' || text->bytes[i] == '\\')
            builder_add_byte(builder, text->bytes[i]);
        builder_add_byte(builder, text->bytes[i]);
    }
    builder_add_byte(builder, '"');
}

static bool write_text(struct arena *arena, const struct function_call *call, const struct value *arguments,
                       struct value *out)
{
    struct value_context context = value_context_of(arena);
    struct builder builder = {.arena = arena};
    builder_add_byte(&builder, '(');
    for (size_t i = 1; i < call->argument_count; i += 2) {
        builder_add_text(&builder, i > 1 ? "," : "");
        if (arguments[i].is_null)
            continue;
        struct value text;
        if (!value_format(&context, call->argument_types[i], &arguments[i], &text))
            return false;
        add_field(&builder, &text);
    }
    builder_add_byte(&builder, ')');
    return builder_finish(&builder, out);
}

#define FIELDS                                                                                               \
    .takes = {ANY_TYPE}, .optional = 1, .is_variadic = true, .takes_nulls = true,                            \
    .resolve = json_note_if_stable

const struct builtin_function row_forms[] = {
    {"row_as_text", FIELDS, .gives = TYPE_TEXT, .evaluate = write_text},
    {"row_as_json", FIELDS, .gives = TYPE_JSON, .evaluate = write_json},
    {"row_as_jsonb", FIELDS, .gives = TYPE_JSONB, .evaluate = write_json},
    {0},
};
