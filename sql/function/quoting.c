/* PostgreSQL's functions that make text of values of any type: concat, format and the quote functions. */
#include <string.h>

#include "core/value/format.h"
#include "core/value/utf8.h"
#include "sql/describe/describe.h"
#include "sql/function/builtin.h"

/* NULL gives empty text that is still marked NULL. */
static bool text_of(struct arena *arena, struct type type, const struct value *value, struct value *text)
{
    struct value_context context = value_context_of(arena);
    *text = (struct value){.bytes = "", .is_null = true};
    return value->is_null || value_format(&context, type, value, text);
}

/* ---- Quoting. The text has a NUL after it. ---- */

static bool quote_name(struct arena *arena, const struct value *name, struct value *out)
{
    struct buffer quoted = {0};
    *out = *name;
    if (name->is_null)
        return error_raise(arena->error, "22004", "NULL cannot be written as a name");
    return name_is_plain(name->bytes) ||
           result_from_buffer(arena, &quoted,
                              buffer_append_quoted(&quoted, arena->error, name->bytes, name->length, '"'),
                              out);
}

static bool quote_text(struct arena *arena, const struct value *text, struct value *out)
{
    *out = (struct value){.bytes = "NULL", .length = strlen("NULL")};
    if (text->is_null)
        return true;
    char *next = result_allocate(arena, 2 * text->length + strlen("E''"), out);
    if (!next)
        return false;
    next = stpcpy(next, memchr(text->bytes, '\\', text->length) ? "E'" : "'");
    for (size_t i = 0; i < text->length; i++) {
        if (text->bytes[i] == '\'' || text->bytes[i] == '\\')
            *next++ = text->bytes[i];
        *next++ = text->bytes[i];
    }
    *next++ = '\'';
    out->length = (size_t)(next - out->bytes);
    return true;
}

/* `style` is a letter of format(): s, I or L. */
static bool write_in_style(struct arena *arena, char style, struct type type, const struct value *value,
                           struct value *out)
{
    struct value text;
    if (!text_of(arena, type, value, &text))
        return false;
    *out = text;
    return style == 's' || (style == 'I' ? quote_name : quote_text)(arena, &text, out);
}

static bool take_as_text(struct error *error, const struct function_argument *arguments,
                         struct function_call *call)
{
    (void)error;
    (void)arguments;
    call->argument_types[0] = type_of(TYPE_TEXT);
    return true;
}

/* The variant is the style. */
static bool quote(struct arena *arena, const struct function_call *call, const struct value *arguments,
                  struct value *out)
{
    return write_in_style(arena, (char)call->function->variant, call->argument_types[0], &arguments[0], out);
}

/* ---- concat ---- */

/* The variant is 1 if the first argument is a separator. */
static bool concatenate(struct arena *arena, const struct function_call *call, const struct value *arguments,
                        struct value *out)
{
    size_t first = (size_t)call->function->variant;
    struct value separator = first > 0 ? arguments[0] : (struct value){0};
    *out = separator;
    if (separator.is_null)
        return true;

    struct buffer result = {0};
    bool is_built = true;
    bool is_first = true;
    for (size_t i = first; is_built && i < call->argument_count; i++) {
        struct value text;
        if (arguments[i].is_null)
            continue;
        is_built = text_of(arena, call->argument_types[i], &arguments[i], &text) &&
                   (is_first || result_append(&result, arena->error, separator.bytes, separator.length)) &&
                   result_append(&result, arena->error, text.bytes, text.length);
        is_first = false;
    }
    return result_from_buffer(arena, &result, is_built, out);
}

/* ---- format: %[position$][-][width | *[position$]]style ---- */

struct formatter {
    struct arena *arena;
    const struct function_call *call;
    const struct value *arguments;
    const char *next; /* in the format, which ends with a NUL */
    size_t last_used;
    struct buffer result;
};

static bool refuse_format(struct formatter *formatter, const char *fault)
{
    return error_raise(formatter->arena->error, "22023", "the format %s", fault);
}

/* -1 if there are no digits. */
static bool take_number(struct formatter *formatter, int64_t *number)
{
    *number = -1;
    for (; *formatter->next >= '0' && *formatter->next <= '9'; formatter->next++) {
        *number = (*number < 0 ? 0 : *number * 10) + (*formatter->next - '0');
        if (*number > INT32_MAX)
            return error_raise(formatter->arena->error, "22003", "a number in the format is too large");
    }
    return true;
}

static bool take_position(struct formatter *formatter, int64_t *position)
{
    *position = -1;
    if (formatter->next[strspn(formatter->next, "0123456789")] != '$')
        return true;
    if (!take_number(formatter, position))
        return false;
    formatter->next++;
    return *position > 0 || refuse_format(formatter, "must count its arguments from 1");
}

