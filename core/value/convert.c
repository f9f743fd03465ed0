/* CAST and assignment. Which conversions SQL allows is decided beforehand, in type.c; here every one
 * that has a meaning is done, since parameters may be bound from any C type. */
#include "core/value/convert.h"

#include <float.h>
#include <math.h>
#include <string.h>

#include "core/value/arithmetic.h"
#include "core/value/compare.h"
#include "core/value/datetime.h"
#include "core/value/format.h"
#include "core/value/numeral.h"
#include "core/value/utf8.h"

#define TWO_TO_63 9223372036854775808.0

static bool is_padded(struct type type)
{
    return type.id == TYPE_CHAR || type.id == TYPE_BINARY;
}

static bool keeps_working_digits(enum conversion conversion, struct type to)
{
    return conversion == CONVERT_WIDEN && to.precision == DECIMAL_MAX_PRECISION;
}

static bool decimal_needs_conversion(enum conversion conversion, struct type from, struct type to)
{
    if (from.scale != to.scale)
        return true;
    /* At the highest precision a computed value may have more digits than its type says. */
    return conversion != CONVERT_COMPARE && !keeps_working_digits(conversion, to) &&
           (from.precision > to.precision || from.precision == DECIMAL_MAX_PRECISION);
}

bool conversion_is_needed(enum conversion conversion, struct type from, struct type to)
{
    if (from.id == TYPE_UNKNOWN || to.id == TYPE_UNKNOWN)
        return false;
    if ((type_is_integer(from) && type_is_integer(to)) || (type_is_floating(from) && type_is_floating(to)))
        return from.id > to.id;
    if ((type_is_text(from) && type_is_text(to)) || (type_is_binary(from) && type_is_binary(to))) {
        if (conversion == CONVERT_COMPARE)
            return false;
        return is_padded(to) ? !type_equal(from, to) : from.length > to.length;
    }
    if (from.id == TYPE_DECIMAL && to.id == TYPE_DECIMAL)
        return decimal_needs_conversion(conversion, from, to);
    return from.id != to.id;
}

static bool no_conversion(struct error *error, struct type from, struct type to)
{
    return error_raise(error, "42846", "%s cannot be converted to %s", type_id_name(from.id),
                       type_id_name(to.id));
}

static bool invalid_text(struct error *error, const struct value *text, struct type to)
{
    return error_raise(error, "22018", "'%.*s' is not a valid %s", utf8_excerpt(text->bytes, text->length),
                       text->bytes, type_id_name(to.id));
}

static struct value trimmed(struct value text)
{
    while (text.length > 0 && (unsigned char)text.bytes[text.length - 1] <= ' ')
        text.length--;
    while (text.length > 0 && (unsigned char)text.bytes[0] <= ' ') {
        text.bytes++;
        text.length--;
    }
    return text;
}

/* Stores digits that already have the scale of the exact type `to`. */
static bool store_exact(struct error *error, decimal_digits digits, struct type to, struct value *out)
{
    if (to.id == TYPE_DECIMAL) {
        *out = (struct value){.decimal = digits};
        return decimal_fits(digits, to.precision) || error_out_of_range(error, to);
    }
    *out = (struct value){.integer = (int64_t)digits};
    return (digits == out->integer && integer_fits(to, out->integer)) || error_out_of_range(error, to);
}

static bool numeral_to_number(struct error *error, const struct numeral *numeral, struct type to,
                              struct value *out)
{
    if (type_is_floating(to)) {
        double real = numeral_to_floating(numeral, to.id == TYPE_REAL);
        if (real == 0 && numeral->count > 0)
            return error_out_of_range(error, to);
        return floating_result(error, to, real, out);
    }
    decimal_digits digits;
    if (!numeral_to_decimal(numeral, to.scale, &digits))
        return error_out_of_range(error, to);
    return store_exact(error, digits, to, out);
}

