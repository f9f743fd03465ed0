#include "core/catalog/kind.h"

const char *object_kind_name(enum object_kind kind)
{
    static const char *const names[OBJECT_KIND_COUNT] = {
        [OBJECT_NONE] = "NONE",           [OBJECT_SCHEMA] = "SCHEMA",
        [OBJECT_TABLE] = "TABLE",         [OBJECT_VIEW] = "VIEW",
        [OBJECT_INDEX] = "INDEX",         [OBJECT_CONSTRAINT] = "CONSTRAINT",
        [OBJECT_TRIGGER] = "TRIGGER",     [OBJECT_SYNONYM] = "SYNONYM",
        [OBJECT_SEQUENCE] = "SEQUENCE",   [OBJECT_VIRTUAL_TABLE] = "VIRTUAL TABLE",
        [OBJECT_COLUMN] = "COLUMN",       [OBJECT_TEMP_TABLE] = "TEMP TABLE",
        [OBJECT_CURSOR] = "CURSOR",       [OBJECT_NAME] = "NAME",
        [OBJECT_STATEMENT] = "STATEMENT", [OBJECT_WATCH] = "WATCH",
        [OBJECT_TYPE] = "TYPE",
    };
    return names[(unsigned)kind < OBJECT_KIND_COUNT ? kind : OBJECT_NONE];
}
