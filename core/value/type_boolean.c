/* BOOLEAN. */
#include <string.h>

#include "core/value/decimal.h"
#include "core/value/type_class.h"

/* `word` is in lower case. strncasecmp() would depend on the locale. */
static bool is_word(const struct value *text, const char *word)
{
    if (text->length != strlen(word))
        return false;
    for (size_t i = 0; i < text->length; i++) {
        if ((text->bytes[i] | 0x20) != word[i])
            return false;
    }
    return true;
}

static bool parse_boolean(const struct value_context *context, enum conversion conversion, struct type from,
                          const struct value *value, struct type to, struct value *out)
{
    (void)conversion;
    (void)from;
    struct value text = text_trimmed(*value);
    *out = (struct value){.integer = is_word(&text, "true"), .is_null = is_word(&text, "unknown")};
    return out->integer || out->is_null || is_word(&text, "false") ||
           error_invalid_text(context->error, &text, to);
}

static bool format_boolean(const struct value_context *context, struct type type, const struct value *value,
                           struct value *text)
{
    (void)context;
    (void)type;
    const char *word = value->integer ? "true" : "false";
    *text = (struct value){.bytes = word, .length = strlen(word)};
    return true;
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
        return (struct cast){cast_to_text, CAST_COMPARISON};
    return (struct cast){type_is_numeric(from) ? number_to_boolean : NULL, CAST_INTERNAL};
}

const struct type_class boolean_class = {
    .name = "BOOLEAN",
    .text_length = 5,
    .parse = parse_boolean,
    .format = format_boolean,
    .write_literal = literal_write_bare,
    .holds = holds_boolean,
    .find_cast = find_boolean_cast,
};
