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
