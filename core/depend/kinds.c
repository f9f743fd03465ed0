/* The names of types and reasons, and the providers that are made from names. */
#include "core/depend/kinds.h"

#include <string.h>
#include <xxhash.h>

_Static_assert(REASON_COUNT <= 32, "a reason_set has a bit for each reason");

const char *edge_type_name(enum edge_type type)
{
    switch (type) {
    case EDGE_EXISTENCE:
        return "EXISTENCE";
    case EDGE_COLUMN:
        return "COLUMN";
    case EDGE_COLUMN_LIST:
        return "COLUMN_LIST";
    case EDGE_INDEXES:
        return "INDEXES";
    case EDGE_WRITES:
        return "WRITES";
    case EDGE_NAME:
        return "NAME";
    }
    return "NONE";
}

const char *reason_name(enum reason reason)
{
    static const char *const names[REASON_COUNT] = {
        [REASON_NONE] = "NONE",
        [REASON_DROP_SCHEMA] = "DROP_SCHEMA",
        [REASON_DROP_TABLE] = "DROP_TABLE",
        [REASON_DROP_VIEW] = "DROP_VIEW",
        [REASON_DROP_SYNONYM] = "DROP_SYNONYM",
        [REASON_DROP_SEQUENCE] = "DROP_SEQUENCE",
        [REASON_DROP_COLUMN] = "DROP_COLUMN",
        [REASON_RENAME] = "RENAME",
        [REASON_ROLLBACK] = "ROLLBACK",
        [REASON_CHANGED_CURSOR] = "CHANGED_CURSOR",
        [REASON_ALTER_TABLE] = "ALTER_TABLE",
        [REASON_TRUNCATE_TABLE] = "TRUNCATE_TABLE",
        [REASON_DROP_CONSTRAINT] = "DROP_CONSTRAINT",
        [REASON_DROP_TRIGGER] = "DROP_TRIGGER",
        [REASON_DROP_INDEX] = "DROP_INDEX",
        [REASON_CREATE_CONSTRAINT] = "CREATE_CONSTRAINT",
        [REASON_CREATE_TRIGGER] = "CREATE_TRIGGER",
        [REASON_CREATE_INDEX] = "CREATE_INDEX",
        [REASON_DECLARE_TEMP_TABLE] = "DECLARE_TEMP_TABLE",
        [REASON_CREATE_SCHEMA] = "CREATE_SCHEMA",
        [REASON_CREATE_TABLE] = "CREATE_TABLE",
        [REASON_CREATE_VIEW] = "CREATE_VIEW",
        [REASON_CREATE_SYNONYM] = "CREATE_SYNONYM",
        [REASON_CREATE_SEQUENCE] = "CREATE_SEQUENCE",
        [REASON_UPDATE_STATISTICS] = "UPDATE_STATISTICS",
        [REASON_USER_REQUEST] = "USER_REQUEST",
        [REASON_INTERNAL_REQUEST] = "INTERNAL_REQUEST",
        [REASON_DROP_TYPE] = "DROP_TYPE",
        [REASON_ALTER_TYPE] = "ALTER_TYPE",
        [REASON_CREATE_TYPE] = "CREATE_TYPE",
    };
    return names[(unsigned)reason < REASON_COUNT ? reason : REASON_NONE];
}

static uint64_t hash_text(const char *text, uint64_t seed)
{
    return text ? XXH3_64bits_withSeed(text, strlen(text), seed) : seed;
}

static provider_id provider_from_hash(enum provider_class class, uint64_t hash)
{
    return provider_make((uint32_t)(hash >> 32), class, (uint32_t)hash);
}

provider_id provider_column_name(uint32_t table_id, const char *name)
{
    return provider_make(table_id, PROVIDER_COLUMN_NAME, (uint32_t)hash_text(name, 0));
}

provider_id provider_name(enum object_kind kind, const char *schema, const char *name)
{
    bool is_like_table = kind == OBJECT_VIEW || kind == OBJECT_SYNONYM || kind == OBJECT_VIRTUAL_TABLE;
    uint64_t space = is_like_table ? OBJECT_TABLE : kind;
    if (kind != OBJECT_SCHEMA)
        space = hash_text(schema, space);
    return provider_from_hash(PROVIDER_NAME, hash_text(name, space));
}

provider_id provider_temp_table(const char *name)
{
    return provider_from_hash(PROVIDER_TEMP_TABLE, hash_text(name, PROVIDER_TEMP_TABLE));
}

provider_id provider_cursor(const char *name)
{
    return provider_from_hash(PROVIDER_CURSOR, hash_text(name, PROVIDER_CURSOR));
}
