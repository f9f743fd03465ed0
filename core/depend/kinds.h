/* The vocabulary of the dependency graph: providers, types of edge and reasons. */
#ifndef CORE_DEPEND_KINDS_H
#define CORE_DEPEND_KINDS_H

#include <stdbool.h>
#include <stdint.h>

#include "core/catalog/kind.h"
#include "core/state/companion.h"

/* What a dependent relies on. An edge has a set of these, and a change names the set that it hits.
 * The numbers are stored in database files. */
enum edge_type {
    EDGE_EXISTENCE = 1,   /* the object is there, with its name and definition */
    EDGE_COLUMN = 2,      /* one column is there, with its name, type and nullability */
    EDGE_COLUMN_LIST = 4, /* which columns there are: `*`, NATURAL JOIN, INSERT without a list */
    EDGE_INDEXES = 8,     /* which indexes a plan could choose from */
    EDGE_WRITES = 16,     /* what a writer must maintain: row shape, defaults, keys, checks, triggers */
    EDGE_NAME = 32,       /* what a name means, or that it means nothing */
};

typedef uint32_t edge_types;
#define EDGE_TYPE_COUNT 6
#define EDGES_ALL ((edge_types)63)
/* The size and statistics that a plan was chosen by. It comes only with EDGE_INDEXES, and is not shown. */
#define EDGE_STATISTICS ((edge_types)64)
/* All that a view, trigger or constraint relies on; the other types concern plans. */
#define EDGES_STORED ((edge_types)(EDGE_EXISTENCE | EDGE_COLUMN))

/* Why a dependent was invalidated, the most important first. The numbers are not stored. */
enum reason {
    REASON_NONE,
    REASON_DROP_SCHEMA,
    REASON_DROP_TABLE,
    REASON_DROP_VIEW,
    REASON_DROP_SYNONYM,
    REASON_DROP_SEQUENCE,
    REASON_DROP_COLUMN,
    REASON_RENAME,
    REASON_ROLLBACK,
    REASON_CHANGED_CURSOR,
    REASON_ALTER_TABLE,
    REASON_TRUNCATE_TABLE,
    REASON_DROP_CONSTRAINT,
    REASON_DROP_TRIGGER,
    REASON_DROP_INDEX,
    REASON_CREATE_CONSTRAINT,
    REASON_CREATE_TRIGGER,
    REASON_CREATE_INDEX,
    REASON_DECLARE_TEMP_TABLE,
    REASON_CREATE_SCHEMA,
    REASON_CREATE_TABLE,
    REASON_CREATE_VIEW,
    REASON_CREATE_SYNONYM,
    REASON_CREATE_SEQUENCE,
    REASON_UPDATE_STATISTICS,
    REASON_USER_REQUEST,
    REASON_INTERNAL_REQUEST, /* a change could not be ruled out */
    REASON_DROP_TYPE,
    REASON_ALTER_TYPE,
    REASON_CREATE_TYPE,
    REASON_COUNT
};

/* A bit for each reason. */
typedef uint32_t reason_set;

static inline reason_set reason_bit(enum reason reason)
{
    return (reason_set)1 << reason;
}

static inline enum reason most_important_reason(reason_set reasons)
{
    return reasons ? (enum reason)__builtin_ctz(reasons) : REASON_NONE;
}

/* As SQL shows them: "COLUMN_LIST", "DROP_TABLE". */
const char *edge_type_name(enum edge_type type);
const char *reason_name(enum reason reason);

/* Something that can be depended on: a subject in the high half, then a class and a part. The subject
 * is a catalog object's id, or else half of a name's hash; a collision only costs a recompilation.
 * Providers of the class PROVIDER_OBJECT may be stored in database files. */
typedef uint64_t provider_id;

enum provider_class {
    PROVIDER_OBJECT = 0,      /* the part is a column's id, or 0 for the object itself */
    PROVIDER_COLUMN_NAME = 1, /* the part is the hash of a name within the table */
    PROVIDER_NAME = 2,
    PROVIDER_TEMP_TABLE = 3, /* this and the following are private to a connection */
    PROVIDER_CURSOR = 4,
};

#define PROVIDER_PART_BITS 29
#define PROVIDER_PART_MASK ((1U << PROVIDER_PART_BITS) - 1)

static inline provider_id provider_make(uint32_t subject, enum provider_class class, uint32_t part)
{
    return (uint64_t)subject << 32 | (uint64_t) class << PROVIDER_PART_BITS | (part & PROVIDER_PART_MASK);
}

static inline uint32_t provider_subject(provider_id provider)
{
    return (uint32_t)(provider >> 32);
}

static inline enum provider_class provider_class(provider_id provider)
{
    return (enum provider_class)((uint32_t)provider >> PROVIDER_PART_BITS);
}

static inline uint32_t provider_part(provider_id provider)
{
    return provider & PROVIDER_PART_MASK;
}

static inline bool provider_is_private(provider_id provider)
{
    return provider_class(provider) >= PROVIDER_TEMP_TABLE ||
           (provider_class(provider) != PROVIDER_NAME && id_is_private(provider_subject(provider)));
}

static inline provider_id provider_object(uint32_t object_id)
{
    return provider_make(object_id, PROVIDER_OBJECT, 0);
}

static inline provider_id provider_column(uint32_t table_id, uint32_t column_id)
{
    return provider_make(table_id, PROVIDER_OBJECT, column_id);
}

/* Whether the table has a column of this name. */
provider_id provider_column_name(uint32_t table_id, const char *name);

/* What a name means among objects of this kind. Tables, views, synonyms and virtual tables share their
 * names. `schema` is NULL for the name of a schema. */
provider_id provider_name(enum object_kind kind, const char *schema, const char *name);

/* Which temp table, if any, is SESSION.`name`; and which open cursor has this name. */
provider_id provider_temp_table(const char *name);
provider_id provider_cursor(const char *name);

#endif
