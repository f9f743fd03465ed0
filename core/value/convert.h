/* Converting values between types. Errors are raised on the arena's error. A result may point into
 * the source's bytes or into the arena. NULL converts to NULL, and `out` may be the source. */
#ifndef CORE_VALUE_CONVERT_H
#define CORE_VALUE_CONVERT_H

#include "core/base/arena.h"
#include "core/value/dialect.h"
#include "core/value/type.h"

/* What a type's conversions and text forms may use. */
struct value_context {
    struct error *error;
    struct arena *arena; /* for results */
    const struct value_settings *settings;
};

static inline struct value_context value_context_of(struct arena *arena)
{
    return (struct value_context){
        .error = arena->error, .arena = arena, .settings = value_settings_of(arena->error)};
}

enum conversion {
    /* CAST: text and binary that are too long are cut. */
    CONVERT_CAST,
    /* Storing in a column or parameter: only spaces may be cut (22001),
     * and text with a fraction is no integer (22018).
     * It takes whatever CAST takes and also text to any type, so it serves for bound parameters. */
    CONVERT_ASSIGN,
    /* To a dominant type or an operand's: the same, but a DECIMAL may keep its working digits. */
    CONVERT_WIDEN,
    /* To the result of type_for_comparison(): nothing is padded or cut, and no number fails. */
    CONVERT_COMPARE,
};

/* False when value_convert() would give every value back unchanged. */
bool conversion_is_needed(enum conversion conversion, struct type from, struct type to);

/* Whether the result depends on the connection's time zone or on the time, so that no plan or index may keep
 * it. Without a `value`, text is taken not to say "now". */
bool conversion_varies(struct type from, const struct value *value, struct type to);

/* Fractions are cut off or rounded, as the dialect says. Raises 22003 (range), 22001 (length), 22018 (not a
 * number or boolean), 22007 (not a date or time) or 42846 (no such conversion). */
bool value_convert(struct arena *arena, enum conversion conversion, struct type from,
                   const struct value *value, struct type to, struct value *out);

bool value_convert_in(const struct value_context *context, enum conversion conversion, struct type from,
                      const struct value *value, struct type to, struct value *out);

/* Reads text from outside (a parameter, a file) as any type, by the rules of CONVERT_ASSIGN. The text
 * is checked to be UTF-8 (22021); binary types are read from hexadecimal. */
bool value_parse(struct arena *arena, const char *text, size_t length, struct type to, struct value *out);

/* An SQL number: INTEGER, BIGINT or DECIMAL by its digits, DOUBLE with an exponent. May have a sign. */
bool value_parse_number_literal(struct error *error, const char *text, size_t length, struct type *type,
                                struct value *out);
/* The type of a string literal, which is valid UTF-8: CHAR, or a VARCHAR of whatever length it takes. */
struct type type_of_text_literal(const char *text, size_t length);

/* How a search value relates to the value of a column's type that stands in for it. */
enum fit {
    FIT_EXACT,
    FIT_ROUNDED_DOWN, /* it lies between the result and the type's next value */
    FIT_ROUNDED_UP,   /* it lies between the result and the type's previous value */
    FIT_BELOW_ALL,    /* there is no result */
    FIT_ABOVE_ALL,
};

/* Turns a search value, not NULL, into one of an index column's type, for key_append(). Numbers go
 * to any numeric type; other values must have the column's form already, and are exact whatever
 * their length. See also type_can_search(). */
enum fit value_fit(struct type from, const struct value *value, struct type column, struct value *out);

/* Whether an index on `column` can answer comparisons made in type `compared`. It cannot when that
 * changes the order (text compared as dates) or merges values (BIGINT compared as DOUBLE). */
bool type_can_search(struct type column, struct type compared);

/* Makes `value` point to its own copy of its bytes, if it has any. */
static inline bool value_keep(struct arena *arena, struct type type, struct value *value)
{
    if (value->is_null || !type_has_bytes(type))
        return true;
    value->bytes = value->length > 0 ? (const char *)arena_copy(arena, value->bytes, value->length) : "";
    return value->bytes != NULL;
}

#endif
