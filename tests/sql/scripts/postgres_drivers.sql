-- dialect=postgres
-- What asyncpg, pgx and the JDBC driver ask of the catalog. tests/third_party/drivers runs the drivers themselves.

CREATE SCHEMA other;
CREATE TYPE other.mood AS ENUM ('sad', 'ok');
CREATE TYPE _own AS ENUM ('a');
CREATE TABLE t (a int, b int, o oid, os oid[], PRIMARY KEY (b, a));
CREATE INDEX by_a ON t (a, b DESC);

-- An array goes by its element's name with an underscore, unless a type has that name itself.
SELECT '_int4'::regtype, 'other._mood'::regtype, '"other"."_mood"'::regtype, '_own'::regtype, to_regtype('_nothing');
> integer[] | other.mood[] | other.mood[] | _own | NULL
SELECT typname, typtype, typinput, typinput = 'pg_catalog.array_in'::regproc FROM pg_type WHERE typname IN ('int4', 'date', 'mood', '_mood') ORDER BY 1;
> _mood | b | array_in | t
> date | b | date_in | f
> int4 | b | int4in | f
> mood | e | enum_in | f
SELECT pg_typeof(typtype), typtype || '!', typtype IN ('b', 'c'), typlen FROM pg_type WHERE typname = 'name';
> "char" | b! | t | 64
SELECT typtype FROM pg_type WHERE typname = 'mood' UNION SELECT 'long'::text ORDER BY 1;
> e
> long

-- An oid counts as any bigint does.
INSERT INTO t VALUES (1, 2, 4000000000, '{7}');
SELECT o + 0.5, o::numeric * o, -o, o = ANY (os), pg_typeof(os)::oid, os || 5000000000 FROM t;
> 4000000000.5 | 16000000000000000000 | -4000000000 | f | 1028 | {7,5000000000}
SELECT pg_typeof(array_agg(atttypid))::oid FROM pg_attribute;
> 1028

SELECT (k.pair).x, (k.pair).n, k.n FROM (SELECT information_schema._pg_expandarray(conkey) AS pair, (information_schema._pg_expandarray(conkey)).n AS n FROM pg_constraint) k ORDER BY 2;
> 2 | 1 | 1
> 1 | 2 | 2
-- A vector starts at 0 outside a subquery too.
SELECT i.options[0] & 1, i.options[1] & 1 FROM (SELECT indoption AS options FROM pg_index WHERE indexrelid = 'by_a'::regclass) i;
> 0 | 1

SET search_path = other, missing, public;
SELECT current_schemas(false), current_schemas(true), pg_is_other_temp_schema(1);
> {other,public} | {pg_catalog,other,public} | f
SELECT name, setting FROM pg_settings WHERE name IN ('max_index_keys', 'search_path') ORDER BY 1;
> max_index_keys | 32
> search_path | other, missing, public
SELECT word FROM pg_get_keywords() WHERE word IN ('ilike', 'select', 'horse') ORDER BY 1;
> ilike
> select
