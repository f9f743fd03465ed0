-- dialect=postgres
-- pg_catalog and information_schema. tests/shell/test_postgres_dialect.py compares more with PostgreSQL itself.

CREATE SCHEMA other;
CREATE TYPE other.mood AS ENUM ('sad', 'ok');
CREATE TABLE t (id serial PRIMARY KEY, name varchar(9) DEFAULT 'x', m other.mood[], took interval day to second(2));
CREATE TABLE other."U" (t int REFERENCES t ON DELETE CASCADE);
CREATE INDEX by_name ON t (lower(name) DESC, id) WHERE id > 1;
COMMENT ON COLUMN t.name IS 'in full';

SELECT attname, format_type(atttypid, atttypmod), col_description(attrelid, attnum) FROM pg_attribute WHERE attrelid = 't'::regclass ORDER BY attnum;
> id | integer | NULL
> name | character varying(9) | in full
> m | other.mood[] | NULL
> took | interval day to second(2) | NULL
SELECT conrelid::regclass, pg_table_is_visible(conrelid), pg_get_constraintdef(oid) FROM pg_constraint WHERE contype = 'f';
> other."U" | f | FOREIGN KEY (t) REFERENCES t(id) ON DELETE CASCADE
SELECT pg_get_indexdef('by_name'::regclass), pg_get_indexdef('by_name'::regclass, 2, true);
> CREATE INDEX by_name ON public.t USING btree ((lower(name)) DESC, id) WHERE (id > 1) | id

-- The index of a foreign key is not shown.
SELECT indexname FROM pg_indexes ORDER BY 1;
> by_name
> t_pkey
SELECT indkey[1], generate_subscripts(indkey, 1) FROM pg_index WHERE indexrelid = 'by_name'::regclass;
> 1 | 0
> 1 | 1
SELECT indkey, indoption FROM pg_index WHERE indexrelid = 'by_name'::regclass ORDER BY 1;
> 0 1 | 3 0

-- Names and oids
SELECT to_regclass('missing'), to_regclass('public.t'), 'int4'::regtype, 'text[]'::regtype::oid, pg_typeof(1.5), current_schema;
> NULL | t | integer | 1009 | numeric | public
SELECT 'missing'::regclass;
> ERROR 42P01
SELECT pg_get_viewdef('t'::regclass), obj_description(-1), format_type(1184, 2147483647), 7::regclass;
> NULL | NULL | timestamp with time zone | 7
SELECT count(*) FROM pg_class WHERE oid IN (SELECT pg_partition_ancestors('1') UNION ALL VALUES ('t'::regclass));
> 1

-- A transaction sees its own definitions, and a temp table is listed.
BEGIN;
CREATE TEMP TABLE scratch (a int PRIMARY KEY);
SELECT to_regclass('scratch'), table_type FROM information_schema.tables WHERE table_name = 'scratch';
> scratch | LOCAL TEMPORARY
ROLLBACK;
SELECT to_regclass('scratch');
> NULL

-- pg_catalog comes first in every path, also in a view, and cannot be changed.
CREATE TABLE pg_tables (a int);
CREATE VIEW mine AS SELECT tablename FROM pg_tables WHERE schemaname = 'other';
SELECT * FROM mine;
> U
DELETE FROM pg_class;
> ERROR 42Y25
DELETE FROM information_schema.tables;
> ERROR 42809

-- A question about one object searches for it, and so does a join from there. Temp objects are found too.
CREATE TABLE keyed (id serial PRIMARY KEY, m other.mood[] DEFAULT '{}', CHECK ((((id > 0)))));
CREATE TABLE other.keyed (n int GENERATED ALWAYS AS IDENTITY (CACHE 20) CONSTRAINT keyed_pkey PRIMARY KEY);
CREATE TEMP TABLE keyed (x int PRIMARY KEY);
SELECT nspname, attname, typname, adbin FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace
    JOIN pg_attribute ON attrelid = c.oid JOIN pg_type t ON t.oid = atttypid
    LEFT JOIN pg_attrdef ON adrelid = attrelid AND adnum = attnum WHERE relname IN ('keyed') ORDER BY c.oid, attnum;
