/* BOOLEAN. */
#include <string.h>

#include "core/value/decimal.h"
#include "core/value/type_class.h"
#include "core/value/utf8.h"

/* Whether the text is `word`, which is in lower case, or at least its first `shortest` letters. */
static bool starts_word(const struct value *text, const char *word, size_t shortest)
{
    if (text->length < shortest || text->length > strlen(word))
        return false;
    for (size_t i = 0; i < text->length; i++) {
        if (ascii_lower(text->bytes[i]) != word[i])
            return false;
    }
    return true;
}

static bool is_word(const struct value *text, const char *word)
{
    return starts_word(text, word, strlen(word));
}

static bool read_postgres_boolean(const struct value *text, struct value *out)
{
    *out = (struct value){.integer = starts_word(text, "true", 1) || starts_word(text, "yes", 1) ||
                                     is_word(text, "on") || is_word(text, "1")};
    return out->integer || starts_word(text, "false", 1) || starts_word(text, "no", 1) ||
           starts_word(text, "off", 2) || is_word(text, "0");
}

static struct value word_of(const char *word)
{
    return (struct value){.bytes = word, .length = strlen(word)};
}

static bool parse_boolean(const struct value_context *context, enum conversion conversion, struct type from,
                          const struct value *value, struct type to, struct value *out)
{
    (void)conversion;
    (void)from;
    struct value text = text_trimmed(*value);
    if (context->settings->dialect->has_postgres_text_forms)
        return read_postgres_boolean(&text, out) || error_invalid_text(context->error, &text, to);
    *out = (struct value){.integer = is_word(&text, "true"), .is_null = is_word(&text, "unknown")};
    return out->integer || out->is_null || is_word(&text, "false") ||
           error_invalid_text(context->error, &text, to);
}

static bool format_boolean(const struct value_context *context, struct type type, const struct value *value,
                           struct value *text)
{
    (void)type;
    if (context->settings->dialect->has_postgres_text_forms)
        *text = word_of(value->integer ? "t" : "f");
    else
        *text = word_of(value->integer ? "true" : "false");
    return true;
}

static bool write_boolean_literal(struct buffer *buffer, struct error *error, struct type type,
                                  const struct value *text)
{
    (void)type;
    return buffer_append_text(buffer, error, text->bytes[0] == 't' ? "true" : "false");
}

/* A cast gives the whole word in every dialect. */
static bool boolean_to_text(const struct value_context *context, enum conversion conversion, struct type from,
                            const struct value *value, struct type to, struct value *out)
{
    (void)from;
    struct value word = word_of(value->integer ? "true" : "false");
    return cast_to_text(context, conversion, type_of(TYPE_CLOB), &word, to, out);
}

static bool holds_boolean(struct type type, const struct value *value)
{
    (void)type;
    return value->integer == 0 || value->integer == 1;
}

static bool number_to_boolean(const struct value_context *context, enum conversion conversion,
                              struct type from, const struct value *value, struct type to, struct value *out)
{
    (void)context;
    (void)conversion;
    (void)to;
    bool is_zero = type_is_floating(from) ? value->real == 0 : decimal_of(from, value).digits == 0;
    *out = (struct value){.integer = !is_zero};
    return true;
}

static struct cast find_boolean_cast(struct type from, struct type to)
{
    if (type_is_text(from))
        return (struct cast){parse_boolean, CAST_COMPARISON};
    if (type_is_text(to))
        return (struct cast){boolean_to_text, CAST_COMPARISON};
    return (struct cast){type_is_numeric(from) ? number_to_boolean : NULL, CAST_INTERNAL};
}

const struct type_class boolean_class = {
    .name = "BOOLEAN",
    .text_length = 5,
    .parse = parse_boolean,
    .format = format_boolean,
    .write_literal = write_boolean_literal,
    .holds = holds_boolean,
    .find_cast = find_boolean_cast,
};
