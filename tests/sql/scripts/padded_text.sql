-- 'b' equals 'b ', yet LENGTH, LIKE and || tell them apart. No rewrite may change a result over them.
CREATE TABLE t (v VARCHAR(5), n INT);
INSERT INTO t VALUES ('b', 1), ('b ', 10);
CREATE TABLE u (v VARCHAR(5));
INSERT INTO u VALUES 'b ';

-- A group has all its rows, whichever of them stands for it.
SELECT SUM(n) FROM t GROUP BY v HAVING v LIKE 'b';
> 11
SELECT SUM(n) FROM t GROUP BY v HAVING v LIKE 'b_%';
SELECT SUM(n) FROM t GROUP BY v HAVING v LIKE 'b %' OR v IS NULL;
SELECT s FROM (SELECT v, SUM(n) AS s FROM t GROUP BY v) g WHERE v NOT LIKE '% ';
> 11
SELECT s FROM (SELECT v, SUM(n) AS s FROM t GROUP BY v) g WHERE v || '.' = 'b.';
> 11
SELECT SUM(n) FROM t GROUP BY v HAVING 'b' LIKE v;
> 11

-- A filter finds only rows that the query has without it.
SELECT LENGTH(v) FROM (SELECT DISTINCT v FROM t) d;
> 1
SELECT * FROM (SELECT DISTINCT v FROM t) d WHERE v LIKE 'b ';
SELECT * FROM (SELECT v FROM t UNION SELECT v FROM u) d WHERE v LIKE 'b ';
SELECT * FROM (SELECT v FROM t EXCEPT SELECT v FROM u) d WHERE v LIKE 'b';
SELECT * FROM (SELECT v FROM t INTERSECT SELECT v FROM u) d WHERE v LIKE 'b';
> b
SELECT * FROM (SELECT v FROM u UNION ALL SELECT DISTINCT v FROM t) d WHERE v LIKE 'b';
> b
SELECT r FROM (SELECT v, ROW_NUMBER() OVER (PARTITION BY v ORDER BY n) AS r FROM t) d WHERE v LIKE 'b ';
> 2

-- An equality passes on no value, and an index gives none.
CREATE INDEX t_v ON t (v);
SELECT n, LENGTH(v) FROM t WHERE v = 'b  ' ORDER BY n;
> 1 | 1
> 10 | 2
SELECT n FROM t WHERE v = 'b' AND v LIKE 'b ';
> 10
SELECT n FROM t WHERE v LIKE 'b %';
> 10
SELECT n, t.v || '.', d.v || '.' FROM t, (SELECT DISTINCT v FROM u) d WHERE d.v = t.v AND t.v = 'b' ORDER BY n;
> 1 | b. | b .
> 10 | b . | b .
SELECT n FROM t WHERE v IN (SELECT v FROM u) AND v LIKE 'b';
> 1
UPDATE t SET v = 'b  ' WHERE n = 1;
SELECT LENGTH(v) FROM t WHERE v = 'b' ORDER BY n;
> 3
> 2

-- CHAR values of two lengths, and DECIMALs of two scales, become one type before they are merged.
SELECT LENGTH(c) FROM (VALUES CAST('b' AS CHAR(1)) UNION VALUES CAST('b' AS CHAR(3))) d (c) WHERE c LIKE 'b  ';
> 3
SELECT * FROM (VALUES 1.0 UNION VALUES 1.00) d (x) WHERE x = 1.0;
> 1.00

-- What cannot tell them apart still reaches the index.
EXPLAIN SELECT SUM(n) FROM t GROUP BY v HAVING v LIKE 'b%';
> Aggregate SUM(T.N) by T.V
>   Filter T.V LIKE 'b%'
>     Index scan APP.T using T_V: V starts like 'b%'
EXPLAIN SELECT * FROM (SELECT DISTINCT v FROM t) d WHERE v = 'b';
> Distinct
>   Index scan APP.T using T_V: V = 'b'
