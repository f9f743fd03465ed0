-- What the differential test cannot ask of SQLite.
CREATE TABLE l (n INT);
CREATE TABLE r (n INT);
INSERT INTO l VALUES 1, 1, 1, 2, 2, 3, NULL, NULL;
INSERT INTO r VALUES 1, 2, 2, 2, 4, NULL;

SELECT n FROM l INTERSECT ALL SELECT n FROM r ORDER BY 1;
> 1
> 2
> 2
> NULL
SELECT n FROM l EXCEPT ALL SELECT n FROM r ORDER BY 1;
> 1
> 1
> 3
> NULL

-- ANY and ALL, run once and for each row.
SELECT DISTINCT n, n > ANY (SELECT n FROM r), n < ALL (SELECT n FROM r WHERE n > 1),
       n <> ANY (SELECT n FROM r WHERE n = 2), n > ALL (SELECT n FROM r WHERE n > 9) FROM l ORDER BY 1;
> 1 | NULL | true | true | true
> 2 | true | false | false | true
> 3 | true | false | true | true
> NULL | NULL | NULL | NULL | true
SELECT DISTINCT n, n >= ALL (SELECT r.n FROM r WHERE r.n <= l.n + 1),
       n = ANY (SELECT r.n FROM r WHERE l.n > 1) FROM l ORDER BY 1;
> 1 | false | false
> 2 | true | true
> 3 | false | NULL
> NULL | true | false
VALUES (SELECT n FROM l WHERE n = 2);
> ERROR 21000 a subquery that stands for one value gave several rows
VALUES (SELECT n FROM l WHERE n = 9);
> NULL

-- Aggregates.
CREATE TABLE sale (city VARCHAR(10), item CHAR(4), price DECIMAL(6, 2), count_sold INT);
INSERT INTO sale VALUES ('Oslo', 'tea', 1.50, 2147483647), ('Oslo', 'tea', 1.50, 2147483647),
                        ('Oslo ', 'jam', 4.25, 1), ('Lima', 'tea', 2.00, NULL);
SELECT city, item, SUM(price), COUNT(DISTINCT price) FROM sale GROUP BY ROLLUP (city, item) ORDER BY 1, 2;
> Lima | tea  | 2.00 | 1
> Lima | NULL | 2.00 | 1
> Oslo  | jam  | 4.25 | 1
> Oslo | tea  | 3.00 | 1
> Oslo | NULL | 7.25 | 2
> NULL | NULL | 9.25 | 3
SELECT city, COUNT(*) FROM sale WHERE price > 9 GROUP BY ROLLUP (city);
> NULL | 0
SELECT AVG(count_sold), AVG(price), SUM(DISTINCT price), MIN(city || item), MAX(UPPER(item)) FROM sale;
> 1431655765 | 2.3125 | 7.75 | Limatea  | TEA
SELECT SUM(count_sold) FROM sale;
> ERROR 22003
SELECT VAR_POP(n), STDDEV_SAMP(n) FROM (VALUES 1000000001, 1000000003, 1000000005, NULL) AS v (n)
WHERE n IS NULL OR n <> 1000000005;
> 1.0 | 1.4142135623730951
SELECT AVG(n) FROM (VALUES 1.5E308, 1.5E308, NULL) AS v (n);
> 1.5E308
SELECT COUNT(*), SUM(n), MAX(n), VAR_SAMP(n) FROM l WHERE n > 9;
> 0 | NULL | NULL | NULL

SELECT * FROM (SELECT ROW_NUMBER() OVER () AS number, n FROM r) AS numbered WHERE number > 4;
> 5 | 4
> 6 | NULL

.prepare page SELECT n FROM l ORDER BY n DESC OFFSET ? ROWS FETCH NEXT ? ROWS ONLY;
.execute page 1 | 2
> NULL
> 3
.execute page -1 | 2
> ERROR 2201X the row count of OFFSET must not be negative
.execute page 0 | -2
> ERROR 2201W the row count of FETCH or LIMIT must not be negative
.execute page 0 | NULL
> ERROR 2201Z the row count of FETCH or LIMIT must not be NULL

