-- dialect=postgres
-- Comparing row values with rows, lists and subqueries.

CREATE TABLE sale (id int PRIMARY KEY, shop int, item text);
INSERT INTO sale VALUES (1, 1, 'tea'), (2, 1, 'jam'), (3, 2, 'tea'), (4, 2, NULL), (5, NULL, 'jam'), (6, 2, 'oil');

SELECT (1, 2) = (1, 2), (1, NULL) = (1, 2), (1, NULL) <> (2, 2), ROW(1, 2) < ROW(1, 2), (1, 2) <= (1, 2), (1, NULL) < (2, 0);
> t | NULL | t | f | t | t
SELECT (1, NULL) IS NULL, (1, NULL) IS NOT NULL, (NULL, NULL) IS NULL, (1, NULL) IS DISTINCT FROM (1, NULL);
> f | f | t | f
SELECT (1, 2) BETWEEN (0, 9) AND (1, 3), (1, 2) IN ((3, 4), (1, 2)), (1, 2) NOT IN ((1, NULL));
> t | t | NULL
SELECT id FROM sale WHERE (shop, id) > (1, 1) ORDER BY shop, id LIMIT 2;
> 2
> 3
SELECT (1, 2) = (1, 2, 3);
> ERROR 42601
SELECT (1, 2) = 1;
> ERROR 42883
SELECT (1, 2) + 1;
> ERROR 0A000

SELECT id, (shop, item) IN (SELECT shop, item FROM sale WHERE id < 3),
    (shop, item) NOT IN (SELECT shop, item FROM sale WHERE id = 4),
    (shop, id) > ALL (SELECT shop, id FROM sale WHERE id < 4) FROM sale ORDER BY id;
> 1 | t | t | f
> 2 | t | t | f
> 3 | f | NULL | f
> 4 | f | NULL | t
> 5 | NULL | NULL | NULL
> 6 | f | NULL | t
SELECT id FROM sale WHERE (shop, id) IN (SELECT shop, max(id) FROM sale GROUP BY shop) ORDER BY id;
> 2
> 6
SELECT id FROM sale s WHERE ((SELECT s.shop), item) NOT IN (SELECT shop, item FROM sale WHERE id < s.id) ORDER BY id;
> 1
> 2
> 3
SELECT id FROM sale WHERE (shop, item) = (SELECT 2, 'oil');
> 6
SELECT id FROM sale WHERE (shop, item) = (SELECT shop, item FROM sale);
> ERROR 21000
SELECT (1, 2) IN (SELECT 1);
> ERROR 42601