/* Without a position, it is the one after the last. */
static bool use_argument(struct formatter *formatter, int64_t position)
{
    formatter->last_used = position > 0 ? (size_t)position : formatter->last_used + 1;
    return formatter->last_used < formatter->call->argument_count ||
           refuse_format(formatter, "has too few arguments");
}

/* A negative width puts the text on the left. */
static bool take_width(struct formatter *formatter, int64_t *width)
{
    size_t flag_count = strspn(formatter->next, "-");
    formatter->next += flag_count;
    if (*formatter->next == '*') {
        formatter->next++;
        int64_t position = 0;
        struct value given;
        if (!take_position(formatter, &position) || !use_argument(formatter, position) ||
            !value_convert(formatter->arena, CONVERT_CAST,
                           formatter->call->argument_types[formatter->last_used],
                           &formatter->arguments[formatter->last_used], type_of(TYPE_INTEGER), &given))
            return false;
        *width = given.is_null ? 0 : given.integer;
    } else if (!take_number(formatter, width)) {
        return false;
    } else if (*width < 0) {
        *width = 0;
    }
    if (flag_count > 0 && *width > 0)
        *width = -*width;
    return true;
}

static bool append_spaces(struct formatter *formatter, int64_t count)
{
    struct value spaces = {0};
    char *bytes = result_allocate(formatter->arena, count > 0 ? (size_t)count : 0, &spaces);
    return bytes && result_append(&formatter->result, formatter->arena->error,
                                  memset(bytes, ' ', spaces.length), spaces.length);
}

static bool write_specifier(struct formatter *formatter)
{
    int64_t position = 0;
    int64_t width = 0;
    if (!take_position(formatter, &position) || !take_width(formatter, &width))
        return false;
    char style = *formatter->next++;
    if (style != 's' && style != 'I' && style != 'L')
        return refuse_format(formatter, "has a % that is not %s, %I, %L or %%");

    struct value text;
    if (!use_argument(formatter, position) ||
        !write_in_style(formatter->arena, style, formatter->call->argument_types[formatter->last_used],
                        &formatter->arguments[formatter->last_used], &text))
        return false;
    int64_t count = (int64_t)utf8_count(text.bytes, text.length);
    return append_spaces(formatter, width - count) &&
           result_append(&formatter->result, formatter->arena->error, text.bytes, text.length) &&
           append_spaces(formatter, -width - count);
}

static bool write_format(struct formatter *formatter)
{
    for (;;) {
        const char *percent = strchrnul(formatter->next, '%');
        bool is_doubled = percent[0] == '%' && percent[1] == '%';
        if (!result_append(&formatter->result, formatter->arena->error, formatter->next,
                           (size_t)(percent - formatter->next) + is_doubled))
            return false;
        if (*percent == '\0')
            return true;
        formatter->next = percent + 1 + is_doubled;
        if (!is_doubled && !write_specifier(formatter))
            return false;
    }
}

static bool format(struct arena *arena, const struct function_call *call, const struct value *arguments,
                   struct value *out)
{
    if (!text_of(arena, call->argument_types[0], &arguments[0], out))
        return false;
    if (out->is_null)
        return true;
    struct formatter formatter = {.arena = arena, .call = call, .arguments = arguments, .next = out->bytes};
    return result_from_buffer(arena, &formatter.result, write_format(&formatter), out);
}

#define OF_ANY_VALUES .gives = TYPE_TEXT, .is_variadic = true, .takes_nulls = true

const struct builtin_function quoting_overloads[] = {
    {"quote_ident", .takes = {TYPE_TEXT}, .gives = TYPE_TEXT, .evaluate = quote, .variant = 'I'},
    {"quote_literal", .takes = {ANY_TYPE}, .gives = TYPE_TEXT, .resolve = take_as_text, .evaluate = quote,
     .variant = 'L'},
    {"quote_nullable", .takes = {ANY_TYPE}, .gives = TYPE_TEXT, .takes_nulls = true, .resolve = take_as_text,
     .evaluate = quote, .variant = 'L'},
    {"concat", .takes = {ANY_TYPE}, OF_ANY_VALUES, .evaluate = concatenate, .variant = 0},
    {"concat_ws", .takes = {TYPE_TEXT, ANY_TYPE}, OF_ANY_VALUES, .evaluate = concatenate, .variant = 1},
    {"format", .takes = {TYPE_TEXT, ANY_TYPE}, .optional = 1, OF_ANY_VALUES, .evaluate = format},
    {0},
};
