/* TRUNCATE TABLE: the table gets a new store and new indexes. An identity column goes on counting. */
#include "sql/ddl/parts.h"
#include "sql/ddl/statements.h"

static bool check_nothing_watches_deletes(struct ddl *ddl, const struct catalog_table *table)
{
    for (size_t i = 0; i < table->referencing_count; i++)
        if (table->referencing[i]->object.owner_id != table->object.id)
            return error_raise(ddl->error, "XCL48",
                               "table '%s' cannot be truncated: foreign key '%s' refers to it; "
                               "use DELETE",
                               table->object.name, table->referencing[i]->object.name);
    for (size_t i = 0; i < table->trigger_count; i++)
        if (table->triggers[i]->event == TRIGGER_ON_DELETE)
            return error_raise(ddl->error, "XCL49",
                               "table '%s' cannot be truncated: it has the DELETE trigger '%s'; "
                               "use DELETE",
                               table->object.name, table->triggers[i]->object.name);
    return true;
}

/* A parent's writers look for children in this table's indexes. */
static bool note_parents(struct ddl *ddl, const struct catalog_table *table)
{
    for (size_t i = 0; i < table->constraint_count; i++)
        if (table->constraints[i]->kind == CONSTRAINT_FOREIGN_KEY &&
            !foreign_key_note_parent(ddl, table->constraints[i], REASON_TRUNCATE_TABLE))
            return false;
    return true;
}

static bool replace_storage(struct ddl *ddl, struct catalog_table *table)
{
    if (!store_drop(ddl->session, ddl->statement, ddl_store_of(ddl, table)) ||
        !store_next_id(ddl->session, &table->store_id) || !store_create(ddl->session, table->store_id))
        return false;
    for (size_t i = 0; i < table->index_count; i++)
        if (!index_build_anew(ddl, table, table->indexes[i]) ||
            !catalog_update(&ddl->catalog, &table->indexes[i]->object))
            return false;
    return catalog_update(&ddl->catalog, &table->object);
}

bool ddl_truncate(struct ddl *ddl)
{
    struct catalog_table *table;
    if (!ddl_find_table(ddl, ddl->syntax->truncate, "42Y55", &table))
        return false;
    return !table ||
           (ddl_check_not_in_use(ddl, &table->object) && check_nothing_watches_deletes(ddl, table) &&
            ddl_lock_rows(ddl, table) && note_parents(ddl, table) && replace_storage(ddl, table) &&
            ddl_note(ddl, &table->object, 0, EDGE_INDEXES | EDGE_WRITES, REASON_TRUNCATE_TABLE));
}
