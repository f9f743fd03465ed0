/* What can be said of SQL types without a value: families, limits, names and Derby's typing rules.
 * TYPE_UNKNOWN goes with everything. The types are listed in types.def, and those of arithmetic
 * are found in arithmetic.h. */
#ifndef CORE_VALUE_TYPE_H
#define CORE_VALUE_TYPE_H

#include "core/value/value.h"
#include "shm/error.h"

#define DECIMAL_MAX_PRECISION 31
#define DECIMAL_DEFAULT_PRECISION 5
#define CHAR_MAX_LENGTH 254           /* also CHAR FOR BIT DATA */
#define VARCHAR_MAX_LENGTH 32672      /* also VARCHAR FOR BIT DATA */
#define LONG_VARCHAR_MAX_LENGTH 32700 /* also LONG VARCHAR FOR BIT DATA */
#define LOB_MAX_LENGTH 2147483647
#define VALUE_MAX_BYTES ((size_t)1 << 30) /* of one text or binary value; 54000 past it */

/* Types that mix freely, and whose values are held and computed with in the same way. */
enum type_family {
    FAMILY_NONE, /* the type stands alone */
    FAMILY_INTEGER,
    FAMILY_DECIMAL,
    FAMILY_FLOATING,
    FAMILY_TEXT,
    FAMILY_BINARY,
    FAMILY_DATETIME, /* what datetime.h handles */
};

/* Which member of struct value a type uses, and how a record holds it. */
enum type_layout {
    LAYOUT_BYTE, /* `integer`, in these four */
    LAYOUT_INT16,
    LAYOUT_INT32,
    LAYOUT_INT64,
    LAYOUT_FLOAT, /* `real`, in these two */
    LAYOUT_DOUBLE,
    LAYOUT_DECIMAL,   /* `decimal`, in 8 bytes or 16 by the precision */
    LAYOUT_WIDE,      /* all 16 bytes of the union, whatever they mean */
    LAYOUT_SCALED,    /* `decimal` and `scale` */
    LAYOUT_TIMESTAMP, /* `seconds` and `nanoseconds` */
    LAYOUT_VARIABLE,  /* `bytes` and `length` */
};

/* How values compare, and so how they hash and what their keys are. A loop may handle a form by itself. */
enum value_form {
    FORM_INTEGER,
    FORM_REAL, /* NaN is the highest, and equals itself */
    FORM_DECIMAL,
    FORM_BYTES, /* as if padded with spaces */
    FORM_TIMESTAMP,
    FORM_UNPADDED, /* byte by byte; the class has this order */
    FORM_OWN,      /* only the type's class knows */
};

/* A row of types.def, by type id. Hidden, so that reading it takes no detour through the linker's table. */
struct type_traits {
    _Alignas(4) uint8_t family;
    uint8_t layout;
    uint8_t form;
};
extern const struct type_traits type_traits[UINT8_MAX + 1] __attribute__((visibility("hidden")));

static inline enum type_family type_family(struct type type)
{
    return (enum type_family)type_traits[type.id].family;
}

static inline enum type_layout type_layout(struct type type)
{
    return (enum type_layout)type_traits[type.id].layout;
}

static inline enum value_form type_form(struct type type)
{
    return (enum value_form)type_traits[type.id].form;
}

static inline bool type_is_integer(struct type type)
{
    return type_family(type) == FAMILY_INTEGER;
}

static inline bool type_is_exact(struct type type)
{
    return type_is_integer(type) || type_family(type) == FAMILY_DECIMAL;
}

static inline bool type_is_floating(struct type type)
{
    return type_family(type) == FAMILY_FLOATING;
}

static inline bool type_is_numeric(struct type type)
{
    return type_is_exact(type) || type_is_floating(type);
}

static inline bool type_is_text(struct type type)
{
    return type_family(type) == FAMILY_TEXT;
}

static inline bool type_is_binary(struct type type)
{
    return type_family(type) == FAMILY_BINARY;
}

/* Text or binary: the type has a length, and a value's bytes are what the user gave. */
static inline bool type_is_string(struct type type)
{
    return type_is_text(type) || type_is_binary(type);
}

static inline bool type_is_datetime(struct type type)
{
    return type_family(type) == FAMILY_DATETIME;
}

static inline bool type_is_json(struct type type)
{
    return type.id == TYPE_JSON || type.id == TYPE_JSONB;
}

static inline bool type_is_array(struct type type)
{
    return (type.id & TYPE_ARRAY_BIT) != 0;
}

/* PostgreSQL's oid is a BIGINT with this precision. That changes only how an array of them is described. */
#define OID_PRECISION 10

