/* The kinds of schema object, and of the other things that can stand in the dependency graph. */
#ifndef CORE_CATALOG_KIND_H
#define CORE_CATALOG_KIND_H

#define USER_NAME "APP"
#define TEMP_SCHEMA_NAME "SESSION"

/* The numbers are stored in database files. */
enum object_kind {
    OBJECT_NONE = 0,
    OBJECT_SCHEMA = 1,
    OBJECT_TABLE = 2,
    OBJECT_VIEW = 3,
    OBJECT_INDEX = 4,
    OBJECT_CONSTRAINT = 5,
    OBJECT_TRIGGER = 6,
    OBJECT_SYNONYM = 7,
    OBJECT_SEQUENCE = 8,
    OBJECT_VIRTUAL_TABLE = 9,
    OBJECT_COLUMN = 10,
    OBJECT_TEMP_TABLE = 11,
    OBJECT_CURSOR = 12,
    OBJECT_NAME = 13,
    OBJECT_STATEMENT = 14,
    OBJECT_WATCH = 15,
    OBJECT_TYPE = 16,
    OBJECT_KIND_COUNT
};

/* As SQL shows it: "VIRTUAL TABLE". */
const char *object_kind_name(enum object_kind kind);

#endif
