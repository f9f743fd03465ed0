-- dialect=postgres
-- LATERAL, aliases and names in FROM, and WITH, by PostgreSQL's rules.

CREATE TABLE sale (id int PRIMARY KEY, shop int, item text);
INSERT INTO sale VALUES (1, 1, 'tea'), (2, 1, 'jam'), (3, 2, 'tea'), (4, 2, NULL), (5, NULL, 'jam'), (6, 2, 'oil');
CREATE TABLE shop (shop bigint, town text);
INSERT INTO shop VALUES (1, 'Ayr'), (3, 'Rye');

SELECT town, id FROM shop h LEFT JOIN LATERAL (SELECT id FROM sale WHERE shop = h.shop ORDER BY id DESC LIMIT 1) s ON true
    ORDER BY town;
> Ayr | 2
> Rye | NULL
SELECT s.* FROM shop h, LATERAL (SELECT h.*, 1) s ORDER BY 1;
> 1 | Ayr | 1
> 3 | Rye | 1
SELECT * FROM shop h, LATERAL (SELECT max(h.town)) s;
> ERROR 42803
SELECT * FROM shop h, (SELECT h.town) s;
> ERROR 42P01
SELECT * FROM shop h RIGHT JOIN LATERAL (SELECT h.town) s ON true;
> ERROR 42P10

SELECT n, town FROM shop AS h(n) ORDER BY n;
> 1 | Ayr
> 3 | Rye
SELECT * FROM shop AS h(a, b, c);
> ERROR 42P10
SELECT j.n, j.town FROM (shop JOIN sale USING (shop)) AS j(n) WHERE id = 1;
> 1 | Ayr
SELECT sale.id FROM (shop JOIN sale USING (shop)) AS j;
> ERROR 42P01
SELECT u.*, h.* FROM shop h FULL JOIN sale USING (shop) AS u WHERE id IS NULL OR id = 3 ORDER BY 1;
> 2 | NULL | NULL
> 3 | 3 | Rye
SELECT 1 FROM shop JOIN shop ON true;
> ERROR 42712
TABLE shop ORDER BY 1 DESC;
> 3 | Rye
> 1 | Ayr
SELECT count(*) FROM (SELECT FROM sale INTERSECT ALL SELECT FROM shop) s;
> 2
SELECT 1 AS select, 2 AS limit ORDER BY 1;
> 1 | 2
SELECT 'Ayr' LIKE ANY (SELECT town FROM shop), 'a'::char(2) UNION SELECT true, 'a'::text;
> t | a 
SELECT * FROM shop TABLESAMPLE SYSTEM (10);
> ERROR 0A000
SELECT DISTINCT h FROM shop h;
> ERROR 0A000

WITH r AS MATERIALIZED (SELECT random() AS x) SELECT count(DISTINCT x) FROM r, sale;
> 1
WITH RECURSIVE a AS (TABLE b), b(n) AS (VALUES (1) UNION ALL SELECT n + 1 FROM b WHERE n < 2) TABLE a;
> 1
> 2
WITH RECURSIVE w(s) AS (VALUES ('a') UNION ALL
    (WITH last AS (TABLE w) SELECT x.s || y.s FROM last x, last y WHERE length(x.s) < 4 AND x.s IN (TABLE last))) TABLE w;
> a
> aa
> aaaa
WITH RECURSIVE a(n) AS (SELECT 1 UNION ALL TABLE b), b(n) AS (SELECT 1 UNION ALL TABLE a) TABLE a;
> ERROR 0A000
WITH RECURSIVE a(n) AS (SELECT 1 UNION ALL SELECT n + 1::bigint FROM a WHERE n < 2) TABLE a;
> ERROR 42804
WITH RECURSIVE a(n) AS (SELECT 1 UNION ALL SELECT max(n) FROM a) TABLE a;
> ERROR 42P19
WITH RECURSIVE a(n) AS (SELECT 1 UNION ALL SELECT n FROM sale LEFT JOIN a ON true) TABLE a;
> ERROR 42P19
