-- dialect=postgres
-- DISTINCT ON, WITH TIES, computed limits, and what ORDER BY may name.

CREATE TABLE sale (id int PRIMARY KEY, shop int, item text);
INSERT INTO sale VALUES (1, 1, 'tea'), (2, 1, 'jam'), (3, 2, 'tea'), (4, 2, NULL), (5, NULL, 'jam'), (6, 2, 'oil');

SELECT DISTINCT ON (shop) shop, id FROM sale ORDER BY shop, id DESC;
> 1 | 2
> 2 | 6
> NULL | 5
SELECT DISTINCT ON (shop) id FROM sale ORDER BY shop DESC, id LIMIT 1 OFFSET 1;
> 3
SELECT DISTINCT ON (item) id FROM sale ORDER BY shop;
> ERROR 42P10
-- Only a condition on the keys may be tested first.
SELECT * FROM (SELECT DISTINCT ON (shop) shop, id FROM sale ORDER BY shop, id DESC) s WHERE id < 5;
> 1 | 2
SELECT * FROM (SELECT DISTINCT ON (shop) shop, id FROM sale ORDER BY shop, id DESC) s WHERE shop = 2;
> 2 | 6

SELECT shop FROM sale ORDER BY shop FETCH FIRST 3 ROWS WITH TIES;
> 1
> 1
> 2
> 2
> 2
SELECT shop FROM sale ORDER BY shop OFFSET 1 FETCH FIRST ROW WITH TIES;
> 1
SELECT count(*) FROM (SELECT FROM generate_series(1, 2000) n ORDER BY n / 1000 FETCH FIRST ROW WITH TIES) s;
> 999
SELECT shop FROM sale FETCH FIRST ROW WITH TIES;
> ERROR 42601

SELECT id FROM sale ORDER BY id LIMIT 1 + 1 OFFSET (SELECT 2);
> 3
> 4
SELECT id FROM sale ORDER BY id LIMIT NULL OFFSET 4.5;
> 6
SELECT n, (SELECT id FROM sale ORDER BY id LIMIT 1 OFFSET n) FROM generate_series(4, 6) n ORDER BY n;
> 4 | 5
> 5 | 6
> 6 | NULL
SELECT id FROM sale LIMIT 1 - 2;
> ERROR 2201W
SELECT id FROM sale LIMIT true;
> ERROR 42804

SELECT 2 AS a UNION SELECT 1 AS b ORDER BY a;
> 1
> 2
VALUES (1), (2) ORDER BY -column1;
> 2
> 1
SELECT id FROM sale ORDER BY id USING > LIMIT 1;
> 6
SELECT id FROM sale ORDER BY 'id';
> ERROR 42601
SELECT DISTINCT shop FROM sale ORDER BY shop + 1;
> ERROR 42P10
