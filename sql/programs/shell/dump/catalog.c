/* Reading the catalog, and finding things in it. */
#include <stdlib.h>

#include "sql/programs/shell/dump/dump.h"

#define PART_WIDTH 15 /* the most columns of a part, its id included */
#define WITH_SCHEMA " X JOIN SYS.SYSSCHEMAS S ON S.SCHEMAID = X.SCHEMAID"
#define NUMBER(column) ("TRIM(CAST(" column " AS CHAR(20)))")
#define FLAG(condition) ("CAST(" condition " AS VARCHAR(5))")

static const struct part_query {
    const char *source;
    const char *id;
    const char *second_order; /* a number */
    const char *columns[PART_WIDTH - 1];
} part_queries[CATALOG_PART_COUNT] = {
    [SCHEMAS] = {"SYS.SYSSCHEMAS", "SCHEMAID", "0", {"SCHEMANAME", FLAG("ISSYSTEM")}},
    [TABLES] = {"SYS.SYSTABLES" WITH_SCHEMA " WHERE TABLETYPE <> 'S'",
                "TABLEID",
                "0",
                {"SCHEMANAME", "TABLENAME", "TABLETYPE", "MODULECALL"}},
    [COLUMNS] = {"SYS.SYSCOLUMNS",
                 "REFERENCEID",
                 "COLUMNNUMBER",
                 {"COLUMNNAME", "TYPENAME", FLAG("ISNULLABLE"), "COLUMNDEFAULT", "GENERATIONCLAUSE",
                  "IDENTITYGENERATION", NUMBER("COLUMNID"), NUMBER("COLUMNNUMBER"),
                  NUMBER("AUTOINCREMENTVALUE"), NUMBER("AUTOINCREMENTSTART"), NUMBER("AUTOINCREMENTINC"),
                  NUMBER("AUTOINCREMENTMIN"), NUMBER("AUTOINCREMENTMAX"), FLAG("AUTOINCREMENTCYCLE")}},
    [SEQUENCES] = {"SYS.SYSSEQUENCES" WITH_SCHEMA,
                   "SEQUENCEID",
                   "0",
                   {"SCHEMANAME", "SEQUENCENAME", "SEQUENCEDATATYPE", NUMBER("CURRENTVALUE"),
                    NUMBER("STARTVALUE"), NUMBER("INCREMENT"), NUMBER("MINIMUMVALUE"), NUMBER("MAXIMUMVALUE"),
                    FLAG("CYCLEOPTION = 'Y'")}},
    [ENUMS] = {"SYS.SYSENUMS" WITH_SCHEMA, "ENUMID", "0", {"SCHEMANAME", "ENUMNAME", "LABELS"}},
    [CONSTRAINTS] = {"SYS.SYSCONSTRAINTS",
                     "CONSTRAINTID",
                     "0",
                     {NUMBER("TABLEID"), "CONSTRAINTNAME", "TYPE", "COLUMNNAMES", "STATE"}},
    [CHECKS] = {"SYS.SYSCHECKS", "CONSTRAINTID", "0", {"CHECKDEFINITION", FLAG("ISVALIDATED")}},
    [FOREIGN_KEYS] = {"SYS.SYSFOREIGNKEYS",
                      "CONSTRAINTID",
                      "0",
                      {NUMBER("KEYCONSTRAINTID"), "DELETERULE", "UPDATERULE", FLAG("ISMATCHFULL"),
                       FLAG("ISVALIDATED"), "DELETECOLUMNS"}},
    [INDEXES] = {"SYS.SYSCONGLOMERATES WHERE ISINDEX AND ISFINISHED AND NOT ISCONSTRAINT",
                 "CONGLOMERATEID",
                 "0",
                 {NUMBER("TABLEID"), "CONGLOMERATENAME", FLAG("ISUNIQUE"), "COLUMNNAMES", "INDEXCLAUSES"}},
    [SYNONYMS] = {"SYS.SYSALIASES" WITH_SCHEMA, "ALIASID", "0", {"SCHEMANAME", "ALIAS", "ALIASINFO"}},
    [VIEWS] = {"SYS.SYSVIEWS", "TABLEID", "0", {"COMPILATIONSCHEMA", "QUERYTEXT"}},
    [TRIGGERS] = {"SYS.SYSTRIGGERS" WITH_SCHEMA,
                  "TRIGGERID",
                  "0",
                  {"SCHEMANAME", "TRIGGERNAME", NUMBER("TABLEID"), "FIRINGTIME", "EVENT", "COLUMNNAMES",
                   "TYPE", "OLDREFERENCINGNAME", "NEWREFERENCINGNAME", "WHENCLAUSETEXT", "TRIGGERDEFINITION",
                   "COMPILATIONSCHEMA"}},
    [EDGES] = {"SYS.SYSDEPENDS WHERE PID IS NULL",
               "DEPENDENTID",
               "PROVIDERID",
               {NUMBER("PROVIDERID"), "PROVIDER_COLUMN"}},
    [DEFINITIONS] = {"pg_catalog.paddock_definitions",
                     "step",
                     "id",
                     {"search_path", "definition", NUMBER("id"), NUMBER("column_number")}},
};

/* One statement reads all the parts. A row is PART_WIDTH texts, then its part and the numbers that order it.
 */
static void write_query(const struct dump *dump, struct text *sql)
{
    for (int part = 0; part < (dump->is_native ? CATALOG_PART_COUNT : DEFINITIONS); part++) {
        const struct part_query *query = &part_queries[part];
        text_format(sql, "%sSELECT TRIM(CAST(%s AS CHAR(20)))", part > 0 ? " UNION ALL " : "", query->id);
        for (size_t i = 0; i < COUNT_OF(query->columns); i++)
            text_format(sql, ", %s", query->columns[i] ? query->columns[i] : "CAST(NULL AS TEXT)");
        text_format(sql, ", %d, %s, %s FROM %s", part, query->id, query->second_order, query->source);
    }
    text_format(sql, " ORDER BY %d, %d, %d", PART_WIDTH + 1, PART_WIDTH + 2, PART_WIDTH + 3);
}

static void divide_into_parts(struct dump *dump)
{
    for (size_t i = 0; i < dump->all_parts.count; i++) {
        char ***row = &dump->all_parts.items[i];
        struct rows *part = &dump->catalog[strtol((*row)[PART_WIDTH], NULL, 10)];
        if (part->count++ == 0)
            part->items = row;
    }
}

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
    for (size_t i = 0; i < table_count; i++)
        dump->table_names[i] = dump->catalog[TABLES].items[i][TABLE_NAME];
    qsort(dump->table_names, table_count, sizeof(*dump->names), compare_names);
    qsort(dump->names, dump->name_count, sizeof(*dump->names), compare_names);
}

bool dump_read_catalog(struct dump *dump)
{
    struct text sql = {0};
    write_query(dump, &sql);
    bool is_read = rows_load(dump->conn, sql.bytes, &dump->all_parts);
    text_destroy(&sql);
    if (!is_read)
        return false;
    divide_into_parts(dump);
    collect_names(dump);
    return true;
}

void dump_forget_catalog(struct dump *dump)
{
    rows_destroy(&dump->all_parts);
    memset(dump->catalog, 0, sizeof(dump->catalog));
    free(dump->names);
    free(dump->table_names);
    dump->names = NULL;
    dump->table_names = NULL;
    dump->name_count = 0;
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
