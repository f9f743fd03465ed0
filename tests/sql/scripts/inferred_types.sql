-- A bare NULL or ? takes its type from its place.
CREATE TABLE t (n INT, c CHAR(2), d DECIMAL(4, 2));
INSERT INTO t VALUES (1, 'ab', 1.25), (2, 'c', 2.50);

.columns SELECT NULL, n + NULL, COALESCE(NULL, d), CASE WHEN n = 1 THEN NULL END FROM t;
> 1 VARCHAR(32672)
> 2 INTEGER
> 3 DECIMAL(4,2)
> 4 VARCHAR(32672)
SELECT NULL, NULL = NULL, NULL + NULL, -NULL, COUNT(NULL), NULL IN (SELECT NULL);
> NULL | NULL | NULL | NULL | 0 | NULL

.prepare sum SELECT n + ?, -? * d FROM t WHERE ? BETWEEN n AND 1;
.execute sum 10 | 2 | 1
> 11 | -2.50
.prepare member SELECT n FROM t WHERE n IN (SELECT ? UNION SELECT ?);
.execute member 2 | 5
> 2
.prepare rows VALUES (1, ?), (?, 'a') ORDER BY 1;
.execute rows longer | 2
> 1 | longer
> 2 | a
.prepare fallback SELECT COALESCE(?, c) FROM t WHERE n = 1;
.execute fallback longer
> longer
.prepare optional SELECT COUNT(*) FROM t WHERE ? IS NULL OR ?;
.execute optional x | false
> 0
.prepare cut SELECT CAST(? AS CHAR(2));
.execute cut abcd
> ab
.prepare copy INSERT INTO t SELECT ?, NULL, CASE WHEN n = 1 THEN ? END FROM t WHERE n = 1;
.execute copy 3 | 9.99

-- A search value is not cut down to the column's type.
.prepare by_text SELECT COUNT(*) FROM t WHERE c = ?;
.execute by_text abc
> 0
.prepare by_amount SELECT COUNT(*) FROM t WHERE d >= ?;
.execute by_amount 1.251
> 2
.execute by_amount 1000000
> 0

-- Nor is an operand.
.prepare rate SELECT d * ?, d + ? FROM t WHERE n = 2;
.execute rate 1.075 | 100000.009
> 2.68750 | 100002.509

SELECT ?;
> ERROR 42X34
SELECT * FROM t WHERE ? = ?;
> ERROR 42X35
SELECT MAX(?) FROM t;
> ERROR 42X34
SELECT * FROM t WHERE c = -?;
> ERROR 42X37

-- A value that is stored is held to its column's length.
.prepare store INSERT INTO t (n, c) VALUES (4, ?);
.execute store abc
> ERROR 22001
.execute store z
SELECT c || '|' FROM t WHERE n = 4;
> z |