static bool text_to_number(struct error *error, enum conversion conversion, const struct value *value,
                           struct type to, struct value *out)
{
    struct value text = trimmed(*value);
    struct numeral numeral;
    if (!numeral_from_text(text.bytes, text.length, &numeral))
        return invalid_text(error, &text, to);
    if (conversion != CONVERT_CAST && type_is_integer(to) && !numeral_is_exact_at(&numeral, 0))
        return invalid_text(error, &text, to);
    return numeral_to_number(error, &numeral, to, out);
}

static bool floating_to_number(struct error *error, struct type from, double real, struct type to,
                               struct value *out)
{
    if (type_is_floating(to))
        return floating_result(error, to, real, out);
    if (!isfinite(real) || (type_is_integer(to) && (real < -TWO_TO_63 || real >= TWO_TO_63)))
        return error_out_of_range(error, to);
    if (type_is_integer(to))
        return store_exact(error, (int64_t)real, to, out);

    /* By way of the digits that are shown for it, so that 0.29E0 does not become 0.28. */
    struct numeral numeral;
    numeral_from_floating(real, from.id == TYPE_REAL, &numeral);
    return numeral_to_number(error, &numeral, to, out);
}

static bool exact_to_number(struct error *error, enum conversion conversion, struct decimal number,
                            struct type to, struct value *out)
{
    if (type_is_floating(to) && number.scale == 0 && number.digits == (int64_t)number.digits) {
        int64_t integer = (int64_t)number.digits;
        return floating_result(error, to, to.id == TYPE_REAL ? (float)integer : (double)integer, out);
    }
    if (type_is_floating(to))
        return floating_result(error, to, decimal_to_floating(number, to.id == TYPE_REAL), out);

    decimal_digits digits;
    bool fits = decimal_rescale(number, to.scale, &digits);
    if (conversion == CONVERT_COMPARE && to.id == TYPE_DECIMAL) {
        /* The other side has this scale already, so it is nearer to zero than this stand-in. */
        decimal_digits beyond = decimal_power_of_ten(DECIMAL_WORKING_DIGITS);
        if (!fits)
            digits = number.digits < 0 ? -beyond : beyond;
        *out = (struct value){.decimal = digits};
        return true;
    }
    if (fits && keeps_working_digits(conversion, to)) {
        *out = (struct value){.decimal = digits};
        return true;
    }
    return fits ? store_exact(error, digits, to, out) : error_out_of_range(error, to);
}

static bool to_number(struct error *error, enum conversion conversion, struct type from,
                      const struct value *value, struct type to, struct value *out)
{
    if (type_is_exact(from) || from.id == TYPE_BOOLEAN)
        return exact_to_number(error, conversion, decimal_of(from, value), to, out);
    if (type_is_floating(from))
        return floating_to_number(error, from, value->real, to, out);
    return type_is_text(from) ? text_to_number(error, conversion, value, to, out)
                              : no_conversion(error, from, to);
}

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

static bool to_boolean(struct error *error, struct type from, const struct value *value, struct type to,
                       struct value *out)
{
    if (type_is_text(from)) {
        struct value text = trimmed(*value);
        *out = (struct value){.integer = is_word(&text, "true"), .is_null = is_word(&text, "unknown")};
        return out->integer || out->is_null || is_word(&text, "false") || invalid_text(error, &text, to);
    }
    if (type_is_floating(from))
        *out = (struct value){.integer = value->real != 0};
    else if (type_is_exact(from) || from.id == TYPE_BOOLEAN)
        *out = (struct value){.integer = decimal_of(from, value).digits != 0};
    else
        return no_conversion(error, from, to);
    return true;
}

