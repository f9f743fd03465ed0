/* The encoding of index keys: a marker byte, then numbers big-endian with their sign bit flipped, or
 * bytes recoded so that memcmp sees them as padded with spaces for ever. A type of FORM_OWN encodes itself.
 */
#include "core/value/key.h"

#include <endian.h>
#include <string.h>

#include "core/value/record.h"
#include "core/value/type_class.h"

/* The end of a string stands for endless spaces, so a space sorts below or above it according to the
 * first other byte that follows. Higher bytes move up to make room; the top three take two bytes. */
enum {
    CODE_SPACE_BEFORE_LOWER = ' ',
    CODE_END,
    CODE_SPACE_BEFORE_HIGHER,
    CODE_SHIFT = 2,
    CODE_ESCAPE = 0xff,
};

static inline void put_unsigned(uint8_t *out, uint64_t integer, size_t width)
{
    uint64_t ordered = htobe64(integer << (64 - 8 * width));
    memcpy(out, &ordered, width);
}

static void put_floating(uint8_t *out, double real, size_t width)
{
    /* Adding zero turns -0.0 into 0.0. */
    double normal = real + 0.0;
    uint64_t bits;
    if (width == sizeof(float)) {
        uint32_t single_bits;
        memcpy(&single_bits, &(float){(float)normal}, sizeof(single_bits));
        bits = (uint64_t)single_bits << 32;
    } else {
        memcpy(&bits, &normal, sizeof(bits));
    }
    uint64_t ordered = htobe64((bits & KEY_SIGN_BIT) ? ~bits : bits | KEY_SIGN_BIT);
    memcpy(out, &ordered, width);
}

static inline void put_fixed(uint8_t *out, struct type type, const struct value *value)
{
    switch (type_layout(type)) {
    case LAYOUT_INT16:
        key_put_signed(out, value->integer, 2);
        break;
    case LAYOUT_INT32:
        key_put_signed(out, value->integer, 4);
        break;
    case LAYOUT_INT64:
        key_put_signed(out, value->integer, 8);
        break;
    case LAYOUT_FLOAT:
    case LAYOUT_DOUBLE:
        put_floating(out, value->real, record_width(type));
        break;
    case LAYOUT_DECIMAL:
        if (type.precision <= DECIMAL_NARROW_PRECISION) {
            key_put_signed(out, (int64_t)value->decimal, 8);
        } else {
            key_put_signed(out, (int64_t)(value->decimal >> 64), 8);
            put_unsigned(out + 8, (uint64_t)value->decimal, 8);
        }
        break;
    case LAYOUT_TIMESTAMP:
        key_put_signed(out, value->seconds, 8);
        put_unsigned(out + 8, value->nanoseconds, 4);
        break;
    default:
        *out = (uint8_t)value->integer;
    }
}

/* Returns the end of what it wrote, or NULL if that would pass `limit`. */
static uint8_t *put_bytes(uint8_t *out, const uint8_t *limit, const struct value *value)
{
    const uint8_t *bytes = (const uint8_t *)value->bytes;
    size_t length = bytes_unpadded_length(value->bytes, value->length);
    if (length >= (size_t)(limit - out))
        return NULL;
    size_t spare = (size_t)(limit - out) - length - 1;

    for (size_t i = 0; i < length; i++) {
        uint8_t byte = bytes[i];
        if (byte > ' ' && byte < CODE_ESCAPE - CODE_SHIFT) {
            *out++ = byte + CODE_SHIFT;
        } else if (byte < ' ') {
            *out++ = byte;
        } else if (byte == ' ') {
            size_t run = 1;
            while (bytes[i + run] == ' ')
                run++;
            memset(out, bytes[i + run] < ' ' ? CODE_SPACE_BEFORE_LOWER : CODE_SPACE_BEFORE_HIGHER, run);
            out += run;
            i += run - 1;
        } else {
            if (spare-- == 0)
                return NULL;
            *out++ = CODE_ESCAPE;
            *out++ = byte;
        }
    }
    *out++ = CODE_END;
    return out;
}

static void invert(uint8_t *start, const uint8_t *end)
{
    for (uint8_t *byte = start; byte < end; byte++)
        *byte = (uint8_t) ~*byte;
}

static bool append_own(uint8_t *key, size_t *length, struct type type, const struct value *value,
                       bool descending)
{
    size_t end = *length;
    if (end == KEY_MAX_LENGTH)
        return false;
    key[end++] = KEY_MARKER_VALUE;
    if (!type_class_of(type)->order->append_key(key, &end, type, value))
        return false;
    if (descending)
        invert(key + *length, key + end);
    *length = end;
    return true;
}

bool key_append_any(uint8_t *key, size_t *length, struct type type, const struct value *value,
                    bool descending)
{
    if (class_has_order(type) && !value->is_null)
        return append_own(key, length, type, value, descending);

    size_t width = value->is_null ? 0 : record_width(type);
    if (*length + 1 + width > KEY_MAX_LENGTH)
        return false;

    uint8_t *start = key + *length;
    uint8_t *end = start + 1 + width;
    *start = value->is_null ? KEY_MARKER_NULL : KEY_MARKER_VALUE;
    if (width > 0)
        put_fixed(start + 1, type, value);
    else if (!value->is_null)
        end = put_bytes(start + 1, key + KEY_MAX_LENGTH, value);
    if (!end)
        return false;

    if (descending)
        invert(start, end);
    *length = (size_t)(end - key);
    return true;
}
