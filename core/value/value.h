/* SQL types and values. Types are static, so a value does not carry its type: whoever holds a value
 * knows which member to read. A value owns no memory. */
#ifndef CORE_VALUE_VALUE_H
#define CORE_VALUE_VALUE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* The numbers are stored in database files. */
enum type_id {
    TYPE_UNKNOWN = 0, /* a bare NULL or ? whose type has not been inferred yet */
    TYPE_BOOLEAN = 1,
    TYPE_SMALLINT = 2,
    TYPE_INTEGER = 3,
    TYPE_BIGINT = 4,
    TYPE_DECIMAL = 5,
    TYPE_REAL = 6,
    TYPE_DOUBLE = 7,
    TYPE_CHAR = 8,
    TYPE_VARCHAR = 9,
    TYPE_LONG_VARCHAR = 10,
    TYPE_CLOB = 11,
    TYPE_BINARY = 12,         /* CHAR FOR BIT DATA */
    TYPE_VARBINARY = 13,      /* VARCHAR FOR BIT DATA */
    TYPE_LONG_VARBINARY = 14, /* LONG VARCHAR FOR BIT DATA */
    TYPE_BLOB = 15,
    TYPE_DATE = 16,
    TYPE_TIME = 17,
    TYPE_TIMESTAMP = 18,
};

struct type {
    uint8_t id;        /* enum type_id */
    uint8_t precision; /* DECIMAL */
    uint8_t scale;     /* DECIMAL */
    uint8_t headroom;  /* a computed DECIMAL; see type_with_headroom(). Never stored. */
    uint32_t length;   /* the most characters of a text type, or bytes of a binary one */
};

/* The digits of a DECIMAL without its point; the scale is the type's. */
typedef __int128 decimal_digits __attribute__((aligned(8)));

struct value {
    union {
        /* BOOLEAN (0 or 1), the integers, DATE (days since 1970), TIME (seconds since midnight) */
        int64_t integer;
        double real; /* DOUBLE, and REAL rounded to single precision; never NaN or infinite */
        decimal_digits decimal;
        struct { /* valid UTF-8 or binary, with no NUL after it; CHAR is stored with its padding */
            const char *bytes;
            size_t length;
        };
        struct {             /* TIMESTAMP, with no time zone */
            int64_t seconds; /* since 1970 */
            uint32_t nanoseconds;
        };
    };
    bool is_null;
};

#endif
