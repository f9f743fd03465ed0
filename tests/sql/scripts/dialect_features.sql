-- dialect=postgres
-- Paddock's own features go by lower-case names here.
CREATE TABLE t (id int PRIMARY KEY, name text, price numeric(8,2), data bytea);
CREATE TABLE log (line text);
CREATE TRIGGER noted AFTER INSERT ON t REFERENCING NEW AS n FOR EACH ROW INSERT INTO log VALUES (n.name || '!');
INSERT INTO t VALUES (1, 'a ', 1.5, '\x00');
SELECT * FROM log;
> a !
DECLARE GLOBAL TEMPORARY TABLE session.scratch (a int) ON COMMIT PRESERVE ROWS NOT LOGGED;
INSERT INTO session.scratch SELECT value FROM TABLE(series(1, 2));
SELECT session.scratch.a FROM session.scratch ORDER BY 1;
> 1
> 2
SELECT tablename FROM sys.systables WHERE tablename = 'log';
> log
SELECT name FROM syscs_diag.temp_tables;
> scratch
CALL syscs_util.syscs_export_table(NULL, 't', '${DIR}/t.csv', NULL, NULL, NULL);
DELETE FROM t;
CALL syscs_util.syscs_import_table(NULL, 't', '${DIR}/t.csv', NULL, NULL, NULL, 0);
SELECT * FROM t;
> 1 | a  | 1.50 | \x00

-- Literals of other types than the column's still reach its index.
CREATE INDEX by_name ON t (name);
CREATE INDEX by_price ON t (price);
EXPLAIN SELECT * FROM t WHERE name LIKE 'a%';
> Filter t.name LIKE 'a%'
>   Index scan public.t using by_name: name starts like 'a%'
EXPLAIN SELECT * FROM t WHERE price = 1;
> Index scan public.t using by_price: price = 1.00
EXPLAIN SELECT * FROM t WHERE id = '1';
> Index lookup public.t using key (id): id = 1

-- A numeric has 38 digits. Those of a fraction are rounded away, and a larger literal is a double.
SELECT 99999999999999999999999999999999999999 + 1;
> ERROR 22003
SELECT 1000000000000000000000000000000 + 0.123456785, 1e300;
> 1000000000000000000000000000000.1234568 | 1e+300
SELECT 'NaN'::numeric;
> ERROR 0A000
SELECT upper('éß'), 'É' ILIKE 'é';
> Éß | t
SELECT regexp_replace(repeat('a', 100) || '!', '^(a+)+$', '');
> ERROR 54000
SELECT 'a' SIMILAR TO 'a';
> ERROR 0A000
SELECT B'1';
> ERROR 0A000
SELECT 'a' COLLATE "en_US";
> ERROR 0A000
SELECT '1'::money;
> ERROR 0A000