> public | id | int4 | nextval('keyed_id_seq'::regclass)
> public | m | _mood | '{}'
> other | n | int4 | NULL
> pg_temp | x | int4 | NULL
EXPLAIN SELECT attname FROM pg_class JOIN pg_attribute ON attrelid = oid WHERE relname = 'keyed';
> Nested-loop join
>   Filter pg_class.relname = 'keyed'
>     Module scan pg_catalog.pg_class, pushing down relname = 'keyed'
>   Filter pg_attribute.attrelid = pg_class.oid
>     Module scan pg_catalog.pg_attribute, pushing down attrelid = pg_class.oid
EXPLAIN SELECT seqcache FROM pg_sequence WHERE seqrelid = pg_get_serial_sequence('other.keyed', 'n')::regclass;
> Filter pg_sequence.seqrelid = regclassin(PG_GET_SERIAL_SEQUENCE('other.keyed', 'n'))
>   Module scan pg_catalog.pg_sequence, pushing down seqrelid = regclassin(PG_GET_SERIAL_SEQUENCE('other.keyed', 'n'))
SELECT connamespace::regnamespace FROM pg_constraint WHERE conname = 'keyed_pkey';
> public
> other
> pg_temp
SELECT pg_get_constraintdef(oid) FROM pg_constraint WHERE conrelid = 'public.keyed'::regclass ORDER BY conname;
> CHECK (id > 0)
> PRIMARY KEY (id)
SELECT seqcache FROM pg_depend JOIN pg_sequence ON seqrelid = objid WHERE refobjid = 'other.keyed'::regclass;
> 20
SELECT count(*) FROM pg_class WHERE relname = repeat('x', 5000);
> 0
SELECT count(*) FROM pg_index WHERE indrelid = -1;
> 0
SELECT count(*) FROM pg_class WHERE oid = NULL::oid;
> 0

-- Each key finds every row that a scan does.
SELECT count(*) FROM pg_class a WHERE (SELECT count(*) FROM pg_class b WHERE b.relname = a.relname AND b.oid + 0 = a.oid) <> 1;
> 0
SELECT count(*) FROM pg_type a WHERE (SELECT count(*) FROM pg_type b WHERE b.typname = a.typname AND b.oid + 0 = a.oid) <> 1;
> 0
SELECT count(*) FROM pg_type a WHERE (SELECT count(*) FROM pg_type b WHERE b.oid = a.oid) <> 1;
> 0
SELECT count(*) FROM pg_namespace a WHERE (SELECT count(*) FROM pg_namespace b WHERE b.nspname = a.nspname) <> 1;
> 0
SELECT count(*) FROM pg_index a WHERE (SELECT count(*) FROM pg_index b WHERE b.indrelid = a.indrelid AND b.indexrelid + 0 = a.indexrelid) <> 1;
> 0

-- A foreign key may name its own column twice.
CREATE TABLE pair (a int, b int, UNIQUE (a, b));
CREATE TABLE twice (n int, m int, FOREIGN KEY (n, n) REFERENCES pair (a, b) ON DELETE SET NULL ON UPDATE CASCADE);
INSERT INTO pair VALUES (1, 1), (2, 3);
INSERT INTO twice VALUES (1);
INSERT INTO twice VALUES (2);
> ERROR 23503 foreign key twice_n_n_fkey of public.twice finds no row in public.pair: (n, n) = (2, 2)
UPDATE pair SET a = 5, b = 5 WHERE a = 1;
SELECT n FROM twice;
> 5
UPDATE pair SET b = 6 WHERE a = 5;
> ERROR 23503 foreign key twice_n_n_fkey of public.twice finds no row in public.pair: (n, n) = (6, 6)
DELETE FROM pair WHERE a = 5;
SELECT n FROM twice;
> NULL
ALTER TABLE twice ALTER n TYPE bigint;
ALTER TABLE twice DROP n;

-- READ UNCOMMITTED works as READ COMMITTED, and keeps its name.
BEGIN ISOLATION LEVEL READ UNCOMMITTED;
SHOW transaction_isolation;
> read uncommitted
COMMIT;
SHOW transaction_isolation;
> read committed
SET default_transaction_isolation = 'read uncommitted';
SHOW transaction_isolation;
> read uncommitted
BEGIN ISOLATION LEVEL READ COMMITTED;
SHOW transaction_isolation;
> read committed
COMMIT;
