-- For psql: all that a PostgreSQL database holds, but for the ledger, as lines that two databases can be compared by.
-- A sequence's START WITH is left out, since a dump of Derby's dialect puts the position there.
SET search_path = pg_catalog;
SET TimeZone = 'UTC';
CREATE TEMP VIEW relation AS
    SELECT c.oid, c.oid::regclass AS name, relkind FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace
    WHERE nspname !~ '^(pg_|information_schema$|paddock_replication$)';

SELECT 'schema', nspname FROM pg_namespace WHERE nspname !~ '^(pg_|paddock_replication$)';
SELECT 'enum', enumtypid::regtype, array_agg(enumlabel ORDER BY enumsortorder) FROM pg_enum GROUP BY enumtypid;
SELECT 'column', name, rank() OVER (PARTITION BY name ORDER BY attnum), attname, format_type(atttypid, atttypmod), attnotnull,
       attidentity, attgenerated, pg_get_expr(adbin, adrelid), col_description(r.oid, attnum)
    FROM relation r JOIN pg_attribute ON attrelid = r.oid LEFT JOIN pg_attrdef ON (adrelid, adnum) = (attrelid, attnum)
    WHERE relkind IN ('r', 'v') AND attnum > 0 AND NOT attisdropped;
SELECT 'constraint', name, conname, pg_get_constraintdef(c.oid), obj_description(c.oid, 'pg_constraint')
    FROM relation r JOIN pg_constraint c ON conrelid = r.oid;
SELECT 'index', pg_get_indexdef(oid) FROM relation WHERE relkind = 'i';
SELECT 'view', name, pg_get_viewdef(oid) FROM relation WHERE relkind = 'v';
SELECT 'comment', name, obj_description(oid, 'pg_class') FROM relation WHERE obj_description(oid, 'pg_class') IS NOT NULL;
SELECT 'sequence', name, seqtypid::regtype, seqincrement, seqmin, seqmax, seqcycle, refobjid::regclass, deptype
    FROM relation r JOIN pg_sequence ON seqrelid = r.oid
    LEFT JOIN pg_depend ON objid = r.oid AND classid = 'pg_class'::regclass AND refobjsubid > 0;

SELECT format('SELECT ''next'', %L, last_value::numeric + is_called::int * %s FROM %s', name, seqincrement, name)
    FROM relation r JOIN pg_sequence ON seqrelid = r.oid \gexec
SELECT format('SELECT ''row'', %L, to_json((whole.*)::text) FROM %s AS whole', name, name) FROM relation WHERE relkind = 'r' \gexec
