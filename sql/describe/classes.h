/* The oids of those tables of pg_catalog that stand for a class of objects, as in pg_description.classoid. */
#ifndef SQL_DESCRIBE_CLASSES_H
#define SQL_DESCRIBE_CLASSES_H

#include "core/catalog/kind.h"

enum class_oid {
    PG_TYPE_OID = 1247,
    PG_CLASS_OID = 1259,
    PG_CONSTRAINT_OID = 2606,
    PG_NAMESPACE_OID = 2615,
    PG_TRIGGER_OID = 2620,
};

static inline enum class_oid class_oid_of(enum object_kind kind)
{
    switch (kind) {
    case OBJECT_SCHEMA:
        return PG_NAMESPACE_OID;
    case OBJECT_TYPE:
        return PG_TYPE_OID;
    case OBJECT_CONSTRAINT:
        return PG_CONSTRAINT_OID;
    case OBJECT_TRIGGER:
        return PG_TRIGGER_OID;
    default:
        return PG_CLASS_OID;
    }
}

#endif
