/* Finding and applying casts. Every cast that has a meaning is done here, whether or not SQL allows it,
 * since parameters may be bound from any C type. */
#include "core/value/convert.h"

#include "core/value/arithmetic.h"
#include "core/value/number.h"
#include "core/value/utf8.h"

struct value text_trimmed(struct value text)
{
    while (text.length > 0 && (unsigned char)text.bytes[text.length - 1] <= ' ')
        text.length--;
    while (text.length > 0 && (unsigned char)text.bytes[0] <= ' ') {
        text.bytes++;
        text.length--;
    }
    return text;
}

bool error_invalid_text(struct error *error, const struct value *text, struct type to)
{
    return error_raise(error, "22018", "'%.*s' is not a valid %s", utf8_excerpt(text->bytes, text->length),
                       text->bytes, type_id_name(to.id));
}

bool cast_unchanged(const struct value_context *context, enum conversion conversion, struct type from,
                    const struct value *value, struct type to, struct value *out)
{
    (void)context;
    (void)conversion;
    (void)from;
    (void)to;
    *out = *value;
    return true;
}

bool cast_refuse(const struct value_context *context, enum conversion conversion, struct type from,
                 const struct value *value, struct type to, struct value *out)
{
    (void)conversion;
    (void)value;
    (void)out;
    return error_raise(context->error, "42846", "%s cannot be converted to %s", type_id_name(from.id),
                       type_id_name(to.id));
}

bool cast_to_text(const struct value_context *context, enum conversion conversion, struct type from,
                  const struct value *value, struct type to, struct value *out)
{
    struct value text;
    /* In Derby's types not even CAST cuts a number or a date short. */
    if (conversion != CONVERT_CAST || !type_class_of(to)->sizes_are_limits)
        conversion = CONVERT_ASSIGN;
    return type_class_of(from)->format(context, from, value, &text) &&
           type_class_of(to)->parse(context, conversion, type_of(TYPE_CLOB), &text, to, out);
}

static struct cast ask_class(const struct type_class *class, struct type from, struct type to)
{
    return class->find_cast ? class->find_cast(from, to) : (struct cast){0};
}

static struct cast find_by_classes(struct type from, struct type to)
{
    struct cast cast = ask_class(type_class_of(to), from, to);
    if (!cast.apply)
        cast = ask_class(type_class_of(from), from, to);
    if (cast.apply)
        return cast;

    if (type_equal(from, to))
        return (struct cast){cast_unchanged, CAST_IMPLICIT};
    if (type_is_text(from))
        return (struct cast){type_class_of(to)->parse, CAST_EXPLICIT};
    if (type_is_text(to) && from.id != TYPE_UNKNOWN)
        return (struct cast){cast_to_text, CAST_EXPLICIT};
    return (struct cast){cast_refuse, CAST_INTERNAL};
}

static bool is_postgres_text(struct type type)
{
    return type_is_text(type) && type_class_of(type)->sizes_are_limits;
}

/* Whatever a class says of text, PostgreSQL's is stored from any type, and read as another only by CAST. */
struct cast cast_find(struct type from, struct type to)
{
    struct cast cast = find_by_classes(from, to);
    if (cast.apply != cast_refuse && type_is_text(from) != type_is_text(to) &&
        (is_postgres_text(from) || is_postgres_text(to)))
        cast.level = type_is_text(to) ? CAST_ASSIGNMENT : CAST_EXPLICIT;
    return cast;
}

bool conversion_is_needed(enum conversion conversion, struct type from, struct type to)
{
    if (from.id == TYPE_UNKNOWN || to.id == TYPE_UNKNOWN)
        return false;
    const struct type_class *class = type_class_of(to);
    return class->takes_unchanged ? !class->takes_unchanged(conversion, from, to) : !type_equal(from, to);
}

bool conversion_varies(struct type from, const struct value *value, struct type to)
{
    if (type_is_array(from) || type_is_array(to))
        return conversion_varies(type_element_of(from), NULL, type_element_of(to));
    const struct type_class *class = type_class_of(type_class_of(to)->cast_varies ? to : from);
    return class->cast_varies && !(value && value->is_null) && class->cast_varies(from, value, to);
}

bool value_convert_in(const struct value_context *context, enum conversion conversion, struct type from,
                      const struct value *value, struct type to, struct value *out)
{
    /* A copy, because `out` may be the source. */
    struct value source = *value;
    if (source.is_null || to.id == TYPE_UNKNOWN) {
        *out = source;
        return true;
    }
    return cast_find(from, to).apply(context, conversion, from, &source, to, out);
}

/* Casts between numbers are made row after row, so they skip the search. */
bool value_convert(struct arena *arena, enum conversion conversion, struct type from,
                   const struct value *value, struct type to, struct value *out)
{
    if (type_is_integer(to) && type_is_integer(from)) {
        *out = *value;
        return out->is_null || integer_fits(to, out->integer) || error_out_of_range(arena->error, to);
    }
    struct value_context context = value_context_of(arena);
    if (!value->is_null && type_is_numeric(from) && type_is_numeric(to))
        return number_cast(&context, conversion, from, value, to, out);
    return value_convert_in(&context, conversion, from, value, to, out);
}

bool value_parse(struct arena *arena, const char *text, size_t length, struct type to, struct value *out)
{
    struct value value = {.bytes = length > 0 ? text : "", .length = length};
    return utf8_check(arena->error, text, length) &&
           value_convert(arena, CONVERT_ASSIGN, type_of(TYPE_CLOB), &value, to, out);
}

struct type type_of_text_literal(const char *text, size_t length)
{
    size_t count = utf8_count(text, length);
    return type_sized(count <= CHAR_MAX_LENGTH ? TYPE_CHAR : TYPE_VARCHAR, (uint32_t)count);
}
