/* SQL types and values. Types are static, so a value does not carry its type: whoever holds a value
 * knows which member to read. A value owns no memory. */
#ifndef CORE_VALUE_VALUE_H
#define CORE_VALUE_VALUE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "core/base/buffer.h"
#include "core/time/interval.h"

#define UUID_SIZE 16

/* TYPE_UNKNOWN is a bare NULL, or a ? whose type has not been inferred yet. */
enum type_id {
#define TYPE(id, number, family, layout, form, class) id = (number),
#include "core/value/types.def"
#undef TYPE
    TYPE_ID_END
};

#define TYPE_ARRAY_BIT 128 /* set in the number of an array, beside that of its element */

struct type {
    uint8_t id;        /* enum type_id */
    uint8_t precision; /* DECIMAL and NUMERIC */
    uint8_t scale;     /* likewise */
    uint8_t headroom;  /* a computed DECIMAL; see type_with_headroom(). Never stored. */
    uint32_t length;   /* the most characters of a text type, or bytes of a binary one */
};

/* The digits of a DECIMAL without its point; the scale is the type's. */
typedef __int128 decimal_digits __attribute__((aligned(8)));

struct value {
    union {
        /* BOOLEAN (0 or 1), the integers, DATE (days since 1970), TIME (seconds since midnight); see also
         * times.h */
        int64_t integer;
        double real; /* DOUBLE, and REAL rounded to single precision; see floating_result() */
        decimal_digits decimal;
        struct interval interval;
        uint8_t uuid[UUID_SIZE];
        struct { /* valid UTF-8 or binary, with no NUL after it; CHAR is stored with its padding */
            const char *bytes;
            size_t length;
        };
        struct {             /* TIMESTAMP, with no time zone */
            int64_t seconds; /* since 1970 */
            uint32_t nanoseconds;
        };
    };
    uint8_t scale; /* of a NUMERIC, whose digits are in `decimal`; see numeric.h */
    bool is_null;
};

/* Of text or binary; none if it is NULL. */
static inline struct bytes value_bytes_or_none(const struct value *value)
{
    return value->is_null ? (struct bytes){0} : (struct bytes){(const uint8_t *)value->bytes, value->length};
}

#endif