static bool to_datetime(struct error *error, enum conversion conversion, struct type from,
                        const struct value *value, struct type to, struct value *out)
{
    if (type_is_text(from)) {
        struct value text = conversion == CONVERT_CAST ? trimmed(*value) : *value;
        return datetime_parse(error, to.id, text.bytes, text.length, out);
    }

    if (from.id == to.id) {
        *out = *value;
    } else if (from.id == TYPE_TIMESTAMP) {
        *out = (struct value){.integer = to.id == TYPE_DATE ? timestamp_date(value) : timestamp_time(value)};
    } else if (from.id == TYPE_DATE && to.id == TYPE_TIMESTAMP) {
        *out = (struct value){.seconds = value->integer * SECONDS_PER_DAY};
    } else if (from.id == TYPE_TIME && to.id == TYPE_TIMESTAMP) {
        struct value now;
        timestamp_now(&now);
        *out = (struct value){.seconds = timestamp_date(&now) * SECONDS_PER_DAY + value->integer};
    } else {
        return no_conversion(error, from, to);
    }
    return true;
}

static bool too_long(struct error *error, const struct value *value, struct type to)
{
    if (type_is_binary(to))
        return error_raise(error, "22001", "a value of %zu bytes is too long for %s", value->length,
                           type_name(to).text);
    int shown = utf8_excerpt(value->bytes, value->length);
    return error_raise(error, "22001", "'%.*s%s' has %zu characters and is too long for %s", shown,
                       value->bytes, (size_t)shown < value->length ? "..." : "",
                       utf8_count(value->bytes, value->length), type_name(to).text);
}

static bool pad(struct arena *arena, struct type to, struct value *value)
{
    size_t count = type_is_text(to) ? utf8_count(value->bytes, value->length) : value->length;
    if (count >= to.length)
        return true;
    char *bytes = arena_allocate(arena, value->length + to.length - count);
    if (!bytes)
        return false;
    if (value->length > 0)
        memcpy(bytes, value->bytes, value->length);
    memset(bytes + value->length, ' ', to.length - count);
    value->bytes = bytes;
    value->length += to.length - count;
    return true;
}

/* Cuts or pads text or binary to the length of `to`. */
static bool resize(struct arena *arena, enum conversion conversion, struct value value, struct type to,
                   struct value *out)
{
    if (conversion != CONVERT_COMPARE && value.length > to.length) {
        size_t kept = type_is_text(to) ? utf8_skip(value.bytes, value.length, to.length) : to.length;
        /* A BLOB is never padded, so its last bytes are data even if they look like spaces. */
        size_t needed = to.id == TYPE_BLOB ? value.length : bytes_unpadded_length(value.bytes, value.length);
        if (conversion != CONVERT_CAST && needed > kept)
            return too_long(arena->error, &value, to);
        value.length = kept;
    }
    if (value.length > VALUE_MAX_BYTES)
        return error_raise(arena->error, "54000", "a value of %zu bytes is over the limit of %zu",
                           value.length, VALUE_MAX_BYTES);
    *out = value;
    return conversion == CONVERT_COMPARE || !is_padded(to) || pad(arena, to, out);
}

static bool to_text(struct arena *arena, enum conversion conversion, struct type from,
                    const struct value *value, struct type to, struct value *out)
{
    if (type_is_text(from))
        return resize(arena, conversion, *value, to, out);
    if (type_is_binary(from))
        return no_conversion(arena->error, from, to);

    char digits[VALUE_TEXT_SIZE];
    struct value text = {.bytes = digits, .length = value_format_short(from, value, digits)};
    /* Not even CAST cuts a number or a date short. */
    return value_keep(arena, to, &text) && resize(arena, CONVERT_ASSIGN, text, to, out);
}

static int hexadecimal_digit(char character)
{
    if (character >= '0' && character <= '9')
        return character - '0';
    int letter = character | 0x20;
    return letter >= 'a' && letter <= 'f' ? letter - 'a' + 10 : -1;
}

