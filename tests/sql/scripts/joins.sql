-- ON, USING and NATURAL.
CREATE TABLE l (k INT NOT NULL, x VARCHAR(5));
CREATE TABLE r (k BIGINT NOT NULL, y VARCHAR(5));
CREATE TABLE m (y VARCHAR(5), k INT);
INSERT INTO l VALUES (1, 'one'), (2, 'two');
INSERT INTO r VALUES (2, 'deux'), (3, 'trois');
INSERT INTO m VALUES ('trois', 3), ('un', 1);

SELECT * FROM l LEFT JOIN r ON l.k = r.k ORDER BY 1;
> 1 | one | NULL | NULL
> 2 | two | 2 | deux
SELECT * FROM l RIGHT JOIN r ON l.k = r.k ORDER BY 3;
> 2 | two | 2 | deux
> NULL | NULL | 3 | trois
SELECT * FROM l FULL JOIN r ON l.k = r.k ORDER BY 1, 3;
> 1 | one | NULL | NULL
> 2 | two | 2 | deux
> NULL | NULL | 3 | trois

-- The shared column comes first, and shows the side that has a row.
SELECT * FROM l JOIN r USING (k);
> 2 | two | deux
SELECT k, l.k, r.k FROM l RIGHT JOIN r USING (k) ORDER BY 1;
> 2 | 2 | 2
> 3 | NULL | 3
SELECT * FROM l FULL JOIN r USING (k) ORDER BY k;
> 1 | one | NULL
> 2 | two | deux
> 3 | NULL | trois
SELECT k, COUNT(*) FROM l FULL JOIN r USING (k) FULL JOIN m USING (k) GROUP BY k ORDER BY k;
> 1 | 1
> 2 | 1
> 3 | 1
SELECT l.*, r.* FROM l JOIN r USING (k);
> two | deux
SELECT * FROM m NATURAL JOIN r;
> trois | 3
SELECT COUNT(*) FROM l NATURAL JOIN (VALUES 1, 2, 3) v (n);
> 6
SELECT * FROM l JOIN r USING (x);
> ERROR 42X04
SELECT * FROM l CROSS JOIN r JOIN m USING (k);
> ERROR 42X03

-- ON sees its own join and outer queries.
SELECT * FROM m, l JOIN r ON m.k = r.k;
> ERROR 42X04
SELECT y FROM m WHERE EXISTS (SELECT * FROM l JOIN r ON r.k = m.k);
> trois
SELECT * FROM l JOIN r ON l.k;
> ERROR 42Y12
SELECT * FROM l JOIN r ON MAX(l.k) = 1;
> ERROR 42Z07

-- An outer join brings NULL into a NOT NULL column.
SELECT x FROM l LEFT JOIN r ON l.k = r.k WHERE r.k IS NULL;
> one
SELECT COUNT(*) FROM m WHERE k NOT IN (SELECT r.k FROM l LEFT JOIN r ON l.k = r.k);
> 0
SELECT COUNT(r.k), COUNT(*) FROM l LEFT JOIN r ON l.k = r.k;
> 1 | 2