-- A top-N sort that cuts its rows many times, with text that must outlive its batch.
SELECT 'row ' || TRIM(CHAR(value)) FROM TABLE(series(1, 3000)) AS s ORDER BY MOD(value, 1000) DESC, value DESC LIMIT 4;
> row 2999
> row 1999
> row 999
> row 2998

-- Recursion: UNION ends on a cycle, and a correlated one starts over for each row.
CREATE TABLE edge (source INT, target INT);
INSERT INTO edge VALUES (1, 2), (2, 3), (3, 1), (3, 4), (5, 6);
WITH RECURSIVE reached (n) AS (VALUES 1 UNION SELECT target FROM edge JOIN reached ON source = n)
SELECT n FROM reached ORDER BY 1;
> 1
> 2
> 3
> 4
SELECT DISTINCT source, (WITH RECURSIVE reached (n) AS (VALUES e.source UNION SELECT target FROM edge, reached WHERE source = n)
                         SELECT COUNT(*) FROM reached) FROM edge e ORDER BY 1;
> 1 | 4
> 2 | 4
> 3 | 4
> 5 | 2

-- Index searches by values that the column cannot hold.
CREATE TABLE k (small SMALLINT, exact DECIMAL(4, 1), word CHAR(4), single REAL);
CREATE INDEX k_small ON k (small DESC);
CREATE INDEX k_exact ON k (exact);
CREATE INDEX k_word ON k (word);
CREATE INDEX k_single ON k (single);
INSERT INTO k VALUES (-32768, -0.5, 'a', 0.1), (2, 2.5, 'a b', 0.5), (32767, 999.9, 'b', 2), (NULL, NULL, NULL, NULL);
SELECT small FROM k WHERE small > -100000 AND small < 100000 ORDER BY small;
> -32768
> 2
> 32767
SELECT small FROM k WHERE small > 1.5 AND small <= 2.5;
> 2
SELECT small FROM k WHERE small IN (2.5, 100000, 2, 2.0);
> 2
SELECT exact FROM k WHERE exact > -0.55 AND exact < 2.51 ORDER BY exact;
> -0.5
> 2.5
SELECT exact FROM k WHERE exact >= 1000;
SELECT word FROM k WHERE word = 'a        ';
> a
SELECT word FROM k WHERE word LIKE 'a %' ORDER BY word;
> a
> a b
SELECT single FROM k WHERE single > 0.1E0 ORDER BY single;
> 0.1
> 0.5
> 2.0

-- A subquery that runs once does so once in each execution.
.prepare above SELECT COUNT(*) FROM l WHERE n > (SELECT MIN(n) FROM r) AND n IN (SELECT n FROM r);
.execute above
> 2
INSERT INTO r VALUES 0;
.execute above
> 5

-- Comparisons at the ends of BIGINT.
CREATE TABLE ends (n BIGINT);
INSERT INTO ends VALUES -9223372036854775808, -1, 0, 9223372036854775807, NULL;
.prepare counts SELECT (SELECT COUNT(*) FROM ends WHERE n < b), (SELECT COUNT(*) FROM ends WHERE n <= b), (SELECT COUNT(*) FROM ends WHERE n <> b), (SELECT COUNT(*) FROM ends WHERE b <= n), (SELECT COUNT(*) FROM ends WHERE n > b) FROM (VALUES CAST(? AS BIGINT)) AS v (b);
.execute counts -9223372036854775808
> 0 | 1 | 3 | 4 | 3
.execute counts 9223372036854775807
> 3 | 4 | 3 | 1 | 0
.execute counts NULL
> 0 | 0 | 0 | 0 | 0

-- Row values, LATERAL and DISTINCT ON need no dialect, and LATERAL is still a name.
SELECT DISTINCT ON (a) a, c FROM (VALUES (1, 1), (1, 2), (2, 3)) lateral(a, b), LATERAL (VALUES a + b) l(c)
    WHERE (a, b) < (2, 3) ORDER BY a, c DESC;
> 1 | 3