static bool read_hexadecimal(struct arena *arena, const char *digits, size_t length, struct value *out)
{
    char *bytes = arena_allocate(arena, length / 2 + 1);
    if (!bytes)
        return false;
    for (size_t i = 0; i < length; i += 2) {
        int high = hexadecimal_digit(digits[i]);
        int low = i + 1 < length ? hexadecimal_digit(digits[i + 1]) : -1;
        if (high < 0 || low < 0)
            return error_raise(arena->error, "22018", "'%.*s' is not pairs of hexadecimal digits",
                               utf8_excerpt(digits, length), digits);
        bytes[i / 2] = (char)(high << 4 | low);
    }
    *out = (struct value){.bytes = bytes, .length = length / 2};
    return true;
}

static bool to_binary(struct arena *arena, enum conversion conversion, struct type from,
                      const struct value *value, struct type to, struct value *out)
{
    if (!type_has_bytes(from))
        return no_conversion(arena->error, from, to);
    struct value bytes = *value;
    if (type_is_text(from) && !read_hexadecimal(arena, value->bytes, value->length, &bytes))
        return false;
    return resize(arena, conversion, bytes, to, out);
}

bool value_convert(struct arena *arena, enum conversion conversion, struct type from,
                   const struct value *value, struct type to, struct value *out)
{
    if (value->is_null || to.id == TYPE_UNKNOWN) {
        *out = *value;
        return true;
    }
    if (type_is_integer(to) && type_is_integer(from)) {
        *out = *value;
        return integer_fits(to, out->integer) || error_out_of_range(arena->error, to);
    }
    if (type_is_text(to))
        return to_text(arena, conversion, from, value, to, out);
    if (type_is_binary(to))
        return to_binary(arena, conversion, from, value, to, out);

    /* A copy, because `out` may be the source. */
    struct value source = *value;
    if (type_is_numeric(to))
        return to_number(arena->error, conversion, from, &source, to, out);
    if (type_is_datetime(to))
        return to_datetime(arena->error, conversion, from, &source, to, out);
    return to_boolean(arena->error, from, &source, to, out);
}

bool value_parse(struct arena *arena, const char *text, size_t length, struct type to, struct value *out)
{
    struct value value = {.bytes = length > 0 ? text : "", .length = length};
    return utf8_check(arena->error, text, length) &&
           value_convert(arena, CONVERT_ASSIGN, type_of(TYPE_CLOB), &value, to, out);
}

static struct type type_of_numeral(const struct numeral *numeral)
{
    int whole = numeral->point > 0 ? numeral->point : 0;
    int max_scale = DECIMAL_MAX_PRECISION - whole;
    if (numeral->has_exponent || max_scale < 0)
        return type_of(TYPE_DOUBLE);
    /* A fraction that is too long goes to the type that keeps more of it. */
    if (!numeral_is_exact_at(numeral, (unsigned)max_scale) && numeral->point + max_scale < DBL_DECIMAL_DIG)
        return type_of(TYPE_DOUBLE);

    decimal_digits digits;
    if (!numeral->has_point && numeral_to_decimal(numeral, 0, &digits) && digits == (int64_t)digits)
        return type_of(digits == (int32_t)digits ? TYPE_INTEGER : TYPE_BIGINT);

    int scale = numeral->written_scale < max_scale ? numeral->written_scale : max_scale;
    return type_decimal(whole + scale > 0 ? (unsigned)(whole + scale) : 1, (unsigned)scale);
}

bool value_parse_number_literal(struct error *error, const char *text, size_t length, struct type *type,
                                struct value *out)
{
    struct numeral numeral;
    if (!numeral_from_text(text, length, &numeral))
        return error_raise(error, "22018", "'%.*s' is not a number", utf8_excerpt(text, length), text);
    *type = type_of_numeral(&numeral);
    return numeral_to_number(error, &numeral, *type, out);
}

struct type type_of_text_literal(const char *text, size_t length)
{
    size_t count = utf8_count(text, length);
    return type_sized(count <= CHAR_MAX_LENGTH ? TYPE_CHAR : TYPE_VARCHAR, (uint32_t)count);
}
