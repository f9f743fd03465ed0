#include "sql/parse/type_names.h"

#include "core/base/memory.h"
#include "core/value/utf8.h"

/* A type's first row has its short name. */
static const struct {
    const char *name;
    enum type_id id;
} type_names[] = {
    /* clang-format off */
    {"bool", TYPE_BOOLEAN},
    {"boolean", TYPE_BOOLEAN},
    {"int2", TYPE_SMALLINT},
    {"smallint", TYPE_SMALLINT},
    {"int4", TYPE_INTEGER},
    {"int", TYPE_INTEGER},
    {"integer", TYPE_INTEGER},
    {"int8", TYPE_BIGINT},
    {"bigint", TYPE_BIGINT},
    {"oid", TYPE_BIGINT},
    {"numeric", TYPE_NUMERIC},
    {"decimal", TYPE_NUMERIC},
    {"float4", TYPE_REAL},
    {"real", TYPE_REAL},
    {"float8", TYPE_DOUBLE},
    {"float", TYPE_DOUBLE},
    {"text", TYPE_TEXT},
    {"name", TYPE_TEXT},
    {"varchar", TYPE_VARYING},
    {"bpchar", TYPE_BPCHAR},
    {"char", TYPE_BPCHAR},
    {"bytea", TYPE_BYTEA},
    {"json", TYPE_JSON},
    {"jsonb", TYPE_JSONB},
    {"date", TYPE_DATE},
    {"time", TYPE_LOCAL_TIME},
    {"timestamp", TYPE_LOCAL_TIMESTAMP},
    {"timestamptz", TYPE_TIMESTAMPTZ},
    {"interval", TYPE_INTERVAL},
    {"uuid", TYPE_UUID},
    /* clang-format on */
};

static const char *const unsupported_names[] = {
    "bit",      "box",       "cidr",     "circle",  "daterange", "inet",    "int4range", "int8range",
    "jsonpath", "line",      "lseg",     "macaddr", "macaddr8",  "money",   "national",  "nchar",
    "nclob",    "numrange",  "nvarchar", "path",    "point",     "polygon", "timetz",    "tsquery",
    "tsrange",  "tstzrange", "tsvector", "varbit",  "xml",
};

enum type_id type_named(const char *name)
{
    for (size_t i = 0; i < COUNT_OF(type_names); i++) {
        if (ascii_names_match(type_names[i].name, name))
            return type_names[i].id;
    }
    return TYPE_UNKNOWN;
}

bool type_name_is_unsupported(const char *name)
{
    for (size_t i = 0; i < COUNT_OF(unsupported_names); i++) {
        if (ascii_names_match(unsupported_names[i], name))
            return true;
    }
    return false;
}

const char *type_short_name(struct type type)
{
    for (size_t i = 0; i < COUNT_OF(type_names); i++) {
        if (type_names[i].id == (type.id & ~TYPE_ARRAY_BIT))
            return type_names[i].name;
    }
    return NULL;
}
