/* The numbers by which PostgreSQL's catalog knows objects and types. */
#ifndef SQL_DESCRIBE_TYPES_H
#define SQL_DESCRIBE_TYPES_H

#include "core/value/type.h"

#define FIRST_OBJECT_OID 16384 /* those below are PostgreSQL's own, and clients know them by heart */
#define NO_MODIFIER (-1)

static inline int64_t oid_of_id(uint32_t id)
{
    return id ? (int64_t)id + FIRST_OBJECT_OID : 0;
}

/* 0 if no object can have it. */
static inline uint32_t id_of_oid(int64_t oid)
{
    return oid > FIRST_OBJECT_OID && oid - FIRST_OBJECT_OID <= UINT32_MAX ? oid - FIRST_OBJECT_OID : 0;
}

struct known_type {
    enum type_id id;
    uint16_t oid;
    uint16_t array_oid;
    int16_t size; /* in PostgreSQL; -1 if it varies */
    const char *category;
    const char *short_name;
    const char *sql_name;
};

extern const struct known_type known_types[]; /* ends with TYPE_UNKNOWN */

/* Of an array, that of its element. Derby's types go by their nearest relatives. NULL for an enum. */
const struct known_type *known_type_of(struct type type);

int64_t type_oid(struct type type);
/* Its sizes in one number, or NO_MODIFIER. */
int32_t type_modifier(struct type type);
/* False if the oid is no type's. One that passes for an enum's need not be in the catalog. */
bool type_from_oid(int64_t oid, int32_t modifier, struct type *out);

#endif
