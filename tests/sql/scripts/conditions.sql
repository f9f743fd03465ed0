-- Predicates, CASE, COALESCE and NULLIF.
CREATE TABLE t (n SMALLINT, d DECIMAL(4, 2), c CHAR(3), born DATE);
CREATE INDEX t_n ON t (n);
INSERT INTO t VALUES (1, 1.25, 'a', '2020-01-01'), (2, 2.00, 'a%', '2021-01-01'), (NULL, NULL, NULL, NULL);

-- A constant that the column could not hold still compares exactly.
SELECT n FROM t WHERE n > 1.5 AND n < 100000;
> 2
SELECT n FROM t WHERE n IN (1.5, 2.0, 70000);
> 2
SELECT n FROM t WHERE d = 1.251 OR d = 2;
> 2
SELECT n FROM t WHERE born > '2020-06-01' AND c = 'a%      ';
> 2
SELECT n FROM t WHERE n = c;
> ERROR 42818
SELECT n FROM t WHERE born = 'soon';
> ERROR 22007

SELECT n, n IS DISTINCT FROM 1, n IS NOT DISTINCT FROM NULL, n = 1 IS TRUE, n = 1 IS NOT FALSE FROM t ORDER BY n;
> 1 | false | false | true | true
> 2 | true | false | false | false
> NULL | true | true | false | true
SELECT n, n + 1 BETWEEN 2 AND 2.5, n NOT BETWEEN NULL AND 1, n NOT IN (1, NULL) FROM t ORDER BY n;
> 1 | true | NULL | false
> 2 | false | true | NULL
> NULL | NULL | NULL | NULL
SELECT n FROM t WHERE c LIKE 'a=%_' ESCAPE '=';
> 2
SELECT n FROM t WHERE FALSE AND c LIKE 'a' ESCAPE '==';
> ERROR 22019
SELECT n FROM t WHERE n LIKE '1';
> ERROR 42884
SELECT n FROM t WHERE n;
> ERROR 42X19
SELECT n FROM t WHERE n = 1 AND c;
> ERROR 42Y94
SELECT n FROM t WHERE NOT n;
> ERROR 42X40
SELECT -c FROM t;
> ERROR 42X37

SELECT CASE n WHEN 1 THEN 'a' WHEN 2 THEN 'bcd' END || '|', COALESCE(d, n, 7), NULLIF(n, 1.0) FROM t ORDER BY n;
> a| | 1.25 | NULL
> bcd| | 2.00 | 2
> NULL | 7.00 | NULL
SELECT CASE n + 1 WHEN NULLIF(n * 2, 4) THEN 'double' WHEN 3 THEN 'three' END FROM t ORDER BY n;
> double
> three
> NULL
SELECT CASE WHEN n = 1 THEN 0 ELSE 1 / (n - 1) END FROM t ORDER BY n;
> 0
> 1
> NULL
SELECT CASE WHEN n = 1 THEN 1 ELSE 'a' END FROM t;
> ERROR 42X89
SELECT CASE WHEN n THEN 1 END FROM t;
> ERROR 42X88
SELECT COALESCE(n, c) FROM t;
> ERROR 42815
SELECT COALESCE(n) FROM t;
> ERROR 42605

-- After CASE x, a WHEN may list several values, or be a predicate without its left side.
SELECT CASE n + 0 WHEN 0, 1 THEN 'low' WHEN IS NULL, > 5 THEN 'odd' WHEN BETWEEN NULLIF(n + 0, 7) AND 2 THEN 'two' END
FROM t ORDER BY n;
> low
> two
> odd
SELECT CASE n * 2 WHEN IN (SELECT n FROM t) THEN 'in' WHEN > ANY (SELECT i.n FROM t i WHERE i.n = o.n) THEN 'above' END,
       CASE c WHEN NOT LIKE '%  ' THEN 'long' END
FROM t o ORDER BY n;
> in | NULL
> above | long
> NULL | NULL
SELECT CASE WHEN > 1 THEN 1 END FROM t;
> ERROR 42X01
SELECT CASE WHEN n = 1 THEN FALSE ELSE 'true' END FROM t ORDER BY n;
> false
> true
> true

-- The tested value is evaluated once, so one of the two branches is always taken.
SELECT COUNT(CASE RANDOM() < 0.5 WHEN TRUE THEN 1 WHEN FALSE THEN 1 END) FROM TABLE(series(1, 200)) s;
> 200

SELECT no_such_function(1);
> ERROR 42Y03
SELECT ABS(DISTINCT n) FROM t;
> ERROR 42X01
SELECT TRIGGER_NEW(1);
> ERROR 42Y45
SELECT DEFAULT;
> ERROR 42Y85

-- IN compares each item as = does, whatever else is in the list.
CREATE TABLE large (whole DECIMAL(31), big BIGINT);
INSERT INTO large VALUES (16777216, 16777216), (16777217, 16777217), (20000000000, 20000000000), (NULL, NULL);
SELECT whole FROM large WHERE whole IN (0.0000000000000000000000000000001, 16777217);
> 16777217
SELECT whole FROM large WHERE whole + 0 NOT IN (1.0 / 3, 16777216) ORDER BY 1;
> 16777217
> 20000000000
SELECT big FROM large WHERE big IN (CAST(1.5 AS REAL), 16777217);
> 16777217
SELECT big IN (16777216, 0.5E0, NULL, 1.0 / 3) FROM large ORDER BY big;
> true
> NULL
> NULL
> NULL
VALUES 9007199254740993 IN (9007199254740992, 0.5E0);
> false
