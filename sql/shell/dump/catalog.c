/* Reading the catalog, and finding things in it. */
#include <stdlib.h>

#include "sql/shell/dump/dump.h"

#define WITH_SCHEMA "X JOIN SYS.SYSSCHEMAS S ON S.SCHEMAID = X.SCHEMAID "

static const char *const queries[CATALOG_PART_COUNT] = {
    [SCHEMAS] = "SELECT SCHEMAID, SCHEMANAME, ISSYSTEM FROM SYS.SYSSCHEMAS ORDER BY 1",
    [TABLES] = "SELECT TABLEID, SCHEMANAME, TABLENAME, TABLETYPE, MODULECALL FROM SYS.SYSTABLES " WITH_SCHEMA
               "WHERE TABLETYPE <> 'S' ORDER BY 1",
    [COLUMNS] =
        "SELECT REFERENCEID, COLUMNNAME, TYPENAME, ISNULLABLE, COLUMNDEFAULT, GENERATIONCLAUSE, "
        "IDENTITYGENERATION, AUTOINCREMENTVALUE, AUTOINCREMENTINC, AUTOINCREMENTMIN, AUTOINCREMENTMAX, "
        "AUTOINCREMENTCYCLE FROM SYS.SYSCOLUMNS ORDER BY REFERENCEID, COLUMNNUMBER",
    [SEQUENCES] =
        "SELECT SEQUENCEID, SCHEMANAME, SEQUENCENAME, SEQUENCEDATATYPE, CURRENTVALUE, \"INCREMENT\", "
        "MINIMUMVALUE, MAXIMUMVALUE, CYCLEOPTION = 'Y' FROM SYS.SYSSEQUENCES " WITH_SCHEMA "ORDER BY 1",
    [CONSTRAINTS] =
        "SELECT CONSTRAINTID, TABLEID, CONSTRAINTNAME, \"TYPE\", COLUMNNAMES FROM SYS.SYSCONSTRAINTS "
        "ORDER BY 1",
    [CHECKS] = "SELECT CONSTRAINTID, CHECKDEFINITION FROM SYS.SYSCHECKS ORDER BY 1",
    [FOREIGN_KEYS] = "SELECT CONSTRAINTID, KEYCONSTRAINTID, DELETERULE, UPDATERULE FROM SYS.SYSFOREIGNKEYS "
                     "ORDER BY 1",
    [INDEXES] =
        "SELECT CONGLOMERATEID, TABLEID, CONGLOMERATENAME, ISUNIQUE, COLUMNNAMES FROM SYS.SYSCONGLOMERATES "
        "WHERE ISINDEX AND NOT ISCONSTRAINT ORDER BY 1",
    [SYNONYMS] = "SELECT ALIASID, SCHEMANAME, ALIAS, ALIASINFO FROM SYS.SYSALIASES " WITH_SCHEMA "ORDER BY 1",
    [VIEWS] = "SELECT TABLEID, COMPILATIONSCHEMA, QUERYTEXT FROM SYS.SYSVIEWS ORDER BY 1",
    [TRIGGERS] =
        "SELECT TRIGGERID, SCHEMANAME, TRIGGERNAME, TABLEID, FIRINGTIME, EVENT, COLUMNNAMES, \"TYPE\", "
        "OLDREFERENCINGNAME, NEWREFERENCINGNAME, WHENCLAUSETEXT, TRIGGERDEFINITION, COMPILATIONSCHEMA "
        "FROM SYS.SYSTRIGGERS " WITH_SCHEMA "ORDER BY 1",
    [EDGES] =
        "SELECT DEPENDENTID, PROVIDERID, PROVIDER_COLUMN FROM SYS.SYSDEPENDS WHERE PID IS NULL ORDER BY 1, 2",
};

static int compare_names(const void *left, const void *right)
{
    return strcmp(*(const char *const *)left, *(const char *const *)right);
}

static void collect_names(struct dump *dump)
{
    static const struct {
        enum catalog_part part;
        int column;
    } sources[] = {
        {TABLES, TABLE_NAME},       {SCHEMAS, SCHEMA_NAME},         {COLUMNS, COLUMN_NAME},
        {SEQUENCES, SEQUENCE_NAME}, {CONSTRAINTS, CONSTRAINT_NAME}, {INDEXES, INDEX_NAME},
    };
    for (size_t i = 0; i < COUNT_OF(sources); i++) {
        const struct rows *rows = &dump->catalog[sources[i].part];
        dump->names = resize_array(dump->names, dump->name_count + rows->count, sizeof(*dump->names));
        for (size_t row = 0; row < rows->count; row++)
            dump->names[dump->name_count++] = rows->items[row][sources[i].column];
    }

    size_t table_count = dump->catalog[TABLES].count;
    dump->table_names = allocate_zeroed(table_count, sizeof(*dump->table_names));
    memcpy(dump->table_names, dump->names, table_count * sizeof(*dump->names));
    qsort(dump->table_names, table_count, sizeof(*dump->names), compare_names);
    qsort(dump->names, dump->name_count, sizeof(*dump->names), compare_names);
}

bool dump_read_catalog(struct dump *dump)
{
    for (int part = 0; part < CATALOG_PART_COUNT; part++) {
        if (!rows_load(dump->conn, queries[part], &dump->catalog[part]))
            return false;
    }
    collect_names(dump);
    return true;
}

void dump_forget_catalog(struct dump *dump)
{
    for (int part = 0; part < CATALOG_PART_COUNT; part++)
        rows_destroy(&dump->catalog[part]);
    free(dump->names);
    free(dump->table_names);
}

char **dump_find(const struct dump *dump, enum catalog_part part, const char *id)
{
    struct rows found = rows_with_id(&dump->catalog[part], id);
    return found.count > 0 ? found.items[0] : NULL;
}

bool dump_has_name(const struct dump *dump, const char *name)
{
    return bsearch(&name, dump->names, dump->name_count, sizeof(name), compare_names) != NULL;
}

bool dump_has_table_named(const struct dump *dump, const char *name)
{
    return bsearch(&name, dump->table_names, dump->catalog[TABLES].count, sizeof(name), compare_names) !=
           NULL;
}
