-- ROW_NUMBER, RANK and DENSE_RANK over windows.
CREATE TABLE score (id INT PRIMARY KEY, team VARCHAR(9), points INT, note CLOB);
INSERT INTO score (id, team, points) VALUES
    (1, 'red', 7), (2, 'red', 9), (3, 'red', 9), (4, 'blue', 5), (5, 'blue', NULL), (6, NULL, 1), (7, NULL, 2);

SELECT id, ROW_NUMBER() OVER (PARTITION BY team ORDER BY points DESC, id), RANK() OVER w, DENSE_RANK() OVER w
    FROM score WINDOW w AS (PARTITION BY team ORDER BY points DESC NULLS LAST) ORDER BY id;
> 1 | 3 | 3 | 2
> 2 | 1 | 1 | 1
> 3 | 2 | 1 | 1
> 4 | 2 | 1 | 1
> 5 | 1 | 2 | 2
> 6 | 2 | 2 | 2
> 7 | 1 | 1 | 1

-- The best of each group. A condition from outside does not change the numbers.
CREATE VIEW placed AS SELECT id, team, ROW_NUMBER() OVER (PARTITION BY team ORDER BY points, id) AS place FROM score;
SELECT id FROM placed WHERE place = 1 ORDER BY id;
> 1
> 4
> 6
SELECT place FROM placed WHERE id = 3;
> 3

-- Windows come after grouping, and before DISTINCT, ORDER BY and LIMIT.
SELECT team, RANK() OVER (ORDER BY SUM(points) DESC) FROM score GROUP BY team ORDER BY 2;
> red | 1
> blue | 2
> NULL | 3
SELECT DISTINCT DENSE_RANK() OVER (ORDER BY team) FROM score ORDER BY DENSE_RANK() OVER (ORDER BY team) DESC;
> 3
> 2
> 1
SELECT id, ROW_NUMBER() OVER (ORDER BY id DESC) FROM score ORDER BY id LIMIT 1;
> 1 | 7
SELECT ROW_NUMBER() OVER (ORDER BY n), ROW_NUMBER() OVER (), RANK() OVER () FROM (VALUES 5, 4) v (n) ORDER BY n;
> 1 | 2 | 1
> 2 | 1 | 1
SELECT id, (SELECT MAX(r) FROM (SELECT RANK() OVER (ORDER BY b.points) r FROM score b WHERE b.team = a.team) x)
    FROM score a WHERE id IN (1, 6) ORDER BY id;
> 1 | 2
> 6 | NULL
SELECT RANK() OVER (ORDER BY 1);
> 1

-- Calls with the same window share a sort.
EXPLAIN SELECT RANK() OVER (ORDER BY points), ROW_NUMBER() OVER (ORDER BY points) FROM score;
> Number the rows
>   Sort by SCORE.POINTS
>     Table scan APP.SCORE

SELECT RANK() OVER (ORDER BY points) FROM score GROUP BY team;
> ERROR 42Y36
SELECT RANK() OVER (ORDER BY RANK() OVER ()) FROM score;
> ERROR 42ZC2
SELECT team FROM score GROUP BY team HAVING RANK() OVER (ORDER BY team) = 1;
> ERROR 42ZC2
SELECT RANK() OVER (PARTITION BY note) FROM score;
> ERROR X0X67
SELECT RANK(id) OVER () FROM score;
> ERROR 42X01
SELECT DISTINCT SUM(points) OVER () FROM score;
> 33
-- The words of frames and filters are not reserved.
SELECT COUNT(*) filter, MAX(range) groups, MIN(preceding) following FROM (VALUES (1, 2)) AS exclude (range, preceding);
> 1 | 1 | 2
SELECT AVG(n) OVER (ORDER BY n RANGE 1 PRECEDING), LAG(word, 1, 'none') OVER (ORDER BY n) FROM (VALUES (1, 'one'), (2, 'two'), (4, 'six')) AS t (n, word) ORDER BY n;
> 1 | none
> 1 | one
> 4 | two
SELECT RANK() OVER (ORDER BY id) FROM score FOR UPDATE;
> ERROR 42Y90
