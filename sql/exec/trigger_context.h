/* The trigger that is firing, as its action sees it: pdk_conn.trigger points to the innermost one. */
#ifndef SQL_EXEC_TRIGGER_CONTEXT_H
#define SQL_EXEC_TRIGGER_CONTEXT_H

#include "core/catalog/object.h"
#include "sql/exec/execution.h"

#define TRIGGER_MAX_DEPTH 16

/* The modules that a rewritten action reads its transition tables from. */
#define OLD_TABLE_MODULE "TRIGGER_OLD_TABLE"
#define NEW_TABLE_MODULE "TRIGGER_NEW_TABLE"

/* One changed row. An insert has no old record, and a delete no new one. */
struct row_change {
    struct row old;
    const struct record *new_record;
};

struct trigger_context {
    const struct catalog_table *table;
    uint32_t depth; /* 1 for a trigger that a user's statement fired */

    struct transition transition; /* of a row trigger: for execution.transition of its action */

    /* Of a statement trigger: the rows of the transition tables. */
    const struct row_change *changes;
    size_t change_count;
};

#endif
