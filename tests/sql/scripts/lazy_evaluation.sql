-- No error comes from a branch that a row does not take, or from a row that nothing asks for.
CREATE TABLE t (n INT, divisor INT);
INSERT INTO t SELECT value, 100 - value FROM TABLE(series(1, 600)) AS s;

SELECT COUNT(*) FROM t WHERE 1000 / divisor > 0;
> ERROR 22012
SELECT COUNT(*) FROM t WHERE divisor <> 0 AND 1000 / divisor > 0;
> 99
SELECT COUNT(*) FROM t WHERE divisor = 0 OR 1000 / divisor > 0;
> 100
SELECT SUM(CASE WHEN divisor = 0 THEN 1 ELSE 0 / divisor END) FROM t;
> 1
SELECT SUM(COALESCE(n, 1 / 0)) FROM t;
> 180300
SELECT COUNT(*) FROM t WHERE n > 600 AND 1 / 0 = 1;
> 0
SELECT COUNT(*) FROM (SELECT 1000 / divisor AS q FROM t WHERE divisor <> 0) AS safe WHERE q > 0;
> 99
SELECT COUNT(*) FROM (SELECT divisor FROM t GROUP BY divisor HAVING MIN(n) < 100) AS g WHERE 1000 / divisor > 0;
> 99
SELECT COUNT(*) FROM (SELECT divisor FROM t EXCEPT VALUES 0) AS e WHERE 1000 / divisor > 0;
> 99

-- Row 100 divides by zero, and shares a batch with row 99.
SELECT n FROM t WHERE 1000 / divisor >= 500 LIMIT 2;
> 98
> 99
SELECT n FROM t WHERE 1000 / divisor >= 500 LIMIT 3;
> ERROR 22012
SELECT 1000 / divisor FROM t OFFSET 98 ROWS FETCH FIRST ROW ONLY;
> 1000
SELECT 1000 / divisor FROM t OFFSET 100 ROWS FETCH FIRST ROW ONLY;
> -1000
SELECT DISTINCT 1000 / divisor / 1000 FROM t LIMIT 2;
> 0
> 1
VALUES EXISTS (SELECT 1 FROM t WHERE 1000 / divisor = 1000);
> true
SELECT a.n FROM t a JOIN t b ON a.n = b.n WHERE 1000 / (a.divisor + b.divisor) = 500 LIMIT 1;
> 99
SELECT n FROM t a WHERE n = 1 AND n = ANY (SELECT 1000 / divisor / 1000 FROM t WHERE n >= a.n);
> 1

-- A subquery reads only the rows that belong to its outer row, even when it hashes the whole table.
SELECT COUNT(*) FROM t a WHERE n < 100 AND EXISTS (SELECT 1 FROM t WHERE n = a.n AND 1000 / divisor > 0);
> 99
SELECT COUNT(b.n) FROM t a LEFT JOIN t b ON b.n = a.n AND 1000 / b.divisor > 0 WHERE a.n < 100;
> 99

-- A column that nothing reads is not computed.
SELECT COUNT(n) FROM (SELECT n, 1 / divisor AS q FROM t UNION ALL VALUES (1, 1)) AS u;
> 601

-- A recursion runs only as far as it is read.
WITH RECURSIVE up (n) AS (VALUES 1 UNION ALL SELECT n + 1 FROM up) SELECT n FROM up LIMIT 3;
> 1
> 2
> 3
WITH RECURSIVE up (n) AS (VALUES 1 UNION ALL SELECT n + 1 FROM up)
SELECT n, (SELECT n FROM up WHERE n > 5 LIMIT 1) FROM up LIMIT 2;
> 1 | 6
> 2 | 6

-- A plain test of a column guards a condition on its table, whichever is written first.
CREATE TABLE divisor (id INT, d INT);
INSERT INTO divisor VALUES (1, 1), (2, 0);
SELECT id FROM divisor WHERE 10 / d > 1 AND d <> 0;
> 1
SELECT a.id FROM divisor a JOIN divisor b ON a.id = b.id AND 10 / b.d > 1 WHERE 0 < b.d;
> 1
SELECT a.id FROM divisor a LEFT JOIN divisor b ON a.d <> 0 AND b.id = 1 / a.d WHERE b.id IS NULL;
> 2
