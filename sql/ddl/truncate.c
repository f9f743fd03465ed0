/* TRUNCATE: each table gets a new store and new indexes. Its counters go on, unless they are restarted. */
#include "sql/ddl/parts.h"
#include "sql/ddl/statements.h"

static bool check_no_delete_trigger(struct ddl *ddl, const struct catalog_table *table)
{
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
    return store_drop(ddl->session, ddl->statement, ddl_store_of(ddl, table)) &&
           ddl_next_id(ddl, table->object.id, &table->store_id) &&
           store_create(ddl->session, table->store_id) && catalog_update(&ddl->catalog, &table->object) &&
           indexes_build_anew(ddl, table);
}

static bool restart_counters(struct ddl *ddl, struct catalog_table *table)
{
    const struct ast_sequence_options restart = {.restarts = true};
    struct catalog_column *identity = catalog_identity_column(table);
    struct object_list sequences;
    if ((identity && !identity_alter(ddl, table, identity, &restart)) ||
        !catalog_list_sequences_of(&ddl->catalog, table->object.id, 0, &sequences))
        return false;
    for (size_t i = 0; i < sequences.count; i++)
        if (!sequence_alter(ddl, CATALOG_AS(sequence, sequences.objects[i]), &restart))
            return false;
    return true;
}

static bool truncate_table(struct ddl *ddl, struct catalog_table *table)
{
    return table && ddl_check_not_in_use(ddl, &table->object) && check_no_delete_trigger(ddl, table) &&
           ddl_lock_rows(ddl, table) && note_parents(ddl, table) &&
           (!ddl->syntax->truncate.restarts_identity || restart_counters(ddl, table)) &&
           replace_storage(ddl, table) &&
           ddl_note(ddl, &table->object, 0, EDGE_INDEXES | EDGE_WRITES, REASON_TRUNCATE_TABLE);
}

static bool add_children(struct ddl *ddl, const struct catalog_table *table, struct id_list *tables)
{
    for (size_t i = 0; i < table->referencing_count; i++) {
        const struct catalog_object *foreign_key = &table->referencing[i]->object;
        if (id_list_contains(tables, foreign_key->owner_id))
            continue;
        if (!ddl->syntax->truncate.cascades)
            return error_raise(ddl->error, "XCL48",
                               "table '%s' cannot be truncated: foreign key '%s' refers to it; "
                               "truncate its table too, or use DELETE",
                               table->object.name, foreign_key->name);
        if (!id_list_add(ddl->arena, tables, foreign_key->owner_id))
            return false;
    }
    return true;
}

bool ddl_truncate(struct ddl *ddl)
{
    const struct ast_names *names = &ddl->syntax->truncate.tables;
    struct id_list tables = {0};
    for (size_t i = 0; i < names->count; i++) {
        struct catalog_table *table;
        if (!ddl_find_table(ddl, names->items[i], "42Y55", &table) ||
            (!id_list_contains(&tables, table->object.id) &&
             !id_list_add(ddl->arena, &tables, table->object.id)))
            return false;
    }

    /* The list grows while it is walked. */
    for (size_t i = 0; i < tables.count; i++) {
        struct catalog_table *table = ddl_get_table(ddl, tables.ids[i]);
        if (!table || !add_children(ddl, table, &tables) || !truncate_table(ddl, table))
            return false;
    }
    return true;
}
