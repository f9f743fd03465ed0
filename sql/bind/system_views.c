/* information_schema, and the tables of pg_catalog that a query can give. They are bound with pg_catalog as
 * their schema. Those for features that Paddock lacks are empty, since clients join them all the same. */
#include <string.h>

#include "core/base/memory.h"
#include "sql/bind/pg_catalog.h"

/* clang-format off */
#define RELATIONS " pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace "
#define CONSTRAINTS " pg_constraint k JOIN pg_class c ON c.oid = k.conrelid JOIN pg_namespace n ON n.oid = c.relnamespace "
#define CONSTRAINT_NAME " current_database() AS constraint_catalog, n.nspname AS constraint_schema, k.conname AS constraint_name "
#define TABLE_NAME " current_database() AS table_catalog, n.nspname AS table_schema, c.relname AS table_name "
#define OWNER "pg_get_userbyid(10)"
#define YES_IF(condition) " CASE WHEN " condition " THEN 'YES' ELSE 'NO' END "
#define RULE(code) \
    " CASE " code " WHEN 'c' THEN 'CASCADE' WHEN 'n' THEN 'SET NULL' WHEN 'd' THEN 'SET DEFAULT'" \
    " WHEN 'r' THEN 'RESTRICT' ELSE 'NO ACTION' END "
#define NONE(columns) "SELECT " columns " WHERE false"

static const struct system_view {
    const char *name;
    const char *query;
} catalog_views[] = {
    {"pg_tables",
     "SELECT n.nspname AS schemaname, c.relname AS tablename, " OWNER " AS tableowner, NULL::text AS tablespace,"
     " c.relhasindex AS hasindexes, false AS hasrules, c.relhastriggers AS hastriggers, false AS rowsecurity"
     " FROM" RELATIONS "WHERE c.relkind = 'r'"},
    {"pg_views",
     "SELECT n.nspname AS schemaname, c.relname AS viewname, " OWNER " AS viewowner,"
     " pg_get_viewdef(c.oid) AS definition FROM" RELATIONS "WHERE c.relkind = 'v'"},
    {"pg_indexes",
     "SELECT n.nspname AS schemaname, t.relname AS tablename, c.relname AS indexname, NULL::text AS tablespace,"
     " pg_get_indexdef(c.oid) AS indexdef FROM" RELATIONS
     "JOIN pg_index i ON i.indexrelid = c.oid JOIN pg_class t ON t.oid = i.indrelid"},
    {"pg_sequences",
     "SELECT n.nspname AS schemaname, c.relname AS sequencename, " OWNER " AS sequenceowner,"
     " format_type(seqtypid, NULL) AS data_type, seqstart AS start_value, seqmin AS min_value, seqmax AS max_value,"
     " seqincrement AS increment_by, seqcycle AS cycle, seqcache AS cache_size, seqlast AS last_value"
     " FROM" RELATIONS "JOIN pg_sequence ON seqrelid = c.oid"},
    {"pg_am",
     "SELECT 2::oid AS oid, 'heap' AS amname, 't' AS amtype UNION ALL SELECT 403, 'btree', 'i'"},
    {"pg_collation",
     "SELECT 100::oid AS oid, 'default' AS collname, oid AS collnamespace FROM pg_namespace"
     " WHERE nspname = 'pg_catalog'"},
    {"pg_database",
     "SELECT number::oid AS oid, datname, 10::oid AS datdba, 6 AS encoding, 'C' AS datcollate,"
     " 'C' AS datctype, false AS datistemplate, true AS datallowconn, NULL::text AS daticulocale,"
     " 'c' AS datlocprovider, NULL::text[] AS datacl, -1 AS datconnlimit, 1663::oid AS dattablespace"
     " FROM unnest(string_to_array(coalesce(paddock_databases(), current_database()), '/'))"
     " WITH ORDINALITY AS served (datname, number)"},
    {"pg_stat_activity",
     "SELECT pid, current_database() AS datname, " OWNER " AS usename,"
     " CASE state WHEN 'IDLE' THEN 'idle' ELSE 'active' END AS state, wait_reason::text AS wait_event,"
     " CASE WHEN wait_reason LIKE '% LOCK' THEN 'Lock' END AS wait_event_type FROM syscs_diag.connections"},
    {"pg_roles",
     "SELECT 10::oid AS oid, " OWNER " AS rolname, true AS rolsuper, true AS rolcanlogin, true AS rolinherit,"
     " false AS rolcreaterole, false AS rolcreatedb, false AS rolreplication, false AS rolbypassrls,"
     " -1 AS rolconnlimit, NULL::timestamptz AS rolvaliduntil"},
    {"pg_settings", "SELECT name, current_setting(name) AS setting, NULL::text AS unit FROM paddock_settings()"},
    {"pg_opclass", "SELECT 1::oid AS oid, 'default_ops' AS opcname, 403::oid AS opcmethod, true AS opcdefault"},
    {"pg_tablespace", "SELECT 1663::oid AS oid, 'pg_default' AS spcname"},
    {"pg_extension", NONE("0::oid AS oid, '' AS extname, 0::oid AS extnamespace, '' AS extversion")},
    {"pg_inherits", NONE("0::oid AS inhrelid, 0::oid AS inhparent, 0 AS inhseqno, false AS inhdetachpending")},
    {"pg_matviews", NONE("'' AS schemaname, '' AS matviewname, '' AS definition")},
    {"pg_auth_members", NONE("0::oid AS roleid, 0::oid AS member")},
    {"pg_policy",
     NONE("'' AS polname, 0::oid AS polrelid, '' AS polcmd, true AS polpermissive, '{}'::oid[] AS polroles,"
          " '' AS polqual, '' AS polwithcheck")},
    {"pg_proc", NONE("0::oid AS oid, '' AS proname, 0::oid AS pronamespace, '' AS prokind, 0::oid AS prorettype")},
    {"pg_publication", NONE("0::oid AS oid, '' AS pubname, false AS puballtables")},
    {"pg_publication_namespace", NONE("0::oid AS pnpubid, 0::oid AS pnnspid")},
    {"pg_publication_rel", NONE("0::oid AS prpubid, 0::oid AS prrelid, '' AS prqual, '{}'::int2[] AS prattrs")},
    {"pg_rewrite", NONE("0::oid AS oid, '' AS rulename, 0::oid AS ev_class, '' AS ev_enabled")},
    {"pg_statistic_ext",
     NONE("0::oid AS oid, 0::oid AS stxrelid, 0::oid AS stxnamespace, '' AS stxname, '{}'::text[] AS stxkind,"
          " 0 AS stxstattarget")},
    {"pg_range", NONE("0::oid AS rngtypid, 0::oid AS rngsubtype, 0::oid AS rngmultitypid")},
};

