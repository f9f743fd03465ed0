#include "core/value/format.h"

#include "core/value/type_class.h"

bool value_format(const struct value_context *context, struct type type, const struct value *value,
                  struct value *text)
{
    return type_class_of(type)->format(context, type, value, text);
}

bool literal_write_bare(struct buffer *buffer, struct error *error, struct type type,
                        const struct value *text)
{
    (void)type;
    return buffer_append(buffer, error, text->bytes, text->length);
}

static bool write_literal(struct buffer *buffer, struct error *error, struct type type,
                          const struct value *text)
{
    const struct type_class *class = type_class_of(type);
    if (class->write_literal)
        return class->write_literal(buffer, error, type, text);
    return buffer_append_text(buffer, error, "CAST(") &&
           buffer_append_quoted(buffer, error, text->bytes, text->length, '\'') &&
           buffer_format(buffer, error, " AS %s)", type_name(type).text);
}

bool value_format_literal(struct buffer *buffer, struct error *error, struct type type,
                          const struct value *value)
{
    if (value->is_null)
        return buffer_append_text(buffer, error, "NULL");

    struct arena arena;
    arena_create(&arena, error);
    struct value_context context = value_context_of(&arena);
    struct value text;
    bool is_written = value_format(&context, type, value, &text) && write_literal(buffer, error, type, &text);
    arena_destroy(&arena);
    return is_written;
}