static inline struct type type_array_of(struct type element)
{
    element.id |= TYPE_ARRAY_BIT;
    return element;
}

static inline struct type type_element_of(struct type array)
{
    array.id &= (uint8_t)~TYPE_ARRAY_BIT;
    return array;
}

/* The value points to bytes held elsewhere. */
static inline bool type_has_bytes(struct type type)
{
    return type_layout(type) == LAYOUT_VARIABLE;
}

/* Values are filled up with spaces to the type's length. */
static inline bool type_is_padded(struct type type)
{
    return type.id == TYPE_CHAR || type.id == TYPE_BINARY ||
           (type.id == TYPE_BPCHAR && type.length < LOB_MAX_LENGTH);
}

static inline bool type_is_lob(struct type type)
{
    return type.id == TYPE_CLOB || type.id == TYPE_BLOB;
}

/* The types that cannot be compared, sorted, grouped or indexed (X0X67). */
bool type_is_long(struct type type);

/* Whether the number is that of a type other than TYPE_UNKNOWN. */
bool type_id_is_valid(int64_t number);

/* How many bytes at the start of a struct value the type uses, or 0 if it points to its bytes. */
size_t type_value_size(struct type type);

static inline bool type_equal(struct type left, struct type right)
{
    return left.id == right.id && left.precision == right.precision && left.scale == right.scale &&
           left.length == right.length;
}

/* The type as it is when nothing follows its name: DECIMAL(5,0), CHAR(1), the longest VARCHAR or LOB. */
struct type type_of(enum type_id id);

/* For a type whose sizes are only limits, the one that has none. Any other is returned as it is. */
struct type type_unlimited(struct type type);

/* Whether the two have one order, so that a key of one can be searched for among those of the other. */
bool type_orders_match(struct type left, struct type right);

static inline struct type type_decimal(unsigned precision, unsigned scale)
{
    return (struct type){.id = TYPE_DECIMAL, .precision = (uint8_t)precision, .scale = (uint8_t)scale};
}

/* A SUM has the highest precision, so that it does not overflow. But the longer a dividend's whole part, the
 * shorter the quotient's fraction, so a sum and what is computed from it also remember the `nominal` type
 * that Derby would give them, which has the same scale. The digits in between are the headroom. */
static inline struct type type_with_headroom(struct type type, struct type nominal)
{
    type.headroom = (uint8_t)(type.precision - nominal.precision);
    return type;
}

static inline struct type type_nominal(struct type type)
{
    return type.headroom > 0 ? type_decimal(type.precision - type.headroom, type.scale) : type;
}

static inline struct type type_sized(enum type_id id, uint32_t length)
{
    return (struct type){.id = (uint8_t)id, .length = length};
}

/* A type as a user declared it. `size` is its length or precision. Raises an error of class 42 for
 * numbers out of range. Types that take no size ignore both. */
bool type_declare(struct error *error, enum type_id id, uint64_t size, uint64_t scale, struct type *out);

uint32_t type_max_length(enum type_id id);   /* of a text or binary type */
unsigned type_precision(struct type type);   /* decimal digits of a number; else as type_text_length() */
uint32_t type_text_length(struct type type); /* the most characters in a value's text form */

/* "DECIMAL", "VARCHAR FOR BIT DATA". */
const char *type_id_name(enum type_id id);

/* "DECIMAL(5,2)", "VARCHAR (8) FOR BIT DATA"; valid SQL. Use as type_name(type).text in a call. */
struct type_name {
    char text[40];
};
struct type_name type_name(struct type type);

bool type_is_comparable(struct type left, struct type right); /* else 42818 */
bool type_is_assignable(struct type from, struct type to);    /* else 42821 */
bool type_is_castable(struct type from, struct type to);      /* else 42846 */

/* Whether an argument is converted without a CAST. Numbers go only toward DOUBLE. */
bool type_is_coercible(struct type from, struct type to);
/* Among signatures that could take an argument, one that has the preferred type of its family wins. */
bool type_is_preferred(struct type type);

/* The type to which both sides of a comparison or IN are converted (CONVERT_COMPARE). False, with
 * nothing raised, when they are not comparable. Two unknown types give an unknown one. */
bool type_for_comparison(struct type left, struct type right, struct type *out);

/* The type of a CASE, COALESCE, UNION or VALUES column that holds both (convert with CONVERT_WIDEN).
 * False, with nothing raised, when there is none: the SQLSTATE depends on the construct. */
bool type_dominant(struct type left, struct type right, struct type *out);

#endif
