SELECT value FROM TABLE(series(1, 3)) AS s;
> 1
> 2
> 3
SELECT value FROM NEW series(10, 1, -4) AS s;
> 10
> 6
> 2
SELECT value FROM TABLE(series(3, 1)) AS s;
SELECT value FROM TABLE(series(1, NULL)) AS s;
SELECT value FROM TABLE(series(1, 2, 0)) AS s;
> ERROR 22023
SELECT value FROM TABLE(series(1)) AS s;
> ERROR 42605
SELECT value FROM TABLE(series(1, 'many')) AS s;
> ERROR 22018
SELECT * FROM TABLE(nothing(1)) AS n;
> ERROR 42X94 NOTHING
DELETE FROM TABLE(series(1, 3));
> ERROR 42Y25

-- The ends of BIGINT do not wrap.
SELECT value FROM TABLE(series(9223372036854775805, 9223372036854775807, 2)) AS s;
> 9223372036854775805
> 9223372036854775807

-- These end only because the comparisons narrow the range.
SELECT value FROM TABLE(series(1, 9000000000000000000, 7)) AS s
WHERE value > 7000000000000000001 AND value <= 7000000000000000015;
> 7000000000000000008
> 7000000000000000015
SELECT value FROM TABLE(series(9000000000000000000, 0, -5)) AS s WHERE value < 10;
> 5
> 0

-- Arguments may be parameters, or come from the left.
.prepare total SELECT sum(value) FROM TABLE(series(1, ?)) AS s;
.execute total 4
> 10
SELECT a.value, b.value FROM TABLE(series(1, 2)) AS a, TABLE(series(a.value, 2)) AS b ORDER BY 1, 2;
> 1 | 1
> 1 | 2
> 2 | 2

SELECT * FROM sysibm.sysdummy1;
> Y
