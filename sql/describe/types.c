#include "sql/describe/types.h"

#include "core/value/times.h"
#include "core/value/type_class.h"

#define ENUM_ARRAY_OID_BIT ((int64_t)1 << 27) /* clear in the ids of temp objects too */
#define MODIFIER_HEADER 4                     /* PostgreSQL adds it to lengths */
#define HALF_BITS 16
#define HALF_MASK 0xffff
#define ALL_INTERVAL_FIELDS 0x7fff

#define OID_ARRAY_OID 1028

const struct known_type known_types[] = {
    {TYPE_BOOLEAN, 16, 1000, 1, "B", "bool", "boolean"},
    {TYPE_BYTEA, 17, 1001, -1, "U", "bytea", "bytea"},
    {TYPE_CODE, 18, 1002, 1, "Z", "char", "\"char\""},
    {TYPE_BIGINT, 20, 1016, 8, "N", "int8", "bigint"},
    {TYPE_SMALLINT, 21, 1005, 2, "N", "int2", "smallint"},
    {TYPE_INTEGER, 23, 1007, 4, "N", "int4", "integer"},
    {TYPE_TEXT, 25, 1009, -1, "S", "text", "text"},
    {TYPE_JSON, 114, 199, -1, "U", "json", "json"},
    {TYPE_REAL, 700, 1021, 4, "N", "float4", "real"},
    {TYPE_DOUBLE, 701, 1022, 8, "N", "float8", "double precision"},
    {TYPE_BPCHAR, 1042, 1014, -1, "S", "bpchar", "character"},
    {TYPE_VARYING, 1043, 1015, -1, "S", "varchar", "character varying"},
    {TYPE_DATE, 1082, 1182, 4, "D", "date", "date"},
    {TYPE_LOCAL_TIME, 1083, 1183, 8, "D", "time", "time without time zone"},
    {TYPE_LOCAL_TIMESTAMP, 1114, 1115, 8, "D", "timestamp", "timestamp without time zone"},
    {TYPE_TIMESTAMPTZ, 1184, 1185, 8, "D", "timestamptz", "timestamp with time zone"},
    {TYPE_INTERVAL, 1186, 1187, 16, "T", "interval", "interval"},
    {TYPE_NUMERIC, 1700, 1231, -1, "N", "numeric", "numeric"},
    {TYPE_UUID, 2950, 2951, 16, "U", "uuid", "uuid"},
    {TYPE_JSONB, 3802, 3807, -1, "U", "jsonb", "jsonb"},
    /* An earlier row is found before these two. */
    {TYPE_TEXT, 19, 1003, 64, "S", "name", "name"},
    {TYPE_BIGINT, 26, OID_ARRAY_OID, 4, "N", "oid", "oid"},
    {TYPE_UNKNOWN, 705, 0, -2, "X", "unknown", "unknown"},
};

static enum type_id nearest_relative(struct type type)
{
    switch (type.id) {
    case TYPE_DECIMAL:
        return TYPE_NUMERIC;
    case TYPE_CHAR:
        return TYPE_BPCHAR;
    case TYPE_VARCHAR:
        return TYPE_VARYING;
    case TYPE_LONG_VARCHAR:
    case TYPE_CLOB:
        return TYPE_TEXT;
    case TYPE_TIME:
        return TYPE_LOCAL_TIME;
    case TYPE_TIMESTAMP:
        return TYPE_LOCAL_TIMESTAMP;
    default:
        return type_is_binary(type) ? TYPE_BYTEA : type.id;
    }
}

const struct known_type *known_type_of(struct type type)
{
    enum type_id id = nearest_relative(type_element_of(type));
    const struct known_type *known = known_types;
    while (known->id != id && known->id != TYPE_UNKNOWN)
        known++;
    return id == TYPE_ENUM ? NULL : known;
}

int64_t type_oid(struct type type)
{
    /* asyncpg needs this one to look up any other array. A lone oid may come out of arithmetic that leaves
     * its range. */
    if (type.id == (TYPE_BIGINT | TYPE_ARRAY_BIT) && type.precision == OID_PRECISION)
        return OID_ARRAY_OID;
    const struct known_type *known = known_type_of(type);
    if (known)
        return type_is_array(type) ? known->array_oid : known->oid;
    return oid_of_id(type.length) | (type_is_array(type) ? ENUM_ARRAY_OID_BIT : 0);
}

int32_t type_modifier(struct type type)
{
    switch (nearest_relative(type_element_of(type))) {
    case TYPE_BPCHAR:
    case TYPE_VARYING:
        return type.length < LOB_MAX_LENGTH ? (int32_t)type.length + MODIFIER_HEADER : NO_MODIFIER;
    case TYPE_NUMERIC:
        return type.precision > 0 ? (type.precision << HALF_BITS | type.scale) + MODIFIER_HEADER
                                  : NO_MODIFIER;
    case TYPE_LOCAL_TIME:
    case TYPE_LOCAL_TIMESTAMP:
    case TYPE_TIMESTAMPTZ:
        return type.precision > 0 ? type.scale : NO_MODIFIER;
    case TYPE_INTERVAL:
        if (type.length == 0 && type.precision == 0)
            return NO_MODIFIER;
        return (int32_t)(type.length ? type.length : ALL_INTERVAL_FIELDS) << HALF_BITS |
               (type.precision > 0 ? type.scale : HALF_MASK);
    default:
        return NO_MODIFIER;
    }
}

static struct type with_modifier(struct type plain, int32_t modifier)
{
    struct type type = plain;
    int32_t low = modifier & HALF_MASK;
    int32_t high = modifier >> HALF_BITS;
    if (type.id == TYPE_BPCHAR || type.id == TYPE_VARYING) {
        type.length = modifier > MODIFIER_HEADER ? (uint32_t)(modifier - MODIFIER_HEADER) : LOB_MAX_LENGTH;
    } else if (type.id == TYPE_NUMERIC && modifier >= 0) {
        type.precision = (uint8_t)high;
        type.scale = (uint8_t)(low - MODIFIER_HEADER);
    } else if ((type.id == TYPE_INTERVAL || type_is_datetime(type)) && type.id != TYPE_DATE &&
               modifier >= 0) {
        type.precision = low <= TIME_DIGITS ? TIME_DIGITS : 0;
        type.scale = low <= TIME_DIGITS ? (uint8_t)low : 0;
        if (type.id == TYPE_INTERVAL && high != ALL_INTERVAL_FIELDS)
            type.length = (uint32_t)high;
        return type_class_of(type)->has_sound_sizes(type) ? type : plain;
    }
    return type;
}

bool type_from_oid(int64_t oid, int32_t modifier, struct type *out)
{
    for (const struct known_type *known = known_types; known->id != TYPE_UNKNOWN; known++) {
        if (oid != known->oid && oid != known->array_oid)
            continue;
        struct type type = with_modifier(type_of(known->id), modifier);
        *out = oid == known->oid ? type : type_array_of(type);
        return true;
    }
    struct type labels = type_sized(TYPE_ENUM, id_of_oid(oid & ~ENUM_ARRAY_OID_BIT));
    *out = oid & ENUM_ARRAY_OID_BIT ? type_array_of(labels) : labels;
    return labels.length != 0;
}