static const struct system_view standard_views[] = {
    {"schemata",
     "SELECT current_database() AS catalog_name, nspname AS schema_name, " OWNER " AS schema_owner FROM pg_namespace"},
    {"tables",
     "SELECT" TABLE_NAME ", CASE WHEN c.relpersistence = 't' THEN 'LOCAL TEMPORARY' WHEN c.relkind = 'r'"
     " THEN 'BASE TABLE' WHEN c.relkind = 'v' THEN 'VIEW' ELSE 'FOREIGN' END AS table_type,"
     YES_IF("c.relkind = 'r'") "AS is_insertable_into, 'NO' AS is_typed"
     " FROM" RELATIONS "WHERE c.relkind IN ('r', 'v', 'f')"},
    {"views",
     "SELECT" TABLE_NAME ", pg_get_viewdef(c.oid) AS view_definition, 'NONE' AS check_option,"
     " 'NO' AS is_updatable, 'NO' AS is_insertable_into FROM" RELATIONS "WHERE c.relkind = 'v'"},
    {"columns",
     "SELECT" TABLE_NAME ", attname AS column_name, attnum::int AS ordinal_position,"
     " CASE WHEN attgenerated = '' THEN adbin END AS column_default," YES_IF("NOT attnotnull") "AS is_nullable,"
     " CASE WHEN typelem <> 0 THEN 'ARRAY' WHEN typtype = 'e' THEN 'USER-DEFINED'"
     "  ELSE format_type(atttypid, NULL) END AS data_type,"
     " CASE WHEN typname IN ('varchar', 'bpchar') AND atttypmod > 0 THEN atttypmod - 4 END"
     "  AS character_maximum_length,"
     " CASE WHEN typname IN ('int2', 'int4', 'int8') THEN 8 * typlen WHEN typname = 'float4' THEN 24"
     "  WHEN typname = 'float8' THEN 53 WHEN typname = 'numeric' AND atttypmod > 0 THEN atttypmod / 65536 END"
     "  AS numeric_precision,"
     " CASE WHEN typname = 'numeric' THEN 10 WHEN typcategory = 'N' THEN 2 END AS numeric_precision_radix,"
     " CASE WHEN typname IN ('int2', 'int4', 'int8') THEN 0"
     "  WHEN typname = 'numeric' AND atttypmod > 0 THEN atttypmod % 65536 - 4 END AS numeric_scale,"
     " CASE WHEN typname = 'date' THEN 0 WHEN typcategory IN ('D', 'T') THEN least(atttypmod & 65535, 6) END"
     "  AS datetime_precision,"
     " NULL::text AS character_set_name, NULL::text AS collation_name, NULL::text AS domain_name,"
     " current_database() AS udt_catalog, u.nspname AS udt_schema, typname AS udt_name,"
     YES_IF("attidentity <> ''") "AS is_identity,"
     " CASE attidentity WHEN 'a' THEN 'ALWAYS' WHEN 'd' THEN 'BY DEFAULT' END AS identity_generation,"
     " seqstart::text AS identity_start, seqincrement::text AS identity_increment,"
     " seqmax::text AS identity_maximum, seqmin::text AS identity_minimum," YES_IF("seqcycle") "AS identity_cycle,"
     " CASE WHEN attgenerated = '' THEN 'NEVER' ELSE 'ALWAYS' END AS is_generated,"
     " CASE WHEN attgenerated <> '' THEN adbin END AS generation_expression,"
     YES_IF("c.relkind = 'r'") "AS is_updatable"
     " FROM" RELATIONS "JOIN pg_attribute ON attrelid = c.oid JOIN pg_type t ON t.oid = atttypid"
     " JOIN pg_namespace u ON u.oid = typnamespace LEFT JOIN pg_attrdef ON adrelid = attrelid AND adnum = attnum"
     " LEFT JOIN pg_depend ON refobjid = attrelid AND refobjsubid = attnum AND deptype = 'i'"
     " LEFT JOIN pg_sequence ON seqrelid = objid"},
    {"sequences",
     "SELECT current_database() AS sequence_catalog, n.nspname AS sequence_schema, c.relname AS sequence_name,"
     " format_type(seqtypid, NULL) AS data_type, 8 * typlen AS numeric_precision, 2 AS numeric_precision_radix,"
     " 0 AS numeric_scale, seqstart::text AS start_value, seqmin::text AS minimum_value,"
     " seqmax::text AS maximum_value, seqincrement::text AS increment," YES_IF("seqcycle") "AS cycle_option"
     " FROM" RELATIONS "JOIN pg_sequence ON seqrelid = c.oid JOIN pg_type t ON t.oid = seqtypid"
     " WHERE c.oid NOT IN (SELECT objid FROM pg_depend WHERE deptype = 'i')"},
    {"table_constraints",
     "SELECT" CONSTRAINT_NAME "," TABLE_NAME ", CASE contype WHEN 'p' THEN 'PRIMARY KEY' WHEN 'u' THEN 'UNIQUE'"
     " WHEN 'f' THEN 'FOREIGN KEY' ELSE 'CHECK' END AS constraint_type," YES_IF("condeferrable") "AS is_deferrable,"
     YES_IF("condeferred") "AS initially_deferred, 'YES' AS enforced FROM" CONSTRAINTS},
    {"check_constraints",
     "SELECT" CONSTRAINT_NAME ", '(' || conbin || ')' AS check_clause FROM" CONSTRAINTS "WHERE contype = 'c'"},
    {"key_column_usage",
     "SELECT" CONSTRAINT_NAME "," TABLE_NAME ", attname AS column_name,"
     " array_position(conkey, attnum) AS ordinal_position,"
     " CASE WHEN contype = 'f' THEN array_position(conkey, attnum) END AS position_in_unique_constraint"
     " FROM" CONSTRAINTS "JOIN pg_attribute ON attrelid = c.oid AND attnum = ANY (conkey) WHERE contype <> 'c'"},
    {"referential_constraints",
     "SELECT" CONSTRAINT_NAME ", CASE WHEN u.oid IS NOT NULL THEN current_database() END AS unique_constraint_catalog,"
     " un.nspname AS unique_constraint_schema, u.conname AS unique_constraint_name,"
     " CASE k.confmatchtype WHEN 'f' THEN 'FULL' ELSE 'NONE' END AS match_option,"
     RULE("k.confupdtype") "AS update_rule," RULE("k.confdeltype") "AS delete_rule"
     " FROM" CONSTRAINTS "LEFT JOIN pg_constraint u ON u.conindid = k.conindid AND u.contype IN ('p', 'u')"
     " LEFT JOIN pg_namespace un ON un.oid = u.connamespace WHERE k.contype = 'f'"},
    {"constraint_column_usage",
     "SELECT" TABLE_NAME ", attname AS column_name, current_database() AS constraint_catalog,"
     " kn.nspname AS constraint_schema, conname AS constraint_name"
     " FROM" RELATIONS "JOIN pg_constraint ON c.oid = CASE contype WHEN 'f' THEN confrelid ELSE conrelid END"
     " JOIN pg_namespace kn ON kn.oid = connamespace"
     " JOIN pg_attribute ON attrelid = c.oid AND attnum = ANY (coalesce(confkey, conkey))"},
};
/* clang-format on */

static const char *find_query(const struct system_view *views, size_t count, const char *name)
{
    for (size_t i = 0; i < count; i++) {
        if (strcmp(views[i].name, name) == 0)
            return views[i].query;
    }
    return NULL;
}

const char *system_view_query(const char *schema, const char *name)
{
    if (strcmp(schema, "pg_catalog") == 0)
        return find_query(catalog_views, COUNT_OF(catalog_views), name);
    if (strcmp(schema, "information_schema") == 0)
        return find_query(standard_views, COUNT_OF(standard_views), name);
    return NULL;
}
